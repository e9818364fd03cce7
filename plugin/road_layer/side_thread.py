"""Keeps Cancel prompt while QGIS parses a whole file in one call that cannot be interrupted.

Such calls run one at a time in a thread of their own. A run that is cancelled leaves its call
behind, and that stops at its next report of progress.
"""

from __future__ import annotations

import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Callable, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QEvent

from ...solver.internal import Progress

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_lock = threading.Lock()
_pools: list[ThreadPoolExecutor] = []  # at most one, made when first needed


def run_aside(job: Callable[[Progress], Result], progress: Progress, *, serving: bool) -> Result:
    """The job's result. `serving` is for one that may wait for this thread: see `wait_serving`."""
    cancelled, share = threading.Event(), [0.0]

    def note(done: float) -> bool:
        share[0] = done
        return cancelled.is_set()

    with _lock:
        if not _pools:
            _pools.append(ThreadPoolExecutor(1))
        future = _pools[0].submit(job, Progress(note))
    try:
        while not wait([future], _POLL_SECONDS).done:
            progress(share[0])
            if serving:
                _serve()
        return future.result()
    finally:
        cancelled.set()
        future.cancel()


def stop_thread() -> None:
    """End the thread, after any call that is under way: QGIS must not shut down beneath one."""
    with _lock:
        while _pools:
            pool = _pools.pop()
            last = pool.submit(int)
            wait_serving(partial(_ends_within, last))
            pool.shutdown()


def wait_serving(ends_within: Callable[[int], bool]) -> None:
    """Wait for a thread, given a function that waits so many milliseconds, as `QThread.wait` does.

    An expression that looks at another layer, as `get_feature` does, asks the main thread for it
    and waits. Were the main thread simply to wait in turn, neither would ever go on.
    """
    while not ends_within(10):
        _serve()


def _serve() -> None:
    QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)


def _ends_within(future: Future[int], milliseconds: int) -> bool:
    return bool(wait([future], milliseconds / 1000).done)
