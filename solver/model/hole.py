"""A hole: a convex body that may be moved, but not turned."""

from __future__ import annotations

from typing import Union

import numpy as np

from ..base.arrays import Array
from ..base.geometry import between, close_pairs, cross, dot, nearest_share, norm, to_xy, unit
from ..network.edge_list import EdgeList


class DiskBody:
    """A closed disk round the origin."""

    def __init__(self, radius: float) -> None:
        self.extent = radius

    def excess(self, points: Array) -> Array:
        """How far outside each point is; inside, the negative of how deep."""
        return norm(points) - self.extent

    def touch(self, starts: Array, ends: Array, margin: Array | float = 0) -> tuple[Array, Array]:
        """Whether each segment has a point with at most this excess, and how far along it is."""
        share = nearest_share(0, starts, ends)
        point = between(starts, ends, share)
        return dot(point, point) <= (self.extent + margin) ** 2, share

    def swept_outline(self, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
        """Curves that hold the outline of the centres from which the body meets each segment.

        They are lines, as unit normals and offsets, and circles of the body's extent, as centres.
        Each of the three arrays has a row for each segment.
        """
        normals = unit(ends - starts)[:, None] * np.array([1j, -1j])
        offsets = dot(normals, starts[:, None]) + self.extent
        return normals, offsets, np.column_stack([starts, ends])


class PolygonBody:
    """A closed convex polygon, with the methods of `DiskBody`."""

    def __init__(self, corners: Array) -> None:
        """The corners run anticlockwise."""
        self.corners = corners
        self.normals = unit(np.roll(corners, -1) - corners) * -1j
        self.offsets = dot(self.normals, corners)
        self.extent = float(abs(corners).max())

    def excess(self, points: Array) -> Array:
        """As for a disk, except that beyond a corner it is less than the distance."""
        return self._heights(points).max(axis=0, initial=-np.inf)

    def touch(self, starts: Array, ends: Array, margin: Array | float = 0) -> tuple[Array, Array]:
        before, after = self._heights(starts) - margin, self._heights(ends) - margin
        share = before / np.where(before == after, 1, before - after)
        enters = np.where(before > 0, share, 0).max(axis=0, initial=0)
        leaves = np.where(after > 0, share, 1).min(axis=0, initial=1)
        outside = ((before > 0) & (after > 0)).any(axis=0)
        return (enters <= leaves) & ~outside, ((enters + leaves) / 2).clip(0, 1)

    def swept_outline(self, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
        across = unit(ends - starts)[:, None] * np.array([1j, -1j])
        depth = dot(across[:, :, None], -self.corners).max(axis=2, initial=-np.inf)
        sides = np.broadcast_to(-self.normals, (len(starts), len(self.normals)))
        farthest = np.maximum(dot(sides, starts[:, None]), dot(sides, ends[:, None]))
        offsets = [dot(across, starts[:, None]) + depth, farthest + self.offsets]
        return np.hstack([across, sides]), np.hstack(offsets), np.zeros((len(starts), 0), complex)

    def farthest(self, directions: Array) -> Array:
        """The corner that lies farthest in each direction."""
        return self.corners[dot(directions[:, None], self.corners).argmax(axis=1)]

    def _heights(self, points: Array) -> Array:
        """How far each point is beyond each side, (sides, points)."""
        x, y = np.ascontiguousarray(to_xy(points).T)
        normals = self.normals[:, None]
        return normals.real * x + normals.imag * y - self.offsets[:, None]


Body = Union[DiskBody, PolygonBody]


class Hole:
    """A disk. `PolygonHole` answers the same questions for any other shape."""

    body: Body  # the hole centred on the origin
    span: Body  # the vectors between two of its points
    # `centre_for` moves at most this many times as far as either of its points.
    drift = 0.5

    def __init__(self, radius: float) -> None:
        self.radius = radius
        self.body, self.span = DiskBody(radius), DiskBody(2 * radius)

    def centre_for(self, first: Array, second: Array) -> Array:
        """The centre of a hole that holds both points, if any hole does."""
        return (first + second) / 2

    def hits(self, centres: Array | complex, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Whether each hole hits its segment, and a share of the way along it where it does."""
        return self.body.touch(starts - centres, ends - centres)

    def hits_any(self, centres: Array, starts: Array, ends: Array) -> Array:
        """Whether the hole at each centre hits any of these segments."""
        reach = np.full(len(centres), self.body.extent)
        hole, segment = close_pairs(centres, reach, (starts + ends) / 2, norm(ends - starts) / 2)
        hit = self.hits(centres[hole], starts[segment], ends[segment])[0]
        return np.bincount(hole[hit], minlength=len(centres)) > 0

    def standing(self, centres: Array, roads: EdgeList) -> Array:
        """True for each edge that none of these holes hits."""
        standing = np.ones(len(roads), bool)
        for centre in centres:
            near = roads.in_box(np.array([centre]), self.body.extent)
            standing[near[self.hits(centre, *roads.segments(near))[0]]] = False
        return standing

    def shared(
        self, first: tuple[Array, Array], second: tuple[Array, Array]
    ) -> tuple[Array, Array, Array, Array]:
        """Which pairs of segments one hole can hit, protected ground aside.

        For each such pair: its index, a share of the way along each segment, and a centre. The two
        segments of a pair must not cross, so they come closest at an end of one.
        """
        count = len(first[0])
        shares = np.zeros((2, count))
        open_pairs, found = np.arange(count), np.zeros(count, bool)
        for side, end in ((0, 0), (1, 1), (0, 1), (1, 0)):
            own, other = (first, second) if side == 0 else (second, first)
            point = own[end][open_pairs]
            hit, share = self.span.touch(other[0][open_pairs] - point, other[1][open_pairs] - point)
            done, open_pairs = open_pairs[hit], open_pairs[~hit]
            found[done], shares[side, done], shares[1 - side, done] = True, end, share[hit]
        pairs = np.flatnonzero(found)
        on_first, on_second = shares[:, pairs]
        centres = self.centre_for(
            between(first[0][pairs], first[1][pairs], on_first),
            between(second[0][pairs], second[1][pairs], on_second),
        )
        return pairs, on_first, on_second, centres


class PolygonHole(Hole):
    def __init__(self, radius: float, corners: Array) -> None:
        """The corners run anticlockwise, and are in units of the radius."""
        self.radius, corners = radius, radius * corners
        self.body = body = PolygonBody(corners)
        self._middle = corners.mean()
        # Each corner of the span is a corner of the hole less the one farthest the other way.
        angles = np.sort(np.angle(np.concatenate([body.normals, -body.normals])))
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        directions = np.exp(1j * (angles + gaps / 2))[gaps > 1e-11]
        spans = body.farthest(directions) - body.farthest(-directions)
        backs = body.farthest(-directions) - self._middle
        order = np.argsort(np.angle(spans))
        spans, backs = spans[order], backs[order]
        self.span, self._bearings = PolygonBody(spans), np.angle(spans)
        # Between two such corners, a linear map takes a span to where in the hole it starts.
        after, back_after = np.roll(spans, -1), np.roll(backs, -1)
        area = cross(spans, after)
        self._per_x = (backs * after.imag - back_after * spans.imag) / area
        self._per_y = (back_after * spans.real - backs * after.real) / area
        self.drift = max(
            _stretch(self._per_x, self._per_y), _stretch(self._per_x + 1, self._per_y + 1j)
        )

    def centre_for(self, first: Array, second: Array) -> Array:
        span = second - first
        sector = np.searchsorted(self._bearings, np.angle(span), "right") - 1
        start = self._per_x[sector] * span.real + self._per_y[sector] * span.imag
        return first - start - self._middle


def make_hole(radius: float, corners: Array | None, growth: float) -> Hole:
    """The hole of this radius and shape, grown on all sides by a share of its size."""
    if corners is None:
        return Hole(radius * (1 + growth))
    return PolygonHole(radius, corners + (corners - corners.mean()) * growth)


def _stretch(per_x: Array, per_y: Array) -> float:
    """The most that any of these linear maps lengthens a vector."""
    squares = dot(per_x, per_x) + dot(per_y, per_y)
    spread = np.sqrt(np.maximum(squares**2 - 4 * cross(per_x, per_y) ** 2, 0))
    return float(np.sqrt((squares + spread) / 2).max())
