"""The clusters of a trial's data, and labels that may be mistyped or may mean missing."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from gssw_core.data.labels import MISSING, NAMES_LIKE_MISSING, natural_key
from gssw_core.data.rows import Rows
from gssw_core.data.table import Log
from gssw_core.foundation.arrays import Flags, Wholes
from gssw_core.foundation.phrases import listed, quoted


def clusters_of(rows: Rows, used: Flags) -> tuple[tuple[str, ...], Wholes]:
    """Return the clusters' labels in natural order, and each used row's place among them."""
    column, codes = rows.labels["cluster"], rows.codes["cluster"][used]
    present = sorted(np.unique(codes).tolist(), key=lambda code: natural_key(column.labels[code]))
    column.check_count(len(present))
    places = np.zeros(len(column.labels), np.int64)
    places[present] = range(len(present))
    return tuple(str(column.labels[code]) for code in present), places[codes]


def rows_with_no_cluster(rows: Rows, period: Wholes, log: Log) -> Flags:
    """Return which rows have a word such as NA for their cluster, unless those rows look like one whole cluster.

    Rows that merely lack a cluster come from several, and so differ in treatment within a period, or are few.
    """
    column, cluster = rows.labels["cluster"], rows.codes["cluster"]
    role = "switch" if "switch" in rows.codes else "treatment"
    count = len(column.labels)
    sizes, periods = np.bincount(cluster, minlength=count), _distinct(cluster, count, period)
    if role == "switch":
        is_stated = rows.codes[role] != MISSING
        conflicts = np.maximum(_distinct(cluster[is_stated], count, rows.codes[role][is_stated]) - 1, 0)
    else:
        conflicts = _distinct(cluster, count, period, rows.codes[role]) - periods
    is_plain = ~np.isin(np.arange(count), column.doubtful) & (sizes > 0)
    absent = []
    for code in column.doubtful:
        label, is_consistent = quoted(column.labels[code]), conflicts[code] <= conflicts[is_plain].max(initial=0)
        is_name = column.labels[code] in NAMES_LIKE_MISSING
        if is_plain.any() and is_consistent and sizes[code]:
            share_of_periods, share_of_rows = (each[code] / np.median(each[is_plain]) for each in (periods, sizes))
            if is_name and share_of_periods >= 0.5:
                log.notes.append(f"In {column.name}, {label} was taken as a cluster’s name, and not as missing.")
                continue
            if share_of_periods >= 1 and share_of_rows >= 0.25:
                log.warnings.append(
                    f"In {column.name}, {label} was taken as a cluster’s name, since its rows look like one whole "
                    "cluster’s. If it means missing, make it blank."
                )
                continue
        if (is_consistent and periods[code] > 1) or (is_name and sizes[code]):
            log.warnings.append(f"In {column.name}, {label} was taken to mean missing. If it is a name, change it.")
        absent.append(code)
    return np.isin(cluster, absent)


def _distinct(cluster: Wholes, clusters: int, *columns: Wholes) -> Wholes:
    """Return how many combinations of values each cluster has in these columns."""
    combined = np.zeros(len(cluster), np.int64)
    for column in columns:
        combined = combined * (column.max(initial=0) + 2) + column + 1
    return np.bincount(np.unique(combined * clusters + cluster) % clusters, minlength=clusters)


def note_stray_clusters(labels: Sequence[str], rows: Wholes, log: Log) -> None:
    """Warn of any cluster with only a row or two, which is what a mistyped label makes."""
    totals = rows.sum(axis=1)
    usual = np.median(totals[totals > 1]) if totals.max() > 1 else 1
    is_stray = ((totals == 1) & (usual >= 3)) | (((rows > 0).sum(axis=1) == 1) & (totals <= usual / 20))
    if strays := [quoted(label) for label in compress(labels, is_stray)]:
        log.warnings.append(f"Very few rows have the cluster {listed(strays)}. Check that no label is mistyped.")
