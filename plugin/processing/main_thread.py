"""Hands a job to the main thread, the only one on which a print layout may be made.

`postProcessAlgorithm` would not do: a model calls it in the worker thread, and an error raised
there does not fail the run.
"""

from __future__ import annotations

from concurrent.futures import Future, wait
from typing import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ...solver import Cancelled

POLL_SECONDS = 0.05


class _Errand(QObject):
    due = pyqtSignal()

    def __init__(self, job: Callable[[], object]) -> None:
        super().__init__()
        self.outcome: Future[object] = Future()
        self._job = job

    @pyqtSlot()
    def run(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._job())
            except Exception as error:
                self.outcome.set_exception(error)


def call_on_main_thread(job: Callable[[], object], is_cancelled: Callable[[], bool]) -> object:
    """Wait for the job. Cancelling frees the caller, so a quitting QGIS cannot deadlock on it."""
    main = QCoreApplication.instance().thread()
    if QThread.currentThread() == main:
        return job()
    errand = _Errand(job)
    errand.moveToThread(main)
    errand.due.connect(errand.run, Qt.ConnectionType.QueuedConnection)
    errand.due.emit()
    while not wait([errand.outcome], POLL_SECONDS).done:
        if is_cancelled() and errand.outcome.cancel():
            raise Cancelled
    return errand.outcome.result()
