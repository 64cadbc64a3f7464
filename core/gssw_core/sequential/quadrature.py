"""Gauss-Legendre rules and the normal density."""

import math
from functools import cache

import numpy as np
from scipy.special import roots_legendre

from gssw_core.foundation.arrays import Floats

ROOT_TWO_PI = float(np.sqrt(2 * np.pi))


@cache
def unit_rule(size: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of a rule on [-1, 1]."""
    nodes, weights = roots_legendre(size)
    return nodes, weights


def rule_size(least: float) -> int:
    """Round a number of nodes up to one of a few sizes, since a large rule is slow to make."""
    step = max(4, 2 ** (int(least).bit_length() - 3))
    return step * math.ceil(least / step)


def rule_on(lower: Floats, upper: Floats, size: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of a rule, with one row for each interval."""
    nodes, weights = unit_rule(size)
    half = (upper - lower)[:, None] / 2
    return lower[:, None] + half * (nodes + 1), half * weights


def normal_density(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / ROOT_TWO_PI
