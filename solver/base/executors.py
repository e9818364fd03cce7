"""Batches of one large job on any `Executor`, with the job sent only to workers that lack it.

An executor has no way to hand something to all its workers, nor to say who they are. So a task
names its job, and a worker that does not know the name says so. Only then is the job itself sent,
and the worker keeps it. A worker that joins late, or replaces one that died, needs nothing more.

Sending the job with every task takes 1.6 times as long for 300 places of New York on two processes:
`make bench ARGS=handshake`.
"""

from __future__ import annotations

import itertools
import os
import platform
import uuid
import warnings
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, Callable, NamedTuple

from .errors import QueryError
from .progress import Progress

# Takes the number of a batch, and gives its results.
Job = Callable[[int], Any]

_IN_FLIGHT = 1024
_PATIENCE = 0.1  # seconds between looks at the progress callback, which may cancel
_JOBS_KEPT = 2

_jobs: dict[str, Job] = {}  # in each worker


class _CacheMiss(NamedTuple):
    """The reply of a worker that does not have the job."""

    worker: str


def check_executor(executor: Any) -> None:
    """Refuse what is neither None nor an executor."""
    if executor is not None and not hasattr(executor, "submit"):
        raise QueryError(f"The executor is {executor!r}. Give a concurrent.futures.Executor.")


def parallel_map(
    job: Job, count: int, executor: Executor, progress: Progress
) -> Generator[tuple[int, Any], None, None]:
    """Each batch's number and results, as they come. Those that the executor fails are left out."""
    name, attempts = uuid.uuid4().hex, itertools.count()
    waiting = deque(range(count))
    running: dict[Future[Any], tuple[int, str]] = {}  # the batch, and whom it takes the job to

    def submit(miss: str = "") -> None:
        # Dask would answer a task that it has seen before from memory, hence the attempt's number.
        task = name, job if miss else None, waiting[0], next(attempts)
        running[executor.submit(_work, *task)] = waiting.popleft(), miss

    def collect(refill: bool) -> list[tuple[int, Any]]:
        # Tasks that a stranger has turned down wait for real progress, or they would go round.
        while waiting and len(running) < _IN_FLIGHT and refill:
            submit()
        finished = []
        # `wait` never reports a task that the executor cancelled as it was shut down.
        done = wait(running, _PATIENCE, FIRST_COMPLETED).done
        for future in done or [future for future in running if future.cancelled()]:
            batch, reply = running.pop(future)[0], future.result()
            if not isinstance(reply, _CacheMiss):
                finished.append((batch, reply))
                continue
            waiting.appendleft(batch)
            if all(reply.worker != miss for _, miss in running.values()):
                submit(reply.worker)
        return finished

    try:
        finished: list[tuple[int, Any]] = []
        while waiting or running:
            progress()
            try:
                finished = collect(refill=bool(finished) or not running)
            except Exception as error:  # each kind of executor has errors of its own
                cause = f"{type(error).__name__}: {error}"
                message = f"The executor failed ({cause}). The rest is worked out in this process."
                warnings.warn(message, stacklevel=3)
                return
            yield from finished
    finally:
        for future in running:
            future.cancel()
        _jobs.pop(name, None)  # threads keep it here


def _work(name: str, job: Job | None, batch: int, _attempt: int) -> Any:
    known = _jobs.get(name) or job
    if known is None:
        return _CacheMiss(f"{platform.node()} {os.getpid()}")
    _jobs[name] = known
    for old in list(_jobs)[:-_JOBS_KEPT]:
        _jobs.pop(old, None)
    return known(batch)
