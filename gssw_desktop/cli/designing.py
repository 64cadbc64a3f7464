"""Runs the commands that find a design."""

from argparse import Namespace
from typing import Any

from gssw_core import (
    CrossEntropy,
    Design,
    InputError,
    Scenario,
    SearchResult,
    Spending,
    Study,
    error_spending,
    find_clusters,
    load_study,
    optimise,
    rank_schedules,
    save_study,
)
from gssw_core.design import balanced_switch_times, estimates_variances
from gssw_core.optimiser import checked_analyses
from gssw_desktop.cli.flags import check_may_change_design, flags_named
from gssw_desktop.cli.output import Output, design_fields, design_of, design_output, rates_fields
from gssw_desktop.cli.progress import progress_and_cancelling
from gssw_desktop.cli.text_layout import column_table, paragraphs
from gssw_desktop.editing import kept_design_edits
from gssw_desktop.wording import search_summaries as wording
from gssw_desktop.wording.vocabulary import Vocabulary

_SCHEDULES_PRINTED = 10


@flags_named("time_limit")
def run_optimise(arguments: Namespace) -> Output:
    study = _study_to_change(arguments)
    scenario = study.scenario
    times = design_of(study).switch_times if arguments.keep_rollout else None
    drawn = design_of(study).randomisation if arguments.keep_rollout else None
    method = _cross_entropy(arguments)
    with progress_and_cancelling(_standing, time_limit=arguments.time_limit) as watching:
        result = optimise(scenario, switch_times=times, randomisation=drawn, method=method, **watching)
    scope = "That is among designs with the given switch times." if times and method is None else ""
    opening = " ".join(
        filter(
            None,
            [
                wording.search_outcome(scenario, result, Vocabulary.of(study)),
                wording.search_remark(scenario, result),
                scope,
            ],
        )
    )
    extras = {} if method is None else {"seed": method.seed, "restarts": result.restarts}
    return _deliver(arguments, study, scenario, result.design, [opening], _proof(result) | extras)


def run_spend(arguments: Namespace) -> Output:
    study = _study_to_change(arguments)
    scenario = study.scenario
    alpha, beta = (_spending(arguments, rate, scenario) for rate in ("alpha", "beta"))
    times = study.design.switch_times if study.design else balanced_switch_times(scenario)
    drawn = study.design.randomisation if study.design else None
    design = error_spending(scenario, times, alpha=alpha, beta=beta, randomisation=drawn)
    rollout = "the study’s" if study.design else "near-balanced"
    opening = f"{wording.spending_rule(scenario, alpha, beta)}, with {rollout} switch times."
    return _deliver(arguments, study, scenario, design, [opening], {})


@flags_named("time_limit", "m", "proportions")
def run_clusters(arguments: Namespace) -> Output:
    study = _study_to_change(arguments)
    rule = {"proportions": arguments.proportions, "optimise_allocation": arguments.optimise_allocation}
    with progress_and_cancelling(lambda search: _standing(search.result), time_limit=arguments.time_limit) as watching:
        search = find_clusters(study.scenario, arguments.m, **rule, **watching)
    fields = {
        "clusters": search.scenario.clusters,
        "objectives": [{"clusters": clusters, "objective": objective} for clusters, objective in search.objectives],
    }
    words = Vocabulary.of(study)
    opening = f"{wording.cluster_outcome(search, words)} {wording.cluster_remark(search, words)}"
    return _deliver(arguments, study, search.scenario, search.result.design, [opening], fields | _proof(search.result))


