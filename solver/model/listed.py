"""A question about listed failures, or shared risk link groups, and what protection leaves of them.

Protection takes nothing from a failure but the stretches of road that it covers. So a flood still
destroys the roads beside a protected one, and a bridge that is protected in part can still fail.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base import polygons
from ..base.arrays import Array, distinct, find, matches, run_starts
from ..base.errors import QueryError
from ..base.geometry import NO_POINTS, close_pairs, dot, nearest_share, norm, unit
from ..base.progress import Progress
from ..base.tolerances import ERROR_BOUND
from ..network.closures import NO_STRETCHES, Closures, Stretches
from ..network.edge_list import EdgeList
from ..network.failures import Failures, carried
from ..network.geojson import Contents
from ..network.network import Network
from ..network.prepared import Prepared
from .ends import End, Place, check_apart
from .protection import Protection
from .query import HoleQuery, Problem, Query, not_negative, read_ends
from .shapes import Shape


@dataclass(frozen=True)
class ListQuery(Query):
    """A question in which only the listed failures can happen."""

    failures: Failures  # on any edit of the network

    def problem(self) -> ListProblem:
        ends = self.source, self.target
        check_apart(*ends, self.network.slack)
        return ListProblem(self, self.network, *ends, by_edge(self.failures_round(*ends).stretches))

    def failures_round(self, *ends: End) -> Failures:
        """The failures, less the protected roads and those near these ends."""
        failures = self.failures.on(self.network)
        return unprotected(self.network, failures, self.protection, ends, self.protection_radius)


@dataclass(frozen=True)
class ListProblem(Problem):
    """With the stretches of road that can fail."""

    query: ListQuery
    stretches: Stretches  # sorted by edge

    @cached_property
    def can_fail(self) -> Array:
        """True for each edge of which some stretch can fail."""
        can_fail = np.zeros(len(self.network.roads), bool)
        can_fail[self.stretches.edge] = True
        return can_fail

    def hits(self, edges: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Pairs of a segment and a failure that hits it. Each segment is a part of its edge."""
        return hits(self.network, self.stretches, edges, starts, ends)


def by_edge(stretches: Stretches) -> Stretches:
    """The stretches sorted by their edges."""
    return stretches[np.argsort(stretches.edge, kind="stable")]


def hits(
    network: Prepared, stretches: Stretches, edges: Array, starts: Array, ends: Array
) -> tuple[Array, Array]:
    """Pairs of a segment of one of the edges, and the item of a stretch that overlaps it.

    The stretches are sorted `by_edge`. One that only reaches up to a segment, as to a source in
    mid-road, does not count.
    """
    segment, row = matches(stretches.edge, edges)
    found = stretches[row]
    whole = network.roads.segments(found.edge)
    shares = [nearest_share(points[segment], *whole) for points in (starts, ends)]
    shared = np.minimum(found.high, np.maximum(*shares))
    shared -= np.maximum(found.low, np.minimum(*shares))
    size = found.high - found.low
    hit = (size == 1) | (shared > np.minimum(_least_share(network, found), size / 2))
    return segment[hit], found.item[hit]


def read_query(
    network: Network,
    ends: tuple[Place, Place],
    radii: tuple[float | None, float | None],
    protected: Any,
    shape: Shape | None,
    time_budget: float,
    hazard: Any,
    failures: Any,
    progress: Progress,
) -> Query:
    """A question about the failures if there is a list of them, and otherwise about holes."""
    if failures is None:
        return HoleQuery.read(network, ends, radii, protected, shape, time_budget, hazard)
    for name, value in (("hole radius", radii[0]), ("shape", shape), ("hazard", hazard)):
        if value is not None:
            raise QueryError(
                f"There are both a {name} and a list of failures. Each failure says what it "
                f"destroys, so leave the {name} out."
            )
    source, target = read_ends(network, ends)
    return ListQuery(
        network._prepared,
        source,
        target,
        protection_radius=0 if radii[1] is None else not_negative(radii[1], "protection radius"),
        protection=Protection.read(protected, network._prepared.coordinates.points_in),
        time_budget=not_negative(time_budget, "time budget"),
        to_beat=None,
        failures=Failures.read(network._prepared, failures, progress),
    )


def unprotected(
    network: Prepared,
    failures: Failures,
    protection: Protection,
    ends: Sequence[End] = (),
    radius: float = 0,
) -> Failures:
    """The failures without the roads that are protected, or within the radius of an end."""
    edges = distinct(failures.stretches.edge)
    safe = protected_stretches(network, [protection], edges)
    for end in ends if radius else ():
        safe += _round_end(network.roads, edges, end, radius)
    if not len(safe):
        return failures
    return replace(failures, stretches=_subtracted(network, failures.stretches, safe))


def protected_stretches(
    network: Prepared, protections: Sequence[Protection], edges: Array
) -> Stretches:
    """Among them are all of these edges that each protection covers, with its index as the item."""
    items = [
        (index, item)
        for index, each in enumerate(protections)
        for item in (Contents(NO_POINTS, list(each.lines), []), *map(_area, each.areas))
        if item.lines or item.areas
    ]
    found = NO_STRETCHES
    if items:
        found = _matched(network, Closures.of([item for _, item in items]))
        found = replace(found, item=np.array([index for index, _ in items])[found.item])
    every = Protection(NO_POINTS, np.zeros(0), (), ()).plus(protections)
    in_disks = _in_disks(network.roads, edges, every.centres, every.radii)
    owner = np.repeat(
        np.arange(len(protections)), np.array([len(p.radii) for p in protections], np.intp)
    )
    return found + replace(in_disks, item=owner[in_disks.item])


