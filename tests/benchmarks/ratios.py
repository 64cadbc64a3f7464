"""Logistic and Poisson mixed models beside R's glmer and glmmTMB on the same data. Times are CPU seconds."""

import shutil
import time
from statistics import mean

import numpy as np

from benchmarks.mixed_models import fit_in_r
from benchmarks.scenarios import in_own_process
from gssw_core.estimation.generalised import fit_event_trials
from made_up_events import (
    ODDS,
    RATE,
    STRUCTURES,
    analysis_of,
    each_alone,
    made_up_cohorts,
    made_up_totals,
    made_up_trial,
)

ANALYSES = (3, 5, 7)
IN_R = 3  # simulated trials, since R takes so long
# The scale, structure and covariates of each trial of 18 clusters, 7 periods and about 50 people a cell.
FITS = [
    (ODDS, "exchangeable", 0),
    (ODDS, "nested", 0),
    (RATE, "nested", 0),
    (ODDS, "random treatment", 0),
    (ODDS, "decay", 0),
    (ODDS, "nested", 2),
    (ODDS, "cohort", 0),
]


def cpu_seconds(work, *arguments):
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def ratios_to(taken, trials, repeats):
    """Each package's mean time for the trials, over ours. glmer cannot fit a decay."""
    cells = []
    for package in ("lme4", "glmmTMB"):
        can_fit = shutil.which("Rscript") and (package == "glmmTMB" or "decay" not in trials[0].variances)
        cells.append(
            f"{mean(fit.seconds for fit in fit_in_r(trials, package, repeats)) / taken:.0f}" if can_fit else "-"
        )
    return "".join(f"{cell:>10}" for cell in cells)


def one_fit(scale, name, covariates):
    trial = made_up_trial(1, scale, STRUCTURES[name], 18, 7, 50, covariates=covariates)
    taken = min(cpu_seconds(trial.fit) for _ in range(3))
    return f"{1e3 * taken:9.1f}{ratios_to(taken, [trial], 3 if len(trial.rows.events) < 1000 else 1)}"


def simulation(scale, name):
    variances = STRUCTURES[name]
    make, count = (made_up_cohorts, 300) if "individual" in variances else (made_up_totals, 10_000)
    columns, exposures, events, totals = make(1, scale, variances, count)
    taken = [
        cpu_seconds(
            fit_event_trials,
            *analysis_of(scale, variances),
            *(columns[:, :end], exposures[:, :end], events[:, :, :end], totals[:, :, :end]),
            variances,
        )
        / count
        for end in ANALYSES
    ]
    trials = each_alone(scale, variances, columns, exposures, events[:IN_R], totals)
    return f"{1e4 * sum(taken):9.1f}{1e3 * taken[-1]:9.2f}{ratios_to(taken[-1], trials, 1 if count < 1000 else 2)}"


def million_rows(scale, variances):
    """The rows, the seconds, and the longest wait between chances to cancel."""
    trial, times = made_up_trial(1, scale, variances, 100, 10, 1040, covariates=5), []
    times.append(time.process_time())
    trial.fit(checkpoint=lambda: times.append(time.process_time()))
    times.append(time.process_time())
    return len(trial.rows.events), times[-1] - times[0], np.diff(times).max()


def report():
    print(f"{'One fit':46}{'ms':>9}{'x glmer':>10}{'x glmmTMB':>10}")
    for scale, name, covariates in FITS:
        print(f"{f'{scale}, {name}, {covariates} covariates':46}{one_fit(scale, name, covariates)}", flush=True)
    print(f"{'10,000 trials with three analyses':46}{'s':>9}{'last, ms':>9}{'x glmer':>10}{'x glmmTMB':>10}")
    for scale, name, covariates in FITS:
        if not covariates:
            print(f"{f'{scale}, {name}':46}{simulation(scale, name)}", flush=True)
    print(f"{'Five covariates':46}{'rows':>9}{'s':>9}{'wait, s':>10}{'peak MB':>10}")
    for scale, name in [(ODDS, "nested"), (RATE, "nested"), (ODDS, "decay"), (ODDS, "cohort")]:
        (rows, taken, wait), peak = in_own_process(million_rows, scale, STRUCTURES[name])
        print(f"{f'{scale}, {name}':46}{rows:9}{taken:9.1f}{wait:10.2f}{peak:10.0f}", flush=True)
