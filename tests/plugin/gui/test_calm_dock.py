"""What the dock shows and hides: with no roads, for each question, and under an answer."""

import csv
import gzip

import pytest
from qgis.core import QgsFeatureRequest, QgsProject, QgsUnitTypes, QgsVectorLayer
from qgis.PyQt.QtWidgets import QApplication

from holecut.plugin.common import lengths
from holecut.plugin.figure import FigureDialog
from holecut.plugin.layers.road_style import is_unstyled, style_import
from holecut.plugin.model.scenario import Role
from holecut.tests.harness.toolbox import load_provider, scratch
from holecut.tools.folders import ROOT

EXAMPLE_ROADS = ROOT / "resources" / "example" / "roads.geojson"
OSM = """<osm version="0.6">
<node id="1" lat="50.000" lon="8.000"/><node id="2" lat="50.000" lon="8.010"/>
<node id="3" lat="50.010" lon="8.010"><tag k="amenity" v="clinic"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way></osm>"""
GRAPH = """graph [ node [ id 0 lon 8.0 lat 50.0 ] node [ id 1 lon 8.01 lat 50.0 ]
edge [ source 0 target 1 ] ]"""


@pytest.fixture(scope="module", autouse=True)
def provider(qapp):
    shell = load_provider()
    yield
    shell.unload()


def open_file(planner, path):
    planner.press(planner.dock.sources.open_file)
    planner.give_file(path)
    planner.desktop.wait_until(lambda: planner.dock.sources._import is None)
    planner.rest()


def dimacs(folder):
    (folder / "town.co").write_text("p aux sp co 2\nv 1 8000000 50000000\nv 2 8010000 50000000\n")
    (folder / "town.gr.gz").write_bytes(gzip.compress(b"p sp 2 1\na 1 2 700\n"))
    return folder / "town.gr.gz"


def written(name, text):
    return lambda folder: (folder / name).write_text(text) and folder / name


@pytest.mark.parametrize("make", [dimacs, written("town.osm", OSM), written("town.gml", GRAPH)])
def test_an_empty_dock_opens_a_road_file_and_asks_for_the_source(open_planner, tmp_path, make):
    planner, path = open_planner(), make(tmp_path)
    files = set(tmp_path.iterdir())
    assert planner.dock.sources.isVisible() and not planner.dock.question.isVisible()

    open_file(planner, path)

    assert planner.road_layer.name() == "town" and not is_unstyled(planner.road_layer)
    assert len(list(planner.road_layer.getFeatures())) == 1
    assert planner.dock.placing.mode.role is Role.SOURCE and not planner.dock.sources.isVisible()
    assert set(tmp_path.iterdir()) == files and not planner.notices


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("town.co", "p aux sp co 0\n", "need town.gr too"),
        ("town.geojson", '{"type": "Point", "coordinates": [8, 50]}', "no lines in town.geojson"),
        ("town.gml", "graph [ node [ id 0 ] ]", "No node has coordinates"),
    ],
)
def test_a_file_with_no_roads_is_refused_with_the_cause(open_planner, tmp_path, name, text, said):
    planner = open_planner()

    open_file(planner, written(name, text)(tmp_path))

    assert said in planner.notices and not QgsProject.instance().mapLayers()


def test_quickosm_s_layers_work_as_they_come(open_planner, project):
    """It gives a layer for each kind of shape, all of one name, with a column for each tag."""
    tags = ("full_id", "osm_id", "osm_type", "highway", "bridge", "name")
    fields = "".join(f"&field={name}:string" for name in tags)
    ways = {
        "LineString(0 0, 1000 0)": ("primary", None, "West Road"),
        "LineString(1000 0, 1200 0)": ("primary", "yes", "Long Bridge"),
        "LineString(1200 0, 2200 0)": ("primary", None, "East Road"),
        "LineString(0 0, 1100 900, 2200 0)": ("footway", None, None),
    }
    rows = [[f"w{n}", str(n), "way", *values] for n, values in enumerate(ways.values())]
    relation = ["r9", "9", "relation", "primary", None, None]
    roads = scratch("LineString", "EPSG:32630", ways, fields, rows)
    others = [
        scratch(kind, "EPSG:32630", [shape], fields, [relation])
        for kind, shape in (
            ("Point", "Point(0 0)"),
            ("MultiLineString", "MultiLineString((0 0, 1000 0))"),
        )
    ]
    for layer in (*others, roads):
        layer.setName("highway_Town")
    project.addMapLayers([*others, roads])
    project.setCrs(roads.crs())
    planner = open_planner()
    planner.dock.framing.zoom_to(roads.extent(), roads.crs(), 1.3)
    for end in ((0, 0), (2200, 0)):
        planner.desktop.click(end)
    planner.set("fails", "Bridges")

    assert planner.road_layer is roads and planner.run() == "1"
    assert planner.finding.entries()[0].text == "Long Bridge"


