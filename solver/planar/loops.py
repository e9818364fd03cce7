"""Loops of faces and holes round the source, each of which bounds the flow.

Every face remembers the hole that last brought a path to it, and the face that this hole came
from. When those pointers close a loop of n holes that winds w times round the source, every path
must pass w of the holes, so at most n / w paths share none.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..base.arrays import Array, distinct, least_in_groups, successor_graph


@dataclass(frozen=True)
class Loop:
    centres: Array
    turns: int

    @property
    def holes_per_turn(self) -> Fraction:
        return Fraction(len(self.centres), self.turns)


class Pointers:
    def __init__(self, face_count: int) -> None:
        # Faces are numbered from 1 as they are met, so that the work ignores the others.
        self._number = np.zeros(face_count, np.int32)
        self._parent = np.zeros(1, np.int32)
        self._gain = np.zeros(1, np.int64)
        self._centre = np.zeros(1, complex)

    def point(
        self, faces: Array, sheets: Array, parents: Array, parent_sheets: Array, centres: Array
    ) -> None:
        """Record that these holes lead from the parents to the faces. The highest sheet counts."""
        met = np.append(faces, parents)
        new = distinct(met[self._number[met] == 0])
        self._number[new] = len(self._parent) + np.arange(len(new))
        self._parent = np.append(self._parent, np.zeros(len(new), np.int32))
        self._gain = np.append(self._gain, np.zeros(len(new), np.int64))
        self._centre = np.append(self._centre, np.zeros(len(new), complex))
        best = least_in_groups(faces, -sheets)
        number = self._number[faces[best]]
        self._parent[number] = self._number[parents[best]]
        self._gain[number] = (sheets - parent_sheets)[best]
        self._centre[number] = centres[best]

    def tightest_loop(self) -> Loop | None:
        """Of the loops that the pointers close now, the one with the fewest holes for each turn."""
        label = connected_components(successor_graph(self._parent), connection="strong")[1]
        looping = np.flatnonzero(label[self._parent] == label)
        holes = np.bincount(label[looping])
        turns = np.bincount(label[looping], self._gain[looping])
        winding = np.flatnonzero(turns > 0)
        if not len(winding):
            return None
        best = winding[np.argmin(holes[winding] / turns[winding])]
        return Loop(self._centre[looping[label[looping] == best]], int(turns[best]))
