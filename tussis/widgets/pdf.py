"""Printing a plain HTML page to PDF."""

import base64
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFontDatabase,
    QGuiApplication,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)
from PySide6.QtSvg import QSvgRenderer

from tussis.study.errors import TussisError

_PICTURE = re.compile(r'<img src="data:image/svg\+xml;base64,([^"]*)"')
_PIXELS_PER_INCH, _FOOTER = 96, 24


@cache
def _application() -> object:
    """Return the Qt application, or start one: fonts need it even where there is no window."""
    headless = ["-platform", "offscreen"] if sys.platform == "linux" else []
    os.environ.setdefault("QT_LOGGING_RULES", "qt.qpa.*=false")
    return QGuiApplication.instance() or QGuiApplication(["tussis", *headless])


def _document(html: str) -> tuple[QTextDocument, list[bytes]]:
    """Return the page with a blank in place of each picture, and the pictures in their order."""
    document, blank = QTextDocument(), QImage(1, 1, QImage.Format.Format_RGB32)
    blank.fill(Qt.GlobalColor.white)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl("blank"), blank)
    document.setHtml(_PICTURE.sub('<img src="blank"', html))
    return document, [base64.b64decode(found) for found in _PICTURE.findall(html)]


def _places(document: QTextDocument) -> Iterator[QRectF]:
    """Yield where each blank is in the laid-out document. It has a paragraph to itself."""
    block = document.begin()
    while block.isValid():
        if block.text().strip() == "\N{OBJECT REPLACEMENT CHARACTER}":
            line = block.layout().lineAt(0)
            size = block.begin().fragment().charFormat().toImageFormat()
            corner = block.layout().position() + line.position()
            yield QRectF(corner, QSizeF(size.width(), size.height()))
        block = block.next()


def write(path: Path, html: str, footer: str) -> None:
    """Write `html` as a PDF of A4 pages. Its pictures must be SVG in `data:` addresses."""
    _application()
    if not QFontDatabase.families():
        raise TussisError("This computer has no fonts to write a PDF with. Make an HTML report.")
    (document, pictures), content = _document(html), QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setTitle(footer)
    writer.setResolution(_PIXELS_PER_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(14, 14, 14, 10), QPageLayout.Unit.Millimeter)
    width, height = writer.width(), writer.height() - _FOOTER
    document.setDocumentMargin(0)
    document.setUseDesignMetrics(True)
    document.documentLayout().setPaintDevice(writer)
    document.setPageSize(QSizeF(width, height))
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette = QPalette(QColor("white"))
    count, on_page = document.pageCount(), defaultdict(list)
    for box, picture in zip(_places(document), pictures, strict=True):
        on_page[int(box.center().y() // height)].append((box, picture))
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for page in range(count):
            if page:
                writer.newPage()
            painter.save()
            painter.translate(0, -page * height)
            context.clip = QRectF(0, page * height, width, height)
            painter.setClipRect(context.clip)
            document.documentLayout().draw(painter, context)
            # As lines and letters: sharp in print, and far quicker to write than pixels.
            for box, picture in on_page[page]:
                QSvgRenderer(QByteArray(picture)).render(painter, box)
            painter.restore()
            font = painter.font()
            font.setPixelSize(10)
            painter.setFont(font)
            painter.setPen(QColor("gray"))
            place = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
            text = f"{footer} · page {page + 1} of {count}"
            painter.drawText(QRectF(0, height, width, _FOOTER), place, text)
    # Python writes the file, because Qt would not report a full disk.
    path.write_bytes(content.data().data())
