"""What a record keeps of the data, against counts made row by row."""

import numpy as np
import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import Study, read_trial_data, record_analysis
from gssw_core.analysis import ConditionOutcomes, PeriodOutcomes, trial_flow, with_overall_sd
from gssw_core.data.departures import RolloutCheck
from gssw_core.foundation.limits import MAX_ANALYSES, MAX_STUDY_BYTES
from gssw_core.study import encode_study, parse_study
from gssw_core.study.tallying import conduct_of
from made_up_data import COLUMNS

STUDY = Study(scenario=TDS1, design=TDS1_DESIGN)


def table(seed=0):
    """Cluster 2 is late, cluster 4 lacks period 2, cluster 3 is mixed in period 3, and two outcomes are missing."""
    cells = [(c, p) for c in (1, 2, 3, 4) for p in (1, 2, 3) if (c, p) != (4, 2)]
    rows = [(c, p, int(p >= {1: 1, 2: 3, 3: 3, 4: 5}[c] and (c, n) != (3, 0))) for c, p in cells for n in range(c + p)]
    outcomes = np.random.default_rng(seed).normal(size=len(rows)).tolist()
    return dict(zip(("cluster", "period", "treatment"), map(list, zip(*rows, strict=True)), strict=True)) | {
        "y": [None, *outcomes[1:-1], None]
    }


def kept(columns):
    return record_analysis(STUDY, read_trial_data(columns, COLUMNS)).records[0].data


def test_sizes_conditions_and_outcomes_by_cluster_and_period():
    columns = table()
    found = kept(columns)
    assert [(each.switch_time, each.sizes, each.conditions) for each in found.conduct.clusters] == [
        (1, (1, 3, 4), "III"),
        (2, (3, 4, 5), "CCI"),
        (3, (4, 5, 6), "CCM"),
        (5, (5, 0, 6), "C.C"),
    ]
    last = found.conduct.periods[2]
    assert (last.control, last.intervention, last.control_clusters, last.intervention_clusters) == (7, 14, 2, 3)
    assert [(each.planned, each.rows_left_out) for each in found.conduct.periods] == [(276, 1), (276, 0), (276, 1)]
    assert [(each.reason, each.count) for each in found.conduct.left_out] == [('no value of "y"', 2)]
    assert {"late switch", "missing cell", "mixed exposure"} <= {each.kind for each in found.conduct.departures}
    rows = [row for row in zip(*columns.values(), strict=True) if row[3] is not None]
    for period, outcomes in enumerate(found.outcomes, start=1):
        for treated, condition in enumerate(outcomes.conditions):
            values = [y for _, p, x, y in rows if (p, x) == (period, treated)]
            assert (condition.measurements, condition.mean) == (len(values), pytest.approx(np.mean(values)))
            assert condition.sd == (None if period == 3 or len(values) == 1 else pytest.approx(np.std(values, ddof=1)))
    overall = with_overall_sd(found.conditions[1].replace(measurements=5, mean=3), [one(3, 1, 1), one(2, 6, 2**0.5)])
    assert overall.sd == pytest.approx(np.std([0, 1, 2, 5, 7], ddof=1))


def one(size, mean, sd):
    cell = ConditionOutcomes(name="intervention", measurements=size, mean=mean, sd=sd)
    return PeriodOutcomes(conditions=[cell], digest=0)


def test_the_flow_counts_clusters_that_are_absent_or_off_plan_and_groups_those_with_no_row():
    conduct = kept(table()).conduct
    flow = trial_flow(TDS1, TDS1_DESIGN, conduct)
    assert [[cell.off_plan for cell in each.cells] for each in flow] == [[0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]]
    assert [cell.absent for cell in flow[3].cells] == [0, 1, 0]
    named = kept(table() | {"cluster": ["DCBA"[each - 1] for each in table()["cluster"]]}).conduct
    flow = trial_flow(TDS1, TDS1_DESIGN, named)
    assert [(each.switch_time, each.allocated) for each in flow if not each.is_planned] == [(1, 1), (3, 2), (4, 1)]
    assert (flow[1].cells[0].mean_size, flow[1].cells[0].variance) == (3.5, 0.5)


def test_conduct_does_not_depend_on_the_outcomes_or_the_order_of_rows():
    first, other = kept(table()), kept(table(seed=1))
    backwards = kept({name: values[::-1] for name, values in table().items()})
    assert first.conduct == other.conduct == backwards.conduct
    digests = [[period.digest for period in each.outcomes] for each in (first, backwards, other)]
    assert digests[0] == pytest.approx(digests[1], abs=1e-12)
    assert np.abs(np.subtract(digests[0], digests[2])).min() > 0.01


@pytest.mark.parametrize(("clusters", "is_kept"), [(380, True), (450, False)])
def test_the_records_of_a_very_large_trial_fit_in_a_study(clusters, is_kept):
    cluster, period = np.indices((clusters, 60)).reshape(2, -1) + 1
    columns = {"cluster": cluster, "period": period, "treatment": period > cluster % 60, "n": period * 0 + 999}
    data = read_trial_data(columns | {"k": period}, COLUMNS.replace(outcome=None, events="k", size="n"))
    design = TDS1_DESIGN.replace(switch_times=[1 + row % 60 for row in range(clusters)])
    scenario = TDS1.replace(clusters=clusters, periods=60, analyses=[30, 60])
    conduct = conduct_of(scenario, design, data, 60, {row: row for row in range(clusters)}, RolloutCheck(None, "", ()))
    assert len(conduct.clusters) == (clusters if is_kept else 0)
    record = record_analysis(STUDY, read_trial_data(table(), COLUMNS)).records[0]
    study = STUDY.replace(records=[record.replace(data=record.data.replace(conduct=conduct))])
    assert MAX_ANALYSES * len(content := encode_study(study)) < 0.6 * MAX_STUDY_BYTES
    assert parse_study(content) == study
