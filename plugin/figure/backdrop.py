"""What lies under a result: the roads in grey, and the project's other visible layers."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ..common.i18n import tr
from ..results import is_result, palette
from ..results.marks import QUIET_KEY
from ..results.style import Style
from ..results.symbols import Rule, line, stroke
from .content import Panel

_DENSE = 50_000  # features: so many roads need a finer line, or they merge into a grey mass


def layers_under(panel: Panel, with_others: bool) -> list[QgsMapLayer]:
    """Topmost first."""
    roads = _road_layer(panel)
    if roads is None:
        return []
    if not with_others or roads.project() is None:
        return [roads]
    tree = roads.project().layerTreeRoot()
    visible = {layer.id() for layer in tree.checkedLayers()} | {roads.id()}
    layers = [each for each in tree.layerOrder() if each.id() in visible and not is_result(each)]
    return layers if roads in layers else [roads, *layers]


def style_overrides(panel: Panel) -> dict[str, str]:
    """Grey for the roads, as the map item's own style: the user's layer keeps the one it has."""
    roads = _road_layer(panel)
    if roads is None or (roads.customProperty(QUIET_KEY) and not panel.road_filter):
        return {}
    stand_in = QgsVectorLayer("LineString", "", "memory")
    stand_in.setCrs(roads.crs())
    is_dense = roads.featureCount() > _DENSE
    grey = stroke(palette.DENSE_ROAD, 0.07) if is_dense else stroke(palette.ROAD, 0.18)
    Style([Rule(tr("Road"), line(grey), panel.road_filter)]).put_on(stand_in)
    style = QgsMapLayerStyle()
    style.readFromLayer(stand_in)
    return {roads.id(): style.xmlData()}


def credits_of(layer: QgsMapLayer, panel: Panel) -> list[str]:
    """None for a layer that lies far from what the map shows."""
    around = panel.extent.buffered(3 * max(panel.extent.width(), panel.extent.height()))
    context = layer.transformContext()
    try:
        move = QgsCoordinateTransform(panel.tables[0].crs, layer.crs(), context)
        extent = layer.extent()
        is_near = extent.isNull() or move.transformBoundingBox(around).intersects(extent)
    except QgsCsException:
        is_near = True  # in doubt, give credit
    return (layer.metadata().rights() or layer.metadata().licenses()) if is_near else []


def _road_layer(panel: Panel) -> QgsVectorLayer | None:
    """None also if the layer has been removed since the figure was described."""
    layer = panel.road_layer
    return None if layer is None or sip.isdeleted(layer) else layer
