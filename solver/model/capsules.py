"""Capsules: all that lies within some radius of a segment. A disk is one of no length."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, batches
from ..base.geometry import DiskTree, covering_disks, distance_to, norm, to_xy

# With more capsules than this, trees answer quicker than trying each one.
FEW_CAPSULES = 12
_MOST_STUBS = 50_000
_BATCH = 4096


@dataclass(frozen=True)
class Capsules:
    starts: Array
    ends: Array
    radii: Array

    def __len__(self) -> int:
        return len(self.radii)

    @cached_property
    def all_disks(self) -> bool:
        return bool((self.starts == self.ends).all())

    def depth(self, points: Array) -> Array:
        """How deep each point is in the capsule that holds it best; below 0 outside. Tries all."""
        if self.all_disks:
            distance = norm(points - self.starts[:, None])
        else:
            distance = distance_to(points, self.starts[:, None], self.ends[:, None])
        return (self.radii[:, None] - distance).max(axis=0, initial=-np.inf)

    def depth_in(self, capsules: Array, points: Array) -> Array:
        """How deep each point is in the capsule of the same row."""
        return self.radii[capsules] - distance_to(
            points, self.starts[capsules], self.ends[capsules]
        )

    def hold(self, points: Array, depth: float) -> Array:
        """Whether each point is more than this deep in some capsule."""
        if len(self) <= FEW_CAPSULES:
            return self.depth(points) > depth
        held = self.depth_in(self.likeliest(points), points) > depth
        doubtful = np.flatnonzero(~held)
        for batch in batches(len(doubtful), _BATCH):
            some = doubtful[batch]
            row, stub = self._stub_tree.meeting(points[some], np.zeros(len(some)))
            held[some[row[self.depth_in(self._stubs[0][stub], points[some[row]]) > depth]]] = True
        return held

    def likeliest(self, points: Array) -> Array:
        """For each point, a capsule that most likely holds it if any does."""
        lifted = np.column_stack([to_xy(points), np.zeros(len(points))])
        stub = self._lifted_stubs.query(lifted, distance_upper_bound=2 * self.radii.max())[1]
        return self._stubs[0].take(stub, mode="clip")

    @cached_property
    def _stubs(self) -> tuple[Array, Array, Array]:
        """The capsules in parts that are nearly disks: each one's capsule, middle and reach."""
        row, middle, half = covering_disks(self.starts, self.ends, self.radii / 4, _MOST_STUBS)
        return row, middle, self.radii[row] + half

    @cached_property
    def _stub_tree(self) -> DiskTree:
        return DiskTree(*self._stubs[1:])

    @cached_property
    def _lifted_stubs(self) -> cKDTree:
        """Smaller disks stand higher, so that if any disk holds a point, the nearest one does."""
        capsule, middle, _ = self._stubs
        height = np.sqrt(self.radii.max() ** 2 - self.radii[capsule] ** 2)
        return cKDTree(np.column_stack([to_xy(middle), height]), balanced_tree=False)
