"""What is inside a map's frame, and its legend."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsMapLayerLegendUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsRectangle,
    QgsRenderContext,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QImage

from holecut.plugin import figure
from holecut.plugin.analyses.isolation.styles import RANKED_HOLES
from holecut.plugin.figure import Page
from holecut.plugin.figure.backgrounds import WATER, background_choices
from holecut.plugin.figure.composing import compose
from holecut.plugin.figure.description import Part
from holecut.plugin.figure.displacement import displacements
from holecut.plugin.figure.page import Kind
from holecut.plugin.figure.water import sea_within, water_tables
from holecut.plugin.layers import ResultLayers, Shown, styles
from holecut.plugin.layers.feature_edits import give_name
from holecut.plugin.layers.symbols import label, text_format
from holecut.solver.internal import Progress
from holecut.tests.harness.drawing import (
    CRS,
    X,
    Y,
    answer,
    disk,
    figure_of,
    other_styles,
    point,
    roads_of,
    shape,
    streets,
    table,
)
from holecut.tests.harness.svg import lines_of_text

COLUMN = Page((85, 85), kind=Kind.JOURNAL)


@pytest.fixture(scope="module")
def roads():
    layer = streets()
    return roads_of(layer)


def svg_of(drawn, folder, page=None):
    figure.export(drawn, folder / "map.svg", page=page or Page())
    return folder / "map.svg"


def composed(drawn, page=None):
    return compose(drawn, page or Page(), (), Progress())


def layer_named(sheet, name):
    return next(layer for layer in sheet.layers if layer.name() == name)


def lake(project, colour="#3377ee"):
    """With QGIS's default fill, but for its colour."""
    layer = QgsVectorLayer("Polygon?crs=EPSG:32630", "Lake", "memory")
    feature = QgsFeature()
    feature.setGeometry(disk(1200, 1500, 300))
    layer.dataProvider().addFeature(feature)
    layer.renderer().symbol().setColor(QColor(colour))
    return project.addMapLayer(layer)


def test_a_hundred_targets_are_small_and_unlabelled_and_no_label_repeats_a_badge(roads, tmp_path):
    rows = [(point(40 * n, 30 * n), "target", f"Target {n}") for n in range(100)]
    drawn = figure_of([table(styles.ENDS, "role name", *rows), answer()[2]], roads)
    lines = lines_of_text(svg_of(drawn, tmp_path))
    assert [line for line in lines if re.match("Target|Disaster", line)] == ["Disaster", "Target"]
    assert {"Bridge 1", "Bridge 2"} < set(lines)
    sheet = composed(drawn)
    (sign,) = layer_named(sheet, "Source and target").renderer().symbols(QgsRenderContext())
    assert sign.size() < 1.5


def test_of_two_hundred_ranked_disasters_only_the_worst_five_have_a_badge(roads, tmp_path):
    rows = [(disk(20 * n, 15 * n, 5), n, "Lane", f"{n} homes") for n in range(1, 201)]
    drawn = figure_of([table(RANKED_HOLES, "rank roads label", *rows)], roads)
    path = svg_of(replace(drawn, omitted=[Part.LEGEND]), tmp_path)
    sheet = composed(drawn)
    worst, rest = layer_named(sheet, "Worst disasters").renderer().rootRule().children()
    assert (worst.filterExpression(), rest.label()) == ('"rank" <= 5', "Lower ranks")
    assert [line for line in lines_of_text(path) if "homes" in line] == ["1 homes"]


def test_badges_in_a_heap_are_moved_apart_and_no_others():
    points = [0, 1 + 1j, 0, 2, 30]
    shifts = displacements(points, 4)
    moved = [point + shift for point, shift in zip(points, shifts)]
    assert all(abs(one - other) >= 4 for one, other in itertools.combinations(moved, 2))
    assert shifts[0] == shifts[-1] == 0 and max(map(abs, shifts)) < 4.1


def test_in_a_column_a_roads_name_is_left_out_rather_than_hide_a_route(roads, tmp_path):
    lines = [shape(f"LineString({x} 0, {x} 3000)") for x in range(0, 4001, 100)]
    routes = table(styles.PATHS, "path length_m", *[(each, 1, 1.0) for each in lines])
    for name, printed in (("", set()), ("Our flood", {"Our flood"})):
        row = disk(2000, 1500, 40), 1, "Long Bridge", name
        drawn = figure_of([table(styles.HOLES, "hole roads name", row), routes], roads)
        assert {"Long Bridge", "Our flood"} & set(
            lines_of_text(svg_of(drawn, tmp_path, COLUMN))
        ) == printed


