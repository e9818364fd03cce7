"""An answer's words in the dock: its sentence above the table, and its notes, folded, below."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QWidget

from ..analyses import Finding
from ..analyses.core.sentences import joined, what_ifs
from ..common.i18n import tr, trn
from .widgets import Text, column, holding, padded, row, switch, tool_button, tooltip


class Verdict(QWidget):
    """The sentence, what the last change did to it, and which what-ifs it rests on.

    The dock places `fold` and `notes` itself.
    """

    def __init__(self) -> None:
        super().__init__()
        self.sentence, self.change, self.terms = Text(), Text(), Text()
        self.change.setToolTip(tooltip(tr("Against the answer before your last change.")))
        self.change.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(self.sentence, self.change, self.terms))
        self.layout().setSpacing(1)

        self.remarks, self.basis = Text(), Text()
        self.left_out = switch(tr("Show"), tr("Draw the lines that were left out, and why."))
        basis = row(self.basis, self.left_out, grow=self.basis)
        self.notes = holding(padded(column(self.remarks, basis)))
        self.fold = tool_button(tr("Notes"), tr("How the answer was counted, and on which roads."))
        self.fold.setCheckable(True)
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def say(self, found: Finding[Any] | None, change: str, caveat: str, is_outdated: bool) -> None:
        self.sentence.say(found.sentence if found else "")
        self.change.say(change)
        self.terms.say(joined(what_ifs(found.scenario), caveat) if found else "")
        for text in (self.sentence, self.change):
            font = self.font()
            font.setBold(text is self.sentence)
            font.setStrikeOut(is_outdated)  # for themes that do not grey disabled text
            text.setFont(font)
            text.setEnabled(not is_outdated)
        self._say_notes(found, is_outdated)

    def _say_notes(self, found: Finding[Any] | None, is_outdated: bool) -> None:
        remarks = found.remarks if found and not is_outdated else ()
        self.remarks.say(
            "\n".join(joined(it.text, it.fix.label if it.fix else "") for it in remarks)
        )
        self.basis.say(found.basis if found else "")
        is_open = self.fold.isChecked()
        more = len(found.warnings) - 1 if found and not (is_outdated or is_open) else 0
        text = trn("{count} more warning", "{count} more warnings", max(more, 1))
        self.fold.setText(text.format(count=more) if more > 0 else tr("Notes"))
        self.fold.setArrowType(Qt.ArrowType.UpArrow if is_open else Qt.ArrowType.RightArrow)
        self.fold.setVisible(found is not None)
        self.notes.setVisible(found is not None and is_open)
