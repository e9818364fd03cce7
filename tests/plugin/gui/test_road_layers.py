"""Odd and changing road layers, by clicks."""

import threading

import pytest
from qgis.core import QgsVectorLayer

from holecut.plugin.jobs.runner import Job, Runner
from holecut.plugin.road_layer import RoadRequest, RoadSettings
from holecut.tests.plugin.processing.test_odd_layers import CASES, question
from holecut.tests.plugin.road_layer.drawings import LADDER, save, scratch


def place_ends(planner, project, layer, source, target):
    project.addMapLayer(layer)
    project.setCrs(layer.crs())
    planner.desktop.canvas.setExtent(layer.extent().scaled(1.3))
    planner.settle()
    for name, point in (("Source", source), ("Target", target)):
        planner.use(name)
        planner.desktop.click(point)


@pytest.mark.parametrize("name", ["site_grid", "unlisted_degrees", "point_first", "footway"])
def test_layer_two_clicks_run(open_planner, project, name):
    planner, given = open_planner(), question(name)
    ends = [tuple(map(float, given[end].split(","))) for end in ("SOURCE", "TARGET")]
    place_ends(planner, project, QgsVectorLayer(given["INPUT"], name), *ends)
    assert planner.run() == str(CASES[name]["min_cut"])
    assert 200 < planner.scenario.hole_radius < 500, "the radii suit ends 6 km apart"


def test_run_reads_what_another_program_put_under_a_vrt(open_planner, project, tmp_path):
    planner, path = open_planner(), tmp_path / "roads.gpkg"
    save(scratch(), path)
    source = f'<OGRVRTLayer name="roads"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
    path.with_suffix(".vrt").write_text(f"<OGRVRTDataSource>{source}</OGRVRTDataSource>")
    layer = QgsVectorLayer(str(path.with_suffix(".vrt")), "roads")
    place_ends(planner, project, layer, (0, 0), (0, 600))
    assert planner.run() == "3"
    save(scratch(dict(list(LADDER.items())[:-1])), tmp_path / "new" / path.name)
    (tmp_path / "new" / path.name).replace(path)
    assert planner.run() == "2"


def test_a_changed_attribute_under_a_vrt_outdates_the_other_answers(
    open_planner, project, tmp_path
):
    planner, path = open_planner(), tmp_path / "roads.gpkg"
    save(scratch(), path)
    source = f'<OGRVRTLayer name="roads"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
    path.with_suffix(".vrt").write_text(f"<OGRVRTDataSource>{source}</OGRVRTDataSource>")
    place_ends(planner, project, QgsVectorLayer(str(path.with_suffix(".vrt"))), (0, 0), (0, 600))
    assert planner.run() == "3"
    save(scratch(dict(zip("abcde", LADDER.values()))), tmp_path / "new" / path.name)
    (tmp_path / "new" / path.name).replace(path)
    planner.ask("check")
    planner.turn_to("solve")
    assert planner.finding is None


def test_stopping_a_reader_whose_expression_waits_for_the_window(project):
    layer, runner, reading = project.addMapLayer(scratch()), Runner(), threading.Event()
    expression = f"get_feature('{layer.id()}', 'name', name) IS NOT NULL"
    request, shares = RoadRequest(layer, RoadSettings(expression=expression)), []

    def work(_):
        request.prepare(lambda share: reading.set() or shares.append(share))

    runner.submit(Job("Reading", work, print, lambda: True))
    assert reading.wait(30)
    runner.shut_down()
    assert shares[-1] == 1
