import itertools
import math

import numpy as np
import pytest
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRenderContext
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from holecut.plugin.analyses.isolation.styles import RANKED_HOLES
from holecut.plugin.analyses.many_places.styles import TARGETS
from holecut.plugin.common import geometries
from holecut.plugin.layers import Style, Table, layer_of, palette, styles
from holecut.plugin.layers.work_marks import DrawnWork, marks_table
from holecut.tests.harness.drawing import CRS, answer, disk, other_styles, point, table

# Viénot, Brettel and Mollon (1999), on linear RGB.
VISIONS = {
    "full": np.eye(3),
    "protan": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deutan": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}
TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]])


def lab(colour, vision="full"):
    encoded = np.array(QColor(colour).getRgbF()[:3])
    linear = np.where(encoded > 0.04045, ((encoded + 0.055) / 1.055) ** 2.4, encoded / 12.92)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(np.dot(VISIONS[vision], linear), 0, 1))
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


@pytest.mark.parametrize("vision", VISIONS)
def test_colour_blind_readers_tell_the_colours_apart(vision):
    for colours in ((*palette.ROUTES, palette.HOLE), (palette.HOLE, palette.PROTECTION)):
        for pair in itertools.combinations(colours, 2):
            assert math.dist(*(lab(colour, vision) for colour in pair)) > 15, pair


def test_the_cuts_of_targets_keep_their_order_in_greyscale():
    assert (np.diff([lab(colour)[0] for colour in palette.CUTS]) > 7).all()


def drawn_as(layer):
    """The line of the legend that each feature is drawn by."""
    renderer, context = layer.renderer(), QgsRenderContext()
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn += [
            labels[key] for key in renderer.legendKeysForFeature(feature, context) & {*labels}
        ]
    renderer.stopRender(context)
    return drawn


def test_every_style_draws_each_of_its_features_by_one_line_of_the_legend():
    works = [DrawnWork("Dyke", "#0b6e4f", 900, 900)]
    tables = (*answer(), *other_styles(), marks_table(works, works, CRS))
    assert {table.style for table in tables} == set(Style.known.values()) - {styles.ROADS}
    for each in tables:
        layer = layer_of(each)
        for rule in layer.renderer().rootRule().children():
            rule.setActive(True)  # some start unticked
        assert len(drawn_as(layer)) == len(each.rows), each.style


def places(rows, shape=None):
    columns = {"min_cut": int, "proven": bool, "or_more": bool, "false_comfort": bool}
    shape = shape or point(0, 0)
    return Table.of(TARGETS, shape.wkbType(), CRS, columns, [(shape, row) for row in rows])


@pytest.mark.parametrize("shape", [point(0, 0), disk(0, 0, 9)])
def test_every_kind_of_place_has_its_sign(shape):
    kinds = {
        "No route even now": (0, True, False, False),
        "Cut off by 1 disaster": (1, True, None, None),
        "Takes 3 or more disasters": (3, True, True, False),
        "Cut off by 12 disasters": (12, True, False, False),
        "Cut off by 12 or fewer (not proven)": (12, False, False, False),
        "Cannot be cut off": (None, True, False, False),
        "Too near to tell": (None, True, False, True),
        "No answer": (None, False, False, False),
    }
    assert drawn_as(layer_of(places(kinds.values(), shape))) == list(kinds)


def test_the_more_places_the_smaller_they_are_and_the_worst_are_largest_and_on_top():
    worst_sizes = []
    for count in (10, 1000, 10_000):
        layer = layer_of(places([(3 - n % 3, True, False, False) for n in range(count)]))
        symbols = [rule.symbol() for rule in layer.renderer().rootRule().children()]
        passes = [symbol.symbolLayer(0).renderingPass() for symbol in symbols]
        assert passes[0] > passes[1] > passes[2]
        assert count == 10 or symbols[0].size() > symbols[1].size() > symbols[2].size()
        worst_sizes.append(symbols[0].size())
    assert worst_sizes[0] > 2 * worst_sizes[1] > 3 * worst_sizes[2]


def test_many_routes_are_all_drawn_but_do_not_flood_the_legend():
    layer = layer_of(answer(40)[0])
    assert len(drawn_as(layer)) == 40 and len(set(drawn_as(layer))) == 13
    assert len({palette.route_colour(number) for number in range(1, 41)}) == 40


@pytest.mark.parametrize(("style", "number"), [(styles.HOLES, "hole"), (RANKED_HOLES, "rank")])
def test_a_disaster_shows_its_number_without_its_label(style, number):
    def picture(value):
        layer = layer_of(table(style, number, (disk(0, 0, 100), value)))
        layer.setLabelsEnabled(False)
        settings = QgsMapSettings()
        settings.setLayers([layer])
        settings.setOutputSize(QSize(80, 80))
        settings.setExtent(layer.extent())
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        return job.renderedImage()

    assert picture(2) == picture(2) != picture(3)


def test_a_route_that_would_hide_another_runs_beside_it():
    shared = [(x, 0) for x in range(0, 1000, 100)]
    ways = ([*shared, (1000, 50)], [*shared, (1000, -50)], [(0, 0), (500, 900), (1000, 50)])
    rows = [(geometries.line(np.array(xy, float)), (n, 1000.0)) for n, xy in enumerate(ways, 1)]
    routes = Table.of(styles.PATHS, "LineString", CRS, {"path": int, "length_m": float}, rows)
    layer = layer_of(routes)
    symbols = layer.renderer().symbols(QgsRenderContext())
    assert [symbol.symbolLayer(2).offset() for symbol in symbols] == [0, 1, 0]
