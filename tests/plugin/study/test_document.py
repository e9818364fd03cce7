from dataclasses import replace

import pytest

from holecut.plugin.scenario import Disk, Scenario
from holecut.plugin.study import places
from holecut.plugin.study.document import Document
from holecut.plugin.study.places import SOURCE, Kind, Place
from holecut.plugin.study.study import Study

PLACED = Scenario("A", "EPSG:3857", (0.0, 0.0), (9.0, 9.0), disks=(Disk(1, 2, 3, "Disk 1"),))
DISK = Place(Kind.DISK, 0)


@pytest.fixture
def study():
    return Study.blank().with_added([PLACED], "roads")


@pytest.fixture
def document(study):
    made = Document()
    made.reset(study)
    return made


def test_a_drag_is_one_step(document):
    for x in (1.0, 2.0, 3.0):
        document.preview(places.moved(PLACED, SOURCE, (x, 0.0)))
    document.edit(document.scenario)
    document.undo()
    assert document.scenario == PLACED and not document.can_undo
    document.redo()
    assert document.scenario.source == (3.0, 0.0)


def test_an_abandoned_drag_is_no_step(document):
    document.preview(places.removed(PLACED, DISK))
    document.abandon_preview()
    assert document.scenario == PLACED and not document.can_undo


def test_a_new_step_ends_redo(document):
    document.edit(places.resized(PLACED, DISK, 5))
    document.undo()
    document.edit(places.resized(PLACED, SOURCE, 7))
    assert not document.can_redo and document.scenario.protection_radius == 7


def test_names_and_unused_protection_do_not_change_the_question(study):
    def asks_the_same(scenario):
        return study.with_scenario(scenario).current.asks_the_same_as(study.current)

    assert asks_the_same(replace(places.changed(PLACED, DISK, name="Bridge"), name="B"))
    assert asks_the_same(places.with_disks(PLACED, Disk(5, 5, 5, enabled=False)))
    assert not asks_the_same(places.changed(PLACED, DISK, enabled=False))
    assert not asks_the_same(replace(PLACED, time_budget=1))
    assert not study.current.asks_the_same_as(replace(study.current, layer_id="other"))


def test_names_stay_apart(study):
    more = study.with_added([PLACED, PLACED, replace(PLACED, name="")], "roads")
    assert [case.scenario.name for case in more.cases] == ["A", "A (2)", "A (3)", "Scenario 4"]
    assert more.with_current_renamed("A").current.scenario.name == "A (4)"
    assert places.with_disks(PLACED, Disk(0, 0, 1)).disks[1].name == "Disk 2"


def test_a_name_holds_nothing_that_would_spoil_the_project_file(study):
    assert study.with_current_renamed("a\x00b\x1bc").current.scenario.name == "a b c"


def test_two_that_are_shown_together_stay_together(study):
    both = replace(study.with_added([PLACED], "roads"), beside_key=study.current_key)
    assert both.switched_to(study.current_key).shown == both.shown == both.cases
    assert both.without_current() == study


def test_deleting_the_last_scenario_leaves_a_blank_one(study):
    assert study.without_current().current.scenario.is_blank
