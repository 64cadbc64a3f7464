"""Files that ship with GSSW."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

EXAMPLES = ("TDS1", "TDS2", "TRIAL", "HOSPITALS", "TDS1-PAPER", "TDS2-PAPER")
EXAMPLES_WITH_DATA = ("TRIAL", "HOSPITALS")


def example_study(name: str) -> bytes:
    """The study file of one of `EXAMPLES`."""
    return (files(__name__) / "examples" / f"{name.lower()}.gssw").read_bytes()


def example_data(name: str) -> Path:
    """The made-up measurements of one of `EXAMPLES_WITH_DATA`."""
    return Path(__file__).parent / "examples" / f"{name.lower()}.csv"


def reference_figures(name: str) -> dict[str, Any]:
    """The `cases` that other software computed, and their `source`."""
    return dict(json.loads((files(__name__) / "reference" / f"{name}.json").read_bytes()))


def reference_data(path: str) -> Path:
    """A data file that a reference case names."""
    return Path(__file__).parent / path


def manual_folder() -> Path:
    """A wheel or frozen build has the manual in this package, and a checkout has it in docs."""
    package = Path(__file__).parent
    return package / "manual" if (package / "manual").is_dir() else package.parents[1] / "docs"


def application_icon() -> bytes:
    """As SVG."""
    return (files(__name__) / "icons" / "gssw.svg").read_bytes()
