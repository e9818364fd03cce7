"""What a page says at a glance: red for those cut off now, counts for codes, one rounding."""

from unittest import mock

import pytest

from holecut.plugin import figure
from holecut.plugin.analyses.isolation.naming import mark_of
from holecut.plugin.common import lengths
from holecut.plugin.common.sheet import Holds, Sheet
from holecut.plugin.layers import Table, palette, styles
from holecut.tests.harness import drawing
from holecut.tests.harness.rasters import write_raster
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import load_provider, run, scratch
from holecut.tests.plugin.processing.test_floods import GRID, depths
from holecut.tests.plugin.processing.test_listed_failures import UTM, river_roads

REDS = {palette.HOLE, palette.CUTS[0], palette.CUT_OFF_NOW}


@pytest.fixture
def drawn(project, request, tmp_path):
    """The figure of a question, on a valley with two of its three roads flooded."""
    request.addfinalizer(load_provider().unload)
    places = ["Point(501400 5e6)", "Point(499450 5e6)", "Point(501400 5000900)"]
    given = {"INPUT": river_roads(True), "HOLE_RADIUS": 20, "PROTECTION_RADIUS": 30}
    given.update(PLACES=scratch("Point", UTM, places), TARGET="499000,5e6", COUNT_NEAR=True)
    flood = write_raster(tmp_path / "flood.tif", depths(north=1, middle=1), GRID)
    given.update(CLOSED_DEPTH=flood, MIN_DEPTH=0.3, MIN_LOSS=0, FIGURE=str(tmp_path / "a.png"))

    def ask(question, **more):
        with mock.patch.object(figure, "export", wraps=figure.export) as export:
            run(question, {**given, **more})
        return export.call_args[0][0]

    return ask


@pytest.mark.parametrize("question", ["isolation", "onewayout", "impacts"])
def test_after_a_flood_only_those_cut_off_now_are_red(drawn, question):
    stored = (Table.from_json(each.to_json()) for each in drawn(question).panels[0].tables)
    rules = [
        rule for it in stored if not it.starts_off for rule in it.style.symbology(it, False).rules
    ]

    red = {rule.label for rule in rules if rule.symbol.color().name() in REDS}

    assert red == {"Cut off" if question == "impacts" else "No route now"}


def test_a_page_counts_nameless_places_and_its_close_ups_have_no_blue(drawn):
    page = drawn("onewayout")

    assert any(text.startswith("1 place lies up to ") for text in page.warnings)
    shown = {table.style for table in page.close_ups()[0].panels[0].tables}
    assert styles.SELECTION not in shown


def test_a_close_up_s_headline_names_no_code(drawn):
    box = "Polygon((501000 4999900, 501500 4999900, 501500 5000100, 501000 5000100))"
    ward = scratch("Polygon", UTM, [box], "&field=geoid:string&field=homes:int", [["A7", 90]])

    close_ups = drawn("onewayout", PLACES=ward, WEIGHT="homes").close_ups()

    assert close_ups and not any("A7" in each.lead for each in close_ups)


def test_a_page_sums_many_places_that_have_only_codes(drawn):
    farms = scratch("Point", UTM, [f"Point({501000 + 20 * n} 5e6)" for n in range(12)])

    sheet = drawn("solvemany", TARGETS=farms, SOURCE="499000,5e6").table()

    assert sheet.headings == ["Cut off by", "Places"] and [row[1] for row in sheet.rows] == [12]


def test_many_targets_in_the_water_are_counted(drawn):
    spots = [f"Point({x} 5e6)" for x in (499000, 499420, 499440, 499460, 499480)]

    page = drawn("onewayout", TARGET=None, TARGET_LAYER=scratch("Point", UTM, spots))

    assert any(text.startswith("4 of the 5 targets cannot be reached") for text in page.warnings)
    assert not any("Feature" in text for text in page.warnings)


@pytest.mark.parametrize("metres", [52.2501, 52.252, 52.349, 52.2499, 9.9949])
def test_a_table_and_a_sentence_round_a_length_alike(metres):
    ((text,),) = Sheet.of([("Link", Holds.SHORT_LENGTH)], [[metres]]).texts()

    assert f"{text} m" == lengths.measured(metres)


def test_a_page_names_each_of_a_few_failures_however_crowded(project, tmp_path):
    lines = [drawing.shape(f"LineString({x} 0, {x} 3000)") for x in range(0, 4001, 100)]
    routes = drawing.table(styles.PATHS, "path length_m", *[(each, 1, 1.0) for each in lines])
    rows = [(drawing.disk(2000, 800 * n, 40), n, f"Bridge {n}") for n in (1, 2, 3)]
    tables = [drawing.table(styles.HOLES, "hole roads", *rows), routes]
    page = drawing.figure_of(tables, drawing.roads_of(drawing.streets()))

    figure.export(page, tmp_path / "a.svg")

    assert {"Bridge 1", "Bridge 2", "Bridge 3"} <= set(lines_of_text(tmp_path / "a.svg"))


def test_letters_go_on_past_z():
    assert [mark_of(index, 2) for index in (1, 2, 27, 28, 29)] == ["2", "A", "Z", "AA", "AB"]
