"""Draws a figure as PNG, SVG or PDF, always in the light theme."""

import re
from collections.abc import Callable
from typing import Any, Protocol

from PySide6.QtCore import QBuffer, QLineF, QMarginsF, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QFontInfo,
    QGuiApplication,
    QImage,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPainterPath,
    QPdfWriter,
    QPen,
    QTransform,
)
from PySide6.QtSvg import QSvgGenerator

from gssw_desktop.workspace.theme import Ink, light_inks

_PNG_SCALE = 3  # about 300 dots per inch
_INCHES_PER_METRE = 39.37


class Figure(Protocol):
    def figure_size(self) -> QSize:
        """Return the size that suits the figure, in pixels of the screen."""

    def paint_figure(self, painter: QPainter, size: QSize) -> None: ...


def render_figure(figure: Figure, kind: str, size: QSize | None = None) -> bytes:
    """Return a figure as the bytes of an image file.

    `kind` is one of `IMAGE_KINDS`. The figure need never have been shown.

    `size` is in pixels of the screen, so a smaller one makes the text larger in proportion. A PNG has three pixels for
    each, both ways.
    """
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    IMAGE_KINDS[kind](figure, size or figure.figure_size(), buffer)
    return bytes(buffer.data().data())


def figure_image(figure: Figure, size: QSize) -> QImage:
    # On an opaque format, text gets the coloured fringes that suit a screen.
    image = QImage(size * _PNG_SCALE, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(_PNG_SCALE)
    _paint(figure, size, image)
    # Only now, or the text would grow too. It makes a word processor place the picture at its true size.
    density = round(_PNG_SCALE * screen_dpi() * _INCHES_PER_METRE)
    image.setDevicePixelRatio(1)
    image.setDotsPerMeterX(density)
    image.setDotsPerMeterY(density)
    return image.convertToFormat(QImage.Format.Format_RGB32)


def _write_png(figure: Figure, size: QSize, buffer: QBuffer) -> None:
    figure_image(figure, size).save(buffer, "PNG")  # type: ignore[call-overload]


def _write_svg(figure: Figure, size: QSize, buffer: QBuffer) -> None:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default has no clipping
    generator.setOutputDevice(buffer)
    generator.setResolution(screen_dpi())
    generator.setSize(size)
    generator.setViewBox(QRect(0, 0, size.width(), size.height()))
    generator.setTitle("")
    generator.setDescription("")
    _paint(figure, size, generator)
    # Qt may give a font a name that only this system knows, and a browser would then fall back on Times.
    families = f"font-family=\"'{QFontInfo(QGuiApplication.font()).family()}', sans-serif\"".encode()
    buffer.close()
    buffer.setData(re.sub(rb'font-family="[^"]*"', lambda _: families, buffer.data().data()))


def _write_pdf(figure: Figure, size: QSize, buffer: QBuffer) -> None:
    writer = QPdfWriter(buffer)
    writer.setCreator("GSSW")
    writer.setResolution(screen_dpi())
    inches = QSizeF(size) / screen_dpi()
    writer.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    _paint(figure, size, writer)


IMAGE_KINDS: dict[str, Callable[[Figure, QSize, QBuffer], None]] = {
    "png": _write_png,
    "svg": _write_svg,
    "pdf": _write_pdf,
}


def screen_dpi() -> int:
    """Return the screen's resolution. Text is laid out for the screen, so a file must measure points as it does."""
    return round(QGuiApplication.primaryScreen().logicalDotsPerInchY())


def _paint(figure: Figure, size: QSize, device: QPaintDevice) -> None:
    with ScalablePainter(device) as painter:
        paint_in_light(figure, size, painter)


def paint_in_light(figure: Figure, size: QSize, painter: QPainter) -> None:
    """Paint a figure in the light theme. Give a `ScalablePainter`, on a device with the screen's resolution."""
    with light_inks():
        painter.setFont(QGuiApplication.font())
        painter.fillRect(0, 0, size.width(), size.height(), Ink.PAPER.colour())
        figure.paint_figure(painter, size)


class ScalablePainter(QPainter):
    """Gives lines a real width.

    pyqtgraph draws in the data's units with pens measured in the device's pixels. Those are hairlines at high
    resolution, and in SVG they need an effect that many readers lack.
    """

    def drawPath(self, path: QPainterPath) -> None:
        pen, transform = QPen(self.pen()), QTransform(self.worldTransform())
        if not pen.isCosmetic():
            super().drawPath(path)
            return
        real = QPen(pen)
        real.setCosmetic(False)
        real.setWidthF(pen.widthF() or 1)
        self.setWorldTransform(QTransform())
        self.setPen(real)
        if self.hasClipping():
            self.setClipPath(self.clipPath())  # or Qt's SVG keeps the clipping of the item before
        super().drawPath(transform.map(path))
        self.setPen(pen)
        self.setWorldTransform(transform)

    def drawRect(self, *box: Any) -> None:
        path = QPainterPath()
        path.addRect(QRectF(*box))
        self.drawPath(path)

    def drawLine(self, *ends: Any) -> None:
        line = QLineF(*ends)
        if self.pen().style() != Qt.PenStyle.NoPen:
            path = QPainterPath(line.p1())
            path.lineTo(line.p2())
            self.drawPath(path)
