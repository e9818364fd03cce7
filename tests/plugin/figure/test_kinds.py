"""What each kind of figure promises, measured on the files."""

import re
from dataclasses import replace

import pytest
from osgeo import gdal
from qgis.core import QgsLayoutItemLabel, QgsProcessingException, QgsRectangle
from qgis.PyQt.QtGui import QImage

from holecut.plugin import figure
from holecut.plugin.analyses import ANALYSES, Question, find
from holecut.plugin.analyses.core.comparison_figure import scenarios_figure
from holecut.plugin.common.sheet import Sheet as Rows
from holecut.plugin.figure import Chart, Figure, Ground, Kind, Page, Part, Section, Series, page_for
from holecut.plugin.figure.composing import compose
from holecut.plugin.figure.page import SIZES
from holecut.plugin.figure.pdf_pages import is_whole
from holecut.plugin.figure.report import leaves
from holecut.plugin.input_layer import Features
from holecut.plugin.layers import styles
from holecut.plugin.model.scenario import Item, Role
from holecut.solver import HoleCutError
from holecut.solver.internal import Progress
from holecut.tests.harness.drawing import (
    AWKWARD_NAME,
    CRS,
    X,
    Y,
    answer,
    disk,
    figure_of,
    roads_of,
    streets,
    table,
)
from holecut.tests.harness.svg import lines_of_text, size_in_millimetres, type_sizes
from holecut.tests.harness.toolbox import EXAMPLE, load_provider, run

INPUTS = {
    "sweep": {"smallest": 120, "largest": 150},
    "suggest": {"count": 1, "radius": 400},
    "weakzones": {"resolution": 100},
    "plan": {"budget": 1},
    "onewayout": {"places": "villages"},
    "solvemany": {"targets": "villages"},
}
MANY_ROWS = Rows(
    ["Rank", "Name", "People"], [[n, f"Road of the {n}th of May", 5000 - n] for n in range(1, 81)]
)


@pytest.fixture(scope="module")
def roads():
    layer = streets()
    return roads_of(layer)


def written(drawn, folder, page):
    figure.export(drawn, folder / "a.svg", page=page)
    return folder / "a.svg"


def text_of(path):
    return " ".join(lines_of_text(path))


def share_of_maps(drawn, page):
    sheet = compose(drawn, page, (), Progress())
    areas = (each.rect().width() * each.rect().height() for each in sheet.maps)
    return sum(areas) / (page.width * page.height)


def texts_on(sheet):
    labels = (it.currentText() for it in sheet.items() if isinstance(it, QgsLayoutItemLabel))
    tables = (each.tableContents() for each in sheet.layout.multiFrames())
    cells = (cell.content() for rows in tables for row in rows for cell in row)
    return [" ".join(text.split()) for text in (*labels, *cells)]


@pytest.mark.parametrize("name", [name for name, each in ANALYSES.items() if each.figure_help])
def test_every_analysis_has_every_kind(example_town, tmp_path, name):
    values, villages = INPUTS.get(name, {}), Features.of(example_town.example["villages"])
    layers = {key: villages for key, value in values.items() if value == "villages"}
    scenario = example_town.scenario()
    if name == "cutoffnow":
        flood = next(example_town.example["flood"].getFeatures()).geometry()
        scenario = scenario.adding(Item.of(Role.CLOSED, flood))
    question = Question(ANALYSES[name], scenario, values)
    found = find(question, example_town.roads, layers=layers)
    drawn = replace(found.figure().on(example_town.roads), backgrounds=())
    sentence = " ".join(found.sentence.split())

    page = text_of(written(drawn, tmp_path, page_for(drawn)))
    assert len(page.split()) <= 130 and sentence in page and "Data: Aldermouth" in page
    assert not found.sheet().rows or drawn.table().headings[0] in page
    assert drawn.chart or share_of_maps(drawn, page_for(drawn)) > 0.5

    journal = written(drawn, tmp_path, page_for(drawn, Kind.JOURNAL))
    assert size_in_millimetres(journal)[0] == pytest.approx(85, abs=0.1)
    assert min(type_sizes(journal)) > 6.45 and sentence not in text_of(journal)
    assert found.sentence in drawn.caption() and "Data: Aldermouth" in drawn.caption()

    slide = compose(drawn, page_for(drawn, Kind.SLIDE), (), Progress())
    assert slide.page.width / slide.page.height == pytest.approx(16 / 9, abs=0.001)
    assert drawn.chart or {each.id() for each in slide.items()} == {"map", "sentence", "credit"}

    _, later = leaves(drawn, page_for(drawn, Kind.REPORT), (), Progress())
    last = " ".join(texts_on(later[-1](Progress())))
    assert all(note.text in last for note in found.remarks) and "What “proven” means" in last


