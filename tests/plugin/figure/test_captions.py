"""What the pages of real findings say."""

from dataclasses import replace
from datetime import date

from qgis.core import QgsGeometry

from holecut.plugin import figure
from holecut.plugin.analyses.core.comparison_figure import scenarios_figure, what_if_figure
from holecut.plugin.layers import styles
from holecut.plugin.model.scenario import Item, Role, ShapeKind
from holecut.tests.harness.findings import with_result
from holecut.tests.harness.svg import lines_of_text


def page_of(drawn, town, folder):
    figure.export(drawn.on(town.roads), folder / "figure.svg", [town.layer.id()])
    return " ".join(lines_of_text(folder / "figure.svg"))


def test_the_page_gives_the_answer_and_the_caption_its_terms(example_town, tmp_path):
    drawn = example_town.protecting("Ferry Bridge").figure()
    page, caption = page_of(drawn, example_town, tmp_path), drawn.on(example_town.roads).caption()
    for words in ("Hospital to station", drawn.lead, "Ferry Bridge (400 m", "Data: Aldermouth"):
        assert words in page and words in caption
    for words in ("within 500 m of", "Disaster 4 cuts"):
        assert words in caption and words not in page


def test_a_page_s_small_print_has_the_roads_the_proof_and_the_date(example_town, tmp_path):
    found, days = example_town.ask(), [date.today()]
    proven, open_ = (
        page_of(each.figure(), example_town, tmp_path)
        for each in (found, with_result(found, max_flow=2, proven=False))
    )
    days.append(date.today())
    assert any(f"lines for driving. Proven. {day}" in proven for day in days)
    assert "lines for driving. Not proven. " in open_


def test_shapes_and_changed_roads_are_on_the_page_and_in_the_caption(example_town, tmp_path):
    scenario = example_town.scenario(
        example_town.road("Mill Bridge"),
        example_town.road("Old Bridge", Role.CLOSED),
        Item(Role.ADDED, "LineString(499800 5019400, 500300 5019400)", "Link"),
        shape=ShapeKind.ELLIPSE,
        bearing=30,
    )
    drawn = example_town.ask("solve", scenario).figure()
    page = page_of(drawn, example_town, tmp_path)
    for words in ("400 m by 200 m", "Protected: Mill", "Closed: Old", "Built: Link"):
        assert words in page
    assert "bearing of 30°" in drawn.caption()


def test_an_unproven_answer_says_so(example_town, tmp_path):
    found = example_town.ask()
    doubtful = with_result(found, max_flow=2, proven=False)
    for drawn in (doubtful.figure(), what_if_figure(found, doubtful)):
        assert "Not proven" in page_of(drawn, example_town, tmp_path)


def test_a_closure_that_closed_nothing_is_owned_up_to(example_town, tmp_path):
    nowhere = Item(Role.CLOSED, "LineString(490000 5010000, 490100 5010000)", "Far Lane")
    found = example_town.ask("solve", example_town.scenario(nowhere))
    (note,) = found.warnings
    assert (note.code, note.values["items"]) == ("closes_nothing", ["Closure “Far Lane”"])
    assert note.text in page_of(found.figure(), example_town, tmp_path)


def test_a_pair_says_at_its_top_what_was_changed(example_town):
    closed = example_town.road("Old Bridge", Role.CLOSED)
    protected = example_town.road("Mill Bridge")
    before = example_town.ask("solve", example_town.scenario(protected))
    after = example_town.ask("solve", example_town.scenario(protected, closed))
    pair = what_if_figure(before, after)
    assert pair.subtitle == "In both: Protected: Mill Bridge."
    assert pair.lead.startswith("With Old Bridge closed")
    assert pair.lead.startswith("With Old Bridge closed, it still takes 3 disasters")
    assert not scenarios_figure([before, after]).subtitle
    smaller = example_town.ask("solve", replace(before.scenario, hole_radius=100))
    assert "also differ in their ends, zones or" in scenarios_figure([smaller, after]).subtitle


def test_the_sign_of_a_closure_in_several_parts_stands_on_the_middle_one(example_town):
    bridges = [example_town.road(f"{name} Bridge").geometry() for name in ("Mill", "Old", "Ferry")]
    closure = Item(Role.CLOSED, QgsGeometry.collectGeometry(bridges).asWkt())
    found = example_town.ask("solve", example_town.scenario(closure))
    ((closed, _),) = found.table(styles.CLOSED_ROADS.key).rows
    assert [part.distance(bridges[1]) < 1 for part in closed.asGeometryCollection()] == [1, 0, 0]
