"""What a question says of where holes may be centred: protection, its ends, and hazard zones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base import polygons
from ..base.arrays import Array
from ..base.errors import LimitError, QueryError
from ..base.geometry import NO_POINTS
from ..base.limits import MAX_COORDINATE, MAX_GROUND_PARTS
from ..base.polygons import Region
from ..network.geojson import MALFORMED, is_geometry, members
from .hazard import PointsIn, read_hazard

_FORMS = "Give (x, y, radius), a polygon or a line."


class Surround(NamedTuple):
    """All that lies within a radius of the parts of an end."""

    points: Array
    areas: tuple[Any, ...]
    lines: tuple[Array, ...]
    radius: float


@dataclass(frozen=True)
class Protection:
    """In the drawing's coordinates."""

    centres: Array
    radii: Array
    areas: tuple[Any, ...]  # Shapely polygons
    lines: tuple[Array, ...]  # which no hole touches
    hazard: Region | None = None  # no hole is centred outside it
    surrounds: tuple[Surround, ...] = ()

    @classmethod
    def read(cls, protected: Any, points_in: PointsIn, hazard: Any = None) -> Protection:
        disks, areas, lines, size = [], [], [], 0
        for name, kind, value in _items(protected):
            size += 1 if kind == "disk" else sum(map(len, value))
            if size > MAX_GROUND_PARTS:
                raise LimitError(
                    f"The protected ground has more than {MAX_GROUND_PARTS:,} disks and vertices. "
                    "Simplify it, or protect fewer features."
                )
            if kind == "disk":
                disks.append(value)
            elif kind == "line":
                lines.append(points_in(value[0], name))
            else:
                areas.append(_valid_polygon([points_in(ring, name, True) for ring in value], name))
        table = np.array(disks).reshape(-1, 3)
        centres = points_in(table[:, :2], "protective disk") if disks else NO_POINTS
        zones = None if hazard is None else read_hazard(hazard, points_in)
        return cls(centres, table[:, 2], tuple(areas), tuple(lines), zones)

    def plus(self, others: Sequence[Protection]) -> Protection:
        """With the disks, polygons and lines of these too."""
        every = [self, *others]
        return replace(
            self,
            centres=np.concatenate([each.centres for each in every]),
            radii=np.concatenate([each.radii for each in every]),
            areas=tuple(area for each in every for area in each.areas),
            lines=tuple(line for each in every for line in each.lines),
        )

    def around(
        self, points: Array, areas: Sequence[Any], lines: Sequence[Array], radius: float
    ) -> Protection:
        """Also bars every centre within `radius` of these points, valid polygons and polylines."""
        surround = Surround(np.asarray(points, complex), tuple(areas), tuple(lines), radius)
        return replace(self, surrounds=(*self.surrounds, surround))


def _items(protected: Any) -> Iterator[tuple[str, str, Any]]:
    """Each single disk, line or polygon: its name for messages, its kind, and its numbers."""
    if is_geometry(protected):
        protected = [protected]
    if not isinstance(protected, Iterable) and protected is not None:
        raise QueryError(f"The protected ground is {protected!r}, not a list. {_FORMS}")
    for number, item in enumerate(() if protected is None else protected, 1):
        name = f"protected item {number}"
        try:
            parts = _parts(item)
        except MALFORMED as error:
            raise QueryError(f"The {name} cannot be used: {error}. {_FORMS}") from None
        yield from ((name, kind, value) for kind, value in parts)


def _parts(item: Any) -> list[tuple[str, Any]]:
    if is_geometry(item):
        parts = list(members(item))
        if any(kind == "point" for kind, _ in parts):
            raise ValueError("it is a Point, which has no radius")
        return parts
    disk = np.array(item, float)
    if disk.shape != (3,):
        raise ValueError("it is not three numbers")
    if not 0 < disk[2] <= MAX_COORDINATE:
        raise ValueError(f"its radius is {disk[2]:g}, and must be finite and above 0")
    return [("disk", disk)]


def _valid_polygon(rings: list[Array], name: str) -> Any:
    polygon = polygons.polygon(rings[0], rings[1:])
    if not polygon.is_valid:
        raise QueryError(
            f"The {name} is not a valid polygon: its outline crosses itself, or it has no area. "
            "Repair it first, for example with Fix Geometries in QGIS."
        )
    return polygon
