"""Matches the clusters in a trial's data to the rows of its design."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from gssw_core.data.entries import key_of, text_of


def names_by_row(names: Sequence[str], rows: int) -> list[str]:
    """Return the study's name for each row of its design, which is blank if it has none."""
    return [text_of(name) for name in (*names, *[""] * rows)[:rows]]


def match_clusters(
    labels: Sequence[str], names: Sequence[str], rows: int, noun: str = ""
) -> tuple[Literal["name", "number"] | None, dict[int, int]]:
    """Return how the clusters were matched, and each one's row.

    A row with no name answers to its number, alone or after "cluster" or the study's own `noun` for one. A name that
    two rows share answers to nothing.
    """
    names = names_by_row(names, rows)
    keys = [_key(name or str(row + 1), noun) for row, name in enumerate(names)]
    own = [_key(label, noun) for label in labels]
    uses, own_uses = Counter(keys), Counter(own)
    matched = {cluster: keys.index(each) for cluster, each in enumerate(own) if uses[each] == own_uses[each] == 1}
    if any(names[row] for row in matched.values()):
        return "name", matched
    # A few numbers in common are a coincidence.
    return ("number", matched) if len(matched) > 0.75 * len(labels) else (None, {})


def _key(label: str, noun: str) -> str:
    return key_of(re.sub(rf"(?i)^(cluster|{re.escape(noun.strip() or 'cluster')})[ _]?(?=[0-9]+$)", "", label))
