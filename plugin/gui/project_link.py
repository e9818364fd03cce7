"""Keeps the study in the project, and follows QGIS from one project to the next."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis, QgsProject

from ...solver import HoleCutError
from ..common.i18n import tr
from ..jobs import project_entry
from ..jobs.findings import Findings
from ..jobs.road_jobs import RoadJobs
from ..model.study import Document, Study
from .map.findings_map import FindingsMap

SCOPE = "HoleCut"
ENTRY = "study"
UNREAD_ENTRY = "unread_study"  # what could not be read is set aside here, never overwritten


class ProjectLink:
    """The entry can be large, so it is written only when the project is."""

    def __init__(
        self,
        iface: Any,
        document: Document,
        findings: Findings,
        jobs: RoadJobs,
        on_map: FindingsMap,
    ) -> None:
        self._iface, self._document, self._findings, self._jobs = iface, document, findings, jobs
        self._on_map = on_map
        self._project = QgsProject.instance()
        self._unread = ""
        self._noted = document.study
        document.changed.connect(self._note_change)

    def write(self) -> None:
        stored = self._project.readEntry(SCOPE, ENTRY)[0]
        if self._document.study.is_blank and stored == self._unread:
            return
        if self._unread:
            self._project.writeEntry(SCOPE, UNREAD_ENTRY, self._unread)
            self._unread = ""
        text = project_entry.encode(self._document.study, self._findings)
        if text != stored:
            self._project.writeEntry(SCOPE, ENTRY, text)

    def clear(self) -> None:
        self._unread = ""
        self._begin(Study.blank(), {})

    def read(self) -> None:
        text = self._project.readEntry(SCOPE, ENTRY)[0]
        if not text:
            return
        try:
            with QgsProject.blockDirtying(self._project):
                study, saved, losses = project_entry.decode(
                    text, self._findings, self._on_map.layers
                )
                self._begin(study, saved)
        except HoleCutError as error:
            self._unread = text
            losses = [f"{tr('The scenarios saved in this project were not loaded.')} {error}"]
        for loss in losses:
            level = Qgis.MessageLevel.Warning
            self._iface.messageBar().pushMessage(SCOPE, html.escape(loss), level, 0)

    def _begin(self, study: Study, saved: project_entry.Saved) -> None:
        self._jobs.forget()
        self._findings.reset(saved)
        self._noted = study
        self._on_map.expect(study, saved)
        self._document.reset(study)

    def _note_change(self) -> None:
        before, self._noted = self._noted, self._document.study
        if before is not self._noted and not (before.is_blank and self._noted.is_blank):
            self._project.setDirty(True)
