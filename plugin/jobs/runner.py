"""Jobs, run one after another in a QThread.

A job's `work` runs in the thread and must not touch the project, a layer or the canvas. All else
happens on the GUI thread. A job that has been cancelled is never delivered, even if its work had
already ended.
"""

from __future__ import annotations

import atexit
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, Callable

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal

from ...solver import Cancelled, HoleCutError
from ...solver.internal import Progress
from ..common.i18n import tr
from ..common.threads import wait_serving


@dataclass(frozen=True, eq=False)
class Job:
    """Work for the thread, and what to do with its result on the GUI thread."""

    title: str
    work: Callable[[Progress], Any]
    deliver: Callable[[Any], None]
    is_wanted: Callable[[], bool]  # false once the question that it answers has changed
    fail: Callable[[str], None] | None = None  # takes the reason, in place of the signal `failed`
    salvage: Callable[[Sequence[Any]], None] = lambda results: None  # of `Cancelled`
    is_edit: bool = False  # its result changes the scenario


@dataclass(eq=False)
class _Run:
    """A job that has been handed to the thread."""

    job: Job
    advance: Callable[[int], None]
    percent: int = 0
    is_cancelled: bool = False
    result: Any = None
    failure: str | None = None
    remains: Sequence[Any] = ()

    def perform(self) -> None:
        try:
            self.result = self.job.work(Progress(self._report))
        except Cancelled as stop:
            self.is_cancelled, self.remains = True, stop.results
        except Exception as error:
            self.failure = explain(error)

    def _report(self, share: float) -> bool:
        if int(100 * share) != self.percent and not self.is_cancelled:
            self.percent = int(100 * share)
            self.advance(self.percent)
        return self.is_cancelled


class _Worker(QThread):
    """It outlives its jobs, because QGIS keeps a thread's CRSs and transforms only that long."""

    advanced = pyqtSignal(int)
    performed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.inbox: SimpleQueue[_Run | None] = SimpleQueue()
        self._run: _Run | None = None

    def run(self) -> None:
        while self._perform_next():
            self.performed.emit()

    def stop(self) -> None:
        """Wait for the end: a QThread that is destroyed while it runs aborts QGIS."""
        if self._run:
            self._run.is_cancelled = True
        self.inbox.put(None)
        self.blockSignals(True)
        wait_serving(self.wait)

    def _perform_next(self) -> bool:
        self._run = self.inbox.get()
        if self._run is None:
            return False
        self._run.perform()
        self._run = None  # so that the job's layers and arrays are freed with it
        return True


class Runner(QObject):
    """The queue of jobs."""

    working = pyqtSignal(str, int)  # the title of the job that is due, and its percentage done
    # Connect this to a slot of Qt's own: one in Python would make the window wait for the solver.
    advanced = pyqtSignal(int)
    told = pyqtSignal(str)  # how a long job is getting on. Its work may emit this
    rested = pyqtSignal()  # no job is left
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: list[Job] = []
        self._run: _Run | None = None
        self._worker: _Worker | None = None

    @property
    def is_busy(self) -> bool:
        """Whether the thread is at work, be it only to wind down."""
        return self._run is not None

    @property
    def jobs(self) -> list[Job]:
        """The jobs that will still be delivered."""
        running = [self._run.job] if self._run and not self._run.is_cancelled else []
        return running + self._waiting

    def submit(self, job: Job) -> None:
        self._waiting.append(job)
        self._start_next()
        self._report()

    def afterwards(self, act: Callable[[], None], is_wanted: Callable[[], bool]) -> None:
        """Act once the queued jobs have ended."""
        self.submit(Job(tr("Finishing"), lambda _: None, lambda _: act(), is_wanted))

    def cancel(self) -> None:
        self._keep(lambda job: False)

    def cancel_unwanted(self) -> None:
        self._keep(lambda job: job.is_wanted())

    def shut_down(self) -> None:
        """Cancel, and end the thread."""
        self.cancel()
        worker, self._worker, self._run = self._worker, None, None
        if worker:
            atexit.unregister(worker.stop)
            worker.stop()

    def _keep(self, keeps: Callable[[Job], bool]) -> None:
        self._waiting = list(filter(keeps, self._waiting))
        if self._run and not keeps(self._run.job):
            self._run.is_cancelled = True
        self._report()

    def _start_next(self) -> None:
        if self._run or not self._waiting:
            return
        if self._worker is None:
            self._worker = _Worker()
            self._worker.performed.connect(self._finish)
            self._worker.advanced.connect(self.advanced)
            self._worker.start()
            atexit.register(self._worker.stop)  # for a script that never unloads the plugin
        self._run = _Run(self._waiting.pop(0), self._worker.advanced.emit)
        self._worker.inbox.put(self._run)

    def _finish(self) -> None:
        run, self._run = self._run, None
        if run is None:  # shut down with this signal already on its way
            return
        if (not run.is_cancelled or run.remains) and run.job.is_wanted():
            self._deliver(run)
        self._start_next()
        self._report()

    def _deliver(self, run: _Run) -> None:
        try:
            if run.is_cancelled:
                run.job.salvage(run.remains)
            elif run.failure is None:
                run.job.deliver(run.result)
            else:
                (run.job.fail or self.failed.emit)(run.failure)
        except Exception as error:
            self.failed.emit(explain(error))

    def _report(self) -> None:
        if self._run and not self._run.is_cancelled:
            self.working.emit(self._run.job.title, self._run.percent)
        elif self._waiting:
            self.working.emit(self._waiting[0].title, 0)
        else:
            self.rested.emit()


def explain(error: Exception) -> str:
    """What to tell the user of the error being handled. A fault of ours also goes to the log."""
    if isinstance(error, HoleCutError):
        return str(error)
    if isinstance(error, MemoryError):
        return tr(
            "There is not enough memory. Filter the road layer, or clip it to a smaller area."
        )
    QgsMessageLog.logMessage(traceback.format_exc(), "HoleCut", Qgis.MessageLevel.Critical)
    message = tr("HoleCut failed: {error}. The HoleCut tab of the message log has the details.")
    return message.format(error=str(error) or type(error).__name__)
