"""Reference figures and studies that several tests share. Each reference file names its source."""

import sys
from pathlib import Path

from gssw_core import Design, Scenario
from gssw_resources import reference_figures

REFERENCE = Path(__file__).parent / "reference"


def reference_cases(name):
    return reference_figures(name)["cases"]


PUBLISHED = {case["name"]: case for case in reference_cases("published-designs")}


def published(name):
    study = PUBLISHED[name]["study"]
    return Scenario(**study["scenario"]), Design(**study["design"])


TDS1, TDS1_DESIGN = published("TDS1 balanced")
TDS2, TDS2_DESIGN = published("TDS2 balanced")
LARGE = TDS1.replace(clusters=200, periods=24, analyses=[6, 12, 18, 24], delta=0.02)
RATIO = Scenario(
    clusters=8,
    periods=5,
    analyses=[3, 5],
    alpha=0.05,
    sides=2,
    beta=0.2,
    better="lower",
    outcome={"kind": "binary", "control": 0.3, "ratio": 0.5, "scale": "odds-ratio"},
    variance={"icc": 0.02},
    fixed_futility=[0.2],
)
RATIO_DESIGN = Design(m=30, switch_times=[2, 2, 3, 3, 4, 4, 5, 5], futility=[0.2, 1.98], efficacy=[2.8, 1.98])


def draw_few_trials(monkeypatch, trials):
    """Have every simulation of an analysis plan draw this many trials by default."""
    for name, module in list(sys.modules.items()):
        if name.startswith("gssw_") and hasattr(module, "usual_replicates"):
            monkeypatch.setattr(module, "usual_replicates", lambda scenario: trials)
