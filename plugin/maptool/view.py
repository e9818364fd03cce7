"""A scenario as it lies on the canvas: where each thing is, and what is under the mouse."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Callable, NamedTuple, Optional

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes

from ..scenario import Disk, Ground, Point, Scenario
from ..study.places import Kind, Place, disk_at, places_of
from .ruler import Ruler

GRIP_PIXELS = 9  # how near the mouse must come to a centre or a rim

# The nearest point on a road, or None while the roads have not been read.
RoadSnap = Callable[[Point], Optional[Point]]


class Part(Enum):
    CENTRE = auto()
    RIM = auto()
    INSIDE = auto()


class Grip(NamedTuple):
    """What a press of the mouse would take hold of."""

    place: Place
    part: Part


@dataclass(frozen=True)
class View:
    scenario: Scenario
    ruler: Ruler
    snap: RoadSnap

    def disk(self, place: Place) -> Disk | None:
        """The disk that protects: round source and target it is centred on the nearest road."""
        disk = disk_at(self.scenario, place)
        on_road = self.snap(disk.centre) if disk and place.is_end else None
        return replace(disk, x=on_road[0], y=on_road[1]) if disk and on_road else disk

    def disks(self) -> dict[Place, Disk]:
        found = {place: self.disk(place) for place in places_of(self.scenario)}
        return {place: disk for place, disk in found.items() if disk}

    def rim(self, disk: Disk) -> QgsGeometry | None:
        return self.ruler.ring(disk.centre, disk.radius)

    def inner_ring(self, disk: Disk) -> QgsGeometry | None:
        """Round the ground where the disk keeps roads safe, if there is any."""
        return self.ruler.ring(disk.centre, disk.radius - self.scenario.hole_reach)

    def outline(self, ground: Ground) -> QgsGeometry | None:
        geometry = self.ruler.wkt_to_canvas(ground.wkt)
        if geometry is None or geometry.type() == QgsWkbTypes.GeometryType.LineGeometry:
            return geometry
        return QgsGeometry(geometry.constGet().boundary())

    def outline_at(self, place: Place) -> QgsGeometry | None:
        if place not in places_of(self.scenario):
            return None
        if place.kind is Kind.GROUND:
            return self.outline(self.scenario.grounds[place.number])
        disk = self.disk(place)
        return self.rim(disk) if disk else None

    def shape_of(self, *points: Point) -> QgsGeometry | None:
        """One point, or the line through several."""
        placed = [at for point in points if (at := self.ruler.to_canvas(point)) is not None]
        if len(placed) < len(points):
            return None
        is_line = len(placed) > 1
        return QgsGeometry.fromPolylineXY(placed) if is_line else QgsGeometry.fromPointXY(placed[0])

    def grip_at(self, mouse: QgsPointXY, units_per_pixel: float) -> Grip | None:
        """The nearest centre, else the nearest rim, else the smallest disk round the mouse."""
        reach = GRIP_PIXELS * units_per_pixel
        ranked = [
            (rank, place)
            for place, disk in self.disks().items()
            if (rank := self._rank(place, disk, mouse, reach))
        ]
        if not ranked:
            return None
        (part, _), place = min(ranked, key=lambda item: (item[0][0].value, item[0][1]))
        return Grip(place, part)

    def _rank(
        self, place: Place, disk: Disk, mouse: QgsPointXY, reach: float
    ) -> tuple[Part, float] | None:
        rim = self.rim(disk)
        if rim is None or not rim.boundingBox().buffered(reach).contains(mouse):
            return None
        centre = self.ruler.to_canvas(disk.centre)
        if centre is None:
            return None
        if centre.distance(mouse) <= reach:
            return (Part.CENTRE, centre.distance(mouse))
        to_rim = rim.distance(QgsGeometry.fromPointXY(mouse))
        if to_rim <= reach / 2:
            return (Part.RIM, to_rim)
        if not place.is_end and QgsGeometry.fromPolygonXY([rim.asPolyline()]).contains(mouse):
            return (Part.INSIDE, disk.radius)
        return None
