"""The names that clicked items get from what lies under them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from qgis.core import QgsFeatureRequest, QgsPointXY, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from ....solver import HoleCutError
from ...common.name_fields import as_name, name_field
from ...jobs.road_jobs import user_layers
from ...model.scenario import Item, Role, Scenario
from ...road_layer import Roads, address_of, name_along, name_near
from .view import HANDLE_PIXELS

_MOST_FEATURES = 100  # under one click
_QUICK_PROVIDERS = ("ogr", "memory", "delimitedtext", "spatialite", "gpx")  # no server to wait for


def name_from_roads(roads: Roads, scenario: Scenario, item: Item) -> str:
    """Of a point. Empty off the map, which a run will tell of."""
    with suppress(HoleCutError):
        place = roads.plane.to_plane([item.point], scenario.reference_system())[0]
        if item.role is Role.PROTECTED:
            return name_near(roads, place, item.radius)
        x, y = roads.network.snap(place).point
        if item.role is Role.OUTSIDE:
            return name_along(roads, (x, y))
        return address_of(roads.graph, (x, y))
    return ""


def with_addresses(roads: Roads, scenario: Scenario) -> Scenario:
    """An end that is one point with no name goes by its street. Among several, none does."""
    items = list(scenario.items)
    for role in (Role.SOURCE, Role.TARGET):
        own = [index for index, item in enumerate(items) if item.role is role]
        first = items[own[0]] if own else None
        if first is None or first.point is None or first.layer:
            continue
        if len(own) == 1 and not first.name:
            name = name_from_roads(roads, scenario, first)
            name = "" if any(name == item.name for item in items) else name
        elif len(own) > 1 and first.is_auto_named:
            name = "" if first.name == name_from_roads(roads, scenario, first) else first.name
        else:
            continue
        items[own[0]] = replace(first, name=name, is_auto_named=bool(name))
    return replace(scenario, items=tuple(items))


def named_point(canvas: QgsMapCanvas, mouse: QgsPointXY) -> tuple[QgsPointXY, str] | None:
    """The nearest visible point feature that has a name, if it is under the mouse."""
    settings, reach = canvas.mapSettings(), HANDLE_PIXELS * canvas.mapUnitsPerPixel()
    box = QgsRectangle.fromCenterAndSize(mouse, 2 * reach, 2 * reach)
    found = []
    for layer in user_layers([0]):
        if layer in canvas.layers() and layer.providerType() in _QUICK_PROVIDERS:
            request = QgsFeatureRequest(settings.mapToLayerCoordinates(layer, box))
            for feature in layer.getFeatures(request.setLimit(_MOST_FEATURES)):
                geometry, field = feature.geometry(), _field_of_names(layer)
                if field and as_name(feature[field]) and geometry.constGet().nCoordinates() == 1:
                    at = settings.layerToMapCoordinates(layer, QgsPointXY(geometry.vertexAt(0)))
                    found.append((at, as_name(feature[field])))
    return min(found, key=lambda each: each[0].distance(mouse), default=None)


def _field_of_names(layer: QgsVectorLayer) -> str:
    sample = list(layer.getFeatures(QgsFeatureRequest().setLimit(_MOST_FEATURES)))
    return name_field(layer.fields().names(), lambda field: [each[field] for each in sample])
