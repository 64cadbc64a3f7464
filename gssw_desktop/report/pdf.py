"""Writes a report as PDF, with vector figures."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPageSize, QPainter, QPainterPath, QPdfWriter, QTextLayout, QTextOption

from gssw_core import __version__
from gssw_core.foundation import Checkpoint
from gssw_desktop.exports.images import Figure, ScalablePainter, paint_in_light, screen_dpi
from gssw_desktop.report import style
from gssw_desktop.report.content import Paragraph, Picture, Report, Script, Table
from gssw_desktop.report.figures import figure_of
from gssw_desktop.report.pagination import Strip, paginate
from gssw_desktop.report.style import TEXT_WIDTH, Lettering
from gssw_desktop.report.table_fitting import UNITS, fit_table, font_for

_LEADING, _TIGHT_LEADING = 1.36, 1.22
_ROW_PADDING = 2.5
_TEXT_HEIGHT = style.PAGE_HEIGHT - 2 * style.MARGIN - 8


def write_pdf(report: Report, checkpoint: Checkpoint) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(f"{report.title}: {report.name.lower()}")
    writer.setCreator(f"GSSW {__version__}")
    writer.setResolution(screen_dpi())
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    with ExitStack() as figures, ScalablePainter(writer) as painter:
        pages = paginate(_strips(report, figures, checkpoint), _TEXT_HEIGHT)
        for number, page in enumerate(pages, start=1):
            if number > 1:
                writer.newPage()
            interrupts_code = number < len(pages) and page[-1][1].is_code and pages[number][0][1].is_code
            footer = _footer(report.imprint, f"Page {number} of {len(pages)}", as_outlines=interrupts_code)
            for top, strip in (*page, (_TEXT_HEIGHT + 22, footer)):
                checkpoint()
                painter.save()
                painter.scale(screen_dpi() / 72, screen_dpi() / 72)
                painter.translate(style.MARGIN, style.MARGIN + top)
                strip.paint(painter)
                painter.restore()
    return bytes(buffer.data().data())


def _strips(report: Report, figures: ExitStack, checkpoint: Checkpoint) -> list[Strip]:
    strips = [*_lines(report.title, style.TITLE), *_lines(report.imprint, style.IMPRINT)]
    for block in report.blocks():
        checkpoint()
        match block:
            case Paragraph():
                first, *rest = _paragraph(block)
                strips += [replace(first, starts_page=block.starts_page), *rest]
            case Table():
                strips += _table(block)
            case Picture():
                strips.append(_figure(figures.enter_context(figure_of(block.chart))))
                strips += _kept_whole(_lines(block.caption, style.FIGURE_CAPTION))
            case Script():
                strips += _script(block)
    return strips


class _Text:
    """Plain text, wrapped to a width."""

    def __init__(
        self, text: str, lettering: Lettering, width: float, leading: float = _TIGHT_LEADING, *, right: bool = False
    ) -> None:
        self._colour, self.line_height = QColor(lettering.colour), lettering.size * leading
        option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        self._layout = QTextLayout(text.replace("\n", "\N{LINE SEPARATOR}"), font_for(lettering))
        self._layout.setTextOption(option)
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(width * UNITS)
            # By the baseline, since a letter from another font can make a line taller.
            line.setPosition(QPointF(0, (self.line_height / 2 + 0.34 * lettering.size) * UNITS - line.ascent()))
        self._layout.endLayout()
        self.lines = range(self._layout.lineCount())
        self.height = len(self.lines) * self.line_height

    def paint(self, painter: QPainter, left: float = 0, top: float = 0, lines: Sequence[int] | None = None) -> None:
        painter.save()
        painter.scale(1 / UNITS, 1 / UNITS)
        painter.setPen(self._colour)
        for place, line in enumerate(self.lines if lines is None else lines):
            self._layout.lineAt(line).draw(painter, QPointF(left, top + place * self.line_height) * UNITS)
        painter.restore()


def _lines(text: str, lettering: Lettering, left: float = 0) -> list[Strip]:
    """Return a strip for each line of a paragraph, so that neither the first nor the last is alone on a page."""
    wrapped = _Text(text, lettering, TEXT_WIDTH - left, _LEADING if lettering.size < 12 else _TIGHT_LEADING)
    last = wrapped.lines[-1]
    return [
        Strip(
            wrapped.line_height,
            partial(wrapped.paint, left=left, lines=[line]),
            before=lettering.before if line == 0 else 0,
            after=lettering.after if line == last else 0,
            leads_on=lettering.leads_on or (line < last and line in (0, last - 1)),
        )
        for line in wrapped.lines
    ]


def _kept_whole(strips: Sequence[Strip]) -> list[Strip]:
    return [*(replace(strip, leads_on=True) for strip in strips[:-1]), strips[-1]]


def _paragraph(paragraph: Paragraph) -> list[Strip]:
    lettering = style.PARAGRAPHS[paragraph.role]
    lettering = replace(lettering, leads_on=lettering.leads_on or paragraph.leads_on)
    if paragraph.role == "warning":
        return [_warning(paragraph.text, lettering)]
    if paragraph.role != "bullet":
        return _lines(paragraph.text, lettering)
    (mark,), (first, *rest) = _lines("•", lettering, 2), _lines(paragraph.text, lettering, style.INDENT)

    def paint(painter: QPainter) -> None:
        mark.paint(painter)
        first.paint(painter)

    return [replace(first, paint=paint), *rest]


def _warning(text: str, lettering: Lettering) -> Strip:
    wrapped = _Text(text, lettering, TEXT_WIDTH - 16, _LEADING)
    height = wrapped.height + 8

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, TEXT_WIDTH, height), QColor(style.WARNING_TINT))
        painter.fillRect(QRectF(0, 0, 3, height), QColor(style.WARNING_BAR))
        wrapped.paint(painter, 10, 4)

    return Strip(height, paint, after=lettering.after)


def _table(table: Table) -> list[Strip]:
    fit = fit_table(table)

    def row(cells: Sequence[str], *, is_heading: bool = False) -> Strip:
        lettering = replace(fit.lettering, is_bold=is_heading)
        texts = [
            _Text(cell, lettering, width - 2 * style.CELL_PADDING, right=index not in table.worded)
            for index, (cell, width) in enumerate(zip(cells, fit.widths, strict=True))
        ]
        tallest = max(text.height for text in texts)
        height = tallest + 2 * _ROW_PADDING

        def paint(painter: QPainter) -> None:
            if is_heading:
                painter.fillRect(QRectF(0, 0, TEXT_WIDTH, height), QColor(style.TINT))
            painter.fillRect(
                QRectF(0, height - 0.5, TEXT_WIDTH, 0.5), QColor(style.MUTED if is_heading else style.RULE)
            )
            for index, text in enumerate(texts):
                top = _ROW_PADDING + (tallest - text.height if is_heading else 0)
                text.paint(painter, sum(fit.widths[:index]) + style.CELL_PADDING, top)

        return Strip(height, paint, leads_on=is_heading)

    heading, rows = row(table.headings, is_heading=True), table.rows
    reprise = *_lines(f"{table.caption} (continued)", style.TABLE_CAPTION), heading
    body = [
        replace(row(cells), leads_on=table.row_leads_on(index), reprise=reprise) for index, cells in enumerate(rows)
    ]
    body[-1] = replace(body[-1], after=0 if table.note else style.PARAGRAPHS["note"].after)
    note = _kept_whole(_lines(table.note, style.PARAGRAPHS["note"])) if table.note else []
    return [*_lines(table.caption, style.TABLE_CAPTION), heading, *body, *note]


def _figure(figure: Figure) -> Strip:
    size = figure.figure_size()
    scale = TEXT_WIDTH / size.width()

    def paint(painter: QPainter) -> None:
        painter.scale(scale, scale)
        paint_in_light(figure, size, painter)

    return Strip(size.height() * scale, paint, before=6, leads_on=True)


def _script(script: Script) -> list[Strip]:
    def strip(line: str) -> Strip:
        text = _Text(line, style.CODE, TEXT_WIDTH)

        def paint(painter: QPainter) -> None:
            painter.fillRect(QRectF(0, 0, 1.5, text.height + 0.2), QColor(style.RULE))
            text.paint(painter, 8)

        return Strip(text.height, paint, is_code=True)

    strips = list(map(strip, script.source.splitlines()))
    return (
        _kept_whole(strips) if script.is_short else [*_kept_whole(strips[:4]), *strips[4:-4], *_kept_whole(strips[-4:])]
    )


def _footer(left: str, right: str, *, as_outlines: bool) -> Strip:
    """Return the footer, drawn as outlines so that it is not copied along with a script that it interrupts."""

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, -4, TEXT_WIDTH, 0.5), QColor(style.RULE))
        painter.scale(1 / UNITS, 1 / UNITS)
        painter.setFont(font_for(style.FOOTER))
        painter.setPen(QColor(style.FOOTER.colour))
        for text, start in ((left, 0), (right, TEXT_WIDTH * UNITS - painter.fontMetrics().horizontalAdvance(right))):
            baseline = QPointF(start, style.FOOTER.size * UNITS)
            if as_outlines:
                outline = QPainterPath()
                outline.addText(baseline, painter.font(), text)
                painter.fillPath(outline, painter.pen().color())
            else:
                painter.drawText(baseline, text)

    return Strip(0, paint)
