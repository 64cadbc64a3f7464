"""Finds the name that a misspelt one was meant to be."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

_LONGEST_COMPARED = 50
_SHORTEST_STEM = 3
_CLOSE = 0.75  # the share of letters that two spellings of one name have in common


def nearest_name(given: str, known: Iterable[str]) -> str | None:
    """Return the known name that differs from this one by a slip or by whole words, or None if there is none."""
    words = _words(given)
    scores = {name: _likeness(words, _words(name)) for name in known}
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] >= _CLOSE else None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_LONGEST_COMPARED]).casefold())


def _likeness(given: list[str], known: list[str]) -> float:
    first, second = "".join(given), "".join(known)
    shared = SequenceMatcher(None, first, second).ratio()
    is_reordered = sorted(first) == sorted(second) and len(first) >= _SHORTEST_STEM
    is_part = set(given) <= set(known) or set(known) <= set(given) or second.startswith(first)
    if is_reordered or (is_part and min(len(first), len(second)) >= _SHORTEST_STEM):
        return max(shared, _CLOSE + shared / 100)
    return shared
