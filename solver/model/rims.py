"""Rims: the arcs and straight stretches that bound protected ground.

A place on a rim is its distance from that rim's start, so which holes on a rim hit a road is a
matter of intervals, in one dimension.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, run_starts
from ..base.geometry import cross, dot, norm, unit
from .hole import Hole


@dataclass(frozen=True)
class Stretches:
    """Intervals on rims. `owner` says which row of the question each one answers."""

    owner: Array
    rim: Array
    low: Array
    high: Array

    def __getitem__(self, which: Array) -> Stretches:
        return Stretches(self.owner[which], self.rim[which], self.low[which], self.high[which])

    @property
    def middle(self) -> Array:
        return (self.low + self.high) / 2

    def divided(self, row: Array, place: Array) -> Stretches:
        """Cut at these places of these rows. The parts are owned by the rows they come from."""
        rows = np.arange(len(self.rim))
        inside = (place > self.low[row]) & (place < self.high[row])
        row = np.concatenate([rows, row[inside], rows])
        place = np.concatenate([self.low, place[inside], self.high])
        order = np.lexsort((place, row))
        row, place = row[order], place[order]
        part = np.flatnonzero(row[1:] == row[:-1])
        return Stretches(row[part], self.rim[row[part]], place[part], place[part + 1])

    def joined(self) -> Stretches:
        """With each interval merged into the one before, if that has its owner and ends there."""
        starts = run_starts(self.owner)
        starts[1:] |= self.low[1:] != self.high[:-1]
        ends = np.roll(starts, -1)
        return Stretches(self.owner[starts], self.rim[starts], self.low[starts], self.high[ends])


@dataclass(frozen=True)
class Rims:
    anchor: Array  # an arc's centre, or a straight rim's start
    radius: Array  # 0 for a straight rim; arcs run anticlockwise
    heading: Array  # unit: from an arc's centre to its start, or along a straight rim
    length: Array

    def whole(self, rims: Array) -> Stretches:
        return Stretches(np.arange(len(rims)), rims, np.zeros(len(rims)), self.length[rims])

    def kept(self, stretches: Stretches) -> Rims:
        """These stretches as rims of their own."""
        rim = stretches.rim
        start, radius = self.at(rim, stretches.low), self.radius[rim]
        anchor = np.where(radius > 0, self.anchor[rim], start)
        heading = np.where(radius > 0, unit(start - anchor), self.heading[rim])
        return Rims(anchor, radius, heading, stretches.high - stretches.low)

    def at(self, rims: Array, places: Array) -> Array:
        radius = self.radius[rims]
        on_arc = radius * np.exp(1j * (places / np.where(radius > 0, radius, 1)))
        return self.anchor[rims] + self.heading[rims] * np.where(radius > 0, on_arc, places)

    def bounds(self) -> tuple[Array, Array]:
        """The centre and radius of a disk round each rim."""
        return self.at(np.arange(len(self.length)), self.length / 2), self.length / 2

    def meet_lines(self, rims: Array, normals: Array, offsets: Array) -> Array:
        """The two places, (2, n), where each rim's line or circle meets a line; NaN for none."""
        heading, radius = self.heading[rims], self.radius[rims]
        height = offsets - dot(normals, self.anchor[rims])
        with np.errstate(all="ignore"):
            on_arc = _either_side(normals / heading, (radius - height) / (2 * radius), radius)
            return np.where(radius > 0, on_arc, height / dot(normals, heading))

    def meet_circles(self, rims: Array, centres: Array, sizes: Array | float) -> Array:
        """The two places, (2, n), where each rim's line or circle meets a circle; NaN for none."""
        heading, radius = self.heading[rims], self.radius[rims]
        out = centres - self.anchor[rims]
        distance = norm(out)
        with np.errstate(all="ignore"):
            haversine = (sizes**2 - (radius - distance) ** 2) / (4 * radius * distance)
            half_chord = np.sqrt(sizes**2 - cross(heading, out) ** 2)
            on_line = dot(heading, out) + np.array([[-1], [1]]) * half_chord
            return np.where(radius > 0, _either_side(out / heading, haversine, radius), on_line)

    def hitting(self, hole: Hole, stretches: Stretches, starts: Array, ends: Array) -> Stretches:
        """The parts of each stretch from which a hole hits the segment of the same row."""
        normals, offsets, centres = hole.body.swept_outline(starts, ends)
        rows = np.arange(len(starts))
        by_line, by_circle = np.repeat(rows, normals.shape[1]), np.repeat(rows, centres.shape[1])
        places = [
            self.meet_lines(stretches.rim[by_line], normals.ravel(), offsets.ravel()).ravel(),
            self.meet_circles(stretches.rim[by_circle], centres.ravel(), hole.body.extent).ravel(),
        ]
        row = np.concatenate([by_line, by_line, by_circle, by_circle])
        parts = stretches.divided(row, np.concatenate(places))
        hit = hole.hits(self.at(parts.rim, parts.middle), starts[parts.owner], ends[parts.owner])[0]
        return parts[hit].joined()


def _either_side(direction: Array, haversine: Array, radius: Array) -> Array:
    """The places on a circle at an angle either side of a direction. The angle is given as
    sin(angle / 2) ** 2, which keeps its precision when a small hole meets a large circle."""
    angles = np.angle(direction) + np.array([[-2], [2]]) * np.arcsin(np.sqrt(haversine))
    return np.where(angles < 0, angles + 2 * np.pi, angles) * radius
