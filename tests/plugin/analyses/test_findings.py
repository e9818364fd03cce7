"""The finding that all fronts share: what it holds, what it answers, and how it is stored."""

import json
import math
from dataclasses import replace

import pytest
from qgis.core import QgsDistanceArea

from holecut.plugin.analyses import ANALYSES, Question, find
from holecut.plugin.input_layer import Features
from holecut.plugin.jobs.stored_finding import finding_from_json, finding_to_json
from holecut.plugin.jobs.upgrade import upgraded
from holecut.plugin.model.scenario import Item, Role, ShapeKind
from holecut.plugin.model.scenario_file import Fields
from holecut.solver import HoleCutError, QueryError
from holecut.tests.harness.findings import codes, with_result
from holecut.tests.harness.toolbox import scratch
from holecut.tools.folders import ROOT

VALUES = {
    "suggest": {"radius": 800.0},
    "sweep": {"smallest": 200.0, "largest": 400.0, "precision": 30.0},
    "solvemany": {"targets": "villages"},
}


def disk(x, y, radius, name=""):
    return Item.at(Role.PROTECTED, (x, y), name, radius)


def asked(block, name, *added):
    villages = scratch("Point", "EPSG:4326", ["Point(0.04 60)"], "&field=name:string", [["End"]])
    question = Question(ANALYSES[name], block.scenario(*added), VALUES.get(name, {}), stamp=1)
    return find(question, block.roads, layers={"targets": Features.of(villages)})


def reopened(stored):
    return finding_from_json(Fields.parse(json.dumps(stored)), stamp=1)


def test_sizes_are_metres_on_the_ground_in_a_layer_in_degrees(block, project):
    found = block.solve(disk(0.02, 60.02, 500), replace(disk(0.02, 60, 900), enabled=False))
    measure = QgsDistanceArea()
    measure.setSourceCrs(found.crs, project.transformContext())
    measure.setEllipsoid("WGS84")

    circles = [*found.table("protection").rows, *found.table("holes").rows]
    radii = [900, 900, 500, 600, 600, 200, 300, 300]
    assert len(circles) == len(radii)
    for (circle, _), radius in zip(circles, radii):
        centre = circle.centroid().asPoint()
        reach = [measure.measureLine(centre, at) for at in circle.asPolygon()[0]]
        assert (min(reach), max(reach)) == pytest.approx((radius, radius), rel=0.001)
    for path, (_, length, *_) in found.table("paths").rows:
        assert length == pytest.approx(measure.measureLength(path), rel=0.001)


def test_a_disk_no_larger_than_the_hole_is_warned_of(block):
    (warning,) = block.solve(disk(0.02, 60.02, 300, "{Depot}")).warnings

    assert (warning.code, warning.values["items"]) == ("disk_too_small", ["Protection “{Depot}”"])
    assert not block.solve(disk(0.02, 60.02, 301)).warnings
    assert block.solve(disk(0.02, 60.02, 400), shape=ShapeKind.SQUARE).warnings


def test_a_scenario_that_cannot_be_asked_says_why(block):
    for changes, cause in [
        ({"items": block.ENDS[1:]}, "no source"),
        ({"items": block.ENDS[:1]}, "no target"),
        ({"crs": "EPSG:999999"}, "does not know"),
        ({"hole_radius": 900}, "Raise the protection radius"),
        ({"items": (*block.ENDS, Item(Role.PROTECTED, "nonsense", "Quay"))}, "Quay"),
    ]:
        with pytest.raises(QueryError, match=cause):
            block.solve(**changes)


def test_protecting_a_hole_covers_it(block):
    found = block.solve(hole_radius=100)
    entry = found.entries()[0]

    *_, added = entry.action.edit(found.scenario).items

    assert added.name == entry.text == "Middle Road"
    safe = block.solve(added, hole_radius=100).table("protection").rows[-1][0]
    assert safe.contains(entry.extent.center())


@pytest.mark.parametrize(
    ("name", "changes", "holds"),
    [
        ("solve", {"name": "Other"}, True),
        ("solve", {"hole_radius": 299}, False),
        ("solve", {"tolerance": 1}, False),
        ("sweep", {"hole_radius": 299}, True),
        ("sweep", {"protection_radius": 901}, False),
        ("check", {"items": (), "crs": "", "shape": ShapeKind.SQUARE}, True),
        ("check", {"tolerance": 1}, False),
    ],
)
def test_a_finding_holds_for_what_its_analysis_does_not_depend_on(block, name, changes, holds):
    found = asked(block, name)

    question = replace(found.question, scenario=block.scenario(**changes))

    assert (found.answering(question) is not None) == holds


