import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import AsAnalysed, InputError, evaluate, fixed_sample
from gssw_desktop.tabs.design_standing import standing
from gssw_desktop.wording import savings
from gssw_desktop.wording.design_summaries import change_in_size
from gssw_desktop.workspace.analysed_rates import RatesSoFar
from gssw_desktop.workspace.theme import Ink

PLANNED = TDS1.replace(plan={})


def simulated(error, power):
    errors = {"type_i_error_se": 0.001, "power_se": 0.002, "replicates": 40_000}
    return AsAnalysed(type_i_error=error, power=power, enm_null=1000, enm_alternative=1200, **errors)


def test_a_change_in_size_is_never_an_absurd_percentage():
    said = [change_in_size(size, 100) for size in (0.2, 88, 100.2, 135, 30_000)]
    assert said == ["99% fewer", "12% fewer", "about the same", "35% more", "300 times as many"]


@pytest.mark.parametrize(
    ("scenario", "m", "rates", "expected"),
    [
        (TDS1, 69, None, "That is not like with like: this design exceeds α."),
        (TDS1.replace(alpha=0.06, max_m=68), 69, None, "not like with like: this design is outside the limits."),
        (TDS1, 20, None, "No saving is claimed for a design that lacks the power."),
        (PLANNED, 69, None, "Under the plan, the best fixed-sample trial needs 1,340 measurements."),
        (PLANNED, 69, simulated(0.05, 0.9), "25% fewer with no effect (1.4 periods less), 10% fewer with"),
    ],
)
def test_a_saving_is_claimed_only_like_with_like(scenario, m, rates, expected):
    design = TDS1_DESIGN.replace(m=m)
    assert expected in savings.savings(
        scenario, design, evaluate(scenario, design), rates, fixed_sample(TDS1, best=True)
    )


def test_the_lack_of_a_fixed_sample_trial_is_stated():
    with pytest.raises(InputError) as refusal:
        fixed_sample(TDS1.replace(max_m=10), best=True)
    assert savings.without_comparator(refusal.value).startswith("No fixed-sample trial within the same limits")


@pytest.mark.parametrize(
    ("error", "power", "ink", "start"),
    [
        (0.0495, 0.901, Ink.GREEN, "Both error rates are met"),
        (0.0510, 0.901, Ink.BLUE, "The type-I error, 5.10% ± 0.10%, is above its limit of 5%, but only"),
        (0.0525, 0.901, Ink.AMBER, "The type-I error, 5.25% ± 0.10%, is above its limit of 5%, by more"),
        (0.0600, 0.901, Ink.RED, "The type-I error, 6.00% ± 0.10%, is above its limit of 5%."),
        (0.0495, 0.898, Ink.BLUE, "The power, 89.8% ± 0.2%, is below its target of 90%, but only"),
        (0.0600, 0.850, Ink.RED, "The type-I error, 6.00% ± 0.10%, is above its limit of 5%, and the power, 85.0%"),
    ],
)
def test_a_banner_is_green_only_if_both_figures_meet_their_targets(error, power, ink, start):
    so_far = RatesSoFar(simulated(error, power), is_final=True)
    verdict = standing(PLANNED, TDS1_DESIGN, evaluate(PLANNED, TDS1_DESIGN), so_far)
    assert (verdict.ink, verdict.sentence[: len(start)]) == (ink, start)
    assert ". " not in verdict.sentence
