"""Slow, plain calculations that share no code with the product."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.signal import fftconvolve
from scipy.special import expit, ndtr, ndtri


def cell_by_cell(scenario, switch_times):
    """Each cell's share of the effect, or NaN if it is not measured."""
    shares = np.zeros((scenario.clusters, scenario.periods))
    for row, time in zip(shares, switch_times, strict=True):
        after = [np.nan] * scenario.transition_periods + list(scenario.build_up) + [1] * scenario.periods
        row[time - 1 :] = after[: scenario.periods - time + 1]
        if window := scenario.observed_window:
            row[: max(time - 1 - window.before, 0)] = row[time - 1 + scenario.transition_periods + window.after :] = (
                np.nan
            )
    for gap in scenario.unobserved:
        shares[gap.cluster - 1, [period - 1 for period in gap.periods]] = np.nan
    return shares


def individual_model(variance, sizes, shares):
    """The design matrix and covariance of every measurement. The effect is the last column."""
    cells = zip(*np.nonzero(~np.isnan(shares)), strict=True)
    cluster, period, person = np.array([(c, t, i) for c, t in cells for i in range(sizes[c])]).reshape(-1, 3).T
    same_cluster, same_period, same_person = (np.equal.outer(axis, axis) for axis in (cluster, period, person))
    covariance = same_cluster * (
        variance.cluster * variance.decay ** np.abs(np.subtract.outer(period, period))
        + variance.cluster_period * same_period
        + variance.individual * same_person
        + variance.residual * (same_period & same_person)
    )
    return np.column_stack([np.equal.outer(period, np.unique(period)), shares[cluster, period]]), covariance


def gls_information(variance, sizes, shares):
    """Zero if the effect cannot be estimated."""
    if np.isnan(shares).all():
        return 0
    matrix, covariance = individual_model(variance, sizes, shares)
    if np.linalg.matrix_rank(matrix) < matrix.shape[1]:
        return 0
    return 1 / np.linalg.inv(matrix.T @ np.linalg.solve(covariance, matrix))[-1, -1]


def cell_mean_information(variance, sizes, shares):
    """The same from cluster-period means, which is quicker and allows sizes that are not whole."""
    cluster, period = np.nonzero(~np.isnan(shares))
    matrix = np.column_stack([np.equal.outer(period, np.unique(period)), shares[cluster, period]])
    if not len(matrix) or np.linalg.matrix_rank(matrix) < matrix.shape[1]:
        return 0
    size, lag = np.array(sizes)[cluster], np.abs(np.subtract.outer(period, period))
    within = (lag == 0) * (variance.cluster_period + variance.residual / size) + variance.individual / size
    covariance = np.equal.outer(cluster, cluster) * (variance.cluster * variance.decay**lag + within)
    return 1 / np.linalg.inv(matrix.T @ np.linalg.solve(covariance, matrix))[-1, -1]


def hussey_hughes_information(variance, m, switch_times, periods):
    """The closed form of Hussey and Hughes (2007), for the exchangeable model. It takes one rollout or many."""
    x = np.arange(1, periods + 1) >= np.array(switch_times)[..., None]
    clusters, within, between = x.shape[-2], variance.residual / m, variance.cluster
    u, v, w = x.sum(axis=(-2, -1)), (x.sum(axis=-1) ** 2).sum(axis=-1), (x.sum(axis=-2) ** 2).sum(axis=-1)
    spread = within + periods * between
    return (spread * (clusters * u - w) + between * (u * u - clusters * v)) / (clusters * within * spread)


def second_stage_rejection(information, lower, upper, last, effect):
    """The chance of passing the first analysis and exceeding `last` at the second, by adaptive quadrature."""
    first, second = information
    step = second - first

    def integrand(z):
        density = np.exp(-((z - effect * first**0.5) ** 2) / 2) / np.sqrt(2 * np.pi)
        return density * ndtr((z * first**0.5 + effect * step - last * second**0.5) / step**0.5)

    lower, upper = max(lower, -30), min(upper, 30)
    turn = last * (second / first) ** 0.5 + (step / first) ** 0.5 * np.array([-8, 0, 8])
    points = [point for point in turn if lower < point < upper]
    return quad(integrand, lower, upper, points=points or None, epsabs=1e-13, epsrel=1e-13, limit=500)[0]


