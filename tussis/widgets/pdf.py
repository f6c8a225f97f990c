"""Printing a plain HTML page to PDF."""

import base64
import os
import re
import sys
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
_PIXELS_PER_INCH, _FOOTER, _SHARPNESS = 96, 24, 3


@cache
def _application() -> object:
    """Return the Qt application, or start one: fonts need it even where there is no window."""
    headless = ["-platform", "offscreen"] if sys.platform == "linux" else []
    os.environ.setdefault("QT_LOGGING_RULES", "qt.qpa.*=false")
    return QGuiApplication.instance() or QGuiApplication(["tussis", *headless])


def _document(html: str) -> QTextDocument:
    document, pictures = QTextDocument(), list[str]()

    def drawn(found: re.Match[str]) -> str:
        renderer = QSvgRenderer(QByteArray(base64.b64decode(found[1])))
        image = QImage(renderer.defaultSize() * _SHARPNESS, QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            renderer.render(painter)
        # Packed, since a study of hundreds of recordings would hold gigabytes of pixels.
        packed = QBuffer()
        image.save(packed, "PNG")  # type: ignore[call-overload]
        pictures.append(f"picture{len(pictures)}")
        kind = QTextDocument.ResourceType.ImageResource
        document.addResource(kind, QUrl(pictures[-1]), packed.data())
        return f'<img src="{pictures[-1]}"'

    document.setHtml(_PICTURE.sub(drawn, html))
    return document


def write(path: Path, html: str, footer: str) -> None:
    """Write `html` as a PDF of A4 pages. Its pictures must be SVG in `data:` addresses."""
    _application()
    if not QFontDatabase.families():
        raise TussisError("This computer has no fonts to write a PDF with. Make an HTML report.")
    document, content = _document(html), QBuffer()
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
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for page in range(count := document.pageCount()):
            if page:
                writer.newPage()
            painter.save()
            painter.translate(0, -page * height)
            context.clip = QRectF(0, page * height, width, height)
            painter.setClipRect(context.clip)
            document.documentLayout().draw(painter, context)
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
