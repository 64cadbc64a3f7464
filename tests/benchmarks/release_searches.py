"""The searches beside those of the first release, which git unpacks, in CPU seconds within one run."""

import json

from benchmarks.release import RELEASE, ROOT, output_in, released_tree

_LIMIT = 60
# It uses only what both versions have, and a first search pays for the imports.
_CHILD = """
import json, sys, tempfile, time
import gssw_desktop
from gssw_core import *
from gssw_desktop.cli.main import main

task, fields, limit = json.loads(sys.argv[1])
first = {"clusters": 3, "periods": 3, "analyses": [2, 3], "alpha": 0.05, "beta": 0.2, "delta": 1}
optimise(Scenario(**first, variance={"cluster": 0, "residual": 1}))
scenario, started, close = Scenario(**fields), time.process_time(), []
deadline = time.monotonic() + limit

def is_over():
    return bool(close) or time.monotonic() > deadline

def watch(result):
    if task == "to 1%" and result.gap is not None and result.gap <= 0.01:
        close.append(result)

if task == "rank":
    ranking = rank_schedules(scenario, 3, time_limit=None, should_cancel=is_over)
    outcome = f"{sum(ranking.tried)} of {sum(ranking.possible)} schedules"
elif task == "calibrate":
    design = error_spending(scenario, sorted(2 + cluster % 5 for cluster in range(scenario.clusters)))
    started = time.process_time()
    outcome = f"m = {calibrate(scenario, design, seed=1).m}"
elif task == "report":
    times = [2 + cluster % (scenario.periods - 1) for cluster in range(scenario.clusters)]
    roots = [(period / scenario.periods) ** 0.5 for period in scenario.analyses]
    futility, efficacy = [1.8 * (2 * root - 1 / root) for root in roots], [1.8 / root for root in roots]
    design = Design(m=40, switch_times=times, futility=futility, efficacy=efficacy)
    with tempfile.TemporaryDirectory() as folder:
        save_study(Study(scenario=scenario, design=design), f"{folder}/a.gssw")
        started = time.process_time()
        outcome = "failed" if main(["report", f"{folder}/a.gssw", "--output", f"{folder}/a.html"]) else "written"
else:
    result = optimise(scenario, time_limit=None, on_progress=watch, should_cancel=is_over)
    gap = "no bound" if result.gap is None else "proven" if result.proven_optimal else f"gap {result.gap:.2%}"
    outcome = f"{result.characteristics.objective:.1f}, {gap}"
seconds = time.process_time() - started
# One timing of a short search is mostly noise, so the best of five is taken.
for _ in range(4 if task == "optimise" and seconds < 1 else 0):
    started = time.process_time()
    optimise(scenario)
    seconds = min(seconds, time.process_time() - started)
print(json.dumps([seconds, outcome]))
"""

_TDS1 = {"clusters": 4, "periods": 5, "analyses": [3, 5], "alpha": 0.05, "beta": 0.1, "delta": 0.2}
_TDS1 |= {"variance": {"cluster": 0.02, "residual": 0.51}}
_TDS2 = {"clusters": 20, "periods": 9, "analyses": [3, 6, 9], "alpha": 0.05, "beta": 0.2, "delta": 0.24}
_TDS2 |= {"variance": {"cluster": 1 / 9, "residual": 1}}
_EVENTS = {"kind": "binary", "control": 0.12, "intervention": 0.08}
_HOSPITALS = {"clusters": 18, "periods": 7, "analyses": [4, 5, 7], "alpha": 0.025, "beta": 0.2, "better": "lower"}
_HOSPITALS |= {
    "outcome": _EVENTS,
    "variance": {"icc": 0.02, "cac": 0.8},
    "rollout": {"earliest_switch": 2, "latest_switch": 6},
}
_LARGER = _HOSPITALS | {
    "clusters": 40,
    "periods": 12,
    "analyses": [6, 9, 12],
    "rollout": {"earliest_switch": 2, "latest_switch": 11},
}
_FOUR = _TDS1 | {"clusters": 40, "periods": 12, "analyses": [3, 6, 9, 12], "delta": 0.06}
_STAIRCASE = {"observed_window": {"before": 2, "after": 2}}


def _unequal(fields):
    sizes = ([0.4, 0.6, 0.8, 1, 1.3, 1.9] * 7)[: fields["clusters"]]
    return fields | {"cluster_sizes": sizes, "transition_periods": 1, "binding_futility": False}


