from dataclasses import replace

import pytest

from holecut.plugin import analyses
from holecut.plugin.example import load_example
from holecut.plugin.results import ResultMap
from holecut.plugin.runs.comparison import write_table
from holecut.plugin.runs.jobs import Jobs
from holecut.plugin.runs.solving import Solving
from holecut.plugin.scenario import Disk
from holecut.plugin.study.document import Document
from holecut.tools.driving.town import BRIDGES


class Bench:
    def __init__(self, project, qtbot):
        example = load_example(project)
        self.document = Document()
        self.document.reset(self.document.study.with_added([example.scenario], example.roads.id()))
        self.jobs = Jobs(self.document)
        self.results = ResultMap(project)
        self.solving = Solving(self.document, self.jobs, self.results)
        self.solving.set_live(True)
        self._qtbot = qtbot

    @property
    def current(self):
        return self.solving.current(self.document.study.current)

    def with_disk_at(self, point):
        return replace(self.document.scenario, disks=(Disk(*point, 400.0),))

    def run(self):
        self.solving.run(self.document.study.current)
        self._qtbot.waitUntil(lambda: not self.jobs.runner.is_busy, timeout=60_000)
        return self.current

    def caught_up(self):
        self._qtbot.waitUntil(lambda: self.current is not None, timeout=60_000)
        return self.current


@pytest.fixture
def bench(project, qtbot):
    made = Bench(project, qtbot)
    yield made
    made.solving.cancel()
    made.jobs.close()
    project.clear()
    made.results.close()


def test_live_mode_waits_for_the_first_run(bench, qtbot):
    bench.document.edit(bench.with_disk_at(BRIDGES["Mill Bridge"]))
    qtbot.wait(200)
    assert not bench.jobs.runner.is_busy and not bench.solving.outcomes


def test_a_drag_is_compared_with_where_it_began(bench):
    bench.run()
    for bridge in ("Mill Bridge", "Ferry Bridge"):
        bench.document.preview(bench.with_disk_at(BRIDGES[bridge]))
        assert bench.current is None
        assert bench.caught_up().change.startswith("3 → 4")
    bench.document.edit(bench.document.scenario)
    assert bench.run().change.startswith("3 → 4"), "running again keeps the comparison"
    bench.document.undo()
    assert bench.caught_up().change.startswith("4 → 3")


def test_a_change_to_the_question_does_not_interrupt_reading(bench):
    bench.solving.run(bench.document.study.current)
    reading, _ = bench.jobs.runner.jobs
    bench.document.edit(replace(bench.document.scenario, hole_radius=100.0))
    assert bench.jobs.runner.jobs == [reading]
    assert bench.caught_up().answer.scenario.hole_radius == 100


def test_confirming_a_saved_result_keeps_its_numbers_and_analyses(bench):
    first, case = bench.run(), bench.document.study.current
    roads = first.answer.roads
    saved = replace(
        analyses.with_weak_zones(roads, case.scenario),
        suggestion=analyses.with_suggestion(roads, case.scenario, 1, 400).suggestion,
    ).numbered_by([path.geometry for path in first.answer.paths[::-1]], roads.crs)
    bench.results.show(case.key, saved)
    bench.solving.reset({case.key: replace(first, answer=None)})
    confirmed = bench.run().answer
    lengths = [[path.length for path in one.paths] for one in (confirmed, saved, first.answer)]
    assert lengths[0] == lengths[1] == lengths[2][::-1]
    assert len(confirmed.weak_zones.geometries) == 3 and confirmed.suggestion.cuts == (5,)


def test_no_name_in_the_table_is_a_formula(tmp_path):
    write_table(tmp_path / "table.csv", [["=1+1", " @A", 'a, "b"', "3–4"]])
    assert (tmp_path / "table.csv").read_text("utf-8-sig") == '\'=1+1,\' @A,"a, ""b""",3–4\n'
