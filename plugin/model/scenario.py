"""One what-if question, as an immutable value, and the table of its settings.

The dock, Processing, the project file and the figure all read the same `Scenario`. It names no
layer and holds no QGIS object, so it can be compared, kept for undo and handed to any thread.
Coordinates are in the scenario's own `crs`; every length is in metres on the ground.
"""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from enum import Enum
from functools import cached_property
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from ...solver.internal import shapes
from ..common.crs import crs_named
from ..common.flood_names import names_a_flood
from ..common.geometries import Point, from_wkb
from ..common.i18n import tr
from ..road_layer import Junctions, Profile, RoadSettings
from .setting import RADIUS, Kind, Setting

# QGIS takes seconds to parse a hazard map, and stops every thread meanwhile.
_LONG_WKT = 100_000  # characters
_long_shapes: deque[tuple[str, bytes]] = deque(maxlen=4)  # the last few, each with its WKB

PROTECTION_PER_HOLE = 2.5  # the usual ratio of the two radii


class ShapeKind(Enum):
    """The outlines that a hole can have. The values are stored in scenario files."""

    DISK = "disk"
    SQUARE = "square"
    ELLIPSE = "ellipse"
    RECTANGLE = "rectangle"


class Fails(Enum):
    """What can fail. The values are stored in scenario files."""

    ANYWHERE = "anywhere"  # disasters of a radius
    STRUCTURES = "structures"  # bridges and tunnels, each as a whole
    EVENTS = "events"  # the features of a layer


class Role(Enum):
    """What an item does. The values are stored in scenario files."""

    SOURCE = "source"  # a point or polygons; reaching any such item counts
    TARGET = "target"  # likewise
    OUTSIDE = "outside"  # a target too: one way out as a point, or all that is outside polygons
    BOUNDARY = "boundary"  # polygons: a town, which roads leave only at the ways out
    HAZARD = "hazard"  # polygons: if there are any, holes are centred only inside them
    PROTECTED = "protected"  # a disk or polygons that hold no hole's centre, or lines none touches
    CLOSED = "closed"  # lines that close the roads along them, or polygons those within
    ADDED = "added"  # one line: a new road


TARGETS = (Role.TARGET, Role.OUTSIDE)
ENDS = (Role.SOURCE, *TARGETS)
WORKS = (Role.PROTECTED, Role.CLOSED, Role.ADDED)
HELPING = (Role.PROTECTED, Role.ADDED)  # the works that are meant to gain
OF_DISASTERS = ("hole_radius", "protection_radius", "shape", "aspect", "bearing", Role.HAZARD)
OF_COUNTING = ("count_near", "least_protection")  # a new scenario has them on, a stored one not
OF_PEOPLE = (*OF_COUNTING, "spread")  # likewise


def dimensions_of(role: Role) -> tuple[int, ...]:
    """What an item of a role may be: 0 a point, 1 lines, 2 polygons."""
    return {
        Role.SOURCE: (0, 2),
        Role.TARGET: (0, 2),
        Role.OUTSIDE: (0, 2),
        Role.BOUNDARY: (2,),
        Role.HAZARD: (2,),
        Role.PROTECTED: (0, 1, 2),
        Role.CLOSED: (1, 2),
        Role.ADDED: (1,),
    }[role]


