"""A page says each kind of warning once and briefly, and all else gives way to it."""

import json
from dataclasses import replace

import pytest

from holecut.plugin.analyses.core import quantities
from holecut.plugin.analyses.core.comparison import Cost, lettering
from holecut.plugin.analyses.core.figures import small_print
from holecut.plugin.analyses.core.page_warnings import warnings
from holecut.plugin.analyses.isolation.styles import RANKED_HOLES, ROADS_AT_RISK
from holecut.plugin.analyses.plan.styles import WORKS
from holecut.plugin.common.notes import Note, warning
from holecut.plugin.figure.description import Part
from holecut.plugin.jobs.stored_finding import finding_from_json, finding_to_json
from holecut.plugin.model.scenario import Item, Role
from holecut.plugin.model.scenario_file import Fields
from holecut.tests.plugin.figure.test_captions import page_of


def at_edge(number):
    amount = quantities.Amount.of(number, quantities.HOMES)
    return warning("at_edge", "The count leaves out {amount}.", amount=amount)


def left_out(code, number, share):
    values = {"layer": "Census", "names": [], "count": 2, "are_named": False}
    return Note(code, code, {**values, "number": number, "unit": quantities.HOMES, "share": share})


@pytest.fixture
def saying(example_town):
    """A finding that counts homes, and has just these notes."""
    found = example_town.ask("isolation")
    result = replace(found.result, unit=quantities.HOMES, apart=(), no_route=0)
    return lambda *notes: replace(found, result=result, run_notes=notes)


def test_a_comparison_gives_the_greatest_number_once(saying):
    named = [("Today", saying(at_edge(753))), ("A", saying(at_edge(471)))]
    assert warnings(named) == ["The count leaves out up to 753 homes."]
    assert warnings([*named, ("B", saying())]) == [
        "Today, A: The count leaves out up to 753 homes."
    ]


def test_a_comparison_gathers_the_items_of_one_warning(example_town):
    line = "LineString(490000 5010000, 490100 5010000)"
    named = [
        (name, example_town.ask("solve", example_town.scenario(Item(Role.CLOSED, line, name))))
        for name in ("Ash", "Elm")
    ]
    (text,) = warnings(named)
    assert text.startswith("Closure “Ash”, Closure “Elm”: ")


def test_all_who_are_not_counted_share_a_line_with_the_most_first(saying):
    found = saying(at_edge(30), left_out("far", 50, 0.05), left_out("empty", 20, 0.02))
    stored = finding_from_json(Fields(json.loads(json.dumps(finding_to_json(found)))))
    assert [note.code for note in found.warnings] == ["far", "at_edge", "empty"]
    for each in (found, stored):
        assert warnings([("", each)]) == [
            "Not counted: 70 homes not matched to a road, 30 homes at the data's edge."
        ]


def test_an_estimate_stays_one_in_that_line(saying):
    amount = quantities.Estimate.of(37_571, quantities.HOMES)
    found = saying(warning("at_edge", "Less {amount}.", amount=amount), left_out("far", 50, 0.05))
    assert warnings([("", found)])[0].startswith("Not counted: about 38,000 homes at the data's")


def test_under_one_in_a_hundred_go_into_the_small_print(saying):
    few, more = (saying(left_out("far", 6, 0.006), left_out("empty", n, n / 1000)) for n in (3, 5))
    assert not warnings([("", few)]) and "Not matched to a road: 9 homes." in small_print([few])
    assert warnings([("", more)]) == [
        "4 features of “Census”, with 11 homes, could not be counted."
    ]
    assert "Not matched to a road" not in small_print([more])


def test_the_legend_of_the_ends_and_labels_give_way_to_a_warning(example_town, tmp_path):
    drawn = replace(example_town.ask().figure(), table=None, backgrounds=())
    pages = [
        page_of(replace(drawn, warnings=["Mind " * count]), example_town, tmp_path)
        for count in (1, _spare(drawn, example_town, tmp_path) + 5)
    ]
    assert "No disaster centred" in pages[0] and "No disaster centred" not in pages[1]
    assert "not shown" not in pages[1] and len(pages[1].split()) <= 130


def _spare(drawn, town, folder):
    """The words that a page has left with no labels at all."""
    return 130 - len(page_of(replace(drawn, omitted={Part.LABELS}), town, folder).split())


def test_the_plan_s_works_get_the_first_letters_among_its_choices():
    choices, costs = [[], ["Lane"], ["Lane", "Dyke"], ["Dyke", "Ford", "Weir"]], range(4)
    assert lettering(choices, [Cost(it, False) for it in costs]) == ["Dyke", "Ford", "Weir", "Lane"]
    assert lettering(choices, []) == ["Lane", "Dyke", "Ford", "Weir"]


@pytest.mark.parametrize(
    ("numbers", "said"),
    [
        ((94, 111), ("94 homes", "111 homes")),
        ((3_140, 3_160), ("3,140 homes", "3,160 homes")),
        ((1_210, 3_140), ("about 1,200 homes", "about 3,100 homes")),
    ],
)
def test_rounding_never_bends_a_gain(numbers, said):
    assert quantities.contrasted(*numbers, quantities.HOMES) == said


def test_no_work_stands_between_a_disaster_and_its_streets_in_a_legend():
    assert WORKS.legend_place < RANKED_HOLES.legend_place < ROADS_AT_RISK.legend_place


@pytest.mark.parametrize(("share", "count"), [(0.02, 0), (0.2, 1)])
def test_a_few_places_off_their_road_are_left_to_the_report(saying, share, count):
    found = saying(warning("far_from_road", "Far off.", share=share))
    assert len(warnings([("", found)])) == count
    assert ["Far off."] in [list(texts) for _, texts in found.figure().sections]
