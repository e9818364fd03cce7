"""Nothing on a map is printed over anything else that must be read."""

from itertools import combinations

import pytest
from qgis.core import QgsMapRendererSequentialJob

from holecut.plugin.figure import Page
from holecut.plugin.figure.composing import compose
from holecut.plugin.layers import styles
from holecut.plugin.layers.work_marks import MARK, letter, marks_table, works_in
from holecut.solver.internal import Progress
from holecut.tests.harness import drawing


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
    assert len(boxes) > 1 and not any(a.intersect(b).area() for a, b in combinations(boxes, 2))


def test_the_letters_of_works_keep_off_each_other_and_the_disasters(heap):
    item = heap.maps[0]
    layer = next(each for each in item.layers() if "shown" in each.fields().names())
    points = [each.geometry() for each in layer.getFeatures()]
    apart = MARK * item.extent().width() / item.rect().width()
    holes = next(each for each in item.layers() if "hole" in each.fields().names())
    first = next(holes.getFeatures("hole = 1")).geometry().centroid()
    assert len(points) == 3 and all(first.distance(each) < 3 * apart for each in points)
    assert all(a.distance(b) >= apart for a, b in combinations([first, *points], 2))


def test_letters_go_on_past_z():
    assert [*map(letter, (0, 25, 26, 27, 52))] == ["A", "Z", "AA", "AB", "BA"]
