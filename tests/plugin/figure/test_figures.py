import math
import re
from dataclasses import replace

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayoutItem,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer

from holecut.plugin import analyses, figure
from holecut.plugin.answer import answer
from holecut.plugin.figure.composing import compose
from holecut.plugin.figure.page import SIZES
from holecut.plugin.results import Output, ResultMap, tables
from holecut.plugin.road_layer import RoadRequest, RoadSettings
from holecut.plugin.scenario import HoleShape, ShapeKind
from holecut.solver import HoleCutError, Sweep
from holecut.solver.analyses.sweep import Row
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.town import AWKWARD_NAME


def printed(drawn, folder):
    """The lines of text on the page."""
    figure.export(drawn, folder / "figure.svg")
    return lines_of_text(folder / "figure.svg")


def items(layout, name):
    found = [each for each in layout.items() if isinstance(each, QgsLayoutItem)]
    return sorted((each for each in found if each.id() == name), key=lambda each: each.x())


def test_the_page_says_all_that_a_report_needs(example_town, tmp_path):
    found = example_town.protecting("Ferry Bridge")
    page = " ".join(printed(figure.result_figure(found, example_town.layer), tmp_path))
    for words in (
        "Hospital to station",
        "4 disasters of 200 m radius can cut the target off.",
        "within 500 m of the source",
        "Ferry Bridge (400 m radius)",
        "Route 4: ",
        "Roads within are safe",
        "1 km",
        "Data: Aldermouth",
    ):
        assert words in page
    assert page.count("Data:") == page.count("Aldermouth") == 1


@pytest.mark.parametrize("name", [AWKWARD_NAME, "$CURRENT_DATE [%'x'%] {0} \\"])
def test_a_name_is_printed_just_so(example_town, tmp_path, name):
    found = example_town.protecting("Ferry Bridge", name)
    found = replace(found, scenario=replace(found.scenario, name=name))
    lines = printed(figure.result_figure(found, example_town.layer), tmp_path)
    assert " ".join(lines).count(name) == 4  # title, label, legend and caption


def test_control_characters_spoil_neither_the_svg_nor_the_project(project, example_town, tmp_path):
    name = "Weir\x00\x1b\uffff𝔸"
    found = example_town.protecting("Ferry Bridge", name)
    drawn = replace(figure.result_figure(found, example_town.layer), title=name)
    assert " ".join(printed(drawn, tmp_path)).count("Weir") == 4
    results = ResultMap(project)
    results.show("a", found)
    assert figure.add_to_project(drawn, project).name() == "Weir   𝔸"
    assert project.write(str(tmp_path / "town.qgz"))
    results.close()
    assert QgsProject().read(str(tmp_path / "town.qgz"))


def test_no_line_ends_between_a_number_and_its_unit(example_town, tmp_path):
    drawn = figure.result_figure(example_town.protecting("Old Bridge"), example_town.layer)
    note = " ".join(f"{7**power % 1000} {unit}" for power in range(90) for unit in ("m", "km"))
    lines = printed(replace(drawn, notes=(note,)), tmp_path)
    assert note in " ".join(lines) and note not in lines
    assert not [line for line in lines if re.match(r"k?m\b", line)]


def test_pdf_and_svg_stay_vector_and_png_has_the_chosen_size(example_town, tmp_path):
    drawn = figure.result_figure(example_town.protecting("Old Bridge"), example_town.layer)
    for name in ("a.pdf", "a.svg", "a.PNG"):
        figure.export(drawn, tmp_path / name, figure.Page(SIZES["A5"], portrait=True, dpi=127))
    assert not re.search(rb"/Subtype\s*/Image", (tmp_path / "a.pdf").read_bytes())
    assert "<image" not in (tmp_path / "a.svg").read_text(encoding="utf-8")
    image = QImage(str(tmp_path / "a.PNG"))
    assert (image.width(), image.height(), image.dotsPerMeterX()) == (740, 1050, 5000)
    assert len(list(tmp_path.iterdir())) == 3


