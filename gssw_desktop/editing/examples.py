"""Loads the example studies, and makes a new one."""

from functools import cache
from pathlib import Path

from gssw_core import AnalysisPlan, Rollout, Scenario, Study, Variance
from gssw_core.study import parse_study
from gssw_resources import EXAMPLES_WITH_DATA, example_data, example_study


def new_study() -> Study:
    """Return a typical stepped wedge with the default analysis plan, for the user to type over."""
    scenario = Scenario(
        clusters=12,
        periods=7,
        analyses=(4, 7),
        alpha=0.025,
        beta=0.1,
        delta=0.3,
        variance=Variance.from_correlations(sd=1, icc=0.05, cac=0.8),
        rollout=Rollout(earliest_switch=2, latest_switch=7),
        plan=AnalysisPlan(),
    )
    return Study(scenario=scenario)


def load_example(name: str) -> Study:
    return parse_study(example_study(name))


def example_data_of(study: Study) -> Path | None:
    """Return the made-up data that go with a study, if it began as an example that has some."""
    return _data_by_title().get(study.title)


@cache
def _data_by_title() -> dict[str, Path]:
    return {load_example(name).title: example_data(name) for name in EXAMPLES_WITH_DATA}
