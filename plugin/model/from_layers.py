"""Items that come from the user's layers, and moving a scenario to another layer."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

from ...solver import QueryError
from ...solver.internal import MAX_GROUND_PARTS, Progress
from ..common.crs import crs_text
from ..common.features import Features, Mover, Parts, Point
from ..common.i18n import tr
from ..road_layer import name_of
from .edits import MAX_ITEMS
from .scenario import ENDS, Item, Role, Scenario, dimensions_of

_MOST_NAMES = 3


class Usable(NamedTuple):
    """The parts of a feature that a role takes."""

    feature: QgsFeature
    name: str
    what: str  # for a message
    points: list[Point]
    shapes: list[QgsGeometry]


def usable(
    features: Features, called: str, role: Role, mover: Mover, progress: Progress
) -> tuple[list[Usable], list[str]]:
    """The features that can serve in a role, and why others cannot. `called` names the layer."""
    found, faults, dimensions = [], [], dimensions_of(role)
    for feature in features.read():
        progress()
        name, what = name_of(feature), tr("Feature {id} of {layer}")
        what = what.format(id=feature.id(), layer=called) + (f" (“{name}”)" if name else "")
        try:
            if feature.geometry().isEmpty():
                raise QueryError(tr("{what} has no geometry.").format(what=what))
            parts = enumerate(mover.parts(feature.geometry(), what))
            fitting = Parts(*(own if dimension in dimensions else [] for dimension, own in parts))
            if not any(fitting):
                kinds = tr("points"), tr("lines"), tr("polygons")
                wanted = tr(" or ").join(kinds[dimension] for dimension in dimensions)
                message = tr("{what} is of the wrong kind. Give {kinds}.")
                raise QueryError(message.format(what=what, kinds=wanted))
            found.append(Usable(feature, name, what, fitting.points, _shapes(fitting, role)))
        except QueryError as error:
            faults.append(str(error))
    return found, faults


def items_from(
    features: Features, role: Role, mover: Mover, radius: float, progress: Progress
) -> tuple[list[Item], list[str]]:
    """The features as items of the dock, in any thread, and why some were left out.

    Each point is an item, with this radius if it protects. So is each new road, and each area at
    an end. Otherwise all the lines become one item, and all the polygons another.
    """
    found, left_out = usable(features, f"“{features.name}”", role, mover, progress)
    if not found:
        message = tr("“{layer}” has no feature that can be used. Choose another layer.")
        raise QueryError(" ".join([message.format(layer=features.name), *left_out[:1]]))
    size = radius if role is Role.PROTECTED else 0.0
    items = [Item.at(role, point, each.name, size) for each in found for point in each.points]
    shapes = [(each.name, shape) for each in found for shape in each.shapes]
    for dimension in (1, 2):
        named = [pair for pair in shapes if pair[1].constGet().dimension() == dimension]
        items += _gathered(role, named, features.name)
    origin = features.name if role in ENDS else ""
    return [replace(item, layer=origin) for item in items], left_out


def carried_to(scenario: Scenario, layer: QgsVectorLayer) -> Scenario | None:
    """The scenario in the layer's CRS, or None if it is about another part of the world."""
    if not layer.crs().isValid():
        return scenario  # a run will say what is wrong
    start, end = scenario.reference_system(), layer.crs()
    mover = Mover(start, end, QgsProject.instance().transformContext())
    extent = layer.extent()
    near = extent.buffered(max(extent.width(), extent.height()) / 2)
    items, are_near = [], []
    for item in scenario.items:
        if start.isValid() and start != end:
            try:
                moved = mover.whole(item.geometry(), item.name)
            except QueryError:
                return None
            at = moved.vertexAt(0)
            item = (
                item.moved_to((at.x(), at.y())) if item.point else replace(item, wkt=moved.asWkt())
            )
        if item.role in ENDS:
            are_near.append((item.role, near.intersects(item.geometry().boundingBox())))
        items.append(item)
    if any((role, True) not in are_near for role, _ in are_near):
        return None
    return replace(scenario, crs=crs_text(end), items=tuple(items))


def _shapes(parts: Parts, role: Role) -> list[QgsGeometry]:
    """A feature's lines and its polygons, each together. But a new road is one line."""
    if role is Role.PROTECTED:  # parts that overlap would not be valid together
        return parts.lines + parts.polygons
    wholes = [
        own[0] if len(own) == 1 else QgsGeometry.collectGeometry(own) for own in parts[1:] if own
    ]
    if role is Role.ADDED and wholes[0].isMultipart():
        return wholes[0].mergeLines().asGeometryCollection()
    return wholes


def _gathered(role: Role, named: list[tuple[str, QgsGeometry]], layer_name: str) -> list[Item]:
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
