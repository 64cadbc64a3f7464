"""Words a trial's monitoring as sentences, the same in every front end."""

from datetime import date

from gssw_core import AnalysisRecord, DataRecord, Design, Look, Monitoring, Scenario
from gssw_core.design import estimates_variances, valid_calibration, valid_spending
from gssw_core.foundation import listed
from gssw_desktop.wording import analysis_summaries, fit_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.search_summaries import spending_rule
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, long_date


def decision(scenario: Scenario, found: Monitoring, words: Vocabulary = USUAL_WORDS) -> str:
    if not found.looks:
        return f"No analysis is recorded yet. The first is due after {words.through_period(found.ahead[0].period)}."
    look, number = found.looks[-1], len(found.looks)
    if look.decision in ("continue", "skipped"):
        opening = f"Analysis {number} is skipped: continue" if look.decision == "skipped" else "Continue"
        following = "the final analysis" if found.ahead[0].is_final else f"analysis {number + 1}"
        return f"{opening} to {following}, after {words.through_period(found.ahead[0].period)}."
    opening = "Final analysis" if look.stage.is_final else f"Stop for {look.decision} at analysis {number}"
    said = f"{opening}: {analysis_summaries.verdict(scenario, look.decision)}."
    if found.can_continue:
        said = f"The non-binding futility boundary is crossed at analysis {number}: the trial may stop, or go on."
    return analysis_summaries.with_any_harm(said, look.decision, suggests_harm=found.suggests_harm)


def reason(scenario: Scenario, found: Monitoring, words: Vocabulary = USUAL_WORDS) -> str:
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
    return f"{crossing} {_ending(scenario, look, words)}".strip()


def preview_basis(scenario: Scenario, found: Monitoring, words: Vocabulary) -> str:
    """Return the last analysis's result, why it leads to its decision, and how it was got."""
    record, scale = found.looks[-1].record, EffectScale(scenario.scale)
    error = text.effect(record.standard_error, record.standard_error)
    result = (
        f"The estimated {scale.noun} is {scale.shown(record.estimate, record.standard_error)} "
        f"(standard error{' of its log' if scale.is_ratio else ''} {error})."
    )
    source = (
        "It was typed from other software."
        if record.data is None
        else f"Fitted {_fit_to(scenario, record, record.data, words)}."
    )
    as_planned = "Its timing is as planned." if record.data is None else "Its fit and timing are as planned."
    as_planned = "" if record.plan_departures else as_planned
    return " ".join(filter(None, [result, reason(scenario, found, words), source, as_planned]))


def _ending(scenario: Scenario, look: Look, words: Vocabulary) -> str:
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
        return (
            f"The trial ends here, after {words.period.one} {stage.period}, so this analysis spends what is left of α."
        )
    if abs((share := stage.information / stage.planned_information) - 1) < 0.005:
        return ""
    return f"This analysis has {share:.0%} of the planned information, and spends what is left of α."


def guarded(scenario: Scenario, found: Monitoring) -> str:
    """Return what the default plan gives for the last analysis's data, or nothing if that was not recorded."""
    if not found.looks or (data := found.looks[-1].record.data) is None or (result := data.guarded) is None:
        return ""
    look, scale = found.looks[-1], EffectScale(scenario.scale)
    said = (
        "The guarded result, which estimates the variances as the default plan does, is "
        f"{scale.shown(result.estimate, result.standard_error)} (Z = {text.boundary(result.z)})."
    )
    if look.guarded_decision is None or look.falls_back:
        return said
    if look.guarded_decision == look.decision:
        return f"{said} It gives the same decision."
    return f"{said} It gives another decision: {outcome(scenario, look, look.guarded_decision)}."


def guarded_in_brief(scenario: Scenario, found: Monitoring) -> str:
    """Return the same in one short sentence, for a banner."""
    if not found.looks or (data := found.looks[-1].record.data) is None or (result := data.guarded) is None:
        return ""
    look, verdict = found.looks[-1], ""
    if look.guarded_decision is not None and not look.falls_back:
        other = f"another decision: {outcome(scenario, look, look.guarded_decision)}"
        verdict = f", which gives {'the same decision' if look.guarded_decision == look.decision else other}"
    return f"With estimated variances Z is {text.boundary(result.z)}{verdict}."


