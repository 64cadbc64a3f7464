"""Changes a study's cluster sizes and names. Each edit returns a new study, or raises InputError."""

from collections.abc import Sequence

from gssw_core import InputError, Study, spread_sizes
from gssw_core.design import mean_and_cv, rounded_sizes
from gssw_core.foundation import MAX_CLUSTERS, MAX_M, MIN_M
from gssw_desktop.editing.edits import with_names, with_scenario


def spread_of(study: Study) -> tuple[float, float] | None:
    """Return the mean and CV of the study's sizes, or None if it has no sizes."""
    return mean_and_cv(sizes) if (sizes := study.scenario.cluster_sizes) else None


def with_size_cv(study: Study, cv: float | None) -> Study:
    """Return the study with sizes made to have this CV about the same mean, or with none."""
    if cv is None:
        return with_scenario(study, cluster_sizes=())
    mean = (spread_of(study) or (study.question.m or 1, 0))[0]
    return with_scenario(study, cluster_sizes=rounded_sizes(spread_sizes(study.scenario.clusters, mean, cv)))


def with_mean_size(study: Study, mean: float) -> Study:
    """Return the study with its sizes scaled to this mean, which is also the m that it expects."""
    study = expecting(study, mean)
    sizes = study.scenario.cluster_sizes or [1.0] * study.scenario.clusters
    factor = mean / mean_and_cv(sizes)[0]
    return with_scenario(study, cluster_sizes=rounded_sizes([factor * size for size in sizes]))


def expecting(study: Study, mean_size: float) -> Study:
    """Return the study with a mean size, to the nearest whole number, as the m that it expects."""
    if not MIN_M <= round(mean_size) <= MAX_M:
        raise InputError("m", f"the mean size must be from {MIN_M} to {MAX_M:,}")
    return study.replace(question=study.question.replace(m=round(mean_size)))


def with_cluster_table(study: Study, names: Sequence[str], sizes: Sequence[float]) -> Study:
    """Return the study with a cluster for each name, which may be blank, and with these sizes or none.

    A name that the study already has keeps its row, since switches, pins and strata go by row.
    """
    if not 2 <= len(names) <= MAX_CLUSTERS:
        raise InputError("clusters", f"a trial needs 2 to {MAX_CLUSTERS:,} clusters, not {len(names):,}")
    keys = [name.strip().casefold() for name in names]
    if repeated := next((name for name, key in zip(names, keys, strict=True) if key and keys.count(key) > 1), None):
        raise InputError("cluster_names", f'two clusters have the name "{repeated}"')
    known = enumerate(name.strip().casefold() for name in study.cluster_names[: len(names)])
    place_of = {key: row for row, key in known if key}
    staying = {place_of[key]: index for index, key in enumerate(keys) if key in place_of}
    others = iter(index for index in range(len(names)) if index not in staying.values())
    order = [staying[row] if row in staying else next(others) for row in range(len(names))]
    scenario = study.scenario.replace(
        clusters=len(names), cluster_sizes=[sizes[index] for index in order] if sizes else ()
    )
    named = with_names(study.replace(cluster_names=()), {row: names[index] for row, index in enumerate(order)})
    return study.replace(scenario=scenario, cluster_names=named.cluster_names)  # together, so that strata follow names
