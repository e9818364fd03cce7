"""Keeps the study in the project, and follows QGIS from one project to the next."""

from __future__ import annotations

import html

from qgis.core import Qgis
from qgis.PyQt.QtCore import QTimer

from ...solver import HoleCutError
from ..common.i18n import tr
from ..dock.notices import Notice, Tone
from ..runs import project_entry
from ..runs.outcome import Outcome
from ..runs.project_entry import Saved, SavedResult
from ..study.study import Study
from .desk import Desk, Finding
from .result_layers import ResultLayers

SCOPE = "HoleCut"
ENTRY = "study"
UNREAD_ENTRY = "unread_study"  # what could not be read is set aside here, never overwritten


class ProjectLink:
    def __init__(self, desk: Desk, layers: ResultLayers) -> None:
        self._desk = desk
        self._layers = layers
        self._unread = ""
        # Never write from within a signal: removing a layer may be part of closing the project.
        self._soon = QTimer(desk)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._write)
        desk.solving.changed.connect(self._soon.start)
        desk.findings_changed.connect(self._soon.start)
        desk.listen(desk.project.cleared, self._clear)
        desk.listen(desk.project.readProject, self._read)
        desk.listen(desk.project.writeProject, self._flush)
        desk.cleanup.callback(self._flush)
        self._read()

    def _flush(self) -> None:
        if self._soon.isActive():
            self._soon.stop()
            self._write()

    def _write(self) -> None:
        desk, study = self._desk, self._desk.document.study
        stored = desk.project.readEntry(SCOPE, ENTRY)[0]
        is_unused = len(study.cases) == 1 and study.current.scenario.is_blank
        if desk.document.is_previewing or (is_unused and stored == self._unread):
            return
        results = {
            case.key: SavedResult(outcome.report, desk.solving.current(case) is None)
            for case in study.cases
            if (outcome := desk.solving.outcomes.get(case.key))
        }
        findings = {group: each.case_key for group, each in desk.findings.items() if each.holds()}
        text = project_entry.encode(Saved(study, results, findings))
        if self._unread:
            desk.project.writeEntry(SCOPE, UNREAD_ENTRY, self._unread)
            self._unread = ""
        if text != stored:
            desk.project.writeEntry(SCOPE, ENTRY, text)

    def _clear(self) -> None:
        self._unread = ""
        self._begin(Saved(Study.blank(), {}, {}))

    def _read(self) -> None:
        text = self._desk.project.readEntry(SCOPE, ENTRY)[0]
        if not text:
            return
        try:
            self._begin(project_entry.decode(text))
        except HoleCutError as error:
            self._unread = text
            message = tr("The scenarios saved in this project were not loaded. {reason}")
            self._desk.iface.messageBar().pushMessage(
                SCOPE, html.escape(message.format(reason=error)), Qgis.MessageLevel.Warning, 0
            )

    def _begin(self, saved: Saved) -> None:
        desk, outcomes = self._desk, {}
        desk.jobs.forget()
        desk.findings.clear()
        desk.solving.outcomes = {}
        self._layers.forget()
        desk.document.reset(saved.study)
        for case in saved.study.cases:
            if result := saved.results.get(case.key):
                stamp = None if result.is_outdated else desk.jobs.stamp(case)
                outcomes[case.key] = Outcome(case, stamp, result.report)
        text = tr("Its layers are as saved with the project. Ask again for the rest.")
        as_saved = Notice(Tone.FINDING, text)
        for group, key in saved.findings.items():
            if asked := saved.study.find(key):
                holds, is_current = desk.jobs.same_question(asked), key == saved.study.current_key
                desk.findings[group] = Finding(key, holds, as_saved, is_on_map=is_current)
        desk.solving.reset(outcomes)
        self._soon.stop()