def best_two_stage_objective(scenario, m, information):
    """A direct constrained search over the three boundaries of a two-stage design."""
    weights = np.array(scenario.weights) / sum(scenario.weights)
    first, last = (m * scenario.clusters * period for period in scenario.analyses)
    drift = scenario.delta * information[0] ** 0.5

    def objective(x):
        going_on = [ndtr(x[1] - mean) - ndtr(x[0] - mean) for mean in (0, drift)]
        return weights @ (first + (last - first) * np.array([*going_on, 1])) / last

    def slack(x):
        lower = x[0] if scenario.binding_futility else -np.inf
        size = ndtr(-x[1]) + second_stage_rejection(information, lower, x[1], x[2], 0)
        power = ndtr(drift - x[1]) + second_stage_rejection(information, *x, scenario.delta)
        return [scenario.alpha - size, power - 1 + scenario.beta, x[1] - x[0]]

    critical = -ndtri(scenario.alpha)
    bounds = [
        (-12, -12) if scenario.stopping == "efficacy" else (-6, 6),
        (12, 12) if scenario.stopping == "futility" else (-6, 8),
        (-3, 6),
    ]
    start = np.clip([0, critical + 1, critical], *np.transpose(bounds))
    constraints = {"type": "ineq", "fun": slack}
    found = minimize(objective, start, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-12)
    assert min(slack(found.x)) > -1e-9
    return found.fun * last


def simulated_statistics(scenario, design, effect, replicates, seed):
    """Z at every analysis of trials generated from the mixed model, and analysed by GLS on cell means."""
    random, variance = np.random.default_rng(seed), scenario.variance
    clusters, periods, within = scenario.clusters, scenario.periods, variance.residual / design.m
    treated = np.arange(1, periods + 1) >= np.array(design.switch_times)[:, None]
    means = effect * treated + np.arange(periods) + random.normal(0, variance.cluster**0.5, (replicates, clusters, 1))
    means += random.normal(0, within**0.5, means.shape)
    statistics = []
    for t in scenario.analyses:
        matrix = np.column_stack([np.tile(np.eye(t), (clusters, 1)), treated[:, :t].ravel()])
        precision = np.kron(np.eye(clusters), np.linalg.inv(variance.cluster + within * np.eye(t)))
        covariance = np.linalg.inv(matrix.T @ precision @ matrix)
        estimator = (covariance @ matrix.T @ precision)[-1]
        statistics.append(means[:, :, :t].reshape(replicates, -1) @ estimator / covariance[-1, -1] ** 0.5)
    return np.column_stack(statistics)


def stopping_stages(design, statistics):
    """For each trial, the index of the analysis at which it stops, and Z there."""
    stops = (statistics <= design.futility) | (statistics > design.efficacy)
    stages = stops.argmax(axis=1)
    return stages, statistics[np.arange(len(stages)), stages]


def least_bayes_risk(problem, information, multipliers, spacing=0.004):
    """Dynamic programming on a grid of log likelihood ratios, which assumes nothing of the rule's shape.

    The two hypotheses have equal prior probability, so the risk comes out halved.
    """
    x = spacing * np.arange(-10_000, 10_001)
    null, alternative = expit(-x), expit(x)
    accept, reject = multipliers[1] * alternative, multipliers[0] * null
    price = problem.null_share * null + (1 - problem.null_share) * alternative
    risk = np.minimum(accept, reject)
    steps = zip(np.diff(information, prepend=0), np.diff(problem.costs, prepend=0), strict=True)
    for k, (step, cost) in reversed(list(enumerate(steps))):
        padded = np.pad(risk, 10_000, mode="edge")
        kernels = [np.exp(-((x + sign * step / 2) ** 2) / (2 * step)) for sign in (-1, 1)]
        ahead = [fftconvolve(padded, kernel / kernel.sum(), mode="valid") for kernel in kernels]
        risk = cost * price + null * ahead[0] + alternative * ahead[1]
        if k and problem.futility_stops[k - 1]:
            risk = np.minimum(risk, accept)
        if k and problem.efficacy_stops[k - 1]:
            risk = np.minimum(risk, reject)
    return 2 * risk[10_000] - multipliers @ [problem.alpha, problem.beta]