def test_the_legend_has_round_signs_for_disks_and_one_line_for_routes(roads):
    sheet, patches = composed(figure_of(answer(4), roads)), {}
    for legend in (each for each in sheet.layout.items() if isinstance(each, QgsLayoutItemLegend)):
        for node in legend.model().rootGroup().findLayers():
            for place in QgsMapLayerLegendUtils.legendNodeOrder(node):
                text = QgsMapLayerLegendUtils.legendNodeUserLabel(node, place)
                patches[text] = QgsMapLayerLegendUtils.legendNodePatchShape(node, place).geometry()
    disks = {"Disaster", "Protection", "No disaster centred here"}
    assert set(patches) == {*disks, "Route", "Source", "Target"}
    for patch in map(patches.get, disks):
        assert patch.area() / patch.boundingBox().area() == pytest.approx(np.pi / 4, rel=0.01)


def test_in_grey_no_two_routes_have_the_same_dash_and_weight(roads):
    sheet, looks = composed(figure_of(answer(10), roads), Page(grey=True)), []
    for symbol in layer_named(sheet, "Routes").renderer().symbols(QgsRenderContext()):
        strokes = symbol.symbolLayers()
        looks.append(
            str(
                [
                    (it.width(), it.useCustomDashPattern() and it.customDashVector())
                    for it in strokes
                ]
            )
        )
    assert len(set(looks)) == 10


def test_in_grey_every_style_and_background_is_grey_and_vector(project, roads, tmp_path):
    plain, by_data = lake(project), lake(project)
    colour = QgsProperty.fromExpression("color_rgb(200, 0, 90)")
    fill = by_data.renderer().symbol().symbolLayer(0)
    fill.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyFillColor, colour)
    drawn = figure_of(answer(14) + other_styles(), roads)
    text = svg_of(drawn, tmp_path, Page(grey=True)).read_text(encoding="utf-8")
    colours = set(re.findall(r'(?:fill|stroke)="#(..)(..)(..)"', text))
    assert len(colours) > 10 and all(red == green == blue for red, green, blue in colours)
    assert ("46",) * 3 in colours and "<image" not in text
    assert plain.renderer().symbol().color().name() == "#3377ee", "the user's layer is not touched"


def test_in_grey_a_picture_in_the_background_is_grey(project, roads, tmp_path):
    picture = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "photo.tif"), 2, 2, 3)
    picture.SetGeoTransform((X, 2000, 0, Y + 3000, 0, -1500))
    picture.SetProjection(CRS.toWkt())
    picture.GetRasterBand(1).Fill(250)
    del picture
    project.addMapLayer(QgsRasterLayer(str(tmp_path / "photo.tif"), "Photo"))
    for grey in (False, True):
        figure.export(figure_of(answer(), roads), tmp_path / "a.png", page=Page(dpi=72, grey=grey))
        assert QImage(str(tmp_path / "a.png")).allGray() == grey


def test_in_a_journals_column_no_label_or_badge_is_under_the_smallest_type(roads):
    def characters(symbol):
        for layer in symbol.symbolLayers():
            if layer.layerType() == "FontMarker":
                yield layer.size() * 72 / 25.4
            elif layer.subSymbol():
                yield from characters(layer.subSymbol())

    sheet, sizes = composed(figure_of(answer() + other_styles(), roads), COLUMN), []
    for layer in sheet.layers:
        sizes += [layer.labeling().settings().format().size()] if layer.labeling() else []
        sizes += itertools.chain(*map(characters, layer.renderer().symbols(QgsRenderContext())))
    assert len(sizes) > 20 and 6.5 <= min(sizes) < 6.6


def test_a_backgrounds_small_labels_are_enlarged_and_its_opacity_stays_vector(
    project, roads, tmp_path
):
    layer = lake(project)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(label("'Mere'", text_format(4), "AroundPoint")))
    layer.setLabelsEnabled(True)
    layer.setOpacity(0.5)
    drawn = figure_of(answer(), roads)
    text = svg_of(drawn, tmp_path, COLUMN).read_text(encoding="utf-8")
    pixels = float(re.search(r'font-size="([\d.]+)"[^>]*>Mere<', text)[1])
    assert pixels * 72 / COLUMN.dpi == pytest.approx(6.5, abs=0.15) and "<image" not in text
    assert layer.labeling().settings().format().size() == 4
    figure.export(drawn, tmp_path / "a.pdf", page=replace(COLUMN, grey=True))
    assert not re.search(rb"/Subtype\s*/Image", (tmp_path / "a.pdf").read_bytes())


