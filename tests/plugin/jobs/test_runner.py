import threading

import pytest

from holecut.plugin.jobs.runner import Job, Runner
from holecut.solver import Cancelled, QueryError


@pytest.fixture
def runner():
    made = Runner()
    made.delivered, made.failures = [], []
    made.failed.connect(made.failures.append)
    yield made
    made.shut_down()


def submit(runner, work, is_wanted=lambda: True):
    runner.submit(Job("Working", work, runner.delivered.append, is_wanted))


def until_cancelled(progress):
    while True:
        progress(0.5)


def test_jobs_run_in_order_off_the_gui_thread(runner, qtbot):
    submit(runner, lambda _: threading.get_ident())
    submit(runner, lambda _: "second")
    qtbot.waitUntil(lambda: not runner.is_busy)
    assert runner.delivered[0] != threading.get_ident() and runner.delivered[1] == "second"


def test_the_newest_job_wins_over_one_that_is_no_longer_wanted(runner, qtbot):
    submit(runner, until_cancelled, lambda: False)
    submit(runner, lambda _: "newest")
    runner.cancel_unwanted()
    qtbot.waitUntil(lambda: not runner.is_busy)
    assert runner.delivered == ["newest"] and not runner.failures


def test_work_that_had_already_ended_is_still_dropped_by_cancel(runner, qtbot):
    ended = threading.Event()
    submit(runner, lambda _: ended.set())
    assert ended.wait(10)
    runner.cancel()
    qtbot.waitUntil(lambda: not runner.is_busy)
    assert runner.delivered == []


@pytest.mark.parametrize(
    ("error", "message"),
    [(QueryError("Mend it."), "Mend it."), (MemoryError(), "memory"), (KeyError(1), "message log")],
)
def test_a_failure_is_explained_and_the_queue_goes_on(runner, qtbot, error, message):
    def fail(_):
        raise error

    submit(runner, fail)
    submit(runner, lambda _: "second")
    qtbot.waitUntil(lambda: not runner.is_busy)
    assert runner.delivered == ["second"] and message in runner.failures[0]


def test_shutting_down_ends_a_job_that_is_under_way(runner, qtbot):
    submit(runner, until_cancelled)
    runner.shut_down()
    qtbot.wait(10)
    assert not runner.is_busy and runner.delivered == []


def test_what_a_cancelled_job_had_done_is_salvaged(runner, qtbot):
    def work(progress):
        try:
            until_cancelled(progress)
        except Cancelled as stop:
            stop.results = ("half",)
            raise

    saved = []
    runner.submit(Job("Working", work, runner.delivered.append, lambda: True, salvage=saved.extend))
    runner.cancel()
    qtbot.waitUntil(lambda: not runner.is_busy)
    assert (saved, runner.delivered) == (["half"], [])
