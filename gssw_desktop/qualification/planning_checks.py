"""Lists the self-check's comparisons for planning a real trial, from its baseline data to its draw."""

from collections.abc import Iterator

import gssw_core as core
from gssw_desktop.qualification.comparison import Case, Comparison, reference_cases
from gssw_resources import reference_data


def _trial(case: Case) -> tuple[core.Scenario, core.Design]:
    return core.Scenario(**case["scenario"]), core.Design(**case["design"])


def further_models() -> Iterator[Comparison]:
    for _, case in reference_cases("further-models"):
        level, obtained = case["information"], core.evaluate(*_trial(case)).information[0]
        yield Comparison(f"{case['name']}: information", case["source"], level, obtained, 1e-7 * level)


def committee_boundaries() -> Iterator[Comparison]:
    for source, case in reference_cases("committee-boundaries"):
        scenario, design = _trial(case)
        found = core.error_spending(scenario, design.switch_times).efficacy
        for stage, (value, obtained) in enumerate(zip(case["efficacy"], found, strict=True), start=1):
            yield Comparison(f"{case['name']}: efficacy boundary {stage}", source, value, obtained, 1e-4)


def questions() -> Iterator[Comparison]:
    for source, case in reference_cases("questions"):
        # With no design the boundary is the exact critical value, as in the reference.
        scenario, name, m = _trial(case)[0], case["name"], case["m"]
        power = core.evaluate(scenario, core.design_at(scenario, m)).power
        yield Comparison(f"{name}: power", source, case["power"], power, 1e-6)
        effect = core.detectable_effect(scenario, m).delta
        yield Comparison(f"{name}: detectable effect", source, case["delta"], effect, 1e-6)


def baseline() -> Iterator[Comparison]:
    for source, case in reference_cases("baseline"):
        found = core.estimate_baseline(reference_data(case["file"]), core.BaselineColumns(**case["columns"]))
        for key, value in case["figures"].items():
            yield Comparison(f"{case['name']}: {key.upper()}", source, value, getattr(found, key), 1e-4 * value)


def draws() -> Iterator[Comparison]:
    for source, case in reference_cases("draws"):
        design = core.randomise(core.Study(**case["study"]), case["seed"]).design
        drawn = () if design is None else design.switch_times
        for cluster, (time, obtained) in enumerate(zip(case["switch_times"], drawn, strict=True), start=1):
            yield Comparison(f"{case['name']}: switch time of cluster {cluster}", source, time, obtained, 0)
