"""Words whatever should give a monitoring committee pause."""

from gssw_core import AnalysisRecord, Design, Look, Monitoring, Scenario, evaluate
from gssw_core.analysis import own_z
from gssw_core.design import crosses_efficacy, estimates_variances, is_near_alpha, valid_calibration, valid_spending
from gssw_core.foundation import counted
from gssw_core.study import NOT_AS_PLANNED
from gssw_desktop.wording import analysis_summaries, design_summaries, plan_departures
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


def cautions(scenario: Scenario, design: Design, found: Monitoring, words: Vocabulary = USUAL_WORDS) -> list[str]:
    """Return the cautions, beginning with the last analysis's doubts and its departures from the plan."""
    records = [look.record for look in found.looks]
    doubts = [doubt.in_full for record in records[-1:] for doubt in record.doubts]
    said = [*doubts]
    if records and _has_unsaid_departures(records[-1]):
        details = plan_departures.departures_from_plan(records[-1], words)
        said.append(" ".join([plan_departures.in_brief(records[-1]), *details]))
    said += [each for each in found.warnings if each not in doubts]
    said += [*_about_the_design(scenario, design, records), *_about_methods(scenario, design, records, words)]
    if records and (data := records[-1].data) is not None:
        said += fit_warnings(records[-1])
        if data.departures:
            said.append(f"The last data have {counted(data.departures, 'departure')} from the planned rollout.")
    if found.alpha_left is not None:
        said.append(f"Little α is left for later analyses: {found.alpha_left:.2g} of {scenario.alpha:g}.")
    if not found.looks:
        return said
    said += _about_the_last_look(scenario, last := found.looks[-1])
    said += analysis_summaries.interval_warnings(scenario, found.adjusted, last.decision)
    if analysis_summaries.p_value_disagrees(scenario, found.adjusted, last.decision, suggests_harm=found.suggests_harm):
        cause = "ignores non-binding futility" if found.can_continue else "assumes boundaries that spend all of α"
        said.append(f"The adjusted p-value {cause}, and here it disagrees with the decision.")
    return said


def fit_warnings(record: AnalysisRecord) -> list[str]:
    """Return the warnings from a record's data and fit, without any that its departures from the plan repeat."""
    said = () if record.data is None else record.data.warnings
    return [each for each in said if not (record.plan_departures and each.startswith(NOT_AS_PLANNED))]


def _has_unsaid_departures(record: AnalysisRecord) -> bool:
    """Return whether a record departs from the plan other than by ending early, which has a caution of its own."""
    return any(each.aspect != "early end" for each in record.plan_departures)


def _about_the_design(scenario: Scenario, design: Design, records: list[AnalysisRecord]) -> list[str]:
    if valid_calibration(scenario, design) is not None:
        return []
    said = [] if design.calibration is None else [design_summaries.STALE_CALIBRATION]
    keeps_variances = not records or any(record.method == "planned" for record in records)
    if keeps_variances and (warning := design_summaries.null_variance_warning(scenario, design)):
        said.append(warning)
    if valid_spending(scenario, design) or is_near_alpha(scenario, rate := evaluate(scenario, design).type_i_error):
        return said
    course = "raises its boundaries to keep α" if rate > scenario.alpha else "spends that, and not all of α"
    spent = text.percent_against(rate, scenario.alpha)
    return [*said, f"The design’s boundaries spend a type-I error of {spent}. Monitoring {course}."]


def _about_methods(scenario: Scenario, design: Design, records: list[AnalysisRecord], words: Vocabulary) -> list[str]:
    is_calibrated, said = valid_calibration(scenario, design) is not None, []
    is_wald = any(record.method != "planned" and _is_taken_as_normal(record) for record in records)
    if is_wald and not is_calibrated and scenario.clusters <= design_summaries.FEW_CLUSTERS:
        said.append(
            f"With estimated variances, a normal statistic, {words.cluster.count(scenario.clusters)} and a design "
            "that is not calibrated, the type-I error exceeds α. Simulate the design to see by how much."
        )
    if any(record.method == "planned" for record in records):
        if is_calibrated:
            said.append(
                "The design is calibrated for estimated variances, so planned ones do not give its error rates."
            )
        elif estimates_variances(scenario):
            said.append("Not every analysis followed the plan, so α still rests in part on the planned variances.")
            return said
    if len({(record.method, None if record.test == "known" else record.test) for record in records}) > 1:
        said.append("The analyses do not all use one method, which the boundaries assume.")
    return said


def _is_taken_as_normal(record: AnalysisRecord) -> bool:
    """A typed result that lacks the degrees of freedom of its test has a warning of its own."""
    return record.degrees_of_freedom is None and record.test in (None, "wald")


def _about_the_last_look(scenario: Scenario, look: Look) -> list[str]:
    stage, said, null = look.stage, [], scenario.hypothesis.null_effect
    if look.guarded_decision not in (None, look.decision):
        said.append("The guarded result gives another decision, so this one rests on the variances assumed.")
    if stage.is_final and stage.period < scenario.periods:
        said.append("Ending before the last period keeps α only if that was decided without seeing the estimate.")
    if look.falls_back and stage.efficacy_z is not None:
        own = own_z(scenario, look.record)
        if crosses_efficacy(scenario, own, stage.efficacy_z) != (look.decision == "efficacy"):
            said.append(
                f"The final data’s own Z, {text.boundary(own)}, would give the opposite decision. "
                "Check why their information did not grow before you report this result."
            )
    if look.decision in ("efficacy", "harm") and look.interval and look.interval[0] < null < look.interval[1]:
        said.append(
            "The repeated interval includes the null value, and the repeated p-value is above α, because they take "
            "no credit for binding futility. Report the adjusted results."
        )
    return said