def outcome(scenario: Scenario, look: Look, decision: str) -> str:
    """Return a decision at this analysis in a word or three."""
    if not look.stage.is_final or decision == "harm":
        return decision
    if scenario.sides == 2:
        return "benefit" if decision == "efficacy" else "no benefit shown"
    return "reject" if decision == "efficacy" else "do not reject"


def updating(scenario: Scenario, design: Design) -> str:
    """Return how the boundaries are brought up to date."""
    if (functions := valid_spending(scenario, design)) is not None:
        rule = f"follow the design’s spending functions ({spending_rule(scenario, functions.alpha, functions.beta)})"
    elif design.spending is not None:
        rule = "spend the error that the design implies, as it no longer matches its spending functions"
    else:
        rule = "spend the error that the design implies, as it has no spending function"
    is_calibrated = valid_calibration(scenario, design) is not None
    information = "the information observed"
    if is_calibrated or estimates_variances(scenario):
        information = "the information that the data have with the planned variances"
    approximate = " The design is calibrated, so spending is approximate." if is_calibrated else ""
    return (
        f"Boundaries {rule}. They go by {information}. Those already used never change, and those ahead assume "
        f"recruitment as planned from now on.{approximate}"
    )


def power_note(found: Monitoring) -> str:
    """Return what conditional power means at this point in the trial."""
    course = "if the trial goes on" if found.can_continue else "had the trial gone on"
    return (
        f"The chance of showing a benefit at a later analysis {course}, obeying the boundaries ahead. "
        "Measurements missed so far are not made up."
    )


def fitted_how(scenario: Scenario, record: AnalysisRecord) -> str:
    """Return the method, model and test by which a record's data were fitted, as a phrase."""
    how = fit_summaries.method_name(EffectScale(scenario.scale), record.method)
    if record.data is None or record.method == "planned":
        return how
    model = fit_summaries.model_name(record.data.model, random_treatment=record.data.random_treatment)
    return f"{how} (model: {model}; {fit_summaries.TEST_NAMES[record.test or 'wald']} test)"


def provenance(scenario: Scenario, record: AnalysisRecord, words: Vocabulary = USUAL_WORDS) -> str:
    """Return a sentence or two on when and from what an analysis was recorded."""
    when = "".join(
        [
            f" on {long_date(date.fromisoformat(record.date))}" if record.date else "",
            f" with GSSW {record.software_version}" if record.software_version else "",
        ]
    )
    fraction = record.information_fraction
    given = "" if fraction is None else f" Its information fraction was given as {fraction:.4g}."
    if (data := record.data) is None:
        treated = " It is treated as the plan’s own fit would be." if record.test not in (None, "known") else ""
        return f"Typed from other software, and recorded{when}.{treated if scenario.plan else ''}{given}"
    return f"Fitted{when} {_fit_to(scenario, record, data, words)} in {data.file_name} (SHA-256 {data.sha256}).{given}"


def _fit_to(scenario: Scenario, record: AnalysisRecord, data: DataRecord, words: Vocabulary) -> str:
    adjusted = f", adjusted for {listed(data.covariates, len(data.covariates))}" if data.covariates else ""
    extent = f"{words.measurement.count(data.measurements)} from {words.cluster.count(data.clusters)}"
    return f"by {fitted_how(scenario, record)}{adjusted}, to {extent}"


def is_first_counted(found: Monitoring) -> bool:
    """Return whether the decision rests on the first analysis that had boundaries."""
    return sum(look.decision != "skipped" and not look.falls_back for look in found.looks) == 1


def was_overruled(found: Monitoring) -> bool:
    return any(look.decision == "futility" for look in found.looks[:-1])


def result_method(scenario: Scenario, design: Design, found: Monitoring) -> str:
    return analysis_summaries.adjustment_note(
        scenario, design, found.decision or "", is_first=is_first_counted(found), was_overruled=was_overruled(found)
    )
