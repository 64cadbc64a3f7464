"""One design's evaluation against multivariate normal integration in scipy and R."""

import shutil
import subprocess
from pathlib import Path
from statistics import median

import numpy as np
from scipy.stats import multivariate_normal

from benchmarks.scenarios import SCENARIOS, seconds
from cases import TDS1, TDS1_DESIGN, TDS2, TDS2_DESIGN
from gssw_core import error_spending, evaluate
from gssw_core.design.balanced import near_balanced
from gssw_core.sequential.crossing import crossings


def by_scipy(information, design, delta):
    """Every stopping probability under both hypotheses, at scipy's default accuracy. Returns the power."""
    levels = np.array(information)
    correlation = np.sqrt(np.minimum.outer(levels, levels) / np.maximum.outer(levels, levels))
    lower, upper = design.futility, design.efficacy
    for effect in (0, delta):
        rejection = 0
        for k in range(len(levels)):
            law = multivariate_normal(effect * np.sqrt(levels[: k + 1]), correlation[: k + 1, : k + 1], seed=1)
            rejection += law.cdf([*upper[:k], np.inf], lower_limit=[*lower[:k], upper[k]])
            law.cdf([*upper[:k], lower[k]], lower_limit=[*lower[:k], -np.inf])
    return rejection


def by_r(information, design, delta):
    """The name, seconds and power from each package that is installed."""
    if shutil.which("Rscript") is None:
        return []
    vectors = (",".join(map(repr, values)) for values in (information, design.futility, design.efficacy, [delta]))
    command = ["Rscript", Path(__file__).with_suffix(".R"), *(f"v{vector}" for vector in vectors)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [(name, float(taken), float(power)) for name, taken, power in map(str.split, lines)]


def report_on(name, scenario, design):
    found = evaluate(scenario, design)
    given = found.information, design, scenario.delta
    whole = median(seconds(lambda: evaluate(scenario, design)) for _ in range(2000))
    part = median(
        seconds(lambda: crossings(found.information, design.futility, design.efficacy, (0, scenario.delta)))
        for _ in range(2000)
    )
    print(f"{name}: evaluate takes {1e3 * whole:.3f} ms, of which the probabilities take {1e3 * part:.3f}")
    scipy = "scipy", median(seconds(lambda: by_scipy(*given)) for _ in range(15)), by_scipy(*given)
    for rival, taken, power in (scipy, *by_r(*given)):
        print(
            f"  {rival:8} {1e3 * taken:7.2f} ms for the probabilities: {taken / part:5.0f} x ours, "
            f"{taken / whole:5.0f} x evaluate; the power differs by {abs(power - found.power):.0e}"
        )


def report():
    report_on("TDS1, 2 analyses", TDS1, TDS1_DESIGN)
    report_on("TDS2, 3 analyses", TDS2, TDS2_DESIGN)
    scenario = SCENARIOS["40 x 12, 4 analyses"]
    report_on("40 x 12, 4 analyses", scenario, error_spending(scenario, near_balanced(40, 12)))