_IN_BOTH = {
    **{
        f"{name}, weights {weights}": ("optimise", fields | {"weights": weights})
        for name, fields in (("TDS1", _TDS1), ("TDS2", _TDS2))
        for weights in ((1, 1, 1), (1, 0, 1), (0, 1, 1))
    },
    "TDS2, power to spare": ("optimise", _TDS2 | {"delta": 0.8, "stopping": "futility"}),
    "12 x 7, 4 analyses": ("optimise", _TDS1 | {"clusters": 12, "periods": 7, "analyses": [2, 4, 6, 7], "delta": 0.12}),
    "18 x 7": ("optimise", _HOSPITALS),
    "18 x 7, unequal": ("optimise", _unequal(_HOSPITALS)),
    "40 x 12, unequal": ("optimise", _unequal(_LARGER)),
    "18 x 7, unequal, schedules": ("rank", _unequal(_HOSPITALS)),
    "18 x 7, unequal, calibration": ("calibrate", _unequal(_HOSPITALS)),
    "40 x 12, 4 analyses": ("to 1%", _FOUR),
    "The same, large m": ("to 1%", _FOUR | {"delta": 0.02}),
    "The same, transition": ("to 1%", _FOUR | {"transition_periods": 1}),
    "40 x 12, 5 analyses, transition": ("to 1%", _FOUR | {"analyses": [4, 6, 8, 10, 12], "transition_periods": 1}),
    "40 x 12, 3 analyses, transition": ("to 1%", _LARGER | {"transition_periods": 1}),
    "200 x 24, 20 analyses, undrawn": (
        "report",
        _TDS1
        | {
            "clusters": 200,
            "periods": 24,
            "analyses": list(range(5, 25)),
            "delta": 0.02,
            "cluster_sizes": list(range(20, 220)),
        },
    ),
}
_NEW_MODELS = {
    "40 x 12, odds ratio": _LARGER | {"outcome": _EVENTS | {"scale": "odds-ratio"}},
    "40 x 12, exposure window": _FOUR | {"exposure_window": [1, 3], "delta": 0.08},
    "40 x 12, random effect": _FOUR | {"variance": _TDS1["variance"] | {"treatment": 0.003}},
    "40 x 12, open cohort": _FOUR
    | {"variance": {"cluster": 0.02, "residual": 0.31, "individual": 0.2, "retention": 0.7}},
    "40 x 12, long baseline": _FOUR | {"period_sizes": [3] + [1] * 11},
    "40 x 12, staircase, 3 analyses": _LARGER
    | _STAIRCASE
    | {"analyses": [4, 8, 12], "outcome": _EVENTS | {"intervention": 0.06}},
    "40 x 12, staircase, 4 analyses": _FOUR | _STAIRCASE | {"delta": 0.1},
    "The same, futility only": _FOUR | _STAIRCASE | {"delta": 0.1, "stopping": "futility"},
    "The same, window of 1 and 3": _FOUR | {"observed_window": {"before": 1, "after": 3}, "delta": 0.15},
    "The same, weights 1, 1, 0": _FOUR | _STAIRCASE | {"delta": 0.1, "weights": (1, 1, 0)},
    "The same, 5 analyses": _FOUR | _STAIRCASE | {"delta": 0.1, "analyses": [4, 6, 8, 10, 12]},
}


def _run(root, task, fields):
    return json.loads(output_in(root, _CHILD, json.dumps([task, fields, _LIMIT])).splitlines()[-1])


def report(only=""):
    released = {}

    def show(name, task, now, then, outcome):
        ratio = f"{then:11.2f} {now / then:7.2f}" if then else " " * 19
        print(f"{name:32} {task:9} {now:7.2f} {ratio}   {outcome}", flush=True)

    with released_tree() as release:
        print(f"{'':32} {'':8}   now, s  {RELEASE}, s   ratio   outcome now; then")
        for name, (task, fields) in _IN_BOTH.items():
            if only in name:
                (now, outcome), (released[name], before) = (_run(root, task, fields) for root in (ROOT, release))
                show(name, task, now, released[name], f"{outcome}; {before}")
    # What the release cannot do is set against the nearest thing that it can.
    nearest = {name: ("to 1%", fields, ["40 x 12, 4 analyses"]) for name, fields in _NEW_MODELS.items()}
    unequal = "18 x 7, unequal"
    sizing = "optimise", _unequal(_HOSPITALS) | {"plan": {}}, [unequal, f"{unequal}, calibration"]
    for name, (task, fields, rivals) in ({f"{unequal}, plan": sizing} | nearest).items():
        if only in name:
            now, outcome = _run(ROOT, task, fields)
            show(name, task, now, sum(released.get(rival, 0) for rival in rivals), outcome)
