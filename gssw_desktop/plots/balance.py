"""Plots the balance of a draw against that of all the candidates."""

from bisect import bisect_right
from itertools import pairwise

from PySide6.QtCore import Qt

from gssw_core import Balance
from gssw_desktop.plots.base import REFERENCE, Plot, Style
from gssw_desktop.workspace.theme import Ink

_MOST_STEPS = 500
_SHARE_SHOWN = 0.99  # the worst few would squeeze the rest


class BalancePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Balance of the candidates", "Imbalance score (0 is perfect)", "Share with this score or less")
        self.add_series("limit", REFERENCE)
        self.add_series("excluded", Style(Ink.AMBER))
        self.add_series("allowed", Style(Ink.BLUE))
        self.add_series("drawn", Style(Ink.TEXT, Qt.PenStyle.NoPen, "d", 15))

    def show_balance(self, found: Balance) -> None:
        scores, count = found.scores, len(found.scores)
        allowed = count if found.limit is None else bisect_right(scores, found.limit)

        def steps(first: int, last: int) -> tuple[list[float], list[float]]:
            places = [*range(first, last, 1 + (last - first) // _MOST_STEPS), last]
            corners = [(scores[end - 1], rank / count) for start, end in pairwise(places) for rank in (start, end)]
            start = [(scores[first - 1], first / count)] if first and corners else []
            return [x for x, _ in start + corners], [y for _, y in start + corners]

        limit = [] if found.limit is None else [found.limit]
        marked = [] if found.score is None else [found.score]
        self.label_axis("left", "Share with this score or less", as_percentages=True)
        self.set_title(f"Balance of {'all' if found.is_exhaustive else 'a sample of'} {count:,} candidates")
        self.draw(
            {
                "limit": ("Limit", limit * 2, [0, 1] if limit else []),
                "excluded": ("Ruled out", *steps(allowed, count)),
                "allowed": ("Allowed", *steps(0, allowed)),
                "drawn": ("As assigned", marked, [bisect_right(scores, score) / count for score in marked]),
            }
        )
        self.set_ranges((0, max([scores[int(_SHARE_SHOWN * count)], *limit, *marked]) or 1), (0, 1))
