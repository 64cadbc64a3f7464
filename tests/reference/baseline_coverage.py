"""Prints how often the ICC's 95% interval covers the truth, for the table in docs/baseline.md."""

import numpy as np

from gssw_core import BaselineColumns, estimate_baseline

REPLICATES, ICC, CAC = 400, 0.05, 0.8
CASES = (
    ("continuous", 0, 6, 1),
    ("continuous", 0, 12, 4),
    ("binary", 0.3, 20, 1),
    ("binary", 0.05, 20, 1),
    ("count", 2, 20, 1),
)


def totals(random, kind, mean, shape):
    """Return the columns of one data set, with 20 to 80 people in each cell."""
    sizes = random.integers(20, 81, shape)
    if kind == "binary":
        risks = random.beta(mean * (1 / ICC - 1), (1 - mean) * (1 / ICC - 1), shape)
        return {"size": sizes, "events": random.binomial(sizes, risks)}
    if kind == "count":
        spread = mean * ICC / (1 - ICC)
        return {"size": sizes, "events": random.poisson(sizes * random.gamma(mean**2 / spread, spread / mean, shape))}
    means = random.normal(0, (ICC * CAC) ** 0.5, (shape[0], 1)) + random.normal(
        0, np.sqrt(ICC * (1 - CAC) + (1 - ICC) / sizes)
    )
    return {"size": sizes, "mean": means, "sd": np.sqrt((1 - ICC) * random.chisquare(sizes - 1) / (sizes - 1))}


def coverage(kind, mean, *shape):
    random, covered = np.random.default_rng(0), 0
    for _ in range(REPLICATES):
        data = dict(zip(("cluster", "period"), np.indices(shape) + 1, strict=True)) | totals(random, kind, mean, shape)
        columns = BaselineColumns(**{key: key for key in data}, counts=kind == "count")
        low, high = estimate_baseline({key: each.ravel() for key, each in data.items()}, columns).icc_interval
        covered += low <= ICC <= high
    return covered / REPLICATES


if __name__ == "__main__":
    for case in CASES:
        print(*case, f"{coverage(*case):.1%}", flush=True)
