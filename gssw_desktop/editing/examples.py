"""Lists and loads the example studies."""

from functools import cache
from pathlib import Path

from gssw_core import Study
from gssw_core.study import parse_study
from gssw_resources import EXAMPLES_WITH_DATA, example_data, example_study


def load_example(name: str) -> Study:
    return parse_study(example_study(name))


def example_data_of(study: Study) -> Path | None:
    """Return the made-up data that go with a study, if it began as an example that has some."""
    return _data_by_title().get(study.title)


@cache
def _data_by_title() -> dict[str, Path]:
    return {load_example(name).title: example_data(name) for name in EXAMPLES_WITH_DATA}
