"""Made-up trials with binary and count outcomes, drawn without the product's model."""

from dataclasses import dataclass, replace

import numpy as np

from gssw_core.estimation.generalised import EventRows, fit_events
from gssw_core.model.family import FAMILIES
from gssw_core.model.structure import Structure

ODDS, RATE = "odds-ratio", "rate-ratio"
EXCHANGEABLE = {"cluster": 0.3}
NESTED = {"cluster": 0.3, "cluster_period": 0.15}
STRUCTURES = {
    "exchangeable": EXCHANGEABLE,
    "nested": NESTED,
    "decay": {"cluster": 0.4, "decay": 0.6},
    "nested-decay": {"cluster": 0.5, "cluster_period": 0.15, "decay": 0.8},
    "random treatment": NESTED | {"treatment": 0.3},
    "decay, random treatment": {"cluster": 0.4, "treatment": 0.3, "decay": 0.6},
    "cohort": NESTED | {"individual": 0.6},
    "cohort-exchangeable": EXCHANGEABLE | {"individual": 0.6},
    "cohort-decay, random treatment": {"cluster": 0.4, "individual": 0.6, "treatment": 0.3, "decay": 0.6},
}


@dataclass(frozen=True)
class Trial:
    scale: str
    variances: dict
    rows: EventRows

    @property
    def names(self):
        return [*(f"x{place}" for place in range(1, self.rows.columns.shape[1])), "treated"]

    def changed(self, **fields):
        return replace(self, rows=replace(self.rows, **fields))

    def fit(self, **options):
        return fit_events(*analysis_of(self.scale, self.variances), self.rows, self.names, **options)


def stepped_wedge(clusters, periods):
    switches = 1 + np.arange(clusters) % (periods - 1)
    return (np.arange(periods) >= switches[:, None]).astype(float)


def cell_predictors(random, variances, exposures, trials=1):
    """The random effects that each cell shares, by trial, cluster and period."""
    clusters, periods = exposures.shape
    decay = variances.get("decay", 1.0)
    lasting = random.standard_normal((trials, clusters, periods))
    for period in range(1, periods):
        lasting[..., period] = decay * lasting[..., period - 1] + np.sqrt(1 - decay**2) * lasting[..., period]
    return (
        np.sqrt(variances["cluster"]) * lasting
        + np.sqrt(variances.get("cluster_period", 0)) * random.standard_normal(lasting.shape)
        + np.sqrt(variances.get("treatment", 0)) * random.standard_normal((trials, clusters, 1)) * exposures
    )


def draw_events(random, scale, rate, predictors, totals):
    if scale == RATE:
        return random.poisson(totals * rate * np.exp(predictors)).astype(float)
    return random.binomial(totals.astype(int), 1 / (1 + (1 - rate) / rate * np.exp(-predictors))).astype(float)


def made_up_trial(seed, scale, variances, clusters=12, periods=5, size=20, rate=0.25, covariates=0, retention=1.0):
    """Rows of people if there are covariates or a cohort, and otherwise cell totals. Clusters differ in size."""
    random = np.random.RandomState(seed)  # whose stream never changes, so that recorded figures stay right
    exposures = stepped_wedge(clusters, periods)
    sizes = np.ceil(size * random.uniform(0.5, 1.5, clusters)).astype(int)
    has_people = covariates or "individual" in variances
    home = np.repeat(np.arange(clusters), sizes if has_people else 1)
    cluster, period = np.repeat(home, periods), np.tile(np.arange(periods), len(home))
    person = np.cumsum((period == 0) | (random.uniform(size=len(period)) > retention)) - 1
    columns = np.column_stack([random.standard_normal((len(cluster), covariates)), exposures[cluster, period]])
    predictors = cell_predictors(random, variances, exposures)[0, cluster, period] + 0.05 * period
    predictors += columns @ [*[0.3] * covariates, -0.4]
    predictors += np.sqrt(variances.get("individual", 0)) * random.standard_normal(len(person))[person]
    totals = np.ones(len(cluster)) if has_people else sizes[cluster].astype(float)
    if scale == RATE:
        totals *= random.uniform(0.5, 1.5, len(totals))
    events = draw_events(random, scale, rate, predictors, totals)
    person = person if "individual" in variances else None
    rows = EventRows(cluster, period, person, columns, events, totals, tuple(range(1, periods + 1)), exposures)
    return Trial(scale, variances, rows)


def made_up_totals(seed, scale, variances, trials, clusters=18, periods=7, size=50, rate=0.12):
    """The columns, exposures, events and totals of many trials."""
    random, exposures = np.random.RandomState(seed), stepped_wedge(clusters, periods)
    totals = np.full((1, clusters, periods), float(size))
    predictors = cell_predictors(random, variances, exposures, trials) - 0.4 * exposures
    return exposures[..., None], exposures, draw_events(random, scale, rate, predictors, totals), totals


def made_up_cohorts(seed, scale, variances, trials, clusters=18, periods=7, size=50, rate=0.12, retention=1.0):
    """The same with an axis for the person, whose totals are 0 while they are not in the cohort."""
    random, exposures = np.random.RandomState(seed), stepped_wedge(clusters, periods)
    totals = np.ones((1, clusters, periods, size))
    if retention < 1:
        turn = np.cumsum(random.uniform(size=(trials, clusters, periods, size)) > retention, axis=2)
        turn -= turn[:, :, :1]
        totals = (turn[..., None] == np.arange(periods)).reshape(trials, clusters, periods, -1).astype(float)
    people = np.sqrt(variances["individual"]) * random.standard_normal((trials, clusters, 1, totals.shape[3]))
    predictors = (cell_predictors(random, variances, exposures, trials) - 0.4 * exposures)[..., None] + people
    return exposures[..., None], exposures, draw_events(random, scale, rate, predictors, totals), totals


def each_alone(scale, variances, columns, exposures, events, totals):
    """Each of many trials as a Trial."""
    trials, periods = [], tuple(range(1, exposures.shape[1] + 1))
    for own_events, own_totals in zip(events, np.broadcast_to(totals, events.shape), strict=True):
        cluster, period, *seat = places = np.nonzero(own_totals)
        person = cluster * events.shape[-1] + seat[0] if seat else None
        own = columns[cluster, period], own_events[places], own_totals[places]
        trials.append(Trial(scale, variances, EventRows(cluster, period, person, *own, periods, exposures)))
    return trials


def analysis_of(scale, variances):
    return FAMILIES[scale], Structure(()).including(*variances)