@pytest.mark.parametrize(("paper", "portrait"), [("A4", 0), ("A4", 1), ("A5", 0), ("Letter", 1)])
def test_a_crowded_page_keeps_its_limits_and_says_what_it_leaves_out(
    roads, tmp_path, paper, portrait
):
    names = [(disk(400 * n, 3000, 80), n, "A very long name") for n in range(1, 10)]
    drawn = replace(
        figure_of((*answer(4), table(styles.CLOSED_AREAS, "n name", *names)), roads),
        lead="Sentence " * 25,
        table=lambda: MANY_ROWS,
        warnings=["Wordy " * 90, "Brief."],
    )
    page = Page(SIZES[paper], portrait)
    text = text_of(written(drawn, tmp_path, page))
    assert len(text.split()) <= 130 and share_of_maps(drawn, page) > 0.5
    assert re.search(r"First \d of 80", text) and "2 warnings are not shown." in text


def test_a_page_with_room_has_all_its_warnings_and_more_rows(roads, tmp_path):
    rows = Rows(["Rank", "People"], [[n, 5000 - n] for n in range(1, 14)])
    warnings = ["Mind the gap.", "Mind the step.", "Mind your head."]
    drawn = replace(figure_of(answer(), roads), table=lambda: rows, warnings=warnings)
    text = text_of(written(drawn, tmp_path, Page()))
    assert all(each in text for each in [*warnings, "4,987"])
    assert "First" not in text and "not shown" not in text


def test_a_long_legend_does_not_take_the_map_s_half_of_a_small_page(example_town):
    drawn = example_town.ask().figure().on(example_town.roads)  # with the town's own layers
    assert share_of_maps(drawn, Page(SIZES["A5"], portrait=True)) > 0.5


def test_a_slide_has_large_type(roads, tmp_path):
    drawn = replace(figure_of(answer(), roads), lead="Sentence " * 25)
    path = written(drawn, tmp_path, page_for(drawn, Kind.SLIDE))
    sizes = [size for line, size in zip(lines_of_text(path), type_sizes(path)) if "Sent" in line]
    assert min(sizes) > 20


def test_a_report_has_its_pages_in_order_with_every_row_and_note(roads, tmp_path):
    plain, notes = figure_of(answer(), roads), [f"Note {n}: {'word ' * 60}end." for n in range(25)]
    corner = Ground(QgsRectangle(X + 1900, Y + 700, X + 2100, Y + 900), CRS)
    drawn = replace(
        plain,
        table=lambda: MANY_ROWS,
        close_ups=lambda: [replace(plain, lead="The worst.", extent=corner)],
        sections=[Section("Notes", notes)],
    )
    page = page_for(drawn, Kind.REPORT)
    first, later = leaves(drawn, page, (), Progress())
    sheets = [first, *(leaf(Progress()) for leaf in later)]
    heads = [each.layout.itemById("sentence").currentText() for each in sheets]
    order = ["The lead.", "The full table", "The worst.", "How this was found"]
    assert heads == sorted(heads, key=order.index) and set(heads) == set(order)
    texts = [text for each in sheets[1:] for text in texts_on(each)]
    assert all(texts.count(each) == 1 for each in [*notes, *(row[1] for row in MANY_ROWS.rows)])
    close_up = sheets[heads.index("The worst.")]
    assert close_up.maps[0].extent().width() < first.maps[0].extent().width() / 2
    for sheet in sheets:
        paper = sheet.layout.pageCollection().page(0).rect()
        assert all(paper.contains(it.mapRectToScene(it.rect())) for it in sheet.items())
    figure.export(drawn, tmp_path / "a.pdf", page=page)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) == len(sheets) and is_whole(pdf)
    listed = gdal.Open(str(tmp_path / "a.pdf")).GetSubDatasets()  # a reader that is not ours
    assert len(listed) == len(sheets) and gdal.Open(listed[-1][0]).ReadAsArray().min() < 100
    assert not re.search(rb"/Subtype\s*/Image", pdf)


