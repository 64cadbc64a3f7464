"""Estimates the variation and the cluster sizes that a scenario needs, from data that precede the trial."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtrc

from gssw_core.data.baseline import BaselineColumns, summarise_baseline
from gssw_core.data.columns import named_columns
from gssw_core.data.files import DataFile, Source
from gssw_core.data.trial_data import OutcomeKind, TrialData
from gssw_core.design.size_spread import mean_and_cv
from gssw_core.estimation.correlation_intervals import CorrelationProfile
from gssw_core.estimation.exposure import exposure_history
from gssw_core.estimation.fixed_effects import FixedEffects
from gssw_core.estimation.identification import check_identified, distinct_terms
from gssw_core.estimation.likelihood import Likelihood
from gssw_core.estimation.observations import Observations
from gssw_core.estimation.reml import RemlSearch
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import checked_number
from gssw_core.model.estimand import ConstantEffect
from gssw_core.model.structure import Structure
from gssw_core.model.variance import Variance

_FEWEST_CLUSTERS, _FEW_CLUSTERS = 3, 10
_FEW_EVENTS = 5  # in a cluster, on average
_SKEWED = 0.5  # a squared CV of the clusters' rates, past which they are far from normal
_NOTABLE_DISPERSION, _NOTABLE_P = 1.2, 0.01


@dataclass(frozen=True)
class Baseline(Summarised):
    """What baseline data say of a trial's assumptions. As in a scenario, correlations have the outcome's scale.

    Attributes
    ----------
    kind : {"continuous", "binary", "count"}
        The narrowest kind of outcome that the values allow.
    mean, sd : float
        The mean of one measurement, and its total SD within a period.
    icc, icc_interval
        The correlation of two people in one cluster and period, with its 95% profile-likelihood interval.
    cac, cac_interval, iac, decay
        The other correlations, each None unless the model has it and the data can show it.
    follow_up : float or None
        With person-time, the time that one measurement stands for.
    clusters, cluster_sizes, mean_size, size_cv
        Each cluster's name and its mean size in the periods that it has data for, and the mean and CV of those.
    model, warnings, data
        The model that was fitted, reasons for caution, and the TrialData as they were read.
    """

    _headline = "icc", "icc_interval", "cac", "mean", "mean_size", "size_cv"

    kind: OutcomeKind
    mean: float
    sd: float
    icc: float
    icc_interval: tuple[float, float]
    cac: float | None
    cac_interval: tuple[float, float] | None
    iac: float | None
    decay: float | None
    follow_up: float | None
    clusters: tuple[str, ...]
    cluster_sizes: tuple[float, ...]
    mean_size: float
    size_cv: float
    model: str
    warnings: tuple[str, ...]
    data: TrialData = field(repr=False)


@checking_kinds
def estimate_baseline(
    path: Source,
    columns: BaselineColumns,
    model: str | None = None,
    *,
    follow_up: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> Baseline:
    """Estimate the ICC, the other variation and the cluster sizes from data that precede a trial.

    A linear mixed model with fixed period effects is fitted by REML, whatever the kind of outcome.

    Parameters
    ----------
    path, columns
        The data, in any form that `read_trial_data` takes, and which columns hold what.
    model
        The random effects, as for `fit`. The default is "nested", or "cohort" if the data identify people.
    follow_up
        With person-time, the time for which one person is followed in a period. By default it is the mean of the
        rows if each is a person, and otherwise 1.
    sheet, encoding, header_row, checkpoint
        As for `read_trial_data`.

    Returns
    -------
    Baseline
        The estimates, with an interval for the ICC.

    Raises
    ------
    InputError
        If the data cannot be read, or cannot tell the variation between clusters from that within them.
    """
    file = DataFile(path, encoding, checkpoint)
    table = file.find_table(named_columns(columns), sheet, header_row)
    return baseline_of(summarise_baseline(file, table, columns, checkpoint).data, model, follow_up, checkpoint)


def baseline_of(data: TrialData, model: str | None, follow_up: float | None, checkpoint: Checkpoint) -> Baseline:
    """Return the estimates from data that have been read."""
    if len(data.clusters) < _FEWEST_CLUSTERS:
        raise InputError("cluster", f"an ICC needs at least {_FEWEST_CLUSTERS} clusters, not {len(data.clusters)}")
    seen, follow_up = _observations(data, follow_up, checkpoint)
    if not (seen.sizes > 1).any():
        raise InputError("", "no cluster has two measurements in one period, so the ICC cannot be estimated")
    asked = Structure.named(model or ("nested" if data.people is None else "cohort"))
    if "individual" in asked and data.people is None:
        raise InputError("model", "a cohort model needs a column that identifies each person")
    structure = distinct_terms(seen, asked, has_replicates=True)[0]
    likelihood = Likelihood(seen, has_people="individual" in structure, checkpoint=checkpoint)
    if not likelihood.varies_within_cells:
        raise InputError("", "the outcome does not vary within any cluster, so the ICC cannot be estimated")
    check_identified(seen, structure)
    search = RemlSearch(likelihood, structure)
    ratios = search.coordinates.ratios(search.best())
    residual = float(likelihood.solve(ratios).residual)
    parts = {key: float(ratio) * (1 if key == "decay" else residual) for key, ratio in ratios.items()}
    variance = Variance(residual=residual, **parts)
    profile = CorrelationProfile(likelihood, structure, variance)
    icc_interval = profile.interval("icc")
    has_cac = "cluster_period" in structure and variance.icc > 0
    sizes = tuple((seen.sizes.sum(axis=1) / (seen.sizes > 0).sum(axis=1)).tolist())
    mean = float((seen.sizes * seen.means[..., -1]).sum() / seen.sizes.sum())
    kind = data.outcome_kind if follow_up is None else "count"
    mean_size, size_cv = mean_and_cv(sizes)
    return Baseline(
        kind=kind,
        mean=mean,
        sd=variance.sd,
        icc=variance.icc,
        icc_interval=icc_interval,
        cac=variance.cac if has_cac else None,
        cac_interval=profile.interval("cac") if has_cac else None,
        iac=variance.iac if "individual" in structure else None,
        decay=variance.decay if "decay" in structure and variance.cluster > 0 else None,
        follow_up=follow_up,
        clusters=data.clusters,
        cluster_sizes=sizes,
        mean_size=mean_size,
        size_cv=size_cv,
        model=structure.name,
        warnings=_cautions(kind, mean, variance.icc, icc_interval[1], seen),
        data=data,
    )


def dispersion_of(baseline: Baseline) -> float | None:
    """Return how many times as much as Poisson counts a count varies within a cell, if that is notably more."""
    times = baseline.sd**2 * (1 - baseline.icc) * (1 - (baseline.iac or 0)) / baseline.mean
    freedom = baseline.data.measurements - int((baseline.data.sizes > 0).sum())
    return times if times > _NOTABLE_DISPERSION and chdtrc(freedom, times * freedom) < _NOTABLE_P else None


def _observations(
    data: TrialData, follow_up: float | None, checkpoint: Checkpoint
) -> tuple[Observations, float | None]:
    """Return the observations with no treatment among their columns, and any follow-up time that they stand on."""
    history, rows = exposure_history(data), data.used_rows
    seen = Observations.of(data, FixedEffects.of(data, ConstantEffect(), history), history, checkpoint)
    seen = seen.keeping(seen.independent_columns()[0])
    if rows is None or rows.person_time is None:
        if follow_up is not None:
            raise InputError("follow_up", "goes with a column of person-time")
        return seen, None
    if data.outcome_kind == "continuous":
        raise InputError("outcome", "must be a whole number of events, since there is a column of person-time")
    if follow_up is None:
        follow_up = float(rows.person_time.mean()) if data.layout == "outcome" else 1.0
    follow_up = checked_number(follow_up, "follow_up", "a time above 0", lambda x: 1e-12 <= x <= 1e12)
    # A cell becomes as many people as its time makes at that follow-up, who vary as Poisson counts do.
    cell, shape = rows.cluster * len(data.periods) + rows.period, data.sizes.shape
    time, events = (np.bincount(cell, each, data.sizes.size).reshape(shape) for each in (rows.person_time, rows.means))
    sizes = time / follow_up
    means = np.divide(events, sizes, out=np.zeros(shape), where=sizes > 0)
    if sizes[sizes > 0].mean() < 2:
        raise InputError("follow_up", f"at {follow_up:g} for each person, a cluster-period holds fewer than two people")
    scatter = (means * (sizes - 1)).sum(axis=1)
    return replace(seen, sizes=sizes, means=means[..., None], scatter=scatter[:, None, None]), follow_up


def _cautions(kind: OutcomeKind, mean: float, icc: float, largest_icc: float, seen: Observations) -> tuple[str, ...]:
    clusters, cautions = len(seen.sizes), []
    if not icc:
        cautions.append(
            "The ICC is estimated as 0, which seldom holds in a trial. Plan for a value within its interval."
        )
    if clusters < _FEW_CLUSTERS:
        cautions.append(
            f"With only {clusters} clusters the ICC is poorly known, so check the design over its interval."
        )
    if kind != "continuous":
        rarer = min(mean, 1 - mean) if kind == "binary" else mean
        spread = largest_icc * (1 - rarer if kind == "binary" else 1 / (1 - largest_icc)) / rarer
        if spread > _SKEWED or rarer * seen.sizes.sum() < _FEW_EVENTS * clusters:
            cautions.append(
                "Events are rare for so much variation between clusters, so the interval may be too narrow."
            )
    return tuple(cautions)
