"""Words a trial's monitoring as sentences and tables, the same in every front end."""

from collections.abc import Iterable

from gssw_core import AnalysisRecord, Design, Look, Monitoring, Scenario, Stage, evaluate
from gssw_core.design import (
    crosses_efficacy,
    futility_can_be_overruled,
    interval_confidence,
    is_near_alpha,
    is_significant,
    valid_calibration,
    z_of_estimate,
)
from gssw_desktop.wording import analysis_summaries, design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.stage_columns import Column

METHODS = {"planned": "GLS with the planned variances", "reml": "REML"}
UPDATING = (
    "Boundaries spend the error that the design implies, at the information observed. Those already used never "
    "change, and those ahead assume the planned information."
)
CONDITIONAL_POWER = "The chance of rejecting later if the trial goes on, obeying the boundaries ahead."
_NOT_PLANNED = "–"


def decision(found: Monitoring) -> str:
    if not found.looks:
        return f"No analysis is recorded yet. The first is due after period {found.ahead[0].period}."
    look, number = found.looks[-1], len(found.looks)
    if look.decision in ("continue", "skipped"):
        opening = f"Analysis {number} is skipped: continue" if look.decision == "skipped" else "Continue"
        following = "the final analysis" if found.ahead[0].is_final else f"analysis {number + 1}"
        return f"{opening} to {following}, after period {found.ahead[0].period}."
    verdict = "reject the null hypothesis" if found.reject else "do not reject the null hypothesis"
    if look.stage.is_final:
        return f"Final analysis: {verdict}."
    if found.can_continue:
        return f"The non-binding futility boundary is crossed at analysis {number}: the trial may stop, or go on."
    return f"Stop for {look.decision} at analysis {number}: {verdict}."


def reason(scenario: Scenario, found: Monitoring) -> str:
    if not found.looks:
        return ""
    look = found.looks[-1]
    stage = look.stage
    if look.decision == "skipped":
        return (
            "The information has not grown since the last analysis, so this one has no boundaries and spends no error."
        )
    crossing = analysis_summaries.crossing_reason(
        scenario, look.z, stage.futility_z, stage.efficacy_z, look.decision, is_final=stage.is_final
    )
    return f"{crossing} {_ending(scenario, look)}".strip()


def _ending(scenario: Scenario, look: Look) -> str:
    """Return why a final analysis is not as planned."""
    stage = look.stage
    if look.falls_back:
        return (
            "The final data hold no more information than an earlier analysis did. To keep α, the decision and "
            "results use that analysis’s statistic, with all the α that was left."
        )
    if not stage.is_final:
        return ""
    if stage.period != scenario.periods or stage.planned_information is None:
        return f"The trial ends here, after period {stage.period}, so this analysis spends what is left of α."
    if abs((share := stage.information / stage.planned_information) - 1) < 0.005:
        return ""
    return f"This analysis has {share:.0%} of the planned information, and spends what is left of α."


def cautions(scenario: Scenario, design: Design, found: Monitoring) -> list[str]:
    records, is_calibrated = [look.record for look in found.looks], valid_calibration(scenario, design) is not None
    methods, said = {record.method for record in records}, []
    if design.calibration is not None and not is_calibrated:
        said.append(design_summaries.STALE_CALIBRATION)
    if "reml" in methods and not is_calibrated and scenario.clusters <= design_summaries.FEW_CLUSTERS:
        said.append(
            f"With REML, {scenario.clusters} clusters and a design that is not calibrated, the type-I error exceeds α. "
            "Simulate the design to see by how much."
        )
    if methods != {"reml"} and (warning := design_summaries.null_variance_warning(scenario, design)):
        said.append(warning)
    if not is_calibrated:
        said += _spending_caution(scenario, design)
    if "planned" in methods and is_calibrated:
        said.append("The design is calibrated for REML, so planned variances do not give its error rates.")
    if len(methods) > 1:
        said.append("The analyses do not all use one method, which the boundaries assume.")
    if records and (data := records[-1].data) is not None:
        said += data.warnings
        if count := data.departures:
            said.append(f"The last data have {count:,} departure{'s' if count > 1 else ''} from the planned rollout.")
    if found.looks:
        said += _ending_cautions(scenario, found.looks[-1])
    if found.adjusted is not None and is_significant(scenario, found.adjusted.p_value) != found.reject:
        cause = "ignores non-binding futility" if found.can_continue else "assumes boundaries that spend all of α"
        said.append(f"The adjusted p-value {cause}, and here it disagrees with the decision.")
    return said


def _spending_caution(scenario: Scenario, design: Design) -> list[str]:
    rate = evaluate(scenario, design).type_i_error
    if is_near_alpha(scenario, rate):
        return []
    course = "raises its boundaries to keep α" if rate > scenario.alpha else "spends that, and not all of α"
    return [f"The design’s type-I error is {text.against(rate, scenario.alpha)}. Monitoring {course}."]