@pytest.mark.parametrize("count", [2, 3, 5, 6])
def test_scenarios_share_a_page_and_a_scale_under_their_names(example_town, tmp_path, count):
    names = ["As it is", AWKWARD_NAME, "Dyke", "Bypass", "Tunnel", "Both"][:count]
    two = example_town.ask(), example_town.protecting("Mill Bridge")
    found = [
        replace(each, question=replace(each.question, scenario=replace(each.scenario, name=name)))
        for each, name in zip(two * 3, names)
    ]
    drawn = replace(scenarios_figure(found).on(example_town.roads), backgrounds=())
    sheet = compose(drawn, page_for(drawn), (), Progress())
    assert len(sheet.maps) == count and len({round(each.scale()) for each in sheet.maps}) == 1
    areas = (each.rect().width() * each.rect().height() for each in sheet.maps)
    assert sum(areas) > 0.5 * 210 * 297
    texts = texts_on(sheet)
    assert all(texts.count(name) == 2 for name in names), "over its map, and in the table"
    assert not {"Before", "After"}.intersection(texts) and {"3", "4"} < set(texts)


def test_a_chosen_extent_gives_two_results_one_scale_and_must_show_roads(roads):
    ground = Ground(QgsRectangle(X, Y, X + 4000, Y + 3000), CRS)
    drawn = [replace(figure_of(answer(count), roads), extent=ground) for count in (1, 4)]
    few, many = (compose(it, page_for(it, Kind.JOURNAL), (), Progress()) for it in drawn)
    assert (
        few.maps[0].extent() == many.maps[0].extent() and few.maps[0].rect() == many.maps[0].rect()
    )
    assert few.maps[0].extent().width() == pytest.approx(4000, rel=0.01)
    at_sea = replace(drawn[0], extent=Ground(QgsRectangle(X, Y - 9e4, X + 1e3, Y - 8e4), CRS))
    with pytest.raises(HoleCutError, match="none of the roads"):
        compose(at_sea, Page(), (), Progress())


def test_each_part_can_be_left_out(roads):
    drawn = replace(figure_of(answer(), roads), table=lambda: MANY_ROWS)
    ids = {"title", "sentence", "table", "legend", "scale bar"}
    whole, bare = (compose(replace(drawn, omitted=it), Page(), (), Progress()) for it in ((), Part))
    assert ids < {each.id() for each in whole.items()}
    assert {each.id() for each in bare.items()} == {"map", "credit"}


def test_a_table_and_a_title_stay_text_and_wrap_without_spaces(roads, tmp_path):
    rows, title = Rows(["Name"], [["[% 1+1 %]"], ["<b>A&B</b>"]]), "岬町" * 90
    drawn = replace(figure_of(answer(), roads, title), table=lambda: rows)
    lines = lines_of_text(written(drawn, tmp_path, Page()))
    assert {"[% 1+1 %]", "<b>A&B</b>"} < set(lines)
    assert title in "".join(lines) and title not in lines


def test_in_grey_a_page_s_words_and_chart_have_no_colour(tmp_path):
    chart = Chart("Radius", [Series("Cut", (10, 20), (2, 1))], [(20, 2, "20 m")])
    drawn = Figure("", "Sweep", "Lead.", warnings=["Mind."], chart=chart, table=lambda: MANY_ROWS)
    svg = written(drawn, tmp_path, Page(grey=True)).read_text(encoding="utf-8")
    colours = set(re.findall(r'"#(\w\w)(\w\w)(\w\w)"', svg))
    assert len(colours) > 4 and all(len(set(colour)) == 1 for colour in colours)


def test_processing_takes_the_kind_the_width_and_grey(tmp_path):
    shell, path = load_provider(), tmp_path / "a.png"
    town = {"INPUT": str(EXAMPLE / "roads.geojson"), "HOLE_RADIUS": 200, "PROTECTION_RADIUS": 500}
    town.update(SOURCE="498479,5020184", TARGET="501622,5019844", FIGURE=str(path))
    try:
        found = run("solve", town, FIGURE_KIND=1, FIGURE_WIDTH=127, FIGURE_GREY=True)
        assert QImage(str(path)).width() == 1500 and QImage(str(path)).allGray()
        assert found["SUMMARY"] in found["FIGURE_CAPTION"]
        for bad, says in (
            ({"FIGURE_KIND": 3}, r"End the name in \.pdf"),
            ({"FIGURE_KIND": 4}, "from 0 to 3"),
            ({"FIGURE_WIDTH": 8.5}, "50 or more and at most 420"),
        ):
            with pytest.raises(QgsProcessingException, match=says):
                run("solve", town, **bad)
    finally:
        shell.unload()
