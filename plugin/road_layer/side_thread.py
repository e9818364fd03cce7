"""Keeps Cancel prompt while QGIS parses a whole file in one call that cannot be interrupted.

Such calls run one at a time in a thread of their own. A run that is cancelled leaves its call
behind, and that stops at its next report of progress.
"""

from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Callable, TypeVar

from ...solver.internal import Progress

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_lock = threading.Lock()
_pools: list[ThreadPoolExecutor] = []  # at most one, made when first needed


def run_aside(job: Callable[[Progress], Result], progress: Progress) -> Result:
    """The job's result. The job must never wait for the main thread."""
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
        return future.result()
    finally:
        cancelled.set()
        future.cancel()


def stop_thread() -> None:
    """End the thread, after any call that is under way: QGIS must not shut down beneath one."""
    with _lock:
        while _pools:
            _pools.pop().shutdown()
