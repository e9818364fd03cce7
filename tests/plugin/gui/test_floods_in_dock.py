"""Depth rasters in the dock, by clicks."""

import numpy as np
import pytest
from qgis.core import QgsRasterLayer, QgsRuleBasedRenderer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QInputDialog

from holecut.plugin.model.scenario import Role
from holecut.plugin.model.scenario_file import read_scenarios, write_scenarios
from holecut.tests.harness.rasters import write_raster


@pytest.fixture
def storm(planner, project, tmp_path):
    """A band of water between source and target: 1 deep, but 0.2 in the north."""
    depths = np.ones((200, 2))
    depths[:70] = 0.2
    path = write_raster(tmp_path / "storm.tif", depths, (500900, 50, 0, 5024000, 0, -50))
    return project.addMapLayer(QgsRasterLayer(path, "Storm"))


def take_water(planner, menu, depth):
    planner.choose_in_menu(menu, "water in “Storm”")
    planner.type_into(planner.dialog(QInputDialog).findChild(QDoubleSpinBox), depth)
    planner.rest()


def test_a_raster_closes_roads_and_another_depth_takes_its_place(planner, storm, tmp_path):
    take_water(planner, "Close", 0)
    assert planner.run() == "0"

    take_water(planner, "Close", 0.5)

    (flood,) = planner.scenario.active(Role.CLOSED)
    assert flood.name == "Storm, at least 0.5 deep" and flood.is_flood and planner.run() != "0"
    write_scenarios(tmp_path / "flood.json", [planner.scenario])
    assert read_scenarios(tmp_path / "flood.json") == [planner.scenario]
    take_water(planner, "Hazard", 2)
    assert "no cell of 2 or more" in planner.notices and not planner.scenario.active(Role.HAZARD)


def test_ticked_rasters_are_events_and_are_saved_with_the_project(
    planner, storm, project, tmp_path
):
    planner.set("fails", "Listed")
    box = planner.dock.settings.boxes["depths"]
    box.showPopup()
    row = box.view().visualRect(box.model().index(0, 0))
    QTest.mouseClick(box.view().viewport(), Qt.MouseButton.LeftButton, pos=row.center())
    QTest.keyClick(box.view(), Qt.Key.Key_Escape)
    assert planner.run() == "1"
    planner.set("min_depth", 0.5)
    assert planner.run() == "∞"

    assert project.write(str(tmp_path / "flood.qgz")) and project.read()

    assert planner.cut() == "∞" and box.checkedItems() == ["Storm"]
    project.removeMapLayer(project.mapLayersByName("Storm")[0])
    planner.rest()
    assert planner.dock.findings.asked.missing


def test_a_ranking_keeps_its_style_when_bridges_give_way_to_floods(planner):
    planner.ask("impacts")

    planner.set("fails", "Listed")
    planner.set("events", "Flood plain")
    planner.ask()

    assert isinstance(planner.layers()["failures"].renderer(), QgsRuleBasedRenderer)


def test_the_extra_distances_are_on_the_map_and_in_a_saved_project(
    planner, storm, project, tmp_path
):
    take_water(planner, "Close", 0.5)
    sentence = planner.ask("impacts", places="Villages")

    assert project.write(str(tmp_path / "flood.qgz")) and project.read()

    assert planner.answer() == sentence and sentence.startswith("The flood ")
    assert planner.count("floods") == 1
    assert "longer" in {each["state"] for each in planner.layers()["extra_distances"].getFeatures()}
