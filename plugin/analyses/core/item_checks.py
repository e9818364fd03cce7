"""Why one of a scenario's items cannot be used, or may not be what was meant."""

from __future__ import annotations

from qgis.core import QgsGeometry

from ....solver import QueryError
from ...common.i18n import tr
from ...common.notes import Given, Measured, Note, remark, warning
from ...input_layer.shapes import (
    as_fault,
    dissolved,
    refuse_half_the_globe,
)
from ...model.scenario import HELPING, Item, Role
from .item_shapes import DRAWN_BESIDE, ItemShapes

_ON_ROADS = 0.8  # of a line's length
_ON_IT = 1.0  # metres


def fault_of(shapes: ItemShapes, item: Item) -> Note | None:
    """Why it cannot be used, if that shows from its own shape."""
    fault = shapes.cached(("fault", item.role), item, lambda its: _shape_fault(shapes, its))
    if fault or item.role not in HELPING:
        return fault
    geometry = shapes.geometry(item)
    parts = [geometry]
    if item.role is Role.ADDED:  # it would be drawn on from there to the nearest road
        vertices = list(geometry.vertices())
        parts = [QgsGeometry(vertex.clone()) for vertex in (vertices[0], vertices[-1])]
    distance = max(shapes.near_roads.distance_if_off_network(part, item.radius) for part in parts)
    return off_network(distance) if distance else None


def off_network(distance: float) -> Note:
    return warning(
        "off_network", tr("It is {distance} from every road."), distance=Measured(distance)
    )


def protection_warning(shapes: ItemShapes, item: Item, reach: float) -> Note | None:
    """Of a disk that is too small, or a line that lies on no road. `reach` is a disaster's."""
    if item.point and item.radius <= reach:
        text = tr("The disk is too small to keep any road safe. Make it larger than a disaster.")
        return warning("disk_too_small", text)
    if shapes.dimension(item) != 1:
        return None
    found = shapes.roads_along(item)
    if found.share < _ON_ROADS:
        text = tr(
            "Much of the line has no road within {reach}, and protects none there. To protect "
            "a road, draw along it, or use an area."
        )
        return warning("line_off_roads", text, reach=Given(DRAWN_BESIDE))
    if found.offset > _ON_IT:
        text = tr("The line lies up to {reach} beside a road, which is protected with it.")
        return remark("line_beside_road", text, reach=Given(DRAWN_BESIDE))
    return None


def _shape_fault(shapes: ItemShapes, item: Item) -> Note | None:
    crs = shapes.crs
    try:
        refuse_half_the_globe(item.geometry(), crs)
        geometry = shapes.geometry(item)
    except QueryError as error:
        fault = as_fault(error, crs)
        return Note(fault.code, str(fault))
    if geometry.isEmpty():
        return warning("no_geometry", tr("It has no geometry. Remove it and add it again."))
    if shapes.dimension(item) == 2 and not geometry.area() and dissolved([geometry]).isEmpty():
        return warning("no_area", tr("It has no area. Draw it again."))
    if item.role is Role.ADDED and not geometry.length():
        return warning("no_length", tr("It has no length. Draw it between two places."))
    return None
