"""One what-if question, as an immutable value.

The dock, Processing, the project file and the figure all read the same `Scenario`. It names no
layer and holds no QGIS object, so it can be compared, kept for undo and handed to any thread.
Coordinates are in the scenario's own `crs`; every length is in metres on the ground.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import Enum

from qgis.core import QgsCoordinateReferenceSystem

from ..solver.internal import shapes
from .road_layer import RoadSettings

Point = tuple[float, float]


class ShapeKind(Enum):
    """The outlines that a hole can have. The values are stored in scenario files."""

    DISK = "disk"
    SQUARE = "square"
    ELLIPSE = "ellipse"
    RECTANGLE = "rectangle"


@dataclass(frozen=True)
class HoleShape:
    """The outline of a hole, whose long half-axis is the hole radius."""

    kind: ShapeKind = ShapeKind.DISK
    aspect: float = 0.5  # width over length, at most 1; for an ellipse or a rectangle
    bearing: float = 0.0  # of the long axis, in degrees clockwise from north; not for a disk

    def polygon(self) -> list[Point] | None:
        """The solver's `shape` argument: None for a disk."""
        if self.kind is ShapeKind.DISK:
            return None
        if self.kind is ShapeKind.SQUARE:
            return shapes.square(self.bearing)
        make = shapes.ellipse if self.kind is ShapeKind.ELLIPSE else shapes.rectangle
        return make(self.aspect, self.bearing)


@dataclass(frozen=True)
class Disk:
    """A protective disk: no hole may have its centre inside."""

    x: float
    y: float
    radius: float
    name: str = ""
    enabled: bool = True

    @property
    def centre(self) -> Point:
        return (self.x, self.y)


@dataclass(frozen=True)
class Ground:
    """Protected ground: polygons that hold no hole's centre, or lines that no hole may touch."""

    wkt: str  # a flat (Multi)Polygon or (Multi)LineString, without curves
    name: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class Scenario:
    """Everything but the road layer that an answer depends on, and a name."""

    name: str = ""
    crs: str = ""  # as `crs_text` writes it; empty for that of the road layer
    source: Point | None = None
    target: Point | None = None
    hole_radius: float = 500.0
    protection_radius: float = 1500.0  # round the source and round the target
    disks: tuple[Disk, ...] = ()
    grounds: tuple[Ground, ...] = ()
    shape: HoleShape = field(default_factory=HoleShape)
    time_budget: float = 10.0  # seconds for closing a gap that overpasses leave
    roads: RoadSettings = field(default_factory=RoadSettings)

    @property
    def is_blank(self) -> bool:
        """Whether nothing has been placed on the map."""
        return not (self.source or self.target or self.disks or self.grounds)

    @property
    def has_ends(self) -> bool:
        return self.source is not None and self.target is not None

    @property
    def active_disks(self) -> tuple[Disk, ...]:
        return tuple(disk for disk in self.disks if disk.enabled)

    @property
    def active_grounds(self) -> tuple[Ground, ...]:
        return tuple(ground for ground in self.grounds if ground.enabled)

    @property
    def hole_reach(self) -> float:
        """How far from its centre a hole reaches."""
        corners = self.shape.polygon() or [(1.0, 0.0)]
        return self.hole_radius * max(math.hypot(x, y) for x, y in corners)

    def reference_system(self) -> QgsCoordinateReferenceSystem:
        """The CRS of the coordinates."""
        return QgsCoordinateReferenceSystem(self.crs)

    def unprotected(self) -> Scenario:
        """The same question with no protection but that of source and target."""
        return replace(self, disks=(), grounds=())
