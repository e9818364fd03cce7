"""The worst single disaster and every place's number, in the dock."""

import threading
import time

from qgis.PyQt.QtTest import QTest

from holecut.plugin.analyses import many_targets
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


def test_cancel_keeps_the_places_that_are_done(planner, desktop, monkeypatch):
    def stalling(self, share):
        while share >= 0.5:  # until Cancel ends it
            halfway.set()
            time.sleep(0.01)
            real(self, share)

    real, halfway = many_targets._Pace.__call__, threading.Event()
    monkeypatch.setattr(many_targets._Pace, "__call__", stalling)
    planner.turn_to("solvemany")
    planner.set("targets", "Villages")
    planner.press(planner.dock.question.run)
    desktop.wait_until(halfway.is_set)

    planner.press(planner.dock.question.cancel)

    assert "only 4 of 8 places are done" in planner.answer() and planner.count("targets") == 8
    monkeypatch.undo()
    assert "only" not in planner.ask()