def _area(polygon: Any) -> Contents:
    return Contents(NO_POINTS, [], [polygon])


def _matched(network: Prepared, closures: Closures) -> Stretches:
    """A new road never draws a line's protection away from the old road beside it."""
    found = closures.stretches(network, Progress())
    if network.edits is None or not network.edits.added:
        return found
    revision = network.edits.revision
    on_old_roads = carried(_matched(network.edits.before, closures), revision)
    return on_old_roads + found[revision.parent[found.edge] >= revision.earlier]


def _round_end(roads: EdgeList, edges: Array, end: End, radius: float) -> Stretches:
    """No route needs the roads inside an area, so only its outline counts."""
    sides = [(NO_POINTS, NO_POINTS), *map(polygons.sides, end.areas)]
    starts, stops = map(np.concatenate, zip(*sides))
    centres = np.append(end.locations.point, starts)
    in_disks = _in_disks(roads, edges, centres, np.full(len(centres), radius))
    return in_disks + _beside(roads, edges, (starts, stops), radius)


def _near(roads: EdgeList, edges: Array, centres: Array, radii: Array) -> tuple[Array, Array]:
    """Pairs of one of the edges and a disk, among which are all that meet."""
    if not len(centres) or not len(edges):
        return edges[:0], edges[:0]
    starts, ends = roads.segments(edges)
    row, disk = close_pairs((starts + ends) / 2, norm(ends - starts) / 2, centres, radii)
    return edges[row], disk


def _in_disks(roads: EdgeList, edges: Array, centres: Array, radii: Array) -> Stretches:
    edge, disk = _near(roads, edges, centres, radii)
    starts, ends = roads.segments(edge)
    centre = (centres[disk] - starts) / unit(ends - starts)  # with the edge on the real axis
    half_chord = np.sqrt(np.maximum(radii[disk] ** 2 - centre.imag**2, 0))
    length = np.maximum(norm(ends - starts), 1e-150)
    return _clipped(
        disk, edge, (centre.real - half_chord) / length, (centre.real + half_chord) / length
    )


def _beside(roads: EdgeList, edges: Array, sides: tuple[Array, Array], radius: float) -> Stretches:
    """The stretches within the rectangle that reaches this far to both sides of each segment."""
    middles, steps = (sides[0] + sides[1]) / 2, sides[1] - sides[0]
    edge, side = _near(roads, edges, middles, norm(steps) / 2 + radius)
    (starts, ends), heading = roads.segments(edge), unit(steps[side])
    low, high = np.zeros(len(edge)), np.ones(len(edge))
    for axis, reach in ((heading, norm(steps[side]) / 2), (1j * heading, radius)):
        at, speed = dot(starts - middles[side], axis), dot(ends - starts, axis)
        speed = np.where(abs(speed) < 1e-150, 1e-150, speed)
        first, last = np.sort([(-reach - at) / speed, (reach - at) / speed], axis=0)
        low, high = np.maximum(low, first), np.minimum(high, last)
    return _clipped(side, edge, low, high)


def _clipped(item: Array, edge: Array, low: Array, high: Array) -> Stretches:
    found = Stretches(item, edge, low.clip(0, 1), high.clip(0, 1))
    return found[found.low < found.high]


def _subtracted(network: Prepared, stretches: Stretches, safe: Stretches) -> Stretches:
    """What is left of the stretches, in their order, without the slivers that rounding leaves."""
    gaps = _gaps(replace(safe, item=np.zeros_like(safe.item)).merged())
    is_touched, _ = find(gaps.edge, stretches.edge)
    touched = stretches[is_touched]
    row, gap = matches(gaps.edge, touched.edge)
    low = np.maximum(touched.low[row], gaps.low[gap])
    high = np.minimum(touched.high[row], gaps.high[gap])
    left = replace(touched[row], low=low, high=high)
    is_kept = high - low > _least_share(network, left)
    place = np.append(np.flatnonzero(~is_touched), np.flatnonzero(is_touched)[row[is_kept]])
    return (stretches[~is_touched] + left[is_kept])[np.argsort(place, kind="stable")]


def _gaps(merged: Stretches) -> Stretches:
    """The stretches of the same edges before, between and after these. Some may be empty."""
    is_first = run_starts(merged.edge)
    before = replace(merged, low=np.where(is_first, 0, np.roll(merged.high, 1)), high=merged.low)
    last = merged[np.roll(is_first, -1)]
    gaps = before + replace(last, low=last.high, high=np.ones(len(last)))
    return gaps[np.argsort(gaps.edge, kind="stable")]


def _least_share(network: Prepared, stretches: Stretches) -> Array:
    """The share of each one's edge that rounding cannot account for."""
    starts, ends = network.roads.segments(stretches.edge)
    least = network.slack + ERROR_BOUND * network.coordinates.extent
    return least / np.maximum(norm(ends - starts), least)
