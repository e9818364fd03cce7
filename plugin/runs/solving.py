"""Keeps each case's last result, and in live mode keeps it up to date."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..answer import Answer, answer
from ..common.i18n import tr
from ..results import ResultMap
from ..study.document import Document
from ..study.study import Case
from .jobs import Jobs
from .outcome import Outcome
from .remembered import Remembered
from .runner import Job

LIVE_DELAY_MS = 80  # a mouse that rests this long in a drag gets an answer


class Solving(QObject):
    changed = pyqtSignal()

    def __init__(
        self, document: Document, jobs: Jobs, results: ResultMap, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.outcomes: dict[str, Outcome] = {}  # by key; a deleted case's waits for an undo
        self._document = document
        self._jobs, self._results = jobs, results
        self._asked: dict[str, Job | None] = {}  # the last job of each case that has been run
        self._is_live = False
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(LIVE_DELAY_MS)
        self._pause.timeout.connect(self._catch_up)
        document.changed.connect(self._follow)
        jobs.revisions.changed.connect(self._follow)

    def current(self, case: Case) -> Outcome | None:
        """The case's result, unless it is outdated."""
        outcome = self.outcomes.get(case.key)
        return outcome if outcome and outcome.answers(case, self._jobs.stamp(case)) else None

    def answer_of(self, case: Case) -> Answer | None:
        outcome = self.current(case)
        return outcome.answer if outcome else None

    def run(self, case: Case) -> None:
        """Solve, unless that is under way."""
        if self._asked.get(case.key) in self._jobs.runner.jobs:
            return
        saved = self._remembered(case) if self.current(case) else None
        solve = saved.confirm if saved else answer
        self._asked[case.key] = self._jobs.submit(
            case,
            tr("Solving"),
            lambda roads, progress: solve(roads, case.scenario, progress),
            lambda found: self.accept(case, found),
        )

    def need_answer(self, case: Case) -> None:
        if self.answer_of(case) is None:
            self.run(case)

    def accept(self, case: Case, found: Answer) -> None:
        """Take the answer of a job that was still wanted when it ended."""
        last, stamp = self.outcomes.get(case.key), self._jobs.stamp(case)
        if saved := self._remembered(case):
            found = found.numbered_by(saved.routes, saved.crs)
        is_passing = self._document.is_previewing
        self.outcomes[case.key] = Outcome.following(last, case, stamp, found, is_passing)
        self._settle()
        self.changed.emit()

    def share(self, original: Case, copy: Case) -> None:
        """Give a duplicate the result of its original."""
        outcome = self.current(original)
        if outcome and outcome.answer:
            self.outcomes[copy.key] = replace(outcome, before=None, change="").relabelled(copy)
            self.changed.emit()
        elif original.key in self.outcomes:
            self.run(copy)

    def set_live(self, is_live: bool) -> None:
        if is_live and not self._is_live:
            self._pause.start()
        self._is_live = is_live

    def cancel(self) -> None:
        self._pause.stop()
        self._jobs.runner.cancel()

    def reset(self, outcomes: dict[str, Outcome]) -> None:
        self.cancel()
        self.outcomes = outcomes
        self._asked.clear()
        self.changed.emit()

    def _remembered(self, case: Case) -> Remembered | None:
        last = self.outcomes.get(case.key)
        return Remembered.of(self._results.layers(case.key)) if last and not last.answer else None

    def _follow(self) -> None:
        self._settle()
        self._pause.start()
        self.changed.emit()

    def _settle(self) -> None:
        """Bring current results in line with new names, and with the end of a drag."""
        for case in self._document.study.cases:
            outcome = self.current(case)
            if outcome and outcome.case != case:
                outcome = self.outcomes[case.key] = outcome.relabelled(case)
            if outcome and outcome.is_passing and not self._document.is_previewing:
                self.outcomes[case.key] = replace(outcome, is_passing=False)

    def _catch_up(self) -> None:
        for case in self._document.study.shown if self._is_live else ():
            has_run = case.key in self._asked or case.key in self.outcomes
            can_run = case.scenario.has_ends and self._jobs.stamp(case) is not None
            if has_run and can_run and not self.current(case):
                self.run(case)
