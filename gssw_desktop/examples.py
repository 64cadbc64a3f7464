"""The example studies."""

from gssw_core import Study
from gssw_core.study.files import parse_study
from gssw_resources import example_study


def load_example(name: str) -> Study:
    return parse_study(example_study(name))
