"""Allocations that are listed one by one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gssw_core.foundation.arrays import Floats

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Pool:
    measurements: Floats  # by allocation and analysis: the measurements so far, for each unit of m
    information: Callable[[int, Rows], Floats]  # at an m, in units where the effect to detect is 1
    switch_times: Callable[[int], Sequence[int]]