@flags_named("time_limit")
def run_schedules(arguments: Namespace) -> Output:
    study = _study_to_change(arguments)
    count = len(study.scenario.analyses) if arguments.analyses is None else arguments.analyses
    with flags_named("analyses"):
        checked_analyses(study.scenario, count)
    with progress_and_cancelling(
        lambda ranking: f"{sum(ranking.tried):,} schedules tried", time_limit=arguments.time_limit
    ) as watching:
        ranking = rank_schedules(study.scenario, count, **watching)
    best, words = wording.best_schedules(ranking)[-1], Vocabulary.of(study)
    schedules = [
        {"analyses": schedule.analyses, "design": design_fields(schedule.result.design)}
        | {"objective": schedule.result.characteristics.objective, **_proof(schedule.result)}
        | ({"as_analysed": rates_fields(schedule.result.as_analysed)} if estimates_variances(study.scenario) else {})
        for group in ranking.ranked
        for schedule in group
    ]
    fields = {"analyses": best.analyses, "schedules": schedules, "tried": ranking.tried, "possible": ranking.possible}
    blocks = [
        f"{wording.schedule_outcome(ranking, words)} {wording.ranking_basis(study.scenario)}".strip(),
        column_table(wording.further_analysis_columns(ranking)),
        column_table(
            wording.schedule_columns(study.scenario, ranking.ranked[len(best.analyses) - 1][:_SCHEDULES_PRINTED], words)
        ),
    ]
    scenario = study.scenario.replace(analyses=best.analyses)
    return _deliver(arguments, study, scenario, best.result.design, blocks, fields | {"status": ranking.status})


def _study_to_change(arguments: Namespace) -> Study:
    """Return the study, having checked that the result can be kept, so that a long search is not lost."""
    study = load_study(arguments.study)
    check_may_change_design(arguments, study)
    if arguments.keep is not None:
        if arguments.output is None:
            raise InputError("--keep", "needs --output, the file to keep the design in")
        try:
            kept_design_edits.check_can_keep(study, arguments.keep)
        except InputError as error:
            raise InputError("--keep", error.reason) from None
    return study


def _deliver(
    arguments: Namespace, study: Study, scenario: Scenario, design: Design, blocks: list[str], fields: dict[str, Any]
) -> Output:
    if arguments.keep is not None:
        study = kept_design_edits.with_kept(study, arguments.keep, scenario, design)
    if arguments.output is not None:
        save_study(study.replace(scenario=scenario, design=design), arguments.output, reason=arguments.reason)
    # A search sizes its design unless it is cancelled, and then no more work is wanted.
    with_savings = not arguments.json and fields.get("status") != "cancelled"
    output = design_output(scenario, design, Vocabulary.of(study), may_simulate=False, with_savings=with_savings)
    if study.design is not None and study.design.randomisation is not None and design.randomisation is None:
        lost = "The study’s design was randomised, and this one is not. “gssw optimise --keep-rollout” keeps the draw."
        output.fields["warnings"].append(lost)
        blocks = [*blocks, f"Warning: {lost}"]
    return Output(paragraphs(*blocks, output.text), output.fields | fields)


def _cross_entropy(arguments: Namespace) -> CrossEntropy | None:
    given = {key: value for key in CrossEntropy.model_fields if (value := getattr(arguments, key)) is not None}
    if arguments.method == "exact":
        for key in given.keys() - {"seed"}:
            raise InputError(f"--{key}", "applies only to --method cross-entropy")
        return None
    with flags_named(*CrossEntropy.model_fields):
        return CrossEntropy(**given)


def _spending(arguments: Namespace, rate: str, scenario: Scenario) -> Spending:
    family, parameter = getattr(arguments, f"{rate}_spending"), getattr(arguments, f"{rate}_parameter")
    if family is not None and scenario.reasons_to_stop == {"alpha": "futility", "beta": "efficacy"}[rate]:
        raise InputError(
            f"--{rate}-spending", f"does not apply: the scenario stops for {scenario.reasons_to_stop} only"
        )
    try:
        return Spending(family=family or Spending().family, parameter=parameter)
    except InputError as error:
        raise InputError(f"--{rate}-parameter", error.reason) from None


def _proof(result: SearchResult) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "lower_bound": result.lower_bound,
        "proven_optimal": result.proven_optimal,
        "status": result.status,
    }
    if (known := result.known) is not None:
        fields["known"] = {
            "design": design_fields(known.design),
            "objective": known.characteristics.objective,
        } | _proof(known)
    return fields


def _standing(result: SearchResult) -> str:
    if result.is_sizing:
        return f"sizing for the analysis plan, from m = {result.design.m:,} with known variances"
    return f"objective {result.characteristics.objective:,.2f}, {wording.optimality(result)}"