def test_a_finding_answers_no_other_inputs_layers_or_analysis(block):
    found = asked(block, "suggest")

    assert found.answering(replace(found.question)) is found
    for other in ({"values": {"radius": 801}}, {"stamp": 2}, {"analysis": ANALYSES["solve"]}):
        assert found.answering(replace(found.question, **other)) is None


def test_names_follow_the_scenario_without_a_run(block):
    found = asked(block, "suggest", disk(0.02, 60.02, 300, "Old"))
    off = replace(disk(0.02, 60, 900, "Off"), enabled=False)
    scenario = block.scenario(off, disk(0.02, 60.02, 300, "New"))

    renamed = found.answering(replace(found.question, scenario=scenario))

    names = [
        list(filter(None, cut.table("protection").column("name"))) for cut in renamed.builds_on
    ]
    assert names == [["New"], ["New", "Suggestion 1"]]
    assert renamed.warnings[0].values["items"] == ["Protection “New”"]
    (offer,) = renamed.actions()
    taken = offer.edit(scenario)
    assert taken.items[:-1] == scenario.items
    assert (
        find(Question(ANALYSES["solve"], taken), block.roads).result.min_cut
        == found.result.min_cut
        > 2
    )


@pytest.mark.parametrize("name", ["solve", "weakzones", "suggest", "sweep", "solvemany", "check"])
def test_a_stored_finding_says_and_draws_the_same(block, name):
    def told(finding):
        tables = [[(str(shape), list(row)) for shape, row in each.rows] for each in finding.tables]
        figure = finding.figure()
        words = figure and (figure.title, figure.subtitle, figure.lead, figure.notes, figure.chart)
        offers = [offer.edit(finding.scenario) for offer in finding.actions()]
        return (
            finding.sentence,
            [(it.code, it.text, it.fix) for it in finding.notes],
            tables,
            words,
            offers,
        )

    found = asked(block, name, disk(0.02, 60.02, 300, "Depot"))

    again = reopened(finding_to_json(found))

    assert again.answering(found.question) and told(again) == told(found)


@pytest.mark.parametrize(
    "entry", ["analysis", "result", "tables", "builds_on", "notes", "left_out"]
)
@pytest.mark.parametrize("damage", [None, "text", [[99, "text"]]])
def test_a_damaged_finding_is_refused(block, entry, damage):
    stored = finding_to_json(asked(block, "weakzones"))

    with pytest.raises(HoleCutError, match="damaged"):
        reopened({**stored, entry: damage})


def test_routes_keep_their_numbers_in_a_what_if(block):
    first = block.solve(hole_radius=100)
    paths = first.table("paths")
    turned = replace(first, content=(replace(paths, rows=paths.rows[::-1]), *first.content))

    again = block.solve(hole_radius=101, earlier=turned)

    assert again.table("paths").column("length_m") == pytest.approx(paths.column("length_m")[::-1])


def test_a_quick_finding_hands_on_what_was_last_shown(block):
    first = block.solve(hole_radius=100)
    moved = [[x - 150, y] for x, y in first.result.centres]
    shown = with_result(first, centres=moved)
    question = Question(ANALYSES["solve"], block.scenario(disk(0.02, 60.02, 200), hole_radius=100))

    quick = find(question, block.roads, earlier=shown, quick=True)
    full = find(
        question, block.roads, earlier=find(question, block.roads, earlier=quick, quick=True)
    )

    assert (
        quick.is_quick
        and not quick.tables
        and quick.sentence == full.sentence
        and not full.is_quick
    )
    assert sum(full.result.centres, []) == pytest.approx(sum(moved, []))


def test_a_disaster_names_a_new_road_as_it_is_called_now(block):
    road = Item(Role.ADDED, "LineString(0 60.005, 0 60.02, 0.04 60.02, 0.04 60.005)", "Bypass")
    found = block.solve(road, hole_radius=100)

    scenario = block.scenario(replace(road, name="Ring Road"), hole_radius=100)
    renamed = reopened(finding_to_json(found)).answering(
        Question(ANALYSES["solve"], scenario, {}, 1)
    )

    assert "Bypass" in found.table("holes").column("roads")
    assert "Ring Road" in [entry.text for entry in renamed.entries()]
    assert "Bypass" not in str([[table.rows for table in renamed.tables], renamed.figure().notes])


