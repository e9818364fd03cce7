"""The worst single disaster and every place's number, in the dock."""

import threading
import time

import numpy as np
import pytest
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from holecut.plugin.analyses.many_places.time_left import TimeLeft
from holecut.plugin.model.scenario import Role
from holecut.tests.harness.findings import with_result
from holecut.tests.harness.rasters import write_raster
from holecut.tools.driving.planner import LEFT, NO_KEY


def untick(planner, name):
    planner.turn_to("isolation")
    planner.show_tab("Settings")
    planner.press(planner.dock.settings.boxes[name])
    planner.show_tab("Result")


def test_a_click_on_a_disaster_shows_whom_it_cuts_off(planner, project):
    planner.turn_to("isolation")
    assert "of road off from" in planner.ask(places="None")
    planner.choose_in_menu("Target", "“Hospitals”")

    sentence = planner.ask(places="People")

    assert "people off from every hospital" in sentence and "at_risk" in planner.codes
    assert {"ranked_holes", "roads_at_risk", "places_at_risk"} <= set(planner.layers())
    assert not project.mapLayersByName("Cut off by this disaster")
    listed = planner.dock.result.list
    planner.settle()
    assert listed.viewport().height() >= 5 * listed.sizeHintForRow(0)
    second = listed.visualItemRect(listed.topLevelItem(1)).center()
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEY, second)
    (shown,) = project.mapLayersByName("Cut off by this disaster")
    assert shown.extent() == planner.finding.entries()[1].shows[0].extent()


def test_the_dock_counts_up_to_three(planner):
    sentence = planner.ask("solvemany", targets="Villages")

    assert sentence.startswith("Eastwick and Saltby can be cut off")
    assert planner.finding.entries()[-1].title.startswith("3 or more")
    assert max(planner.finding.content[0].column("min_cut")) == 3
    assert planner.finding.scenario.active(Role.SOURCE)


def test_people_are_counted_from_the_target_and_from_a_raster(planner, project, tmp_path):
    planner.choose_in_menu("Target", "“Hospitals”")
    planner.ask("isolation", places="None")
    values = np.zeros((40, 40))
    values[19:21, 19:21] = 250
    path = write_raster(tmp_path / "grid.tif", values, (492_000, 300, 0, 5_026_000, 0, -300))
    project.addMapLayer(QgsRasterLayer(path, "Census raster"))

    assert "every hospital" in planner.ask("solvemany", targets="Census raster")

    assert sum(planner.finding.table("by_cut").column("weight")) == pytest.approx(1000)
    assert "raster" in planner.codes and "streets_by_cut" in planner.layers()
    planner.ask("isolation", places="Census raster")
    assert planner.finding.result.total == pytest.approx(1000)


def test_cancel_keeps_the_places_that_are_done(planner, desktop, monkeypatch):
    def stalling(self, share):
        while share >= 0.5:  # until Cancel ends it
            halfway.set()
            time.sleep(0.01)
            real(self, share)

    real, halfway = TimeLeft.__call__, threading.Event()
    monkeypatch.setattr(TimeLeft, "__call__", stalling)
    planner.turn_to("solvemany")
    planner.set("targets", "Villages")
    planner.press(planner.dock.question.run)
    desktop.wait_until(halfway.is_set)

    planner.press(planner.dock.question.cancel)

    assert "only 4 of 8 places are done" in planner.answer() and planner.count("targets") == 8
    monkeypatch.undo()
    assert planner.ask() and not planner.finding.result.is_partial


def test_the_example_s_name_and_an_extract_s_edge_are_not_said_where_they_do_not_hold(planner):
    planner.run()
    assert planner.finding.figure().title == "Hospital to station"
    planner.ask("isolation", places="People")
    assert planner.finding.figure().title == "Who can one disaster cut off?"
    assert "at_edge" not in planner.codes, "its outermost villages have no dead ends"
    planner.rename("Winter")
    assert planner.finding.figure().title.endswith("? Winter")


def test_a_what_if_says_what_it_did_to_the_worst_disaster(planner, desktop):
    planner.ask("isolation", places="People")
    road = planner.road_layer.getFeatures("name = 'Saltings Road'")
    planner.road_layer.selectByIds([feature.id() for feature in road])
    planner.choose_in_menu("Close", "selected in “Aldermouth roads”")
    planner.rest()
    assert "undo and duplicate" in planner.verdict.terms.text()
    assert planner.ask().startswith("The closure cuts about 740 people off")
    assert planner.verdict.change.text().startswith("No route: 0 → ")
    planner.ask(places="Villages")
    assert not planner.verdict.change.text()


