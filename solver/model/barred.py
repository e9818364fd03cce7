"""The centres that are barred, as a union of plain shapes, and the rim of that union.

The rim lies on the shapes' own outlines. Along one of those, barred changes to allowed only where
another exposed outline meets it. So the outlines are first trimmed by the shapes that plainly bury
them, what is left is cut wherever it meets itself, and one point of each part tells all of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.geometry import between, close_pairs
from .capsules import FEW_CAPSULES, Capsules
from .region import Region
from .rims import Rims, Stretches

_TRIMMINGS = 12
# Where a part is tested. A tidy drawing could have a tangent at its very middle.
_PROBE = 0.4623179
_SLACK = 1 + 1e-6


@dataclass(frozen=True)
class Barred:
    capsules: Capsules
    fills: Sequence[Region]  # whose outlines lie inside the capsules
    area: Region | None
    inverted: bool  # it is the area's outside that is barred
    rounding: float  # a centre this close to a capsule's rim is on it

    def holds(self, points: Array) -> Array:
        """Exact, except that a point on a side of the area may count either way."""
        held = self._in_round(points)
        if self.area:
            held[~held] = self.area.contains(points[~held]) != self.inverted
        return held

    def depth(self, points: Array, most: float) -> Array:
        """How deep each of a few points is in one of the shapes, up to `most` either way."""
        depth = self.capsules.depth(points).clip(-most, most)
        for fill in self.fills:
            depth[fill.contains(points)] = most
        if self.area:
            depth = np.maximum(depth, self.area.depth(points, most) * (-1 if self.inverted else 1))
        return depth

    def rims(self, outlines: Rims) -> Rims:
        """The rim of the union, given the capsules' outlines or all of them that can be exposed."""
        if len(self.capsules) > FEW_CAPSULES:
            outlines = self._trimmed(outlines)
        middle, reach = outlines.bounds()
        reach = reach * _SLACK + self.rounding
        rim, other = close_pairs(middle, reach, middle, reach)
        if not self.area:
            parts = outlines.cut(rim, outlines, other)
            return _without(outlines, parts, self.holds(_probes(outlines, parts)))
        sides = Rims.straight(*self.area.sides)
        near, side = self.area.side_tree.meeting(middle, reach)
        both = Rims.chained([outlines, sides])
        parts = outlines.cut(np.append(rim, near), both, np.append(other, len(middle) + side))
        side_parts = sides.cut(side, outlines, near)
        return Rims.chained(
            [
                _without(outlines, parts, self.holds(_probes(outlines, parts))),
                _without(sides, side_parts, self._in_round(_probes(sides, side_parts))),
            ]
        )

    def _in_round(self, points: Array) -> Array:
        held = self.capsules.hold(points, self.rounding)
        for fill in self.fills:
            held[~held] = fill.contains(points[~held])
        return held

    def _trimmed(self, rims: Rims) -> Rims:
        """Take from each rim a capsule that holds its middle, and so on with what is left of it."""
        capsules, done = self.capsules, []
        parts = rims.whole(np.arange(len(rims)))
        for _ in range(_TRIMMINGS):
            probes = _probes(rims, parts)
            capsule = capsules.likeliest(probes)
            held = capsules.depth_in(capsule, probes) > self.rounding
            done.append(parts[~held])
            parts, capsule = parts[held], capsule[held]
            if not len(capsule):
                break
            around = capsules.starts[capsule], capsules.ends[capsule], capsules.radii[capsule]
            parts = rims.cut_by_capsules(parts, *around)
            depth = capsules.depth_in(capsule[parts.owner], _probes(rims, parts))
            parts = parts[depth <= self.rounding].joined()
        left = Stretches.chained([*done, parts])
        return rims.kept(left[np.lexsort((left.low, left.rim))])


def _probes(rims: Rims, parts: Stretches) -> Array:
    return rims.at(parts.rim, between(parts.low, parts.high, _PROBE))


def _without(rims: Rims, parts: Stretches, buried: Array) -> Rims:
    return rims.kept(parts[~buried].joined())
