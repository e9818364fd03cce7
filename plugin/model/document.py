"""The study as it is now, with undo and redo. Every change goes through here."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .scenario import Scenario
from .study import Case, Study

UNDO_STEPS = 200


class Document(QObject):
    """Holds the study, and tells when it has changed."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = Study.blank()
        self._past: deque[Study] = deque(maxlen=UNDO_STEPS)
        self._future: list[Study] = []
        self._before_preview: Study | None = None

    @property
    def case(self) -> Case:
        return self.study.current

    @property
    def scenario(self) -> Scenario:
        return self.study.current.scenario

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    @property
    def is_previewing(self) -> bool:
        return self._before_preview is not None

    def commit(self, study: Study) -> None:
        """Make a change that can be undone. It closes a preview, all of which is then one step."""
        before = self._before_preview or self.study
        self._before_preview = None
        if study != before:
            self._past.append(before)
            self._future.clear()
        self._become(study)

    def edit(self, scenario: Scenario) -> None:
        """Commit a change to the current scenario."""
        before = (self._before_preview or self.study).current
        self.commit(self.study.with_case(before.edited(scenario)))

    def preview(self, scenario: Scenario) -> None:
        """Show one moment of a drag, until `commit` or `abandon_preview`."""
        self._before_preview = self._before_preview or self.study
        self._become(self.study.with_scenario(scenario))

    def abandon_preview(self) -> None:
        if self._before_preview:
            self.commit(self._before_preview)

    def amend(self, study: Study) -> None:
        """Make a change that is no step of its own, such as looking at another scenario."""
        if study != self.study:
            self._become(study)

    def switch_to(self, key: str) -> None:
        self.amend(self.study.switched_to(key))

    def ask(self, analysis: str) -> None:
        """Turn to another question. Undo leaves that choice alone."""
        self.amend(replace(self.study, analysis=analysis))

    def reset(self, study: Study) -> None:
        """Start again from this study, with nothing to undo."""
        self._past.clear()
        self._future.clear()
        self._before_preview = None
        self._become(study)

    def undo(self) -> None:
        if self._past and not self.is_previewing:
            self._future.append(self.study)
            self._become(replace(self._past.pop(), analysis=self.study.analysis))

    def redo(self) -> None:
        if self._future and not self.is_previewing:
            self._past.append(self.study)
            self._become(replace(self._future.pop(), analysis=self.study.analysis))

    def _become(self, study: Study) -> None:
        self.study = study
        self.changed.emit()