def test_a_figure_is_as_the_canvas(project, roads, tmp_path):
    tables, results = answer(3), ResultLayers(project)
    results.show([Shown("a", "solve", "Town", tables)])
    layers = results.layers("a", "solve")
    first, second, _ = layers["paths"].renderer().rootRule().children()
    first.symbol().setColor(QColor("#12ab34"))
    first.setLabel("Bus line")
    second.setActive(False)
    layers["holes"].setName("Floods")
    give_name(layers["holes"], tables[2].rows[0][0], "[% 1+1 %] <b>Weir")
    project.layerTreeRoot().findLayer(layers["protection"]).setItemVisibilityChecked(False)
    project.removeMapLayer(layers["ends"])
    path = svg_of(figure_of(tables, roads), tmp_path)
    results.close()
    lines, text = set(lines_of_text(path)), path.read_text(encoding="utf-8")
    assert {"Bus line", "Route", "Floods", "[% 1+1 %] <b>Weir", "Bridge 2"} < lines
    assert lines.isdisjoint({"Protection", "Source", "Disaster", "Bridge 1"})
    assert "#12ab34" in text and "#e69f00" not in text


def test_a_lake_that_was_only_coloured_is_drawn_unless_it_is_unticked(project, roads, tmp_path):
    layer, drawn = lake(project), figure_of(answer(), roads)
    assert "#3377ee" in svg_of(drawn, tmp_path).read_text(encoding="utf-8")
    sheet = composed(replace(drawn, backgrounds=()))
    assert layer not in sheet.maps[0].layers()
    project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    assert background_choices(roads, ()) == [(layer.id(), "Lake", False)]
    sheet = composed(replace(drawn, backgrounds=[layer.id()]))
    assert layer in sheet.maps[0].layers()


def osm_file(path, *ways):
    """Each way is its tags and its points, in hundredths of a degree."""
    points = list(dict.fromkeys(at for _, points in ways for at in points))
    lines = [
        f'<node id="{n}" lon="{x / 100}" lat="{y / 100}"/>' for n, (x, y) in enumerate(points, 1)
    ]
    for number, (tags, own) in enumerate(ways, 1):
        parts = [f'<nd ref="{points.index(at) + 1}"/>' for at in own]
        parts += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(lines)}</osm>', "utf-8")
    return QgsVectorLayer(f"{path}|layername=lines", "Town", "ogr")


def test_the_water_of_an_openstreetmap_file_is_offered(roads, tmp_path):
    layer = osm_file(
        tmp_path / "town.osm",
        ({"highway": "primary"}, [(0, 1), (10, 1), (10, 9), (0, 9)]),
        ({"natural": "water"}, [(1, 1), (2, 1), (2, 2), (1, 2), (1, 1)]),
        ({"landuse": "forest"}, [(3, 3), (4, 3), (4, 4), (3, 3)]),
        ({"waterway": "river"}, [(1, 5), (7, 5)]),
        ({"waterway": "canal", "tunnel": "culvert"}, [(1, 6), (7, 6)]),
        ({"natural": "coastline"}, [(8, 0), (8, 10)]),
    )
    layer.setSubsetString("highway IS NOT NULL")
    town = roads_of(layer)
    assert [(each.id, each.is_ticked) for each in background_choices(town, ())] == [(WATER, True)]
    assert not background_choices(roads, ())
    areas, lines = water_tables(town, Progress())
    cell = 1113 * 1106
    assert [each.area() / cell for each, _ in areas.rows] == pytest.approx([1, 16], rel=0.01)
    assert len(lines.rows) == 2 and "Water" in lines_of_text(svg_of(figure_of((), town), tmp_path))


def test_a_coast_with_a_gap_floods_no_land():
    coasts = [QgsGeometry.fromWkt(f"LineString(8 {a}, 8 {b})") for a, b in ((-1, 4), (5, 11))]
    assert sea_within(QgsRectangle(0, 0, 10, 10), coasts) == []


@pytest.mark.parametrize("zoom", [0.5, 4])
def test_zoomed_in_the_designer_a_map_has_all_its_roads_and_no_labels_collide(
    roads, tmp_path, zoom
):
    holes = [(disk(1800 + 150 * n, 1500, 60), n, "Long Bridge") for n in range(1, 5)]
    route = table(
        styles.PATHS, "path length_m", (shape("LineString(1500 1500, 2900 1500)"), 1, 9.0)
    )
    layout = figure.add_to_project(
        figure_of([table(styles.HOLES, "hole roads", *holes), route], roads)
    )
    shown = layout.itemById("map")
    shown.zoomToExtent(shown.extent().scaled(zoom))
    streets = next(layer for layer in shown.layers() if layer.name() == "Roads")
    drawn = sum(each.geometry().length() for each in streets.getFeatures())
    assert drawn == pytest.approx(roads.joined.lengths().sum())
    layout.itemById("scale bar").refresh()
    assert 10 < layout.itemById("scale bar").rect().width() < 60
    exporter = QgsLayoutExporter(layout)
    settings = exporter.ImageExportSettings()
    settings.dpi = 72
    exporter.exportToImage(str(tmp_path / "a.png"), settings)
    results = exporter.labelingResults()[shown.uuid()]
    boxes = [
        each.labelRect for each in results.labelsWithinRect(shown.extent()) if not each.isUnplaced
    ]
    assert len(boxes) > 1 and not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
