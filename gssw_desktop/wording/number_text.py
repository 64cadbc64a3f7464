"""Reads and writes numbers as people type and read them. Rounding here is for display only.

The digits are those that a protocol would quote:

    size             1,153          boundary   2.27     effect    0.154
    percent_against  90.1%, 5.003%  chance     65.9%    p_value   0.016
    brief            0.038          percent    2.5%     rate      5.02% ± 0.07%

A figure is returned as `Shown` text, which keeps its number for a table's export.
"""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from gssw_core import Figure, InputError
from gssw_core.sequential import exceeds
from gssw_desktop.wording.shown import Shown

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


def formatted(value: float, spec: str) -> Shown:
    """Return a number in any of Python's formats, such as ",.0f" or ".1%"."""
    return Shown(format(value, spec), value)


def boundary(value: float | None, decimals: int = 2) -> Shown:
    """Return a Z, or a boundary for one. Where the two stand together, take the decimals from `decimals_apart`."""
    return Shown(NO_BOUNDARY) if value is None else formatted(value, f"z.{decimals}f")


def decimals_apart(z: float, boundaries: Iterable[float | None]) -> int:
    """Return the decimals at which a Z does not look equal to any boundary that it differs from."""
    others = [each for each in boundaries if each is not None and each != z]
    return next((d for d in range(2, 12) if all(boundary(z, d) != boundary(each, d) for each in others)), 12)


def size(value: float) -> Shown:
    """Return a number of measurements, people or clusters. A mean is rounded to a whole number."""
    return formatted(value, ",.0f")


def objective(value: float) -> Shown:
    """Return an objective with the one decimal that tells close designs apart."""
    return formatted(value, ",.1f")


def brief(value: float, digits: int = 2) -> Shown:
    """Return an assumption such as a correlation, with no trailing zeros. Only 1 itself is shown as 1."""
    while digits < 12 and value != 1 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    shown = significant(value, digits)
    return shown.worded(shown.rstrip("0").removesuffix(".")) if "." in shown and "e" not in shown else shown


def significant(value: float, digits: int = 5) -> Shown:
    """Return a number to so many significant digits, without an exponent unless it is extreme."""
    return _to_decimals(value, digits - 1 - math.floor(math.log10(abs(value) or 1)))


def effect(value: float | None, standard_error: float) -> Shown:
    """Return an effect to about a hundredth of its standard error, whatever the outcome's units."""
    return Shown(NO_BOUNDARY) if value is None else _to_decimals(value, 2 - round(math.log10(standard_error)))


def _to_decimals(value: float, decimals: int) -> Shown:
    return formatted(value, f"z,.{max(decimals, 0)}f" if -9 <= decimals <= 9 and abs(value) < 1e15 else "z.4g")


def probability(value: float) -> Shown:
    if 0 < value < 0.0001:
        return Shown("<0.0001", value)
    return Shown(">0.9999" if 0.9999 < value < 1 else f"{value:.4f}", value)


def chance(value: float) -> Shown:
    """Return a probability that has no target, such as that of stopping, as a percentage."""
    if 0 < value < 0.001:
        return Shown("<0.1%", value)
    return Shown(">99.9%" if 0.999 < value < 1 else f"{value:z.1%}", value)


def against(value: float, target: float, *, at_most: bool = True) -> Shown:
    """Return a probability with enough decimals that rounding never puts it on the wrong side of its target."""
    return _on_its_side(value, target, max(4, 2 + _leading_zeros(target)), "f", at_most=at_most)


def percent_against(value: float, target: float, *, at_most: bool = True) -> Shown:
    """Return an error rate or a power as a percentage, with more than one decimal if rounding would hide a miss."""
    return _on_its_side(value, target, max(3, 1 + _leading_zeros(target)), "%", at_most=at_most)


def p_value(value: float, alpha: float = 0.05) -> Shown:
    """Return a p-value to three decimals, or to more if rounding would put it on the wrong side of α."""
    return _on_its_side(value, alpha, max(3, 1 + _leading_zeros(alpha)), "f", at_most=True)


def _leading_zeros(target: float) -> int:
    """Return the decimal place of the first digit of a target, or of its complement if that is smaller."""
    return -math.floor(math.log10(min(target, 1 - target)))


def _on_its_side(value: float, target: float, least: int, form: str, *, at_most: bool) -> Shown:
    """Return a probability in the format "f" or "%", to `least` decimals of 1 or as many more as its target needs."""

    def misses(figure: float) -> bool:
        return exceeds(figure, target) if at_most else exceeds(1 - figure, 1 - target)

    def written(figure: float, decimals: int) -> str:
        return f"{figure:.{decimals - 2 if form == '%' else decimals}{form}}"

    if value < 10**-least:
        return Shown(f"<{written(10**-least, least)}", value)
    decimals = next((d for d in range(least, 12) if misses(round(value, d)) == misses(value)), 12)
    shown = round(value, decimals)
    return Shown(f">{written(1 - 10**-decimals, decimals)}" if shown >= 1 else written(shown, decimals), value)


def percent(share: float) -> str:
    """Return a setting, such as a confidence level, as a percentage with the digits that it needs."""
    return f"{100 * share:.10g}%"


def figures(simulated: Sequence[Figure], unit: float = 1.0, sign: str = "") -> list[Shown]:
    """Return each simulated figure with its Monte Carlo error.

    All are rounded to the largest error's first digit, or to its second if the first is 1.
    """
    if not (largest := max(each.error for each in simulated) / unit):
        return [Shown(f"{each.value / unit:,.10g}{sign}", each.value) for each in simulated]
    decimals = -math.floor(math.log10(largest / 2))
    return [
        Shown(
            " ± ".join(_to_decimals(part / unit, decimals) + sign for part in (each.value, each.error)),
            each.value,
            {"Monte Carlo error": each.error},
        )
        for each in simulated
    ]


def figure(simulated: Figure) -> Shown:
    return figures([simulated])[0]


def rate(simulated: Figure) -> Shown:
    return figures([simulated], 0.01, "%")[0]
