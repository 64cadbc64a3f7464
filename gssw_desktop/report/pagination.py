"""Breaks a run of strips into pages. Lengths are in points."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QPainter


@dataclass(frozen=True)
class Strip:
    """A line, row or figure that cannot be split across pages. It paints with its top left corner at the origin."""

    height: float
    paint: Callable[[QPainter], None]
    before: float = 0
    after: float = 0
    leads_on: bool = False  # so it stays with the next
    reprise: tuple["Strip", ...] = ()  # what goes above it if it starts a page
    is_code: bool = False
    starts_page: bool = False


Page = list[tuple[float, Strip]]  # each with its distance from the top


def paginate(strips: Sequence[Strip], height: float) -> list[Page]:
    pages: list[Page] = [[]]
    for run in _runs(strips):
        can_stay_whole = _bottom(_placed([], [*run[0].reprise, *run])) <= height
        for part in [run] if can_stay_whole else [[strip] for strip in run]:
            placed = _placed(pages[-1], part)
            if pages[-1] and (part[0].starts_page or _bottom(placed) > height):
                pages.append(_placed([], [*part[0].reprise, *part]))
            else:
                pages[-1] = placed
    return pages


def _runs(strips: Sequence[Strip]) -> Iterator[Sequence[Strip]]:
    start = 0
    for end, strip in enumerate(strips, start=1):
        if not strip.leads_on or end == len(strips) or strips[end].starts_page:
            yield strips[start:end]
            start = end


def _placed(page: Page, strips: Sequence[Strip]) -> Page:
    page = list(page)
    for strip in strips:
        page.append((_bottom(page) + max(page[-1][1].after, strip.before) if page else 0, strip))
    return page


def _bottom(page: Page) -> float:
    return page[-1][0] + page[-1][1].height
