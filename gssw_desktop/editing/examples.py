"""Lists and loads the example studies."""

from functools import cache

from gssw_core import Study
from gssw_core.study import parse_study
from gssw_resources import EXAMPLE_WITH_DATA, example_study


def load_example(name: str) -> Study:
    return parse_study(example_study(name))


def has_example_data(study: Study) -> bool:
    return study.title == _title_with_data()


@cache
def _title_with_data() -> str:
    return load_example(EXAMPLE_WITH_DATA).title
