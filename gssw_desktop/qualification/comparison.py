"""Defines one comparison of the self-check, and reads the reference figures that comparisons are made with."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gssw_resources import reference_figures

Case = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """One result beside its reference figure. `tolerance` is absolute, and never depends on what was obtained."""

    name: str
    source: str
    expected: float
    obtained: float | None
    tolerance: float


def reference_cases(name: str) -> Iterator[tuple[str, Case]]:
    figures = reference_figures(name)
    if not figures["cases"]:
        raise LookupError(f"there are no reference figures in {name}")
    return ((figures["source"], case) for case in figures["cases"])
