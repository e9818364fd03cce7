"""Hands a job to the main thread, the only one that may touch the project, a layer or a layout."""

from __future__ import annotations

from concurrent.futures import Future, wait
from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ...solver import Cancelled

T = TypeVar("T")

POLL_SECONDS = 0.05


class _Errand(QObject):
    due = pyqtSignal()

    def __init__(self, job: Callable[[], Any]) -> None:
        super().__init__()
        self.outcome: Future[Any] = Future()
        self._job = job

    @pyqtSlot()
    def run(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._job())
            except Exception as error:
                self.outcome.set_exception(error)


def on_main_thread(job: Callable[[], T], progress: Callable[[], None]) -> T:
    """Wait for the job, unless `progress` raises `Cancelled` before it starts.

    So a main thread that has cancelled the caller can wait for it without a deadlock.
    """
    progress()
    main = QCoreApplication.instance().thread()
    if QThread.currentThread() == main:
        return job()
    errand = _Errand(job)
    errand.moveToThread(main)
    errand.due.connect(errand.run, Qt.ConnectionType.QueuedConnection)
    errand.due.emit()
    while not wait([errand.outcome], POLL_SECONDS).done:
        try:
            progress()
        except Cancelled:
            if errand.outcome.cancel():
                raise
    return errand.outcome.result()