@dataclass(frozen=True)
class Item:
    """One thing that a scenario has on the map. It can be named, and switched off."""

    role: Role
    wkt: str  # a flat Point, (Multi)LineString or (Multi)Polygon, without curves
    name: str = ""
    radius: float = 0.0  # of a protected point, which is a disk
    enabled: bool = True
    is_auto_named: bool = False  # HoleCut made the name up, and changes it when the item moves
    layer: str = ""  # the name of the layer that an end or a closed area came from; only a label
    is_flood: bool = False  # of closed polygons: they are water, which bridges pass over

    @classmethod
    def at(cls, role: Role, point: Point, name: str = "", radius: float = 0.0) -> Item:
        return cls(role, f"Point ({float(point[0])!r} {float(point[1])!r})", name, radius)

    @classmethod
    def of(cls, role: Role, geometry: QgsGeometry, name: str = "") -> Item:
        return cls(role, _remembered(geometry.asWkt(), geometry), name)

    @cached_property
    def point(self) -> Point | None:
        """None for lines and polygons."""
        if self.wkt[:5].lower() != "point":
            return None
        at = self.geometry().asPoint()
        return (at.x(), at.y())

    @property
    def is_closed_area(self) -> bool:
        return self.role is Role.CLOSED and "polygon" in self.wkt[:12].lower()

    @cached_property
    def is_water(self) -> bool:
        """Whether it is called and drawn a flood: a raster's water, or polygons named as one."""
        names = self.layer, "" if self.is_auto_named else self.name
        return self.is_flood or (self.is_closed_area and any(map(names_a_flood, names)))

    @cached_property
    def nameless(self) -> Item:
        """Kept, so that comparing a thousand items at each move of a drag is quick."""
        return Item(self.role, self.wkt, "", self.radius, is_flood=self.is_flood)

    def geometry(self) -> QgsGeometry:
        for wkt, known in list(_long_shapes):
            if wkt == self.wkt:
                return from_wkb(known)
        geometry = QgsGeometry.fromWkt(self.wkt)
        _remembered(self.wkt, geometry)
        return geometry

    def moved_to(self, point: Point) -> Item:
        return replace(self, wkt=Item.at(self.role, point).wkt)


def _remembered(wkt: str, geometry: QgsGeometry) -> str:
    if len(wkt) > _LONG_WKT:
        _long_shapes.append((wkt, bytes(geometry.asWkb())))
    return wkt


def _setting(default: Any, kind: Kind, title: str, text: str, **more: Any) -> Any:
    """A field of `Scenario` that is also a row of `SETTINGS`."""
    return field(default=default, metadata={"kind": kind, "title": title, "help": text, **more})


