"""The scale on which a design's inference is done, and whether its calibration still holds."""

import hashlib
import json
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from gssw_core.design.assignments import has_random_sizes
from gssw_core.design.calibration import Calibration
from gssw_core.design.cells import exposure_grid, relative_sizes
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, boundaries_of, check_shape
from gssw_core.design.scenario import Scenario, futility_can_be_overruled
from gssw_core.foundation.errors import InputError
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossings

_INFLATIONS = 0.5, 8.0


def checksum(scenario: Scenario, design: Design) -> str:
    """Of all that the simulated error rates depend on. Saved studies hold it, so the recipe must not change."""
    cells = np.nan_to_num(exposure_grid(scenario, design.switch_times), nan=-1)
    sizes = relative_sizes(scenario)[:, None]
    is_undrawn = design.randomisation is None and has_random_sizes(scenario)
    outcome, variance = scenario.outcome, scenario.variance
    facts = [
        [scenario.analyses, scenario.alpha, scenario.beta, scenario.delta, scenario.margin, scenario.better],
        [futility_can_be_overruled(scenario), outcome and [outcome.kind, outcome.control]],
        [getattr(variance, key, None) for key in ("cluster", "cluster_period", "individual", "residual", "decay")],
        [
            design.m,
            design.futility,
            design.efficacy,
            is_undrawn,
            is_undrawn and [p.cluster for p in scenario.rollout.pinned],
        ],
        sorted(np.hstack([cells, sizes]).tolist()),
    ]
    # Ten digits, so that a file rewritten by another program still matches.
    rounded = json.loads(json.dumps(facts), parse_float=lambda text: f"{float(text):z.10g}")
    return hashlib.sha256(json.dumps(rounded).encode()).hexdigest()[:16]


def valid_calibration(scenario: Scenario, design: Design) -> Calibration | None:
    """None if there is none, or if something that it depends on has changed."""
    if design.calibration is None:
        return None
    try:
        check_shape(scenario, design)
    except InputError:
        return None
    return design.calibration if design.calibration.checksum == checksum(scenario, design) else None


def binding_boundaries(scenario: Scenario, design: Design) -> Boundaries:
    """Those that the type-I error and the adjusted analysis allow for."""
    boundaries = boundaries_of(design)
    return boundaries.without_futility() if futility_can_be_overruled(scenario) else boundaries


def inflation(scenario: Scenario, design: Design) -> float:
    """What standard errors are multiplied by, and so Z and the boundaries divided by, for inference.

    It is 1 unless the design is calibrated. Then it makes the boundaries spend exactly α with known
    variances, so that the p-value and the decision agree.
    """
    return inflation_to_spend_alpha(scenario, design) if valid_calibration(scenario, design) else 1.0


@lru_cache(maxsize=8)
def inflation_to_spend_alpha(scenario: Scenario, design: Design) -> float:
    information, binding = checked_accrual(scenario, design).information, binding_boundaries(scenario, design)

    def excess(factor: float) -> float:
        nominal = binding.divided_by(factor)
        rejections = crossings(information, nominal.futility, nominal.efficacy, np.zeros(len(information)))[1]
        return float(rejections.sum(axis=1).mean()) - scenario.alpha

    if not excess(_INFLATIONS[0]) < 0 < excess(_INFLATIONS[1]):
        raise InputError(
            "design.efficacy",
            "these boundaries cannot be put on a nominal scale that spends α, so they cannot be calibrated; "
            "try a design with more clusters or with conventional boundaries",
        )
    return float(brentq(excess, *_INFLATIONS, xtol=1e-13))
