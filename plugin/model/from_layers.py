"""A scenario's items from one of the user's layers, alike for the dock and for Processing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

from qgis.core import QgsFeature, QgsGeometry

from ...solver import QueryError
from ...solver.internal import Progress, limits
from ..common.crs import Crs
from ..common.geometries import Point
from ..common.i18n import tr
from ..common.notes import MOST_NAMES, Names, Note
from ..input_layer import Features, Parts, Raster, Records
from ..input_layer.closed_points import close_at_points
from ..input_layer.hazard_classes import HazardClasses, hazard_classes
from ..input_layer.shapes import dissolved
from ..input_layer.wet_ground import wet_ground
from ..road_layer import Roads
from .edits import MAX_ITEMS
from .scenario import ENDS, Item, Role, Scenario, dimensions_of

_MOST_LINES = 100  # that the dock lists one by one
_REACH_TO_SPARE = 4  # a hazard zone still serves disasters of so many times the present radius

OF_RASTERS = (Role.HAZARD, Role.CLOSED)  # the roles that a depth raster can have

# For a protected point and what to call it in an error, the radius of its disk.
RadiusOf = Callable[[QgsFeature, str], float]


def dimensions_read(role: Role) -> tuple[int, ...]:
    """What a layer's features may be. A closed point becomes the line that it closes."""
    return {Role.CLOSED: (0, 1, 2), Role.OUTSIDE: (2,)}.get(role) or dimensions_of(role)


def flood_item(
    raster: Raster,
    min_depth: float,
    role: Role,
    scenario: Scenario,
    roads: Roads,
    crs: Crs,
    progress: Progress,
) -> tuple[list[Item], list[Note]]:
    """A depth raster's water as a closure or a hazard zone. If it is dry, a note alone."""
    reach = _REACH_TO_SPARE * scenario.hole_reach if role is Role.HAZARD else None
    shape, notes = wet_ground(raster, min_depth, roads, progress, reach)
    if shape.isEmpty():
        return [], notes
    name = tr("{layer}, at least {depth} deep") if min_depth else "{layer}"
    name = name.format(layer=raster.name, depth=f"{min_depth:g} {raster.unit}".strip())
    item = Item.of(role, roads.plane.geometry_from_plane(shape, crs), name)
    return [replace(item, layer=raster.name, is_flood=role is Role.CLOSED)], notes


class _Shape(NamedTuple):
    """One future item."""

    shape: Point | QgsGeometry
    name: str
    feature_id: int
    radius: float = 0.0
    hazard_class: str = ""
    enabled: bool = True

    @property
    def dimension(self) -> int:
        return 0 if isinstance(self.shape, tuple) else self.shape.constGet().dimension()


