"""Asking for a file, a name or a yes. None of it blocks, so the plugin can still be unloaded."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QInputDialog,
    QPlainTextEdit,
    QWidget,
)

from ..common.i18n import tr
from .notices import NoticeBoard
from .widgets import column, padded

_LAST_FOLDER = "holecut/last_folder"


def ask_file(
    parent: QWidget, title: str, kinds: str, then: Callable[[Path], None], save_as: str = ""
) -> None:
    """A file to open or, given a name to propose, one to write."""
    folder = QgsSettings().value(_LAST_FOLDER, "") or QgsProject.instance().homePath()
    dialog = QFileDialog(parent, title, folder or str(Path.home()), kinds)
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(save_as).suffix[1:])
        dialog.selectFile(save_as)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)

    def take() -> None:
        path = Path(dialog.selectedFiles()[0])
        QgsSettings().setValue(_LAST_FOLDER, str(path.parent))
        then(path)

    open_dialog(dialog, take)


def ask_to_save(
    board: NoticeBoard, title: str, kinds: str, name: str, write: Callable[[Path], None]
) -> None:
    """The board tells how it went."""

    def save(path: Path) -> None:
        with board.complaining():
            write(path)
            board.inform(tr("Saved {file}.").format(file=path.name))

    ask_file(board.parentWidget(), title, kinds, save, name)


def ask_text(
    parent: QWidget, title: str, label: str, text: str, then: Callable[[str], None]
) -> None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(label)
    dialog.setTextValue(text)
    open_dialog(dialog, lambda: then(dialog.textValue()))


def ask_consent(
    parent: QWidget, title: str, text: str, yes: str, no: str, then: Callable[[bool], None]
) -> None:
    """Enter says no, and Cancel says neither. The text can be long, so it scrolls."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.resize(560, 300)
    page = QPlainTextEdit(text)
    page.setReadOnly(True)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    refuse = buttons.addButton(no, QDialogButtonBox.ButtonRole.AcceptRole)
    agree = buttons.addButton(yes, QDialogButtonBox.ButtonRole.ActionRole)
    agree.setAutoDefault(False)
    refuse.setDefault(True)
    answers: list[bool] = []
    agree.clicked.connect(lambda: answers.append(True))
    agree.clicked.connect(dialog.accept)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(padded(column(page, buttons)))
    refuse.setFocus()
    open_dialog(dialog, lambda: then(bool(answers)))


def open_dialog(dialog: QDialog, accepted: Callable[[], None]) -> None:
    dialog.accepted.connect(accepted)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
