"""A caller's question: checked and put into the drawing's coordinates, and then made ready."""

from __future__ import annotations

import math
import operator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.errors import LimitError, QueryError
from ..base.geometry import NO_POINTS
from ..base.limits import MAX_COORDINATE
from ..base.tolerances import LINE_MARGIN, SMALLEST_RADIUS_BY_EXTENT, SMALLEST_RADIUS_BY_OFFSET, TIE
from ..drawing.drawing import Drawing
from ..network.network import Network
from ..network.prepared import Prepared
from .ends import End, Place, check_apart
from .ground import Ground
from .hole import Hole, make_hole
from .protection import Protection, refuse_far
from .shapes import Shape, convex_corners
from .sheets import Sheets
from .terminals import Terminals

# In place of an end that many places take in turn. Until one does, the other end stands in.
EACH_PLACE = object()

# The outline of an area is kept within so many of the network's extents from the origin.
_OUTLINE_ROOM = 2.1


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
        if zones := query.protection.hazard:
            refuse_far(zones, query.network.original.drawing, query.protection_radius)
        return query

    @property
    def hole(self) -> Hole:
        return make_hole(self.hole_radius, self.corners, TIE)

    def with_disks(self, centres: Array, radius: float) -> Query:
        disks = Protection(centres, np.full(len(centres), radius), (), ())
        return replace(self, protection=self.protection.plus([disks]))

    def ground_round(self, *ends: End) -> Ground:
        """The protected ground, with the protection of these ends."""
        protection, extent = self.protection, self.network.coordinates.extent
        for end in ends:
            protection = protection.around(end.spots.point, end.areas, (), self.protection_radius)
        has_areas = any(end.areas for end in ends)
        return Ground(protection, self.hole, extent, has_areas * _OUTLINE_ROOM * extent)

    def problem(self) -> Problem:
        ends = self.source, self.target
        check_apart(*ends, self.network.slack)
        ground = self.ground_round(*ends)
        return Problem(self, self.network, *ends, ground.hole, ground)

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
    with suppress(TypeError):
        if not isinstance(value, bool) and (number := operator.index(value)) >= 1:
            return number
    raise QueryError(f"The {name} is {value!r}. Give a whole number, 1 or more.")


@dataclass(frozen=True)
class Problem:
    """A query made ready for the searches. Unlike that, it is too large to keep with an answer."""

    query: Query
    network: Prepared  # the query's, or a window of it, with the ends as they are there
    source: End
    target: End
    hole: Hole
    ground: Ground  # with the protection of the ends

    def tethered(self) -> Problem:
        """The question that the plane answers for ends of several parts: no hole hits a tether."""
        tethers, clear = self.terminals.tethers or [], self.hole.body.extent * (1 + LINE_MARGIN)
        protection = self.ground.protection.around(NO_POINTS, (), tethers, clear)
        beyond = max(self.drawing.geometry.extent, float(abs(np.array(tethers)).max()))
        ground = Ground(protection, self.hole, self.network.coordinates.extent, beyond)
        return replace(self, ground=ground)

    @cached_property
    def terminals(self) -> Terminals:
        """The last are kept, since what-if queries differ only in their protection."""
        ends = self.source, self.target
        return self.network.remembered("terminals", ends, lambda: Terminals(self.network, *ends))

    @property
    def drawing(self) -> Drawing:
        return self.terminals.drawing

    @property
    def sheets(self) -> Sheets:
        return self.terminals.sheets

    def hit_by(self, centre: complex) -> tuple[Array, Array]:
        """The pieces that a hole hits, and a share of the way along each where it does."""
        pieces = self.drawing.near(centre, self.hole.body.extent).astype(np.int64)
        hit, shares = self.hole.hits(centre, *self.drawing.segments(pieces))
        return pieces[hit], shares[hit]

    def destroyed(self, centres: Array) -> Array:
        """The pieces that these holes hit, some of them more than once."""
        return np.concatenate([NO_INDICES, *(self.hit_by(centre)[0] for centre in centres)])