@dataclass(frozen=True)
class LayerItems:
    """What a layer gives to one role. The two ways to list it ask the same question."""

    role: Role
    title: str  # of the layer, as its user knows it
    shapes: list[_Shape]
    feature_count: int
    notes: list[Note]

    @classmethod
    def read(
        cls,
        layer: Features,
        role: Role,
        roads: Roads,
        crs: Crs,
        radius_of: RadiusOf,
        progress: Progress,
    ) -> LayerItems:
        """In any thread. A feature that cannot be used is named in a note, and left out."""
        records = Records.read(layer, dimensions_read(role), crs, roads.plane, progress)
        if role is Role.CLOSED:
            close_at_points(records, roads, crs, progress)
        if role is Role.PROTECTED:  # it may do without: nothing is then called safe that is not
            records.refuse_crossed()
        else:
            records.require_usable()
        classes = _classes(records, role)
        shapes: list[_Shape] = []
        for row, parts in sorted(records.shapes.items()):
            progress()
            feature, is_disk = records.features[row], role is Role.PROTECTED and parts.points
            radius = radius_of(feature, records.label(row)) if is_disk else 0.0
            labels = records.names[row], feature.id()
            shapes += (_Shape(point, *labels, radius) for point in parts.points)
            shapes += (_Shape(each, *labels, 0.0, *classes[row]) for each in _wholes(parts, role))
        return cls(role, layer.title, shapes, len(records.features), records.notes)

    def one_by_one(self) -> list[Item]:
        """For Processing, whose outputs name each of several ends."""
        is_numbered = (
            self.role in (Role.SOURCE, Role.TARGET, Role.HAZARD) and self.feature_count > 1
        )
        unnamed = tr("Feature {id}") if is_numbered else ""
        return [
            self._item(each._replace(name=each.name or unnamed.format(id=each.feature_id)))
            for each in self.shapes
        ]

    def gathered(self) -> list[Item]:
        """For the dock's list. Polygons are one item for each class, but for a few ends."""
        groups: dict[tuple[int, str], list[_Shape]] = defaultdict(list)
        for each in self.shapes:
            groups[each.dimension, each.hazard_class].append(each)
        items: list[Item] = []
        for (dimension, _), shapes in sorted(groups.items()):
            if len(shapes) <= self._most_listed(dimension):
                items += map(self._item, shapes)
            else:
                items.append(self._item(self._merged(shapes)))
        return items

    def _most_listed(self, dimension: int) -> float:
        if dimension == 0 or self.role is Role.ADDED:
            return float("inf")
        if dimension == 1:
            return _MOST_LINES
        return MAX_ITEMS if self.role in (Role.SOURCE, Role.TARGET) else 0

    def _merged(self, shapes: list[_Shape]) -> _Shape:
        first, geometries = shapes[0], [each.shape for each in shapes]
        whole = QgsGeometry.collectGeometry(geometries)
        if (
            self.role is Role.PROTECTED
            and whole.constGet().nCoordinates() > limits.MAX_PROTECTED_PARTS
        ):
            message = tr("“{layer}” has over {most} vertices. Select only the features to protect.")
            raise QueryError(message.format(layer=self.title, most=limits.MAX_PROTECTED_PARTS))
        if first.dimension == 2 and not whole.isGeosValid():
            whole = dissolved(geometries)
        names = list(dict.fromkeys(each.name for each in shapes if each.name))
        name = ", ".join(names) if 0 < len(names) <= MOST_NAMES else self.title
        if first.hazard_class:
            name = f"{self.title}: {first.hazard_class}"
        return first._replace(shape=whole, name=name)

    def _item(self, each: _Shape) -> Item:
        if isinstance(each.shape, tuple):
            item = Item.at(self.role, each.shape, each.name, each.radius)
        else:
            item = Item.of(self.role, each.shape, each.name)
        has_layer = self.role in ENDS or item.is_closed_area
        return replace(item, enabled=each.enabled, layer=self.title if has_layer else "")


def _classes(records: Records, role: Role) -> dict[int, tuple[str, bool]]:
    """Each row's class of hazard, and whether that counts."""
    rows = sorted(records.shapes)
    found = hazard_classes(records) if role in (Role.HAZARD, Role.CLOSED) else None
    if found is None:
        return dict.fromkeys(rows, ("", True))
    if role is Role.HAZARD:
        _warn_of_doubtful(records, found)
    harmless = [row for row in rows if found.of_row[row] in found.harmless]
    values = {"field": found.field, "classes": Names(sorted(found.harmless))}
    if len(harmless) == len(rows):
        text = tr("“{field}” is {classes} throughout “{layer}”, yet all its features were counted.")
        records.warn("all_no_hazard", text, harmless, **values)
        return dict.fromkeys(rows, ("", True))
    text = tr("Where “{field}” is {classes}, the features of “{layer}” do not count ({count:,}).")
    records.warn("no_hazard", text, harmless, **values)
    return {
        row: (f"{found.field} {given}" if given else "", given not in found.harmless)
        for row, given in ((row, found.of_row[row]) for row in rows)
    }


def _warn_of_doubtful(records: Records, found: HazardClasses) -> None:
    text = tr(
        "“{field}” is {classes} for {names}. If that means no hazard, leave those out of “{layer}”."
    )
    doubtful = [row for row in sorted(records.shapes) if found.of_row[row] in found.doubtful]
    records.warn(
        "maybe_no_hazard", text, doubtful, field=found.field, classes=Names(found.doubtful)
    )


def _wholes(parts: Parts, role: Role) -> Iterator[QgsGeometry]:
    """A feature's lines together, and its polygons. But a new road is one line."""
    if parts.lines:
        lines = _together(parts.lines)
        is_split = role is Role.ADDED and lines.isMultipart()
        yield from lines.mergeLines().asGeometryCollection() if is_split else [lines]
    if parts.polygons:
        polygons = _together(parts.polygons)
        yield (
            polygons
            if len(parts.polygons) == 1 or polygons.isGeosValid()
            else dissolved([polygons])
        )


def _together(shapes: list[QgsGeometry]) -> QgsGeometry:
    return shapes[0] if len(shapes) == 1 else QgsGeometry.collectGeometry(shapes)
