"""The worst single disaster and every place's number, in the dock."""

from qgis.PyQt.QtTest import QTest

from holecut.plugin.model.scenario import Role
from holecut.tools.driving.planner import LEFT, NO_KEY


def test_a_click_on_a_disaster_shows_whom_it_cuts_off(planner, project):
    planner.turn_to("isolation")
    assert "of road off from" in planner.ask()
    planner.choose_in_menu("Target", "“Hospitals”")

    sentence = planner.ask(places="People")

    assert "people off from every hospital" in sentence and "live where one" in sentence
    assert {"ranked_holes", "roads_at_risk", "places_at_risk"} <= set(planner.layers())
    assert not project.mapLayersByName("Cut off by this disaster")
    listed = planner.dock.result.list
    second = listed.visualItemRect(listed.topLevelItem(1)).center()
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEY, second)
    (shown,) = project.mapLayersByName("Cut off by this disaster")
    assert shown.extent() == planner.finding.entries()[1].shows[0].extent()


def test_the_dock_counts_up_to_three(planner):
    sentence = planner.ask("solvemany", targets="Villages")

    assert "2 places (Eastwick, Saltby)" in sentence and "3 or more" in sentence
    assert max(planner.finding.content[0].column("min_cut")) == 3
    assert planner.finding.scenario.active(Role.SOURCE)
