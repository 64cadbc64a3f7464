"""Takes the allocation out of a study, so that a report made from what is left cannot reveal it."""

from collections.abc import Sequence

from gssw_core import Calibration, Design, Figure, KeptDesign, Restriction, Scenario, Study, as_analysed, evaluate
from gssw_core.design import checksum, valid_calibration, valid_sizing
from gssw_core.foundation import Checkpoint
from gssw_core.study import scenario_for, with_rows
from gssw_desktop.wording.randomisation_summaries import restriction_in_use


def without_allocation(study: Study, design: Design, checkpoint: Checkpoint) -> Study:
    """Return a study that is the same whichever way its clusters were assigned.

    It is built from nothing but the parts that are named here, so that no key added later can leak.
    """
    table = restriction_in_use(study) if study.scenario.model.cells.has_unequal_sizes else None
    scenario, design = _unassigned(study.scenario, design, table, checkpoint)
    kept = []
    for each in study.kept:
        setting = scenario_for(each, study.scenario)
        own_table = table if setting.cluster_sizes == study.scenario.cluster_sizes else None
        own_scenario, own_design = _unassigned(setting, each.design, own_table, checkpoint)
        kept.append(KeptDesign(name=each.name, scenario=own_scenario, design=own_design))
    return Study(
        title=study.title,
        scenario=scenario,
        design=design,
        kept=tuple(kept),
        units=study.units,
        calendar=study.calendar,
    )


def _unassigned(
    scenario: Scenario, design: Design, table: Restriction | None, checkpoint: Checkpoint
) -> tuple[Scenario, Design]:
    """Return the trial with its sequences in order of switching, its sizes in their own order, and no pins."""
    gaps = [set[int]() for _ in design.switch_times]
    for gap in scenario.unobserved:
        gaps[gap.cluster - 1].update(gap.periods)
    sequences = sorted(zip(design.switch_times, map(sorted, gaps), strict=True))
    plain = scenario.replace(
        unobserved=[{"cluster": row, "periods": gap} for row, (_, gap) in enumerate(sequences, start=1) if gap],
        cluster_sizes=sorted(scenario.cluster_sizes),
        rollout=scenario.rollout.replace(pinned=()),
        restriction=table and _coded_and_sorted(table, scenario.cluster_sizes),
    )
    unassigned = design.replace(switch_times=[time for time, _ in sequences], randomisation=None)
    calibration = valid_calibration(plain, unassigned)
    if calibration is None and (drawn := valid_calibration(scenario, design)) is not None:
        calibration = _confirmed_afresh(plain, unassigned, drawn, checkpoint)
    return plain, unassigned.replace(calibration=calibration, sizing=valid_sizing(plain, unassigned))


def _coded_and_sorted(table: Restriction, sizes: Sequence[float]) -> Restriction:
    """Return the table with codes for its words, and its rows, which may be in order of switching, in order of size."""
    columns = [sizes, *filter(None, [table.strata]), *(each.values for each in table.characteristics)]
    table = with_rows(table, sorted(range(len(sizes)), key=lambda row: [column[row] for column in columns]))
    if (constraint := table.constraint) is not None:
        coded = [
            each.replace(name=str(number), values=_codes(each.values) if each.is_categorical else each.values)
            for number, each in enumerate(constraint.characteristics, start=1)
        ]
        constraint = constraint.replace(characteristics=coded)
    return Restriction(strata=_codes(table.strata), constraint=constraint)


def _codes(labels: Sequence[object]) -> tuple[str, ...]:
    codes = {label: str(number) for number, label in enumerate(dict.fromkeys(labels), start=1)}
    return tuple(codes[label] for label in labels)


def _confirmed_afresh(scenario: Scenario, design: Design, drawn: Calibration, checkpoint: Checkpoint) -> Calibration:
    """Return a calibration with figures over the assignments of the unequal clusters, and not for the real one."""
    calibration = drawn.replace(checksum=checksum(scenario, design))
    calibrated = design.replace(calibration=calibration)
    rates = as_analysed(
        scenario,
        calibrated,
        true_variance=drawn.variance,
        replicates=drawn.replicates,
        seed=drawn.seed,
        checkpoint=checkpoint,
    )
    after = drawn.after.replace(
        type_i_error=Figure(value=rates.type_i_error, error=rates.type_i_error_se),
        power=Figure(value=rates.power, error=rates.power_se),
        enm_null=Figure(value=rates.enm_null),
        enm_alternative=Figure(value=rates.enm_alternative),
        max_measurements=evaluate(scenario, design).max_measurements,
    )
    return calibration.replace(before=after, after=after)
