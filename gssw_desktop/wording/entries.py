"""Writes a study's numbers as the text of fields: as they were typed, or else as a protocol would quote them."""

from gssw_desktop.wording.number_text import brief

_MOST_TYPED = 6  # significant digits; a number that needs more was derived from others


def in_full(value: float | None) -> str:
    """Return a number with every digit but those that arithmetic disturbs."""
    return "" if value is None else f"{value:z.12g}"


def shortened(full: str, digits: int = 3) -> str:
    """Return what `in_full` gave, rounded to so many significant digits unless it could have been typed."""
    if not full or float(f"{float(full):.{_MOST_TYPED}g}") == float(full):
        return full
    return brief(float(full), digits).replace(",", "")


def quoted(value: float, digits: int = 3) -> str:
    """Return a number for a sentence, just as its field shows it."""
    return shortened(in_full(value), digits).replace("-", "−")
