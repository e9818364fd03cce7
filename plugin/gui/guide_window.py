"""The user guide, shown from the plugin's own folder: no network and no browser needed."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextDocument, QTextTable
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QWidget

from ..common.i18n import tr
from .widgets import button, column, padded, row

_GUIDE = Path(__file__).resolve().parents[2] / "docs" / "guide.md"
_PICTURE_WIDTH = 700


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.document().setDocumentMargin(16)
        self.setOpenLinks(False)
        self.sourceChanged.connect(self._loosen_tables)

    def _loosen_tables(self) -> None:
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setCellSpacing(0)
                style.setBorder(0.5)
                style.setTopMargin(8)
                style.setBottomMargin(8)
                frame.setFormat(style)

    def loadResource(self, kind: int, name: QUrl) -> object:  # noqa: N802
        """Pictures are made for print: fit them to the window."""
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or found is None:
            return found
        picture = QImage.fromData(found)
        if picture.width() <= _PICTURE_WIDTH:
            return picture
        return picture.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)


class GuideWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("HoleCut guide"))
        self.resize(_PICTURE_WIDTH + 90, 620)
        self.pages = _Pages()
        self.pages.anchorClicked.connect(self._follow)
        back, close = (
            button(tr("Back"), act=self.pages.backward),
            button(tr("Close"), act=self.close),
        )
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        self.setLayout(padded(column(self.pages, row(back, None, close), grow=self.pages)))
        self.pages.setSource(QUrl.fromLocalFile(str(_GUIDE)))

    def _follow(self, link: QUrl) -> None:
        address = self.pages.source().resolved(link)
        if address.isLocalFile() and address.path().endswith(".md"):
            self.pages.setSource(address)
        else:
            QDesktopServices.openUrl(address)
