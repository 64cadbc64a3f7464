"""Builds the page of a design report that goes into the monitoring committee's charter."""

from gssw_core.design import information_fractions
from gssw_core.simulation import is_simulated
from gssw_desktop.report import planned_trial
from gssw_desktop.report.content import Block, Section, Table, columns_from, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.sentence_parts import effect_name, has_non_binding_futility, interim_boundaries
from gssw_desktop.report.summary_page import question
from gssw_desktop.wording import error_rates
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.stage_columns import Column, crossing_sign, stage_columns

_SAFETY = "The committee may recommend stopping for safety at any time, which cannot cause a false claim of benefit."


def charter_section(protocol: Protocol) -> Section:
    scenario, words = protocol.scenario, protocol.words
    analysis = "a mixed model with the planned variances"
    if is_simulated(scenario, protocol.design):
        analysis = error_rates.analysis_name(scenario)
    blocks: list[Block] = [
        prose(
            question(scenario, words),
            f"Each analysis estimates the {effect_name(scenario)} from all the data so far, by {analysis}, as the "
            "statistical analysis plan sets out.",
        ),
        _schedule(protocol),
        _guidelines(protocol),
        *(prose(each, role="bullet") for each in _rules(protocol)),
        _audiences(protocol),
    ]
    return Section("For the monitoring committee’s charter", blocks, starts_page=True)


def _schedule(protocol: Protocol) -> Table:
    scenario, design, words, found = protocol.scenario, protocol.design, protocol.words, protocol.own.found
    switched = (sum(time <= period for time in design.switch_times) for period in scenario.analyses)
    columns = [
        planned_trial.look_column(scenario),
        planned_trial.cut_off_column(scenario, words),
        Column.named(
            f"{words.cluster.capitalised.many}\nswitched", (f"{n:,} of {scenario.clusters:,}" for n in switched)
        ),
        stage_columns(scenario, design, found, words)["measurements"],
        Column.named("Share of the final\ninformation", (f"{each:.0%}" for each in information_fractions(found))),
    ]
    return Table("The planned analyses", columns, (0, 1))


def _guidelines(protocol: Protocol) -> Table:
    scenario, design = protocol.scenario, protocol.design
    columns, scale = stage_columns(scenario, design, protocol.own.found), EffectScale(scenario.scale)
    names = {"efficacy": "Non-inferior" if scenario.margin else "Benefit"}
    names |= {"harm": "Harm"} if scenario.sides == 2 else {}
    names |= {"futility": "Futility"} if interim_boundaries(scenario, design.futility) else {}
    shown = [planned_trial.look_column(scenario)]
    for key, name in names.items():
        values, sides = (design.futility, 1) if key == "futility" else (design.efficacy, scenario.sides)
        effects, p_values = list(columns[f"{key}_effect"].cells), [planned_trial.nominal_p(z, sides) for z in values]
        if key == "futility":
            effects[-1] = p_values[-1] = "–"
        sign = {"efficacy": "<", "harm": "≤", "futility": "≥"}[key]
        shown += [
            Column.named(f"{name}:\n{scale.noun} {crossing_sign(scenario, key)}", effects),
            Column.named(f"{name}:\n{'two' if sides == 2 else 'one'}-sided p {sign}", p_values),
        ]
    note = prose(
        "Each p is nominal: that of the analysis, with no adjustment for the others.",
        f"A one-sided p tests {'the margin' if scenario.margin else 'for benefit'}, "
        f"and is above 0.5 if the estimate is worse than {'that' if scenario.margin else 'no effect'}.",
        f"The p-value decides. Each {scale.noun} is roughly the estimate that would give it with the "
        "planned standard error.",
    )
    return Table("The stopping guidelines", shown, note=note.text)


def _rules(protocol: Protocol) -> list[str]:
    scenario, design, words = protocol.scenario, protocol.design, protocol.words
    harm = f"The trial is one-sided, and has no boundary for harm. {_SAFETY}"
    if not protocol.can_stop_early:
        return ["The trial has no rule for stopping early, so it must not be stopped early to claim success.", _SAFETY]
    if scenario.sides == 2:
        harm = f"The boundary for harm mirrors that for benefit, and comes before futility. {_SAFETY}"
    futility = "Futility is binding: the trial must stop at that boundary, or the type-I error may exceed its limit."
    if has_non_binding_futility(scenario, design):
        futility = (
            "Futility is non-binding: the committee may recommend going on past it, and the type-I error still holds."
        )
    return [
        futility if interim_boundaries(scenario, design.futility) else "The trial has no boundary for futility.",
        harm,
        "The closed report gives the boundaries to use, "
        "since they are updated to the information that has been reached.",
        f"An analysis needs the outcomes of all {words.person.many} up to its cut-off. Any delay before the committee "
        "meets reduces the saving from stopping, and further switches may fall in it.",
    ]


def _audiences(protocol: Protocol) -> Table:
    words = protocol.words
    rows = [
        (
            "Open report",
            "Recruitment against plan, the rollout so far, completeness and the information reached. "
            f"It has no outcomes, not even pooled by {words.period.one}, "
            "since in a stepped wedge those reveal the effect.",
            "Team, sponsor, committee",
        ),
        (
            "Closed report",
            "The recommendation, the estimate and boundaries, outcomes by condition, conditional power, "
            "departures from the rollout, and the log of changes",
            "Committee and its statistician",
        ),
        ("Recommendation", "Whether to go on or stop, with no figures", "Team, sponsor, committee"),
        (
            "Study file",
            "Every recorded result, not encrypted. The trial team gets a blinded copy, which has none.",
            "The committee’s statistician",
        ),
    ]
    return Table("Who sees what, until the trial ends", columns_from(("Document", "Holds", "Seen by"), rows), (0, 1, 2))
