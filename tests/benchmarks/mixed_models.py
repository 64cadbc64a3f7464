"""Fits made-up trials with R's glmmTMB or lme4."""

import csv
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from made_up_events import ODDS

TERMS = {
    "cluster": "(1 | cluster)",
    "cluster_period": "(1 | cluster:period)",
    "individual": "(1 | person)",
    "treatment": "(0 + treated | cluster)",
    "decay": "ou(0 + time | cluster)",
}


class FitInR(NamedTuple):
    estimate: float
    standard_error: float
    log_likelihood: float
    is_sound: float  # 1 if the search converged and the Hessian is positive definite
    seconds: float


def formula(trial):
    terms = [TERMS[key] for key in trial.variances if key != "cluster" or "decay" not in trial.variances]
    start = "cbind(events, totals - events) ~ 0" if trial.scale == ODDS else "events ~ 0 + offset(log(totals))"
    return " + ".join([start, "factor(period)", *trial.names, *terms])


def start_at(trial, fit):
    """A fit's fixed effects and variance parameters as glmmTMB has them, which are infinite at the ends of a range."""
    values, limits = fit.parameters, np.where(np.bincount(trial.rows.period, trial.rows.events), np.inf, -np.inf)
    effects = [*np.where(np.isnan(fit.period_effects), limits, fit.period_effects), *fit.coefficients]
    with np.errstate(divide="ignore"):
        logs = {key: [np.log(value) / 2] for key, value in values.items()}
        if "decay" in values:
            logs["decay"] = [*logs.pop("cluster"), np.log(-np.log(values["decay"]))]
    return [" ".join(map(str, numbers)) for numbers in (effects, np.concatenate(list(logs.values())))]


def fit_in_r(trials, package="glmmTMB", repeats=1, starts=None):
    """`starts` are fits from which glmmTMB goes on, holding any parameter that is at the end of its range."""
    with TemporaryDirectory() as name:
        folder, jobs = Path(name), [("file", "family", "formula", "repeats", "beta", "theta")]
        for number, trial in enumerate(trials):
            rows = trial.rows
            person = rows.cluster if rows.person is None else rows.person
            table = np.column_stack([rows.cluster, rows.period, person, rows.events, rows.totals, rows.columns])
            header = ",".join(["cluster", "period", "person", "events", "totals", *trial.names])
            np.savetxt(folder / f"{number}.csv", table, "%.17g", ",", header=header, comments="")
            start = start_at(trial, starts[number]) if starts else ("", "")
            family = "binomial" if trial.scale == ODDS else "poisson"
            jobs.append((f"{number}.csv", family, formula(trial), repeats, *start))
        with (folder / "jobs.csv").open("w", newline="") as file:
            csv.writer(file).writerows(jobs)
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), folder, package], check=True)
        return [FitInR(*row) for row in np.loadtxt(folder / "fits.csv", delimiter=",", ndmin=2).tolist()]