def test_a_blank_scenario_turns_to_roads_that_were_just_imported(open_planner, project, tmp_path):
    project.addMapLayer(QgsVectorLayer(str(EXAMPLE_ROADS), "Other roads"))
    planner = open_planner()
    planner.dock.placing.leave()
    imported = QgsVectorLayer(str(EXAMPLE_ROADS), "Imported")
    style_import(imported)

    project.addMapLayer(imported)
    planner.rest()

    assert planner.road_layer is imported and planner.dock.placing.mode.role is Role.SOURCE


def test_the_quiet_style_is_only_offered_and_keeps_the_old_one(open_planner, project):
    layer = project.addMapLayer(QgsVectorLayer(str(EXAMPLE_ROADS), "Roads"))
    planner, colour = open_planner(), layer.renderer().symbol().color()
    old = layer.styleManager().currentStyle()
    assert is_unstyled(layer)

    planner.press(planner.dock.quiet)

    assert not is_unstyled(layer) and not planner.dock.quiet.isVisible()
    assert layer.styleManager().setCurrentStyle(old) and layer.renderer().symbol().color() == colour


def test_other_questions_follow_from_an_answer(planner):
    listed = planner.dock.question.list.question.values
    assert listed == ["solve", "impacts", "isolation", "plan"]
    buttons = planner.dock.result.follow_ups.buttons
    assert [name for name, each in buttons.items() if each.isVisible()] == ["check"]
    planner.run()

    planner.press_text("Weak zones")

    assert "weak zones" in planner.answer()
    planner.turn_to("solve")
    assert "weakzones" in planner.dock.question.list.question.values


def test_who_can_be_cut_off_is_one_line_that_returns_to_its_answer(planner):
    lists = planner.dock.question.list
    assert not lists.cause.isVisible()
    sentence = planner.ask("onewayout")
    assert lists.cause.isVisible() and lists.question.count() == 4
    planner.turn_to("solve")

    planner.choose(lists.question, "Who can be cut off?")

    assert planner.answer() == sentence


def test_only_a_layer_that_alone_counts_people_is_proposed(planner, project):
    def add(name, fields, row):
        layer = scratch("Point", "EPSG:32630", ["Point(499000 5020000)"], fields, [row])
        project.addMapLayer(layer).setName(name)

    def proposed(question):
        planner.turn_to(question)
        boxes = planner.dock.question.inputs[question].boxes
        return boxes["places"].currentText(), boxes["weight"].currentText()

    blank = planner.study
    add("Addresses", "&field=house_number:int&field=population:string", [12, "many"])
    assert proposed("isolation") == ("People", "people")
    planner.dock.document.reset(blank)
    add("Census", "&field=pop2020:int", [12])
    assert proposed("isolation")[0] == "None"


def test_a_run_that_a_changed_layer_ends_says_so(planner):
    planner.turn_to("isolation")
    planner.dock.question.run.click()

    planner.road_layer.setSubsetString("\"kind\" <> 'lane'")

    planner.rest()
    assert planner.finding is None and "A layer changed during the run" in planner.notices
    assert planner.ask() and "A layer changed" not in planner.notices


def test_only_the_controls_of_the_question_are_shown(planner):
    def shown():
        buttons, boxes = planner.dock.item_buttons.buttons, planner.dock.settings.main.boxes
        return {key for key, each in {**buttons, **boxes}.items() if each.isVisible()}

    assert {Role.SOURCE, Role.HAZARD, "hole_radius", "fails"} <= shown()
    planner.turn_to("isolation")
    assert not {Role.SOURCE, "fails"} & shown() and Role.TARGET in shown()
    planner.turn_to("sweep")
    assert "hole_radius" not in shown() and "protection_radius" in shown()
    planner.turn_to("check")
    assert shown() == {"profile"}


