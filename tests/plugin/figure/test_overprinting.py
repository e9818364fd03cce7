"""Works can be seen on a map, and nothing is printed over anything else that must be read."""

from dataclasses import replace
from itertools import combinations

import pytest
from qgis.core import QgsMapRendererSequentialJob

from holecut.plugin.analyses.plan.styles import WORKS
from holecut.plugin.common.sheet import Sheet
from holecut.plugin.figure import Page, export
from holecut.plugin.figure.composing import compose
from holecut.plugin.figure.extents import required_extent
from holecut.plugin.layers import styles
from holecut.plugin.layers.work_marks import MARK, letter, marks_table, works_in
from holecut.solver.internal import Progress
from holecut.tests.harness import drawing
from holecut.tests.harness.svg import lines_of_text


@pytest.fixture
def heap(project):
    """Five disasters and three short works, all at one crossroads."""
    holes = [
        (drawing.disk(2000 + 5 * n, 1500, 20), n, f"Long Road number {n}") for n in range(1, 6)
    ]
    lines = [
        (drawing.shape(f"LineString(2000 150{n}, 2020 150{n})"), f"Dyke {n}") for n in range(3)
    ]
    tables = [
        drawing.table(styles.HOLES, "hole roads", *holes),
        drawing.table(styles.PROTECTED_LINES, "name", *lines),
        drawing.table(
            styles.PATHS, "path length_m", (drawing.shape("LineString(0 0, 0 3000)"), 1, 1.0)
        ),
    ]
    works = works_in(tables)
    tables.append(marks_table(works, works, drawing.CRS))
    layer = drawing.streets()
    return compose(drawing.figure_of(tables, drawing.roads_of(layer)), Page(), (), Progress())


def test_no_label_lies_on_another(heap):
    item = heap.maps[0]
    settings = item.mapSettings(item.extent(), item.rect().size() * 4, 4 * 25.4, True)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    boxes = [each.labelRect for each in results.allLabels() if not each.isUnplaced]
    shared = [a.intersect(b) for a, b in combinations(boxes, 2) if a.intersects(b)]
    assert len(boxes) > 1 and not any(each.area() for each in shared)


def test_the_letters_of_works_keep_off_each_other_and_the_disasters(heap):
    item = heap.maps[0]
    layer = next(each for each in item.layers() if "shown" in each.fields().names())
    points = [each.geometry() for each in layer.getFeatures()]
    apart = MARK * item.extent().width() / item.rect().width()
    holes = next(each for each in item.layers() if "hole" in each.fields().names())
    first = next(holes.getFeatures("hole = 1")).geometry().centroid()
    assert len(points) == 3 and all(first.distance(each) < 3 * apart for each in points)
    assert all(a.distance(b) >= apart for a, b in combinations([first, *points], 2))


def test_a_letter_stands_beside_a_short_new_road_and_on_a_long_one(project):
    lines = [drawing.shape(f"LineString({it})") for it in ("500 500, 520 500", "0 2500, 3000 2500")]
    roads = drawing.table(styles.ADDED_ROADS, "name", *zip(lines, ("Short", "Long")))
    works, layer = works_in([roads]), drawing.streets()
    tables = [roads, marks_table(works, works, drawing.CRS)]
    sheet = compose(drawing.figure_of(tables, drawing.roads_of(layer)), Page(), (), Progress())

    item = sheet.maps[0]
    mark = MARK * item.extent().width() / item.rect().width()
    marks, drawn = (
        [it.geometry() for it in each.getFeatures()]
        for field in ("shown", "name")
        for each in [next(it for it in item.layers() if field in it.fields().names())]
    )
    assert mark <= marks[0].distance(drawn[0]) < 2 * mark and marks[1].distance(drawn[1]) < 1


def test_the_table_that_explains_the_letters_is_whole_before_any_name(project, tmp_path):
    names = [f"Old Turnpike bridge over Creek {n}" for n in range(6)]
    lines = [
        (drawing.shape(f"LineString({600 * n} {500 * n}, {600 * n + 50} {500 * n})"), name)
        for n, name in enumerate(names)
    ]
    tables = [drawing.table(WORKS, "name", *lines)]
    works, layer = works_in(tables), drawing.streets()
    drawn = drawing.figure_of(
        [*tables, marks_table(works, works, drawing.CRS)], drawing.roads_of(layer)
    )
    rows = Sheet(["Works", "People"], [[name, 900 + n] for n, name in enumerate(names)])
    export(
        replace(drawn, lead="Word " * 25, subtitle="Word " * 25, table=lambda: rows),
        tmp_path / "a.svg",
    )
    assert "905" in lines_of_text(tmp_path / "a.svg")


def test_many_targets_do_not_shrink_the_works(project):
    line = drawing.table(WORKS, "name", (drawing.shape("LineString(1500 1500, 2500 1500)"), "Dyke"))
    spots = [(drawing.shape(f"Point({1300 + 100 * n} 2700)"), "target") for n in range(15)]
    works, layer = works_in([line]), drawing.streets()
    tables = [
        line,
        marks_table(works, works, drawing.CRS),
        drawing.table(styles.ENDS, "role", *spots),
    ]
    assert required_extent(tables, drawing.roads_of(layer)).height() < 100


def test_letters_go_on_past_z():
    assert [*map(letter, (0, 25, 26, 27, 52))] == ["A", "Z", "AA", "AB", "BA"]
