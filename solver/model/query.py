"""A caller's question, checked and put into the drawing's coordinates."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, replace
from typing import Any

from ..base.arrays import Array
from ..base.errors import LimitError, QueryError
from ..base.limits import MAX_COORDINATE
from ..base.tolerances import (
    LINE_MARGIN,
    SMALLEST_RADIUS_BY_EXTENT,
    SMALLEST_RADIUS_BY_OFFSET,
    TIE,
)
from ..network.network import Network
from ..network.prepared import Prepared
from .ends import End, Place, check_apart
from .hole import make_hole
from .problem import Problem
from .protection import Protection
from .shapes import Shape, convex_corners

# In place of an end that many places take in turn. Until one does, the other end stands in.
EACH_PLACE = object()


@dataclass(frozen=True)
class Query:
    network: Prepared
    source: End
    target: End
    hole_radius: float
    protection_radius: float
    protection: Protection
    corners: Array | None  # of the hole's shape; None for a disk
    time_budget: float
    # If set, the budget goes into the cut alone, and only while that may be larger than this.
    to_beat: float | None = None

    @classmethod
    def read(
        cls,
        network: Network,
        ends: tuple[Place, Place],
        radii: tuple[float, float],
        protected: Any,
        shape: Shape | None,
        time_budget: float,
        hazard: Any = None,
    ) -> Query:
        if not isinstance(network, Network):
            raise QueryError(
                f"The network is a {type(network).__name__}. Make a Network from it first, "
                "for example with Network.from_edges."
            )
        coordinates = network._prepared.coordinates
        named = (pair for pair in zip(ends, ("source", "target")) if pair[0] is not EACH_PLACE)
        read = [End.read(network._prepared, place, name) for place, name in named]
        query = cls(
            network._prepared,
            read[0],
            read[-1],
            positive(radii[0], "hole radius"),
            positive(radii[1], "protection radius"),
            Protection.read(protected, coordinates.points_in, hazard),
            None if shape is None else convex_corners(shape),
            0 if time_budget == 0 else positive(time_budget, "time budget"),
        )
        query._check_radii()
        query.protection.check_hazard(query.network.original.drawing, query.protection_radius)
        return query

    def with_disks(self, centres: Array, radius: float) -> Query:
        return replace(self, protection=self.protection.with_disks(centres, radius))

    def problem(self) -> Problem:
        check_apart(self.source, self.target, self.network.slack)
        protection = self.protection
        for end in (self.source, self.target):
            protection = protection.around(end.spots.point, end.areas, (), self.protection_radius)
        hole = make_hole(self.hole_radius, self.corners, TIE)
        radius = self.protection_radius * (1 - TIE)
        return Problem.of(self.network, self.source, self.target, hole, protection, radius)

    def _check_radii(self) -> None:
        size = self.hole_radius * (1 if self.corners is None else float(abs(self.corners).max()))
        if self.protection_radius <= size * (1 + LINE_MARGIN / 10):
            reach = "hole radius" if self.corners is None else "hole's farthest corner"
            raise QueryError(
                f"The protection radius ({self.protection_radius:g}) must be larger than the "
                f"{reach} ({size:g}), or one hole could strike the source itself. Raise the "
                "protection radius, or lower the hole radius."
            )
        smallest = max(
            SMALLEST_RADIUS_BY_EXTENT * self.network.coordinates.extent,
            SMALLEST_RADIUS_BY_OFFSET * self.network.coordinates.magnitude,
        )
        if size < smallest:
            raise LimitError(
                f"The hole radius ({self.hole_radius:g}) is too small against the size of the "
                f"network to compute with. Use at least {2 * smallest:.1g}, or a smaller area."
            )


def positive(value: Any, name: str) -> float:
    try:
        number = math.nan if isinstance(value, (str, bytes)) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number <= MAX_COORDINATE:
        raise QueryError(f"The {name} is {value!r}. Give a finite number above 0.")
    return number


def whole_number(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise QueryError(f"The {name} is {value!r}. Give a whole number, 1 or more.")
    return int(value)