def test_no_ink_of_an_svg_map_leaves_its_frame(example_town, tmp_path):
    """The river and the lanes run on past the frame, into the page's margins."""
    drawn = figure.comparison_figure(*[example_town.answer()] * 2, example_town.layer)
    figure.export(drawn, tmp_path / "pair.svg")
    image = QImage(594, 420, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    painter = QPainter(image)
    QSvgRenderer(str(tmp_path / "pair.svg")).render(painter)
    painter.end()
    colours = [[image.pixelColor(x, y).name() for x in range(594)] for y in range(420)]
    assert {colour for row in colours for colour in row[1:18] + row[-18:-1]} == {"#ffffff"}
    assert {colour for row in colours[1:18] for colour in row} == {"#ffffff"}
    assert "#c9e2f0" in colours[120], "the river is still drawn"


@pytest.mark.parametrize("portrait", [False, True])
@pytest.mark.parametrize("paper", SIZES)
def test_nothing_overlaps_or_leaves_the_page(project, example_town, paper, portrait):
    before, after = (
        example_town.answer(),
        example_town.protecting("Mill Bridge", name="WWWWW " * 6 + "iii " * 6),
    )
    page = figure.Page(SIZES[paper], portrait)
    for drawn in (
        figure.result_figure(after, example_town.layer),
        figure.comparison_figure(before, after, example_town.layer),
    ):
        composition = compose(drawn, page, project)
        names = ("title", "heading", "map", "scale bar", "panel notes", "legend", "notes", "credit")
        parts = [item for name in names for item in items(composition.layout, name)]
        boxes = [item.mapRectToScene(item.rect()) for item in parts]
        paper_box = composition.layout.pageCollection().page(0).rect()
        for index, box in enumerate(boxes):
            assert paper_box.contains(box), parts[index].id()
            assert not any(map(box.intersects, boxes[:index])), parts[index].id()


def test_before_and_after_share_a_scale_and_show_both_results_whole(project, example_town):
    before, after = example_town.answer(), example_town.protecting("Old Bridge", hole_radius=100)
    drawn = figure.comparison_figure(before, after, example_town.layer)
    composition = compose(drawn, figure.Page(), project)
    left, right = items(composition.layout, "map")
    assert left.y() == right.y() and left.extent() == right.extent()
    assert left.scale() == pytest.approx(right.scale())
    assert all(left.extent().contains(layer.extent()) for layer in composition.layers)
    assert len(items(composition.layout, "north arrow")) == 2


def test_disks_are_round_and_roads_grey_for_a_layer_in_degrees(project, example_town):
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    request = QgsFeatureRequest().setDestinationCrs(degrees, project.transformContext())
    layer = project.addMapLayer(example_town.layer.materialize(request))
    layer.renderer().symbol().setColor(QColor("#ff00ff"))
    roads = RoadRequest(layer, RoadSettings()).prepare(None)
    drawn = figure.result_figure(answer(roads, example_town.scenario()), layer)
    composition = compose(drawn, figure.Page(), project)
    (shown,) = items(composition.layout, "map")
    (holes,) = [each for each in composition.layers if each.name() == Output.HOLES.title()]
    box = next(holes.getFeatures()).geometry().boundingBox()
    assert holes.crs() == shown.crs()
    on_page = box.width() / shown.extent().width() * shown.rect().width()
    assert on_page == pytest.approx(
        box.height() / shown.extent().height() * shown.rect().height(), rel=0.002
    )

    image = figure.preview(drawn, 400)
    colours = [image.pixelColor(x, image.height() // 2 + y) for x in range(400) for y in range(20)]
    assert not any(colour.blue() > 240 < colour.red() > colour.green() + 40 for colour in colours)
    assert layer.renderer().symbol().color().name() == "#ff00ff"


def test_an_unproven_answer_says_so(example_town, tmp_path):
    found = example_town.answer()
    doubtful = replace(found, solution=replace(found.solution, max_flow=2, proven=False))
    for drawn in (
        figure.result_figure(doubtful, example_town.layer),
        figure.comparison_figure(found, doubtful, example_town.layer),
    ):
        assert "Not proven" in " ".join(printed(drawn, tmp_path))


def test_an_answer_without_holes_is_drawn_too(example_town, tmp_path):
    lines = printed(
        figure.result_figure(example_town.answer(protection_radius=5000), None), tmp_path
    )
    assert "No disasters of 200 m radius can cut" in " ".join(lines)
    assert "Disaster that is part of the cut" not in lines


def test_shapes_and_protected_ground_have_their_place(example_town, tmp_path):
    park = QgsGeometry.fromRect(example_town.example.extent.scaled(0.05)).asWkt()
    bridge = example_town.ground("Mill Bridge")
    found = example_town.answer(
        shape=HoleShape(ShapeKind.ELLIPSE, 0.5, 30), grounds=(bridge, replace(bridge, wkt=park))
    )
    page = " ".join(printed(figure.result_figure(found, example_town.layer), tmp_path))
    for words in ("400 m by 200 m", "bearing of 30°", "Protected road: Mill", "Protected ground:"):
        assert words in page


def test_the_chart_marks_drops_doubts_and_infinity(example_town, tmp_path):
    rows = [Row(10, math.inf, math.inf, True), Row(333, 30, 31, False), Row(2000, 0, 0, True)]
    lines = printed(figure.sweep_figure(Sweep(tuple(rows)), example_town.scenario()), tmp_path)
    assert {"∞", "333 m", "Not proven: the truth lies between the lines"} < set(lines)
    flat = figure.sweep_figure(Sweep((Row(5, 1, 1, True),)), example_town.scenario())
    assert figure.preview(flat, 500).width() == 500


def test_a_stray_target_does_not_spoil_the_map_of_the_others(project, example_town):
    villages, scenario = example_town.example.villages, example_town.scenario()
    features = list(villages.getFeatures())
    features[0].setGeometry(QgsGeometry.fromWkt("Point(1e30 1e30)"))
    features[1].setGeometry(QgsGeometry.fromWkt("Point(500000 4000000)"))
    reaches = [analyses.TargetCut(problem="far")] * 2 + [analyses.TargetCut(2, 2, True, 0)] * 6
    table = tables.targets(features, villages.fields(), villages.wkbType(), villages.crs(), reaches)
    drawn = figure.targets_figure(example_town.roads, scenario, table, example_town.layer)
    composition = compose(drawn, figure.Page(), project)
    assert 6000 < items(composition.layout, "map")[0].extent().width() < 10_000


def test_a_layout_keeps_its_own_result_through_runs_and_saving(project, example_town, tmp_path):
    results = ResultMap(project)
    found = example_town.answer()
    results.show("a", found)
    drawn = figure.result_figure(found, example_town.layer)
    names = [figure.add_to_project(drawn, project).name() for _ in range(2)]
    assert names == ["Hospital to station", "Hospital to station (2)"]
    results.show("a", example_town.protecting("Old Bridge"))
    assert project.write(str(tmp_path / "town.qgz"))
    results.close()
    reopened = QgsProject()
    assert reopened.read(str(tmp_path / "town.qgz"))
    (shown,) = items(reopened.layoutManager().layoutByName(names[0]), "map")
    counts = [each.featureCount() for each in shown.layers() if each.name() == Output.HOLES.title()]
    assert counts == [3]


def test_the_backdrop_is_what_is_visible_and_is_credited(project, example_town, tmp_path):
    for name in ("Seen", "Hidden"):
        layer = project.addMapLayer(QgsVectorLayer("Point?crs=EPSG:4326", name, "memory"))
        metadata = layer.metadata()
        metadata.setRights([f"© {name}"])
        layer.setMetadata(metadata)
    project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    drawn = figure.result_figure(example_town.answer(), example_town.layer)
    assert printed(drawn, tmp_path).count(f"Data: {drawn.credit}; © Seen") == 1
    assert f"Data: {drawn.credit}" in printed(replace(drawn, has_backdrop=False), tmp_path)


def test_a_layer_far_away_gets_no_credit_and_a_typed_credit_stands(project, example_town, tmp_path):
    far = project.addMapLayer(scratch("Point", "EPSG:4326", ["Point(-77 40)", "Point(-76 41)"]))
    metadata = far.metadata()
    metadata.setRights(["© Elsewhere"])
    far.setMetadata(metadata)
    drawn = replace(figure.result_figure(example_town.answer(), example_town.layer), credit="Mine")
    assert "Elsewhere" not in " ".join(printed(drawn, tmp_path))
    assert "Data: Mine" in printed(replace(drawn, has_backdrop=False), tmp_path)


def test_a_pair_keeps_its_numbers_and_lists_each_sign_once(example_town, tmp_path):
    before, after = example_town.protecting("Old Bridge"), example_town.protecting("Ferry Bridge")
    numbered = after.numbered_like(before)
    for answer_ in (before, numbered):
        assert all(h.geometry.intersects(p.geometry) for h, p in zip(answer_.holes, answer_.paths))
    over_mill = [["Mill Bridge" in h.roads for h in one.holes] for one in (before, numbered)]
    assert over_mill[0] == over_mill[1] and any(over_mill[0])
    drawn = figure.comparison_figure(before, after, example_town.layer)
    assert printed(drawn, tmp_path).count("Protective disk") == 1
    assert drawn.file_stem == "Hospital-to-station-before-and-after"


@pytest.mark.parametrize("name", ["Scenario 12", "Scenario 12 (2)"])
def test_a_tall_result_gets_an_upright_page_and_a_numbered_scenario_a_title(
    example_town, tmp_path, name
):
    ends = {"source": (499_400, 5_018_800), "target": (499_400, 5_021_300)}
    found = example_town.answer(name=name, protection_radius=220, **ends)
    drawn = figure.result_figure(found, example_town.layer)
    assert drawn.title == "How many disasters cut the target off?"
    figure.export(drawn, tmp_path / "tall.png")
    assert QImage(str(tmp_path / "tall.png")).height() == 3507


def test_a_figure_that_cannot_be_written_says_why_and_spares_the_old_file(example_town, tmp_path):
    drawn = figure.result_figure(example_town.answer(), example_town.layer)
    (tmp_path / "old.png").write_text("old")
    (tmp_path / "folder.png").mkdir()
    for bad, name, mend in (
        (drawn, "a.doc", "End the name in"),
        (drawn, "missing/a.png", "does not exist"),
        (drawn, "folder.png", "could not be written"),
        (replace(drawn, title="Long " * 2000), "old.png", "larger page"),
    ):
        with pytest.raises(HoleCutError, match=mend):
            figure.export(bad, tmp_path / name, figure.Page(dpi=72))
    assert (tmp_path / "old.png").read_text() == "old" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("text", "stem"),
    [
        (AWKWARD_NAME, "b-A-B-b-1-1"),
        ("../../Brücke", "Brücke"),
        ("NUL", "holecut-NUL"),
        ("?", "holecut"),
        ("x" * 500, "x" * 60),
    ],
)
def test_any_name_makes_a_harmless_file_name(text, stem):
    assert figure.file_name(text) == stem