@pytest.mark.parametrize(
    ("norths", "is_safe", "notes"),
    [
        ((0, 0, 0), True, []),  # the road has no vertex in the middle, and there runs 17 cm aside
        ((3, 6, -2), True, ["line_beside_road"]),
        ((40, 40, 40), False, ["line_off_roads"]),
    ],
)
def test_a_protected_line_protects_the_road_that_it_is_drawn_along(block, norths, is_safe, notes):
    points = (f"{east} {60 + north / 111_400}" for east, north in zip((0, 0.02, 0.04), norths))
    found = block.solve(Item(Role.PROTECTED, f"LineString({', '.join(points)})"))
    assert math.isinf(found.result.min_cut) == is_safe
    assert [code for code in codes(found.notes) if code.startswith("line_")] == notes
    assert codes(found.warnings) == ([] if is_safe else notes)


def test_a_work_that_stops_short_of_its_approaches_is_named(block):
    works = scratch("LineString", "EPSG:4326", ["LineString(0 60, 0.023 60)"])
    values, layers = {"protect": "works"}, {"protect": Features.of(works)}
    question = Question(ANALYSES["plan"], block.scenario(protection_radius=700), values)
    found = find(question, block.roads, layers=layers)
    assert found.result.all_gain_nothing and "struck_beside" in codes(found.warnings)


@pytest.mark.parametrize(
    ("name", "numbers", "words"),
    [
        ("solve", {"min_cut": 2, "proven": True}, "2 disasters of 300 m radius can cut the target"),
        ("overlapping", {"min_cut": math.inf, "safe_by": "ends"}, "the two ends overlaps"),
        ("weakzones", {"complete": True, "resolution": 150}, "within 2 weak zones"),
        ("suggest", {"min_cut": math.inf}, "needed from 2 to ∞"),
        ("sweep", {}, "and 2 at 300 m"),
        ("solvemany", {"unit": "/people"}, "40 people are in places"),
        ("isolation", {"worst": 340, "with_struck": [340], "point_count": 2}, "340 people off"),
        (
            "plan for the cut",
            {"after": 4, "chosen": "Bypass", "is_for_people": False},
            "it takes 4 disasters",
        ),
        ("plan for people", {"after": 0, "is_for_people": True}, "not 340 people"),
        ("check", {"piece_count": 1}, "Separate pieces: 1"),
    ],
)
def test_each_finding_of_version_1_1_is_upgraded_whole(name, numbers, words):
    old = json.loads((ROOT / "tests" / "fixtures" / "findings_v3.json").read_text("utf-8"))[name]

    found = reopened(finding_to_json(reopened(upgraded(old))))

    assert {key: getattr(found.result, key) for key in numbers} == numbers
    assert words in found.sentence and len(found.content) == len(old["tables"])
    said = " ".join(note.text for note in found.warnings)
    assert all(text in said for text, *_ in old["remedies"])
    assert all(text in said for _, text in old["faults"])
    assert sum(bool(note.fix) for note in found.warnings) == (name == "overlapping")


def test_a_target_that_is_left_out_is_not_spoken_of_now_or_after_a_save(block):
    far = Item.at(Role.TARGET, (1, 60), "Far")

    found = asked(block, "solve", far)

    assert found.warnings[0].values["distance"] == pytest.approx(53_600, rel=0.01)
    for each in (found, reopened(finding_to_json(found))):
        assert each.sentence == block.solve().sentence and codes(each.warnings) == ["off_network"]


@pytest.mark.parametrize(
    "stray",
    [
        disk(1, 60, 900),
        Item(Role.PROTECTED, "Polygon((1 60, 1.1 60, 1 60.1, 1 60))"),
        Item(Role.ADDED, "LineString(0 60, 1 60)"),
    ],
)
def test_a_stray_work_is_named_and_stays_off_the_map(block, stray):
    bypass = Item(Role.ADDED, "LineString(0 60, 0 60.02, 0.04 60.02, 0.04 60)")

    found = block.solve(bypass, stray)

    assert "off_network" in codes(found.warnings) and found.left_out == (3,)
    assert max(table.extent().xMaximum() for table in found.tables) < 0.1


def test_overlapping_polygons_that_version_1_1_kept_as_one_item_all_count(block):
    west = "((-.01 59.99, .02 59.99, .02 60.01, -.01 60.01, -.01 59.99))"
    east = "((-.005 59.992, .03 59.992, .03 60.008, -.005 60.008, -.005 59.992))"
    options = {"hole_radius": 50, "protection_radius": 100}

    together = Item(Role.OUTSIDE, f"MultiPolygon({west}, {east})")
    apart = (Item(Role.OUTSIDE, f"Polygon{ring}") for ring in (west, east))

    first, second = (
        block.solve(items=(block.ENDS[0], *its), **options) for its in ([together], apart)
    )
    assert first.table("paths").column("length_m") == second.table("paths").column("length_m")
    assert min(first.table("paths").column("length_m")) == pytest.approx(1674, abs=2)
