"""Whether a design's calibration still holds, and how inference allows for boundaries that were calibrated."""

import hashlib
import json
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq, newton

from gssw_core.design.calibration import Calibration, Sizing
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, boundaries_of, check_shape
from gssw_core.design.scenario import Scenario, fields_that_bear_on_a_design, futility_can_be_overruled
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import added_settings
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import false_rejections

_INFLATIONS = 0.5, 8.0


def checksum(scenario: Scenario, design: Design) -> str:
    """Return a digest of all that a design's simulated error rates depend on.

    Saved studies hold it, so the first release's part of the recipe is frozen. Any key added since joins
    it of its own accord, once it is set.
    """
    facts = _first_release_facts(scenario, design)
    # A restriction has no bearing on the assignment that was drawn.
    keys = [key for key in fields_that_bear_on_a_design() if key != "restriction" or design.randomisation is None]
    if added := added_settings(scenario, keys):
        facts.append(added)
    # Ten digits, so that a file rewritten by another program still matches.
    rounded = json.loads(json.dumps(facts), parse_float=lambda text: f"{float(text):z.10g}")
    return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]


def _first_release_facts(scenario: Scenario, design: Design) -> list[object]:
    cells, outcome = scenario.model.cells, scenario.outcome
    grid = np.nan_to_num(cells.exposure_grid(design.switch_times), nan=-1)
    is_undrawn = design.randomisation is None and cells.has_random_sizes
    pinned = is_undrawn and [pin.cluster for pin in scenario.rollout.pinned]
    return [
        [scenario.analyses, scenario.alpha, scenario.beta, scenario.delta, scenario.margin, scenario.better],
        [futility_can_be_overruled(scenario), outcome and [outcome.kind, outcome.control]],
        [
            getattr(scenario.variance, key, None)
            for key in ("cluster", "cluster_period", "individual", "residual", "decay")
        ],
        [design.m, design.futility, design.efficacy, is_undrawn, pinned],
        sorted(np.hstack([grid, cells.cluster_sizes[:, None]]).tolist()),
    ]


def valid_calibration(scenario: Scenario, design: Design) -> Calibration | None:
    """Return the design's calibration, or None if it has none or something that it depends on has changed."""
    return (
        design.calibration
        if design.calibration and has_checksum(design.calibration.checksum, scenario, design)
        else None
    )


def valid_sizing(scenario: Scenario, design: Design) -> Sizing | None:
    """Return the record of the design's sizing for its plan, or None if it has none or that is out of date."""
    return design.sizing if design.sizing and has_checksum(design.sizing.checksum, scenario, design) else None


def has_checksum(digest: str, scenario: Scenario, design: Design) -> bool:
    """Return whether the design suits the scenario, and nothing that the checksum covers has changed."""
    try:
        check_shape(scenario, design)
    except InputError:
        return False
    return digest == checksum(scenario, design)


def binding_boundaries(scenario: Scenario, design: Design) -> Boundaries:
    """Return the boundaries that the type-I error allows for, which leave out any non-binding futility."""
    boundaries = boundaries_of(design)
    return boundaries.without_futility() if futility_can_be_overruled(scenario) else boundaries


def inflation(scenario: Scenario, design: Design) -> float:
    """Return the factor by which inference multiplies standard errors, and so divides Z and the boundaries.

    It is 1 unless the design is calibrated. Then it makes the boundaries spend exactly α with known
    variances, so that the p-value and the decision agree.
    """
    return inflation_to_spend_alpha(scenario, design) if valid_calibration(scenario, design) else 1.0


@lru_cache(maxsize=8)
def inflation_to_spend_alpha(scenario: Scenario, design: Design) -> float:
    """Return the factor that the boundaries must be divided by to spend exactly α with known variances."""
    information, binding = checked_accrual(scenario, design).information, binding_boundaries(scenario, design)

    def excess(factor: float, levels: Floats) -> float:
        rejections = false_rejections(levels, binding.divided_by(factor))
        return float(rejections.sum(axis=1).mean()) - scenario.hypothesis.alpha

    mean = information.mean(axis=0, keepdims=True)
    if not excess(_INFLATIONS[0], mean) < 0 < excess(_INFLATIONS[1], mean):
        raise InputError(
            "design.efficacy",
            "these boundaries cannot be put on a nominal scale that spends α, so they cannot be calibrated; "
            "try a design with more clusters or with conventional boundaries",
        )
    factor = float(brentq(excess, *_INFLATIONS, args=(mean,), xtol=1e-13))
    if len(information) == 1:
        return factor
    # A mean over assignments is slow, and its root is very close.
    return float(newton(excess, factor, x1=1.0001 * factor, args=(information,), tol=1e-9))