@dataclass(frozen=True)
class Scenario:
    """Everything but the road layer that an answer depends on, and a name."""

    name: str = ""
    crs: str = ""  # as `crs_text` writes it; empty for that of the road layer
    items: tuple[Item, ...] = ()

    profile: Profile = _setting(
        Profile.AS_DRAWN,
        Kind.CHOICE,
        tr("Travel"),
        tr("Who travels. For driving or walking, the layer's fields say what is a road."),
        choices={
            Profile.AS_DRAWN: tr("Every line as drawn"),
            Profile.DRIVING: tr("Driving"),
            Profile.WALKING: tr("Walking"),
        },
        parameter="PROFILE",
        stored="roads.profile",
        since=2,
    )
    fails: Fails = _setting(
        Fails.ANYWHERE,
        Kind.CHOICE,
        tr("What fails"),
        tr("Disasters of a radius, or only bridges and tunnels, or only the events of a layer."),
        choices={
            Fails.ANYWHERE: tr("Disasters anywhere"),
            Fails.STRUCTURES: tr("Bridges and tunnels"),
            Fails.EVENTS: tr("Listed events"),
        },
        parameter="FAILS",
        since=4,
    )
    hole_radius: float = _setting(
        500.0,
        Kind.LENGTH,
        tr("Disaster radius"),
        tr("A disaster (a hole) destroys every road within this distance of its centre."),
        limits=RADIUS,
        parameter="HOLE_RADIUS",
    )
    protection_radius: float = _setting(
        1500.0,
        Kind.LENGTH,
        tr("Protection radius"),
        tr("No disaster is centred this close to source or target. Above the disaster radius."),
        limits=RADIUS,
        parameter="PROTECTION_RADIUS",
    )
    shape: ShapeKind = _setting(
        ShapeKind.DISK,
        Kind.CHOICE,
        tr("Disaster shape"),
        tr("The disaster radius is half of the shape's length."),
        choices={
            ShapeKind.DISK: tr("Disk"),
            ShapeKind.SQUARE: tr("Square"),
            ShapeKind.ELLIPSE: tr("Ellipse"),
            ShapeKind.RECTANGLE: tr("Rectangle"),
        },
        parameter="SHAPE",
        stored="shape.kind",
        is_advanced=True,
    )
    aspect: float = _setting(
        0.5,
        Kind.NUMBER,
        tr("Width over length"),
        tr("Of an ellipse or a rectangle: above 0, and at most 1."),
        limits=(0.01, 1.0),
        accepts=(0.0, 1.0),
        parameter="ASPECT",
        stored="shape.aspect",
        is_advanced=True,
    )
    bearing: float = _setting(
        0.0,
        Kind.NUMBER,
        tr("Bearing"),
        tr("Of the disaster's long axis, clockwise from north."),
        limits=(0.0, 360.0),
        accepts=(-360.0, math.inf),
        unit=tr("degrees"),
        parameter="BEARING",
        stored="shape.bearing",
        is_advanced=True,
    )
    count_near: bool = _setting(
        False,
        Kind.FLAG,
        tr("Count all who are cut off"),
        tr(
            "Everyone counts who is not inside the disaster. Without this, nobody counts within "
            "the protection radius of its centre, nor in a plan anyone who has no route even now."
        ),
        parameter="COUNT_NEAR",
        since=4,
        is_advanced=True,
    )
    least_protection: bool = _setting(
        False,
        Kind.FLAG,
        tr("Protect only the targets themselves"),
        tr("Where people are counted, this takes the place of the protection radius."),
        since=4,
        is_advanced=True,
    )
    spread: bool = _setting(
        False,
        Kind.FLAG,
        tr("Spread people along streets"),
        tr(
            "Points that are the centres of a grid stand for their cells, and each part of an "
            "area is judged by itself. Nobody is put on a motorway or a slip road."
        ),
        parameter="SPREAD",
        since=4,
        is_advanced=True,
    )
    inset: float = _setting(
        0.0,
        Kind.LENGTH,
        tr("Inward buffer"),
        tr("For any way out, where the roads were clipped at the boundary and so never cross it."),
        limits=(0.0, 100_000.0),
        parameter="INSET",
        since=2,
        is_advanced=True,
    )
    floods_bridges: bool = _setting(
        False,
        Kind.FLAG,
        tr("Floods close bridges too"),
        tr("Otherwise a depth raster, or an event's polygon, leaves the marked bridges open."),
        parameter="FLOOD_BRIDGES",
        since=4,
        is_advanced=True,
    )
    time_budget: float = _setting(
        10.0,
        Kind.NUMBER,
        tr("Time for a proof"),
        tr("About how long each solve may try to close a gap that overpasses leave."),
        limits=(0.0, 3600.0),
        unit=tr("seconds"),
        parameter="TIME_BUDGET",
        is_advanced=True,
    )
    shorten: bool = _setting(
        True,
        Kind.FLAG,
        tr("Shorten the routes"),
        tr("If not, they stay as the max-flow finds them, with long detours."),
        parameter="SHORTEN",
        since=4,
        is_advanced=True,
    )
    tolerance: float = _setting(
        RoadSettings.tolerance,
        Kind.LENGTH,
        tr("Tolerance"),
        tr("Vertices this close are one. 0 joins only those that differ by rounding."),
        limits=(0.0, 100_000.0),
        parameter="TOLERANCE",
        stored="roads.tolerance",
        is_advanced=True,
    )
    junctions: Junctions = _setting(
        RoadSettings.junctions,
        Kind.CHOICE,
        tr("Roads meet"),
        tr("Lines that cross without meeting are taken for bridges and tunnels."),
        choices={
            Junctions.VERTICES: tr("At shared vertices"),
            Junctions.ENDS: tr("At line ends only"),
            Junctions.CROSSINGS: tr("At every crossing"),
        },
        parameter="JUNCTIONS",
        stored="roads.junctions",
        is_advanced=True,
    )
    expression: str = _setting(
        "",
        Kind.EXPRESSION,
        tr("Use only roads where"),
        tr("True for the features that are roads. It applies on top of who travels."),
        parameter="EXPRESSION",
        stored="roads.expression",
        is_advanced=True,
    )
    level_expression: str = _setting(
        "",
        Kind.EXPRESSION,
        tr("Level"),
        tr("0 or NULL on the ground, and another value on a bridge or in a tunnel."),
        parameter="LEVEL",
        stored="roads.level_expression",
        is_advanced=True,
    )
    selected_only: bool = _setting(
        False,
        Kind.FLAG,
        tr("Selected roads only"),
        tr("Use only the features that are selected in the road layer."),
        stored="roads.selected_only",
        is_advanced=True,
    )

    def active(self, *roles: Role) -> tuple[Item, ...]:
        """The items of these roles that are switched on, in the order of `items`."""
        return tuple(item for item in self.items if item.enabled and item.role in roles)

    @property
    def is_listed(self) -> bool:
        """Whether only the failures of a list can happen. All `OF_DISASTERS` then plays no part."""
        return self.fails is not Fails.ANYWHERE

    @property
    def has_inset(self) -> bool:
        """Whether the inward buffer plays a part: not where the ways out are points."""
        return any(item.point is None for item in self.active(Role.OUTSIDE))

    @property
    def has_ends(self) -> bool:
        return bool(self.active(Role.SOURCE) and self.active(*TARGETS))

    @cached_property
    def roads(self) -> RoadSettings:
        """The settings that the network depends on."""
        return RoadSettings(
            **{each.name: getattr(self, each.name) for each in fields(RoadSettings)}
        )

    @property
    def outline(self) -> list[Point] | None:
        """The solver's `shape` argument: None for a disk."""
        if self.shape is ShapeKind.DISK:
            return None
        if self.shape is ShapeKind.SQUARE:
            return shapes.square(self.bearing)
        make = shapes.ellipse if self.shape is ShapeKind.ELLIPSE else shapes.rectangle
        return make(self.aspect, self.bearing)

    @property
    def hole_reach(self) -> float:
        """How far from its centre a hole reaches."""
        return self.hole_radius * max(math.hypot(x, y) for x, y in self.outline or [(1.0, 0.0)])

    @property
    def disk_radius(self) -> float:
        """Of a protected point that has none of its own."""
        return (
            PROTECTION_PER_HOLE * self.hole_radius
            if self.least_protection
            else self.protection_radius
        )

    def reference_system(self) -> QgsCoordinateReferenceSystem:
        """The CRS of the coordinates."""
        return crs_named(self.crs)

    def adding(self, *items: Item) -> Scenario:
        return replace(self, items=(*self.items, *items))

    def without(self, *roles: Role) -> Scenario:
        return replace(self, items=tuple(item for item in self.items if item.role not in roles))

    def ignoring(self, parts: Collection[str | Role]) -> Scenario:
        """With these settings at their defaults, and no item of these roles or switched off.

        An analysis is handed this, so it cannot depend on what it says that it ignores.
        """
        roles = [role for role in Role if role not in parts]
        defaults = {name: SETTINGS[name].default for name in parts if isinstance(name, str)}
        return replace(self, items=self.active(*roles), **defaults)

    def nameless(self) -> Scenario:
        """Without what is only a label. Two scenarios that are then equal have the same numbers."""
        return replace(self, name="", items=tuple(i.nameless for i in self.items if i.enabled))


SETTINGS = {
    each.name: Setting(each.name, default=each.default, **each.metadata)
    for each in fields(Scenario)
    if each.metadata
}


def is_default_name(name: str) -> bool:
    """Whether a scenario's name is empty or a mere number, and so tells a reader nothing."""
    original = re.sub(r"( \(\d+\))+$", "", name)  # of a duplicate
    return re.sub(r"\d+", "{number}", original) in ("", tr("Scenario {number}"))
