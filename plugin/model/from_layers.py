"""Items that come from the user's layers, and moving a scenario to another layer."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

from ...solver import QueryError
from ...solver.internal import MAX_GROUND_PARTS, Progress
from ..common.crs import crs_text, transform
from ..common.features import Features, Mover
from ..common.i18n import tr
from ..road_layer import name_of
from .edits import MAX_ITEMS, title_of
from .scenario import ENDS, Item, Role, Scenario, dimensions_of

_MOST_NAMES = 3
_Named = list[tuple[str, QgsGeometry]]


def items_from(
    features: Features, role: Role, mover: Mover, radius: float, progress: Progress
) -> tuple[list[Item], list[str]]:
    """The features as items, in any thread, and why some were left out.

    Each point is an item, with this radius if it protects. So is each new road, and each area at
    an end. Otherwise all the lines become one item, and all the polygons another.
    """
    points: list[Item] = []
    lines: _Named = []
    polygons: _Named = []
    left_out, dimensions = [], dimensions_of(role)
    for feature in features.read():
        progress()
        name, what = name_of(feature), tr("Feature {id} of “{layer}”")
        what = what.format(id=feature.id(), layer=features.name)
        try:
            if feature.geometry().isEmpty():
                raise QueryError(tr("{what} has no geometry.").format(what=what))
            parts = mover.parts(feature.geometry(), what)
            if not any(parts[dimension] for dimension in dimensions):
                message = tr("{what} has the wrong shape for “{role}”.")
                raise QueryError(message.format(what=what, role=title_of(role)))
        except QueryError as error:
            left_out.append(str(error))
            continue
        if 0 in dimensions:
            size = radius if role is Role.PROTECTED else 0.0
            points += [Item.at(role, point, name, size) for point in parts.points]
        if 1 in dimensions:
            lines += [(name, line) for line in parts.lines]
        if 2 in dimensions and parts.polygons:
            polygons.append((name, QgsGeometry.collectGeometry(parts.polygons)))
    if not (points or lines or polygons):
        message = tr("“{layer}” has no feature that can be used. Choose another layer.")
        raise QueryError(" ".join([message.format(layer=features.name), *left_out[:1]]))
    shapes = [item for named in (lines, polygons) for item in _shapes(role, named, features.name)]
    origin = features.name if role in ENDS else ""
    return [replace(item, layer=origin) for item in (*points, *shapes)], left_out


def carried_to(scenario: Scenario, layer: QgsVectorLayer) -> Scenario | None:
    """The scenario in the layer's CRS, or None if it is about another part of the world."""
    if not layer.crs().isValid():
        return scenario  # a run will say what is wrong
    start, context = scenario.reference_system(), QgsProject.instance().transformContext()
    extent = layer.extent()
    near = extent.buffered(max(extent.width(), extent.height()) / 2)
    items, are_near = [], []
    for item in scenario.items:
        geometry = item.geometry()
        if start.isValid() and start != layer.crs():
            if not transform(geometry, start, layer.crs(), context):
                return None
            point = QgsPointXY(geometry.vertexAt(0))
            wkt = item.moved_to((point.x(), point.y())).wkt if item.point else geometry.asWkt()
            item = replace(item, wkt=wkt)
        if item.role in ENDS:
            are_near.append((item.role, near.intersects(geometry.boundingBox())))
        items.append(item)
    if any((role, True) not in are_near for role, _ in are_near):
        return None
    return replace(scenario, crs=crs_text(layer.crs()), items=tuple(items))


def _shapes(role: Role, named: _Named, layer_name: str) -> list[Item]:
    is_each = role is Role.ADDED or (role in (Role.SOURCE, Role.TARGET) and len(named) <= MAX_ITEMS)
    if is_each or not named:
        return [Item.of(role, geometry, name) for name, geometry in named]
    whole = QgsGeometry.collectGeometry([geometry for _, geometry in named])
    if role is Role.PROTECTED and whole.constGet().nCoordinates() > MAX_GROUND_PARTS:
        message = tr("“{layer}” has over {most} vertices. Select only the features to protect.")
        raise QueryError(message.format(layer=layer_name, most=MAX_GROUND_PARTS))
    names = list(dict.fromkeys(name for name, _ in named if name))
    name = ", ".join(names) if 0 < len(names) <= _MOST_NAMES else layer_name
    return [Item.of(role, whole, name)]
