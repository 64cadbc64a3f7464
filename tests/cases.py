"""Reference figures and studies that several tests share. Each reference file names its source."""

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