def test_targets_with_no_word_in_common_are_called_after_their_layer(planner):
    planner.choose_in_menu("Target", "“Villages”")
    assert "off from all 8 villages." in planner.ask("isolation")


def test_a_map_leaves_out_the_places_that_are_out_already(planner, desktop):
    planner.choose_in_menu("Target", "way out of an area")
    for corner in (
        (498_000, 5_019_000),
        (501_000, 5_019_000),
        (501_000, 5_021_500),
        (498_000, 5_021_500),
    ):
        desktop.click(corner)
    planner.key_on_map(Qt.Key.Key_Return)
    planner.ask("isolation", places="Landmarks")
    (drawn,) = (t for t in planner.finding.figure().panels[0].tables if t.name == "places_at_risk")
    assert drawn.column("name") == ["Hospital"] and planner.count("places_at_risk") == 1
    assert len(planner.finding.table("places_at_risk").rows) == 2


def test_the_last_line_of_the_list_shades_all_places(planner):
    planner.ask("isolation", places="People")
    listed = planner.dock.result.list
    last = listed.topLevelItem(listed.topLevelItemCount() - 1)
    listed.scrollToItem(last)
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEY, listed.visualItemRect(last).center())
    (shown,) = planner.dock.on_map.layers.layers("", "picked").values()
    assert QgsProject.instance().layerTreeRoot().findLayer(shown).isVisible()
    assert shown.featureCount() == planner.count("places_at_risk")


def test_no_place_is_marked_safe_where_no_disaster_was_tried(planner):
    planner.choose_in_menu("Target", "way out of “Flood plain”")
    planner.set("protection_radius", 3000)
    untick(planner, "least_protection")
    planner.ask("isolation", places="Landmarks")
    assert planner.finding.is_untested and "untested" in planner.codes
    assert "places_at_risk" not in [table.name for table in planner.finding.tables]


def test_a_lesser_disaster_that_cuts_off_more_nearby_is_named(planner):
    planner.choose_in_menu("Target", "“Hospitals”")
    untick(planner, "count_near")
    planner.ask("isolation", places="People")
    found = planner.finding
    assert found.result.with_struck[0] >= 860 and "worse_with_struck" not in planner.codes
    other = with_result(found, with_struck=[900, 950])
    (note,) = (note for note in other.remarks if note.code == "worse_with_struck")
    assert note.values == {"number": 2, "amount": 950}


def test_one_button_counts_those_who_are_near_a_disaster(planner):
    planner.choose_in_menu("Target", "“Hospitals”")
    planner.set("protection_radius", 3000)
    untick(planner, "count_near")
    planner.ask("isolation", places="People")
    before = planner.finding.result.worst
    assert planner.dock.settings.boxes["protection_radius"].isVisible()
    planner.press_text("Count all who")
    planner.answer()
    assert planner.finding.result.worst > before and not planner.finding.warnings
    assert planner.finding.scenario.protection_radius == 240
    assert not planner.dock.settings.boxes["protection_radius"].isVisible()
    planner.turn_to("solve")
    assert planner.dock.settings.boxes["protection_radius"].value() == 3000


def test_one_way_out_has_no_radius_and_draws_where_it_counts(planner):
    planner.choose_in_menu("Target", "“Hospitals”")
    sentence = planner.ask("onewayout", places="People")
    everywhere, boxes = planner.finding, planner.dock.settings.boxes

    assert sentence.endswith("people are in neighbourhoods with only one way out.")
    assert not any(boxes[name].isVisible() for name in ("hole_radius", "protection_radius"))
    losses = everywhere.table("ranked_holes").column("loss")
    assert min(losses) >= 30 and sum(losses) == pytest.approx(everywhere.result.at_risk)
    assert len(everywhere.sheet().rows) == len(losses) and all(everywhere.result.streets)
    assert "in “Flood plain”" in planner.ask(within="Flood plain")
    assert planner.finding.result.total < everywhere.result.total
    assert planner.count("counted_area") == 1


def test_a_comparison_has_no_count_for_a_cut_that_was_not_told_apart(planner):
    planner.ask("solvemany", targets="Villages", up_to=2)
    found = planner.finding
    assert "2 disasters" not in found.question.analysis.totals(found).headings
