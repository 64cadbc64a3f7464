"""Reads and writes numbers as people type and read them. Rounding here is for display only."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from gssw_core import Figure, InputError
from gssw_core.sequential import exceeds

_DECIMAL = r"[+-]?(?:[0-9]{1,60}\.?[0-9]{0,60}|\.[0-9]{1,60})(?:e[+-]?[0-9]{1,2})?"
_NUMBER = re.compile(rf"({_DECIMAL})\s*(?:/\s*({_DECIMAL})|(%))?")
_GROUPED = re.compile(r"(?<![0-9.,])([1-9][0-9]{0,2}),([0-9]{3})(?![0-9.,])")
NO_BOUNDARY = "none"


def parse_number(text: str) -> Fraction:
    """Return the number in 0.05, 0,05, 5e-2, 1/20 or 5%. It is exact, so that 1 - 0.9 comes to 0.1."""
    if grouped := _GROUPED.search(text):
        whole, rest = grouped.groups()
        raise InputError("", f"must be written {whole}{rest} or {whole}.{rest}, as that comma could mean either")
    match = _NUMBER.fullmatch(text.strip().lower().replace(",", ".").replace("−", "-"))
    if match is None:
        raise InputError("", "must be a number, such as 0.25 or 1/4")
    divisor = Fraction(match[2] or (100 if match[3] else 1))
    if not divisor:
        raise InputError("", "must not divide by zero")
    value = Fraction(match[1]) / divisor
    if abs(value) > 1e300:
        raise InputError("", "is too large")
    return value


def parse_float(text: str) -> float:
    return float(parse_number(text))


def parse_whole(text: str) -> int:
    """Return a whole number, accepting digits only: 2,000 could mean two or two thousand."""
    if not re.fullmatch(r"[+-]?[0-9]{1,60}", text.strip()):
        raise InputError("", "must be a whole number, written in digits alone")
    return int(text)


def parse_numbers(text: str) -> list[float]:
    """Return the numbers in a typed or pasted list.

    A comma may be a decimal mark, so it separates only before a space, or as in 1,2,3.
    """
    is_comma_separated = text.count(",") > 1 and not re.search(r"[\s;]", text.strip())
    parts = re.split("," if is_comma_separated else r"[,;]?\s+|;", text.strip())
    return [parse_float(part) for part in parts if part]


def parse_z(text: str) -> Fraction:
    """Return a typed Z. No statistic is in the thousands, so the comma of 1,645 is a decimal mark."""
    return parse_number(text.replace(",", "."))


def parse_boundary(text: str) -> float | None:
    return None if text.strip().lower() in ("", NO_BOUNDARY) else float(parse_z(text))


def entry(value: float | None) -> str:
    """Return a number as the text of a field that can be edited."""
    return "" if value is None else f"{value:.7g}"


def boundary(value: float | None) -> str:
    return NO_BOUNDARY if value is None else f"{value:z.4f}"


def size(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"


def objective(value: float) -> str:
    return f"{value:,.2f}"


def significant(value: float, digits: int = 5) -> str:
    """Return a number to so many significant digits, without an exponent unless it is extreme."""
    return _to_decimals(value, digits - 1 - math.floor(math.log10(abs(value) or 1)))


def effect(value: float | None, standard_error: float) -> str:
    """Return an effect to about a thousandth of its standard error, whatever the outcome's units."""
    return NO_BOUNDARY if value is None else _to_decimals(value, 3 - round(math.log10(standard_error)))


def _to_decimals(value: float, decimals: int) -> str:
    return f"{value:z,.{max(decimals, 0)}f}" if -9 <= decimals <= 9 and abs(value) < 1e15 else f"{value:z.4g}"


def probability(value: float) -> str:
    if 0 < value < 0.0001:
        return "<0.0001"
    return ">0.9999" if 0.9999 < value < 1 else f"{value:.4f}"


def against(value: float, target: float, *, at_most: bool = True) -> str:
    """Return a probability with enough decimals that rounding never puts it on the wrong side of its target."""

    def misses(figure: float) -> bool:
        return exceeds(figure, target) if at_most else exceeds(1 - figure, 1 - target)

    least = max(4, 2 - math.floor(math.log10(min(target, 1 - target))))
    if value < 10**-least:
        return f"<{10**-least:.{least}f}"
    for decimals in range(least, 13):
        shown = round(value, decimals)
        if misses(shown) == misses(value):
            break
    return f">{1 - 10**-decimals:.{decimals}f}" if shown >= 1 else f"{value:.{decimals}f}"


def percent(share: float) -> str:
    """Return a setting, such as a confidence level, as a percentage with the digits that it needs."""
    return f"{100 * share:.10g}%"


def figures(simulated: Sequence[Figure], unit: float = 1.0, sign: str = "") -> list[str]:
    """Return each simulated figure with its Monte Carlo error.

    All are rounded to the largest error's first digit, or to its second if the first is 1.
    """
    if not (largest := max(each.error for each in simulated) / unit):
        return [f"{each.value / unit:,.10g}{sign}" for each in simulated]
    decimals = -math.floor(math.log10(largest / 2))
    return [
        " ± ".join(_to_decimals(part / unit, decimals) + sign for part in (each.value, each.error))
        for each in simulated
    ]


def figure(simulated: Figure) -> str:
    return figures([simulated])[0]


def rate(simulated: Figure) -> str:
    return figures([simulated], 0.01, "%")[0]
