"""Loads the example studies."""

from functools import cache
from pathlib import Path

from gssw_core import Study
from gssw_core.study import parse_study
from gssw_resources import EXAMPLES_WITH_DATA, example_data, example_study

EXAMPLE_NOTES = {
    "HOSPITALS": "A binary outcome and unequal hospitals, ready to analyse.",
    "TRIAL": "A continuous outcome, ready to analyse.",
    "TDS1": "The paper’s first scenario: 4 clusters, ready to optimise.",
    "TDS2": "The paper’s second scenario: 20 clusters, ready to optimise.",
    "TDS1-PAPER": "The published designs, ready to compare.",
    "TDS2-PAPER": "The published designs, ready to compare.",
}


def load_example(name: str) -> Study:
    return parse_study(example_study(name))


def example_data_of(study: Study) -> Path | None:
    """Return the made-up data that go with a study, if it began as an example that has some."""
    return _data_by_title().get(study.title)


@cache
def _data_by_title() -> dict[str, Path]:
    return {load_example(name).title: example_data(name) for name in EXAMPLES_WITH_DATA}
