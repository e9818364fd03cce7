"""Between the caller's coordinates and the solver's: complex numbers in the plane, near zero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import NetworkError, QueryError
from ..base.geometry import to_points, to_xy
from ..base.limits import MAX_COORDINATE, MIN_EXTENT
from ..inputs.frame import Frame

Point = Sequence[float]


@dataclass(frozen=True)
class Coordinates:
    frame: Frame | None  # None if the caller's coordinates are in the plane already
    origin: complex  # in the plane; working near it keeps the precision that huge offsets take
    extent: float  # the longer side of the box round the roads
    magnitude: float  # the largest coordinate in the plane

    @classmethod
    def around(cls, vertices: Array, frame: Frame | None) -> Coordinates:
        x, y = vertices.real, vertices.imag
        extent = float(max(np.ptp(x), np.ptp(y)))
        if extent < MIN_EXTENT:
            raise NetworkError(
                "The roads have no length. Give at least one line between two places."
            )
        magnitude = float(max(abs(x).max(), abs(y).max()))
        origin = complex(vertices[len(vertices) // 2]) if magnitude > extent else 0j
        return cls(frame, origin, extent, magnitude)

    @property
    def rounding(self) -> float:
        """How well the caller's coordinates can name a place."""
        return 2 * float(np.spacing(self.magnitude))

    def point_in(self, point: Any, name: str) -> complex:
        """One of the caller's points. `name` is what an error calls it."""
        try:
            xy = np.array(point.coords[0][:2] if hasattr(point, "coords") else point, float)
        except (TypeError, ValueError, LookupError, NotImplementedError, OverflowError):
            xy = np.zeros(0)
        if xy.shape != (2,):
            raise QueryError(f"The {name} is {point!r}. Give it as two numbers, (x, y).")
        return complex(self.points_in(xy[None], name)[0])

    def points_in(self, xy: Array, name: str, is_ring: bool = False) -> Array:
        """The ring of a polygon gains points where its sides bend on their way into the plane."""
        if (abs(xy) <= MAX_COORDINATE).all() and self.frame:
            xy = self.frame.outline_to_plane(xy) if is_ring else self.frame.to_plane(xy)
        if not (abs(xy) <= MAX_COORDINATE).all():
            raise QueryError(
                f"The {name} has a NaN, infinite or huge coordinate. Give a place near the roads."
            )
        return to_points(xy) - self.origin

    def point_out(self, point: complex) -> tuple[float, float]:
        x, y = self.points_out(np.array([point]))[0].tolist()
        return x, y

    def points_out(self, points: Array) -> Array:
        return self.from_plane(points + self.origin)

    def from_plane(self, points: Array) -> Array:
        """As `points_out`, for points that have the origin added already."""
        xy = to_xy(points)
        return self.frame.from_plane(xy) if self.frame and len(xy) else xy
