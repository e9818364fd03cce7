import itertools
import math

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsRenderContext, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from holecut.plugin.analyses import TargetCut
from holecut.plugin.results import Output, Table, palette, tables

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


def test_every_kind_of_target_has_its_sign_and_keeps_its_fields():
    places = QgsVectorLayer(
        "Point?crs=EPSG:4326&field=Name:string&field=Problem:string", "", "memory"
    )
    feature = QgsFeature(places.fields())
    feature.setAttributes(["A", "their own"])
    kinds = {
        "No route even now": TargetCut(0, 0, True, 0),
        "Cut off by 1 disaster": TargetCut(1, 1, True, 0),
        "Cut off by 12 disasters": TargetCut(12, 12, True, 0),
        "Cut off by 12 or fewer (not proven)": TargetCut(11, 12, False, 0),
        "Cannot be cut off": TargetCut(math.inf, math.inf, True, 0),
        "No answer": TargetCut(problem="It has no geometry."),
    }
    layer = tables.targets(
        [feature] * len(kinds), places.fields(), places.wkbType(), places.crs(), kinds.values()
    ).layer()
    assert drawn_as(layer) == list(kinds)
    last = list(layer.getFeatures())[-1]
    assert (last["Problem_in"], last["problem"]) == ("their own", "It has no geometry.")


def test_many_routes_are_all_drawn_but_do_not_flood_the_legend(example_town):
    rows = [(QgsGeometry.fromWkt("LineString(0 0, 1 1)"), (n, 1.0)) for n in range(1, 41)]
    columns = {"path": int, "length_m": float}
    layer = Table.of(Output.PATHS, "LineString", example_town.layer.crs(), columns, rows).layer()
    assert len(drawn_as(layer)) == 40 and len(set(drawn_as(layer))) == 13
    assert len({palette.route_colour(number) for number in range(1, 41)}) == 40
