"""Work on a case's roads, which is dropped as soon as the case or its roads change."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...solver import QueryError
from ...solver.internal import Progress
from ..common.i18n import tr
from ..road_layer import RoadRequest, Roads
from ..study.document import Document
from ..study.study import Case
from .revisions import Revisions, Stamp, find_layer
from .runner import Job, Runner, explain

Condition = Callable[[], bool]


class Jobs(QObject):
    roads_read = pyqtSignal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        self.revisions = Revisions(self)
        self._document = document
        self._roads: tuple[object, Roads] | None = None  # the last that were read, by identity
        self._reading: tuple[object, Job] | None = None
        document.changed.connect(self.runner.cancel_unwanted)
        self.revisions.changed.connect(self.runner.cancel_unwanted)

    def stamp(self, case: Case) -> Stamp:
        return self.revisions.stamp(case.layer_id, case.scenario.roads.selected_only)

    def roads_identity(self, case: Case) -> object:
        return (case.layer_id, case.scenario.roads, self.stamp(case))

    def roads(self, case: Case) -> Roads | None:
        """The case's roads, if they have been read and are still the layer's."""
        if self._roads and self._roads[0] == self.roads_identity(case):
            return self._roads[1]
        return None

    def same_roads(self, case: Case) -> Condition:
        """True while the case is in the study, with the roads that it has now."""
        identity = self.roads_identity(case)

        def holds() -> bool:
            now = self._document.study.find(case.key)
            return now is not None and self.roads_identity(now) == identity

        return holds

    def same_question(self, case: Case) -> Condition:
        """True while the case would get the answer that it gets now."""
        same_roads = self.same_roads(case)

        def holds() -> bool:
            now = self._document.study.find(case.key)
            return now is not None and now.asks_the_same_as(case) and same_roads()

        return holds

    def read(self, case: Case) -> bool:
        """Have the roads read, in a job of its own that outlives changes to the question."""
        identity = self.roads_identity(case)
        is_under_way = self._reading and self._reading[1] in self.runner.jobs
        if self.roads(case) or (is_under_way and self._reading and self._reading[0] == identity):
            return True
        request = self._request(case)
        if request is None:
            return False

        def keep(roads: Roads) -> None:
            self._roads = (identity, roads)
            self.roads_read.emit()

        job = Job(tr("Reading the roads"), request.prepare, keep, self.same_roads(case))
        self._reading = (identity, job)
        self.runner.submit(job)
        return True

    def submit(
        self,
        case: Case,
        title: str,
        work: Callable[[Roads, Progress], Any],
        deliver: Callable[[Any], None],
        is_wanted: Condition | None = None,
    ) -> Job | None:
        """Queue work on the case's roads. None if they cannot be had: the runner has said why."""
        request = self._request(case) if self.read(case) else None
        if request is None:
            return None

        def work_on_roads(progress: Progress) -> Any:
            return work(request.prepare(progress.part(0, 0.05)), progress.part(0.05, 1))

        job = Job(title, work_on_roads, deliver, is_wanted or self.same_question(case))
        self.runner.submit(job)
        return job

    def afterwards(self, act: Callable[[], None], is_wanted: Condition) -> None:
        """Act once the queued jobs have succeeded."""
        self.runner.submit(Job(tr("Finishing"), lambda _: None, lambda _: act(), is_wanted))

    def forget(self) -> None:
        """Cancel everything, and let go of the network."""
        self.runner.cancel()
        self._roads = self._reading = None

    def close(self) -> None:
        self.forget()
        self.runner.shut_down()
        self.revisions.close()

    def _request(self, case: Case) -> RoadRequest | None:
        try:
            layer = find_layer(case.layer_id)
            if layer is None:
                raise QueryError(tr("There is no road layer. Choose one, or load the example."))
            return RoadRequest(layer, case.scenario.roads)
        except Exception as error:
            self.runner.failed.emit(explain(error))
            return None
