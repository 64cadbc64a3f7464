"""Small pieces of English for messages."""

from collections.abc import Iterable

_MOST_LISTED = 6


def quoted(text: str) -> str:
    """Return the text in quotation marks, cut short if it is long."""
    return f'"{text if len(text) <= 40 else text[:39] + "…"}"'


def listed(items: Iterable[str], most: int = _MOST_LISTED) -> str:
    """Return a list such as "a, b and c", cut short if there are more than `most` items."""
    every = list(items)
    *first, last = every if len(every) <= most else [*every[: most - 1], f"{len(every) - most + 1:,} more"]
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
