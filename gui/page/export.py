"""A page as a PNG, PDF or SVG file."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from xml.sax.saxutils import escape

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from gui.page.frame import MM_PER_INCH, UNITS_PER_INCH
from gui.page.layout import Page
from study.core.files import written_whole

PAGE_FORMATS = {".pdf": "PDF page", ".png": "PNG image", ".svg": "SVG drawing"}
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
"""In UTF-8: the characters that XML forbids, such as the soft line break that Word pastes."""


def export_page(page: Page, path: Path) -> None:
    writers = {".png": _write_png, ".pdf": _write_pdf, ".svg": _write_svg}
    files = {path: in_memory(lambda buffer: writers[path.suffix.lower()](page, buffer))}
    if path.suffix.lower() == ".png" and page.layout.world_file:
        files |= _georeference(page, path)
    with ExitStack() as stack:
        # Last in, first out: the page is moved into place first, and if that fails nothing else is.
        for target, content in reversed(files.items()):
            stack.enter_context(written_whole(target)).write_bytes(content)


def in_memory(write: Callable[[QBuffer], object]) -> bytes:
    """Qt's writers report no failure, so they write to memory and Python writes the file."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    write(buffer)
    return bytes(buffer.data().data())


def image_of(paint: Callable[[QPainter], object], size: QSizeF, dpi: float) -> QImage:
    """`size` is in page units."""
    scale = dpi / UNITS_PER_INCH
    image = QImage((size * scale).toSize(), QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(scale, scale)
        paint(painter)
    image.setDotsPerMeterX(round(dpi / MM_PER_INCH * 1000))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def png_of(image: QImage) -> bytes:
    return in_memory(lambda buffer: image.save(buffer, "PNG"))  # type: ignore[call-overload]


def pdf_writer(buffer: QBuffer, title: str, size_mm: tuple[float, float]) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("Outfall")
    writer.setResolution(UNITS_PER_INCH)
    exactly = QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(QSizeF(*size_mm), QPageSize.Unit.Millimeter, "", exactly))
    writer.setPageMargins(QMarginsF())
    return writer


def _write_png(page: Page, buffer: QBuffer) -> None:
    buffer.write(png_of(image_of(page.paint, page.rect.size(), page.layout.dpi)))


def _write_pdf(page: Page, buffer: QBuffer) -> None:
    writer = pdf_writer(buffer, page.title, page.layout.size_mm)
    with QPainter(writer) as painter:
        page.paint(painter)


def _write_svg(page: Page, buffer: QBuffer) -> None:
    buffer.write(_NOT_XML.sub(b" ", in_memory(lambda drawn: _draw_svg(page, drawn))))


def _draw_svg(page: Page, buffer: QBuffer) -> None:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(UNITS_PER_INCH)
    generator.setSize(page.rect.size().toSize())
    generator.setViewBox(page.rect)
    generator.setTitle(page.title)
    with QPainter(generator) as painter:
        page.paint(painter)


def _georeference(page: Page, path: Path) -> dict[Path, bytes]:
    """A world file, and the side file from which GDAL reads the projection."""
    if page.picture is None or (viewport := page.viewport) is None:
        return {}
    units_per_pixel = UNITS_PER_INCH / page.layout.dpi
    x, y = viewport.to_ground(QPointF(0.5, 0.5) * units_per_pixel - page.map_rect.topLeft())
    pixel_m = viewport.metres_per_pixel * units_per_pixel
    return {
        path.with_suffix(".pgw"): "".join(
            f"{term:.8f}\n" for term in (pixel_m, 0, 0, -pixel_m, x, y)
        ).encode(),
        path.with_name(f"{path.name}.aux.xml"): (
            f"<PAMDataset><SRS>{escape(page.picture.projection.wkt)}</SRS></PAMDataset>\n".encode()
        ),
    }
