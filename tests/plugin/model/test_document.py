from dataclasses import replace

import pytest

from holecut.plugin.model import edits
from holecut.plugin.model.scenario import Item, Role, Scenario
from holecut.plugin.model.study import Case, Document, Study

SOURCE, TARGET, DISK = range(3)
ITEMS = (
    Item.at(Role.SOURCE, (0, 0)),
    Item.at(Role.TARGET, (9, 9)),
    Item.at(Role.PROTECTED, (1, 2), "Protection 1", 3),
)
PLACED = Scenario("A", "EPSG:3857", ITEMS)


@pytest.fixture
def study():
    return Study.blank().with_added(Case.of(PLACED, "roads"))


@pytest.fixture
def document(study):
    made = Document()
    made.reset(study)
    return made


def test_a_drag_is_one_step(document):
    for x in (1.0, 2.0, 3.0):
        document.preview(edits.with_item(PLACED, SOURCE, ITEMS[SOURCE].moved_to((x, 0.0))))
    document.edit(document.scenario)
    document.undo()
    assert document.scenario == PLACED and not document.can_undo
    document.redo()
    assert document.scenario.items[SOURCE].point == (3.0, 0.0)


def test_an_abandoned_drag_is_no_step(document):
    document.preview(edits.with_item(PLACED, DISK, None))
    document.abandon_preview()
    assert document.scenario == PLACED and not document.can_undo


def test_a_new_step_ends_redo(document):
    document.edit(edits.resized(PLACED, DISK, 5))
    document.undo()
    document.edit(edits.resized(PLACED, SOURCE, 7))
    assert not document.can_redo and document.scenario.protection_radius == 7


def test_undo_stays_with_the_question_that_is_chosen(document):
    document.edit(edits.resized(PLACED, DISK, 5))
    document.ask("sweep")
    document.undo()
    assert (document.scenario, document.study.analysis) == (PLACED, "sweep")


def test_names_and_what_is_switched_off_are_only_labels():
    plain = PLACED.nameless()
    assert replace(edits.changed(PLACED, DISK, name="Bridge"), name="B").nameless() == plain
    assert PLACED.adding(replace(ITEMS[DISK], enabled=False)).nameless() == plain
    assert edits.changed(PLACED, DISK, enabled=False).nameless() != plain


def test_names_stay_apart(study):
    more = study.with_added(*map(Case.of, [PLACED, PLACED, replace(PLACED, name="")]))
    assert [case.scenario.name for case in more.cases] == ["A", "A (2)", "A (3)", "Scenario 4"]
    assert more.with_current_renamed("A").current.scenario.name == "A (4)"
    added = edits.with_items(PLACED, [replace(ITEMS[DISK], name="")])
    assert [item.name for item in added.items] == ["", "", "Protection 1", "Protection 2"]


def test_a_name_holds_nothing_that_would_spoil_the_project_file(study):
    assert study.with_current_renamed("a\x00b\x1bc").current.scenario.name == "a b c"


def test_two_that_are_shown_together_stay_together(study):
    both = replace(study.with_added(Case.of(PLACED)), beside_key=study.current_key)
    assert both.switched_to(study.current_key).shown == both.shown == both.cases
    assert both.without_current() == study


def test_deleting_the_last_scenario_leaves_a_blank_one(study):
    assert study.without_current().is_blank


def test_the_way_out_is_as_far_as_the_boundary():
    town = Item(Role.OUTSIDE, "Polygon ((-900 -800, 900 -800, 900 900, -900 900, -900 -800))")
    scenario = edits.with_end(PLACED, [town])
    assert not scenario.active(Role.TARGET)
    assert edits.distance_between_ends(scenario) == pytest.approx(800, rel=0.01)