def test_a_plan_with_no_list_and_no_bridges_suggests_protection(open_planner, project):
    layer = QgsVectorLayer(str(EXAMPLE_ROADS)).materialize(QgsFeatureRequest())
    layer.dataProvider().deleteAttributes(layer.attributeList())
    layer.updateFields()
    project.addMapLayer(layer)
    planner = open_planner()
    planner.dock.framing.zoom_to(layer.extent(), layer.crs(), 1)
    for end in ((498479, 5020184), (501622, 5019844)):
        planner.desktop.click(end, layer.crs())

    assert planner.ask("plan", budget=1).startswith("Protecting 1 place")
    assert planner.study.analysis == "suggest" and planner.finding.question["count"] == 1


def test_one_warning_is_shown_and_the_other_notes_are_folded(planner):
    for row in (0, 1):
        planner.type_cell(row, 4, 5_045_000 - 50_000 * row)
    planner.run()
    count, verdict = len(planner.finding.warnings), planner.verdict
    assert count > 1 and len(planner.dock.board.notices) == 1 and not verdict.remarks.isVisible()
    assert verdict.fold.text().startswith(f"{count - 1} more warning")

    planner.press(verdict.fold)

    assert len(planner.dock.board.notices) == count and verdict.remarks.isVisible()


def test_each_table_can_be_copied_and_saved(planner, tmp_path):
    planner.run()
    planner.choose_in_menu("Copy or save", "Copy")
    lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert lines[0] == ["Item", "Cuts", "Length (km)", "Detour (%)"] and len(lines) == 7
    planner.show_tab("On the map")
    planner.choose_in_menu("Copy or save", "CSV")
    planner.give_file(tmp_path / "items.csv")
    rows = list(csv.reader((tmp_path / "items.csv").read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows] == ["Kind", "Source", "Target"]


def test_lengths_follow_the_project_s_units(planner, project):
    box = planner.dock.settings.boxes["hole_radius"]
    project.setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceFeet)
    try:
        planner.dock.follow_units()
        assert box.text() == "656.17 ft" and planner.scenario.hole_radius == 200
        planner.set("hole_radius", 500)
        assert planner.scenario.hole_radius == 152.4 and "of 500 ft radius" in planner.ask()
        assert "Length (mi)" in planner.finding.sheet().headings
        assert " mi, " in planner.finding.entries()[-1].text
        box.stepBy(1)
        assert box.text() == "510 ft"
        assert [lengths.given(metres) for metres in (804.672, 1000)] == ["0.5 mi", "3280.84 ft"]
    finally:
        lengths.follow(None)


def test_reopening_a_project_does_not_arm_the_source(planner, project, tmp_path):
    path = str(tmp_path / "town.qgz")
    assert project.write(path)
    project.clear()
    project.layersAdded.connect(planner.dock.follow_project)  # as when loading lets events run
    try:
        assert project.read(path)
    finally:
        project.layersAdded.disconnect(planner.dock.follow_project)
    planner.rest()

    assert planner.scenario.has_ends and planner.dock.placing.mode is None


def test_a_layer_that_the_question_took_is_no_background(planner, project):
    for node in project.layerTreeRoot().findLayers():
        node.setItemVisibilityChecked(True)
    planner.choose_in_menu("Hazard", "Flood plain")
    planner.rest()
    planner.run()
    planner.press(planner.dock.export.export_figure)
    dialog = planner.dialog(FigureDialog)

    ticked = {project.mapLayer(key).name() for key in dialog.form.backgrounds.ids()}

    dialog.reject()
    assert "Land and river" in ticked and "Flood plain" not in ticked


def test_an_osm_file_that_does_not_say_where_it_lies_is_brought_into_view(open_planner, data_dir):
    path = data_dir / "porto_alegre.osm.pbf"
    assert QgsVectorLayer(f"{path}|layername=lines").extent().isEmpty()
    planner = open_planner()

    planner.press_text("Open a road file")
    planner.give_file(path)
    planner.rest()

    view = planner.canvas.mapSettings().outputExtentToLayerExtent(
        planner.road_layer, planner.canvas.extent()
    )
    assert view.contains(-51.2, -30.05) and view.width() < 0.5
    assert planner.scenario.hole_radius == 200


def test_a_new_project_starts_at_the_result_s_tab(planner, project):
    planner.show_tab("Compare")

    project.clear()

    planner.rest()
    assert planner.dock.tabs.currentWidget() is planner.dock.result
