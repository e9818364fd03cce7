"""The edits of a scenario that the map tool, the list and an answer's buttons share."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from qgis.core import QgsGeometry

from ...solver import LimitError
from ..common import lengths
from ..common.i18n import tr
from .ruler import metres_between, width_of
from .scenario import ENDS, PROTECTION_PER_HOLE, TARGETS, Item, Role, Scenario
from .setting import RADIUS

MAX_ITEMS = 1000  # points, or other items, of one role: with more, list and map would be slow
RADII = frozenset({"hole_radius", "protection_radius"})
# Radii that fit leave most of the way between the ends open to disasters.
HOLES_BETWEEN_ENDS = 16
NEIGHBOURHOOD = 3200.0  # metres: with no source, radii are at most those for ends this far apart
# The protection along a boundary covers at most its radius times the boundary's length.
MUCH_OF_AREA = 0.4  # with more than this share protected, an answer says little of an area
_LITTLE_OF_AREA = 0.25  # what smaller radii then aim at
_BLOCK = 50.0  # metres: a smaller disaster is proposed only where the ends leave no room


def title_of(role: Role) -> str:
    return {
        Role.SOURCE: tr("Source"),
        Role.TARGET: tr("Target"),
        Role.OUTSIDE: tr("Way out"),
        Role.BOUNDARY: tr("Boundary"),
        Role.HAZARD: tr("Hazard zone"),
        Role.PROTECTED: tr("Protection"),
        Role.CLOSED: tr("Closure"),
        Role.ADDED: tr("New road"),
    }[role]


def with_items(scenario: Scenario, items: Iterable[Item]) -> Scenario:
    """With more items, each numbered if it has no name."""
    return numbered(scenario.adding(*items))


def without_water_of(scenario: Scenario, role: Role, raster: str) -> Scenario:
    """For a raster that is taken again at another depth, which the shallower water would hide."""
    kept = (
        item
        for item in scenario.items
        if (item.role, item.layer) != (role, raster) or (item.is_closed_area and not item.is_flood)
    )
    return replace(scenario, items=tuple(kept))


def with_end(scenario: Scenario, items: list[Item]) -> Scenario:
    """With these in place of the source, or of the target and all that belongs to it."""
    if items[0].role is Role.SOURCE:
        return with_items(scenario.without(Role.SOURCE), items)
    return with_items(replace(scenario.without(*TARGETS, Role.BOUNDARY), inset=0.0), items)


def numbered(scenario: Scenario) -> Scenario:
    """With a name for all that has none, but the ends: their role says enough."""
    check_size(scenario)
    taken = {item.name for item in scenario.items}

    def free_names(title: str) -> Iterator[str]:
        names = (f"{title} {number}" for number in itertools.count(1))
        return (name for name in names if name not in taken)

    free = {role: free_names(title_of(role)) for role in Role}

    def named(item: Item) -> Item:
        if item.name or item.role in (*ENDS, Role.BOUNDARY):
            return item
        return replace(item, name=next(free[item.role]), is_auto_named=True)

    return replace(scenario, items=tuple(map(named, scenario.items)))


def check_size(scenario: Scenario) -> None:
    kinds = [(item.role, item.point is None) for item in scenario.items]
    if any(kinds.count(kind) > MAX_ITEMS for kind in set(kinds)):
        message = tr(
            "A scenario holds at most {most} places of one kind. Select only those that matter, "
            "or give them to Processing as a layer."
        )
        raise LimitError(message.format(most=MAX_ITEMS))


def with_item(scenario: Scenario, index: int, item: Item | None) -> Scenario:
    """With one item replaced, or removed."""
    items, new = scenario.items, () if item is None else (item,)
    return replace(scenario, items=(*items[:index], *new, *items[index + 1 :]))


def changed(scenario: Scenario, index: int, **values: Any) -> Scenario:
    return with_item(scenario, index, replace(scenario.items[index], **values))


def toggled(scenario: Scenario, index: int) -> Scenario:
    """Without an item that is switched on, or with it switched on if it was off."""
    if scenario.items[index].enabled:
        return with_item(scenario, index, None)
    return changed(scenario, index, enabled=True)


def is_line(item: Item) -> bool:
    return "linestring" in item.wkt[:15].lower()


def radius_of(scenario: Scenario, item: Item) -> float | None:
    """Of the disk round a point. All ends share one, and have none if the failures are listed."""
    if item.role not in ENDS:
        return item.radius
    return None if scenario.is_listed else scenario.protection_radius


def resized(scenario: Scenario, index: int, radius: float) -> Scenario:
    radius = min(max(radius, RADIUS[0]), RADIUS[1])
    if scenario.items[index].role in ENDS:
        return replace(scenario, protection_radius=radius)
    return changed(scenario, index, radius=radius)


def fitted(scenario: Scenario, distance: float, free: Collection[str] = RADII) -> Scenario:
    """With radii that suit ends so many metres apart. Only the `free` ones change."""
    suited = max(distance / HOLES_BETWEEN_ENDS, min(_BLOCK, 2 * distance / HOLES_BETWEEN_ENDS))
    hole = _round(suited) if "hole_radius" in free else scenario.hole_radius
    if "protection_radius" in free:
        protection = min(round(PROTECTION_PER_HOLE * hole, 4), RADIUS[1])
        return replace(scenario, hole_radius=hole, protection_radius=max(protection, RADIUS[0]))
    if "hole_radius" in free:
        hole = min(hole, _round(scenario.protection_radius / PROTECTION_PER_HOLE))
    return replace(scenario, hole_radius=hole)


def fitted_inside(scenario: Scenario) -> Scenario:
    """With smaller radii, if the protection along the boundary would cover much of the area."""
    parts = [it.geometry() for it in scenario.active(Role.OUTSIDE, Role.BOUNDARY) if not it.point]
    width = width_of(scenario.reference_system(), parts) if parts else None
    if not width or scenario.protection_radius <= MUCH_OF_AREA * width:
        return scenario
    hole, protection = radii_inside(scenario, width)
    return replace(scenario, hole_radius=hole, protection_radius=protection)


def radii_inside(scenario: Scenario, width: float) -> tuple[float, float]:
    """Radii that leave most of an area open to disasters. `width` is its size over its outline."""
    ratio = min(scenario.protection_radius / scenario.hole_radius, PROTECTION_PER_HOLE)
    most = _LITTLE_OF_AREA * width / ratio
    step = 10.0 ** math.floor(math.log10(max(most, RADIUS[0])))
    hole = min(max(round(most // step * step, 2), RADIUS[0]), scenario.hole_radius)
    return hole, round(hole * ratio, 2)


def distance_between_ends(scenario: Scenario) -> float | None:
    """In metres, from the source to the nearest target. None if that cannot be told."""
    if not scenario.has_ends:
        return None
    sources = [item.geometry() for item in scenario.active(Role.SOURCE)]
    targets = [_edge_of(item) for item in scenario.active(*TARGETS)]
    few, many = sorted((sources, targets), key=len)
    links = (one.shortestLine(other) for one in few[:20] for other in many)
    shortest = min(filter(None, links), key=QgsGeometry.length, default=None)
    if shortest is None:
        return None
    start, end = ((at.x(), at.y()) for at in shortest.vertices())
    return metres_between(scenario.reference_system(), start, end) or None


def _edge_of(target: Item) -> QgsGeometry:
    geometry = target.geometry()  # it owns what `constGet` gives, so it must outlive that
    is_outline = target.role is Role.OUTSIDE and target.point is None
    return QgsGeometry(geometry.constGet().boundary()) if is_outline else geometry


def _round(metres: float) -> float:
    """The nearest of 1, 2, 3, 5, 10, 20 and so on, in metres or in feet."""
    metres = min(max(metres, RADIUS[0]), RADIUS[1] / 10)
    unit = lengths.unit().metres if metres > 1 else 1.0
    power = unit * 10.0 ** math.floor(math.log10(metres / unit))
    steps = (round(step * power, 4) for step in (1, 2, 3, 5, 10))
    return min(steps, key=lambda step: abs(math.log(step / metres)))
