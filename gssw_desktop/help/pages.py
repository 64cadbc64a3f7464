"""Shows the manual's Markdown pages, and nothing from anywhere else."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QPoint, Qt, QUrl, Signal
from PySide6.QtGui import (
    QFont,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser

from gssw_desktop.workspace.theme import Ink
from gssw_resources import manual_folder

FIRST_PAGE = "tutorial.md"
TABS_PAGE = "window.md"
_READING_ORDER = (
    *("tutorial", "window", "install", "release", "files", "baseline", "randomisation", "data", "monitoring"),
    *("conduct", "reports", "methods", "analysis-plan", "ratios", "searches", "simulation", "validation"),
    *("performance", "study-file", "scripting", "architecture"),
)
_MARGIN = 18
_Property = QTextFormat.Property


def page_titles() -> dict[str, str]:
    """Return each page's title by its file name, in reading order."""
    ranks = {stem: rank for rank, stem in enumerate(_READING_ORDER)}
    paths = sorted(manual_folder().glob("*.md"), key=lambda path: (ranks.get(path.stem, len(ranks)), path.name))
    return {path.name: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for path in paths}


def anchor_of(heading: str) -> str:
    """Return a heading's anchor as GitHub makes it, so that one link works there and here."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class PageView(QTextBrowser):
    page_changed = Signal()
    led_outside = Signal(str)  # a link's address, which is not followed

    def __init__(self) -> None:
        super().__init__()
        self.page = ""
        self.history: list[tuple[str, int]] = []  # pages left, each with the character that was at the top
        self._drawn_width = 0
        self._top = 0
        self._is_placing = False
        self.setAccessibleName("Page of the manual")
        self.setOpenLinks(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so the width for images is known
        self.anchorClicked.connect(self.follow)
        self.verticalScrollBar().valueChanged.connect(self._note_place)

    def headings(self, level: int | None = None) -> dict[str, int]:
        """Return the position of each heading of this level, by its text."""
        levels = range(1, 7) if level is None else [level]
        return {b.text(): b.position() for b in self._blocks() if b.blockFormat().headingLevel() in levels}

    def show_page(self, page: str, anchor: str = "") -> None:
        if self.page:
            self.history.append((self.page, self._top))
        self._open(page, 0)
        self.go_to(next((at for text, at in self.headings().items() if anchor_of(text) == anchor), 0))

    def go_back(self) -> None:
        if self.history:
            self._open(*self.history.pop())

    def go_to(self, position: int) -> None:
        """Scroll so that the paragraph with this character is at the top."""
        self.setTextCursor(QTextCursor(self.document().findBlock(position)))
        self._scroll_to(position)

    def _scroll_to(self, position: int) -> None:
        self._top, self._is_placing = position, True
        block = self.document().findBlock(position)
        layout = self.document().documentLayout()
        layout.blockBoundingRect(self.document().lastBlock())  # or the scroll bar's range is yet to be known
        self.verticalScrollBar().setValue(round(layout.blockBoundingRect(block).top()) - _MARGIN)
        self._is_placing = False

    def follow(self, link: QUrl) -> None:
        page = link.path().removeprefix("./") or self.page
        if link.isRelative() and not link.host() and page in page_titles():
            self.show_page(page, link.fragment())
        else:
            self.led_outside.emit(link.toString())

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Return a resource of the manual. It is never None, or Qt would go and look for the resource itself."""
        path = manual_folder() / "images" / Path(QUrl(name).path()).name
        image = QImage(str(path))
        if image.isNull():
            image = QImage(1, 1, QImage.Format.Format_ARGB32)
            image.fill(Qt.GlobalColor.transparent)
        ratio = self.devicePixelRatioF()
        width = min(image.width(), self._room())
        image = image.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._is_placing = True
        super().resizeEvent(event)
        if self.page and self._room() != self._drawn_width:
            self._draw()
        self._scroll_to(self._top)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.page:
            self._draw()
            self._scroll_to(self._top)

    def _room(self) -> int:
        return max(self.viewport().width() - 2 * _MARGIN - 2, 100)

    def _note_place(self) -> None:
        if not self._is_placing:
            self._top = self.cursorForPosition(QPoint(_MARGIN, _MARGIN + 2)).position()

    def _open(self, page: str, position: int) -> None:
        self.page = page
        self._draw()
        self.go_to(position)
        self.page_changed.emit()

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _draw(self) -> None:
        self._drawn_width, self._is_placing = self._room(), True
        document = self.document()
        document.clear()  # forgets the images, which were scaled for another width
        document.setMarkdown((manual_folder() / self.page).read_text(encoding="utf-8"))
        cursor = QTextCursor(document)
        cursor.beginEditBlock()
        document.setDocumentMargin(_MARGIN)
        for block in self._blocks():
            _style_block(block, self.font().pointSizeF())
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _style_table(frame)
        cursor.endEditBlock()
        self._is_placing = False


def _style_block(block: QTextBlock, points: float) -> None:
    cursor, style = QTextCursor(block), block.blockFormat()
    if style.headingLevel():
        style.setTopMargin(22 if block.position() else 0)
        style.setBottomMargin(6)
    elif style.hasProperty(_Property.BlockCodeLanguage) or style.nonBreakableLines():
        style.setNonBreakableLines(False)
        style.setBackground(Ink.GREY.colour(0.14))
    elif block.textList() is not None:
        style.setTopMargin(3)
        style.setBottomMargin(3)
    cursor.setBlockFormat(style)
    # Qt gives code the size of the system's fixed font, which need not suit the text around it.
    for span in block.textFormats():
        if span.format.hasProperty(_Property.FontPointSize):
            cursor.setPosition(block.position() + span.start)
            cursor.setPosition(block.position() + span.start + span.length, QTextCursor.MoveMode.KeepAnchor)
            sized = QTextCharFormat()
            if level := style.headingLevel():
                sized.setProperty(_Property.FontSizeAdjustment, 4 - level)
                sized.setFontWeight(QFont.Weight.Bold)
            sized.setFontPointSize(points)
            cursor.mergeCharFormat(sized)


def _style_table(table: QTextTable) -> None:
    style = table.format()
    style.setBorder(1)
    style.setBorderCollapse(True)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(Ink.CONTROL.colour())
    style.setCellSpacing(0)
    style.setCellPadding(5)
    style.setTopMargin(8)
    style.setBottomMargin(8)
    style.setRightMargin(4)  # rounding the columns' widths can make a table a few pixels too wide
    table.setFormat(style)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        heading = cell.format()
        heading.setBackground(Ink.GREY.colour(0.14))
        cell.setFormat(heading)