def _ending_cautions(scenario: Scenario, look: Look) -> list[str]:
    stage, said, null = look.stage, [], scenario.hypothesis.null_effect
    if stage.is_final and stage.period < scenario.periods:
        said.append("Ending before the last period keeps α only if that was decided without seeing the estimate.")
    if look.falls_back and stage.efficacy_z is not None:
        own = z_of_estimate(scenario, look.record.estimate, look.record.standard_error)
        if crosses_efficacy(scenario, own, stage.efficacy_z) != (look.decision == "efficacy"):
            said.append(
                f"The final data’s own Z, {text.boundary(own)}, would give the opposite decision. "
                "Check why their information did not grow before you report this result."
            )
    if look.decision == "efficacy" and look.interval is not None and look.interval[0] < null < look.interval[1]:
        said.append(
            "The repeated interval includes the null value, because it takes no credit for binding futility. "
            "Report the adjusted interval."
        )
    return said


def updating(scenario: Scenario, design: Design) -> str:
    if valid_calibration(scenario, design) is None:
        return UPDATING
    return (
        "The design is calibrated, so spending is approximate, and follows the information that the data have with "
        "the planned variances. A typed REML result at a planned analysis is taken to have the planned information."
    )


def source(record: AnalysisRecord) -> str:
    return "typed" if record.data is None else record.data.file_name


def provenance(record: AnalysisRecord) -> str:
    """Return a sentence or two on when and from what an analysis was recorded."""
    when = "".join(
        [
            f" on {record.date}" if record.date else "",
            f" with GSSW {record.software_version}" if record.software_version else "",
        ]
    )
    if (data := record.data) is None:
        return f"Typed{when}, as a result of {METHODS[record.method]}."
    return (
        f"Fitted{when} by {METHODS[record.method]}, to {data.measurements:,} measurements from {data.clusters:,} "
        f"clusters in {data.file_name} (SHA-256 {data.sha256})."
    )


def look_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    records = [look.record for look in found.looks]

    def interval(look: Look) -> str:
        if look.interval is None:
            return "unbounded"
        return " to ".join(text.effect(limit, look.record.standard_error) for limit in look.interval)

    def outcome(look: Look) -> str:
        if look.stage.is_final:
            return "reject" if look.decision == "efficacy" else "do not reject"
        return design_summaries.futility_name(scenario).lower() if look.decision == "futility" else look.decision

    return [
        Column.named("Analysis", (str(number) for number in range(1, len(records) + 1))),
        Column.named("Date", (record.date or "" for record in records)),
        Column.named("Source", map(source, records)),
        Column.named("Estimate", (text.effect(record.estimate, record.standard_error) for record in records)),
        Column.named("Standard\nerror", (text.significant(record.standard_error, 4) for record in records)),
        Column.named("Z", (text.boundary(look.z) + (" (earlier)" if look.falls_back else "") for look in found.looks)),
        Column.named(f"Repeated {text.percent(interval_confidence(scenario))}\ninterval", map(interval, found.looks)),
        Column.named("Decision", map(outcome, found.looks)),
    ]


def boundary_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    stages = [*(look.stage for look in found.looks), *found.ahead]
    labels = (f"{number}{' (ahead)' if number > len(found.looks) else ''}" for number in range(1, len(stages) + 1))

    def planned(key: str) -> Iterable[str]:
        return (
            _NOT_PLANNED if stage.planned_information is None else text.boundary(getattr(stage, key))
            for stage in stages
        )

    def level(stage: Stage) -> str:
        return _NOT_PLANNED if stage.planned_information is None else text.significant(stage.planned_information, 4)

    futility = "Non-binding\nfutility" if futility_can_be_overruled(scenario) else "Futility"
    return [
        Column.named("Analysis", labels),
        Column.named("After\nperiod", (str(stage.period) for stage in stages)),
        Column.named("Information,\nplanned", map(level, stages)),
        Column.named("Information,\nupdated", (text.significant(stage.information, 4) for stage in stages)),
        Column.named(f"{futility},\nplanned", planned("planned_futility_z")),
        Column.named(f"{futility},\nupdated", (text.boundary(stage.futility_z) for stage in stages)),
        Column.named("Efficacy,\nplanned", planned("planned_efficacy_z")),
        Column.named("Efficacy,\nupdated", (text.boundary(stage.efficacy_z) for stage in stages)),
        Column.named("α spent\nin all", (text.probability(stage.alpha_spent) for stage in stages)),
    ]


def power_columns(found: Monitoring) -> list[Column]:
    """Return the table of conditional power, which is empty once there is no later analysis."""
    if not found.conditional_power:
        return []
    error = found.looks[-1].record.standard_error
    names = ["As designed for", "As estimated", *["As typed"] * (len(found.conditional_power) - 2)]
    return [
        Column.named("If the true effect is", names),
        Column.named("Effect (τ)", (text.effect(effect, error) for effect, _ in found.conditional_power)),
        Column.named("Conditional power", (text.probability(power) for _, power in found.conditional_power)),
    ]


def result_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    """Return the table of naive and adjusted results, which is empty until the trial stops."""
    if found.adjusted is None:
        return []
    rows = analysis_summaries.compared_inference(
        scenario, found.naive, found.adjusted, found.looks[-1].record.standard_error
    )
    return [
        Column.named(title, cells)
        for title, cells in zip(("", "Naive", "Adjusted"), zip(*rows, strict=True), strict=True)
    ]


def result_method(scenario: Scenario, design: Design, found: Monitoring) -> str:
    counted = sum(look.decision != "skipped" and not look.falls_back for look in found.looks)
    return analysis_summaries.adjustment_note(scenario, design, is_first=counted == 1)
