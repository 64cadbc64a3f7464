"""Compares ratio fits with R's glmmTMB on random trials: python tests/benchmarks/benchmark.py agreement"""

from collections import defaultdict

import numpy as np

from benchmarks.mixed_models import fit_in_r
from gssw_core import InputError
from made_up_events import ODDS, RATE, STRUCTURES, made_up_trial

TRIALS = 450
TOLERANCE = 0.02  # of a standard error
LIKELIHOOD_TOLERANCE = 1e-3


def random_trial(seed):
    """Each structure in turn, with 6 to 24 clusters. Every other trial has under one event a cell, on average."""
    random = np.random.RandomState(seed)
    variances = list(STRUCTURES.values())[seed % len(STRUCTURES)]
    variances = {
        key: value * (1 if key == "decay" else random.choice([0, 0.2, 1, 2])) for key, value in variances.items()
    }
    size = random.choice([8, 15, 30])
    return made_up_trial(
        seed,
        random.choice([ODDS, RATE]).item(),
        variances,
        clusters=random.randint(6, 25),
        periods=random.randint(4, 8),
        size=size,
        rate=random.uniform(0.2, 1) / size if seed % 2 else random.uniform(0.1, 0.5),
        covariates=random.choice([0, 0, 2]),
        retention=random.choice([1, 0.7]),
    )


def gap(fit, theirs):
    """The larger of the differences in the estimate and its standard error, in standard errors. It may be NaN."""
    error = np.sqrt(fit.covariance[-1, -1])
    return np.abs([fit.coefficients[-1] - theirs.estimate, error - theirs.standard_error]).max() / error


def cause(fit, theirs):
    if fit.log_likelihood > theirs.log_likelihood + LIKELIHOOD_TOLERANCE:
        return "glmmTMB stopped at a lower likelihood"
    if fit.log_likelihood < theirs.log_likelihood - LIKELIHOOD_TOLERANCE:
        return "glmmTMB found a higher likelihood"
    return (
        "glmmTMB's standard error differs" if np.isfinite(theirs.standard_error) else "glmmTMB gave no standard error"
    )


def report():
    trials, gaps, disputed = [random_trial(seed) for seed in range(TRIALS)], defaultdict(list), []
    for seed, (trial, theirs) in enumerate(zip(trials, fit_in_r(trials), strict=True)):
        try:
            fit = trial.fit()
        except InputError as error:
            print(f"Trial {seed}: {error.reason}; glmmTMB gives {theirs.estimate:.1f} ({theirs.standard_error:.0f})")
            continue
        if gap(fit, theirs) <= TOLERANCE:
            gaps["agree"].append(gap(fit, theirs))
        else:
            disputed.append((seed, fit, cause(fit, theirs)))
    seeds, fits, _ = zip(*disputed, strict=True)
    for (seed, fit, why), theirs in zip(disputed, fit_in_r([trials[seed] for seed in seeds], starts=fits), strict=True):
        if gap(fit, theirs) <= TOLERANCE:
            gaps[f"{why}, and agrees if it starts from our fit"].append(gap(fit, theirs))
        else:
            print(f"Trial {seed}: {why}; from our fit, {cause(fit, theirs)}, with a gap of {gap(fit, theirs):.3f}")
    for kind, found in gaps.items():
        print(f"{len(found):4} {kind}; the gap's median is {np.median(found):.0e}, and its largest {max(found):.0e}")
