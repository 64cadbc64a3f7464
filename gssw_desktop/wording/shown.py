"""Keeps the numbers behind rounded text, so that a table shows a few digits and exports them all."""

from collections.abc import Mapping
from typing import Self


class Shown(str):
    """Text that carries its unrounded number, such as `Shown(f"{power:.1%}", power)`.

    `parts` are any further numbers in the text, by the names that an export adds to their columns' titles. Formatting
    this into other text gives a plain string, so use `worded` for that.
    """

    value: float | None
    parts: Mapping[str, float | str | None]

    def __new__(
        cls, text: str, value: float | None = None, parts: Mapping[str, float | str | None] | None = None
    ) -> Self:
        made = super().__new__(cls, text)
        made.value, made.parts = value, parts or {}
        return made

    def worded(self, text: str) -> "Shown":
        """Return the same numbers behind other text."""
        return Shown(text, self.value, self.parts)

    def remarked(self, remark: str) -> "Shown":
        """Return the text with any remark after it in brackets. An export gives the remark a column of its own."""
        return Shown(f"{self} ({remark})", self.value, {**self.parts, "note": remark}) if remark else self


def between(lower: Shown, upper: Shown) -> Shown:
    """Return an interval, such as "0.61 to 0.94"."""
    return Shown(f"{lower} to {upper}", None, {"lower": lower.value, "upper": upper.value})
