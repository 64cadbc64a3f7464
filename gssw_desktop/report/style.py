"""Sets the look that the three formats of report share. Lengths are in points."""

from dataclasses import dataclass

from gssw_desktop.report.content import Role

PAGE_WIDTH, PAGE_HEIGHT = 595.3, 841.9  # A4
MARGIN = 56.7
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN
INDENT = 14.0
CELL_PADDING = 4.0

# Each list's fonts have the same widths, until the last resorts.
SANS = ("Arial", "Liberation Sans", "Helvetica", "DejaVu Sans")
MONO = ("Courier New", "Liberation Mono", "DejaVu Sans Mono")

INK, MUTED, ACCENT, RULE = "#1c2127", "#555d68", "#005a8f", "#c5cad1"
TINT, WARNING_TINT, WARNING_BAR = "#eef2f6", "#fdf3dc", "#e69f00"


@dataclass(frozen=True)
class Lettering:
    size: float
    before: float = 0
    after: float = 0
    colour: str = INK
    is_bold: bool = False
    is_mono: bool = False
    leads_on: bool = False  # so it must not end a page


TITLE = Lettering(19, after=4, is_bold=True)
IMPRINT = Lettering(11, after=12, colour=MUTED)
TABLE_CAPTION = Lettering(9, before=9, after=4, is_bold=True, leads_on=True)
FIGURE_CAPTION = Lettering(9, before=3, after=10, colour=MUTED)
CELL = Lettering(8.5)
CODE = Lettering(8, is_mono=True)
FOOTER = Lettering(8, colour=MUTED)
PARAGRAPHS: dict[Role, Lettering] = {
    "heading": Lettering(13.5, before=18, after=6, colour=ACCENT, is_bold=True, leads_on=True),
    "subheading": Lettering(11, before=12, after=4, colour=ACCENT, is_bold=True, leads_on=True),
    "lead": Lettering(11.5, after=6, is_bold=True, leads_on=True),
    "body": Lettering(10, after=7),
    "note": Lettering(8.5, before=4, after=10, colour=MUTED),
    "warning": Lettering(10, after=6),
    "bullet": Lettering(10, after=4),
    "reference": Lettering(9, after=4),
}
