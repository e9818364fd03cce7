"""Each listed hole's pocket as a part of the roads, for the questions that follow from it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.progress import Progress
from .aftermath import Aftermath
from .isolation import Isolation


@dataclass(frozen=True)
class PocketRoads:
    centre: complex
    after: Aftermath
    nodes: Array  # of the places that it cuts off, and no earlier hole does
    weights: Array  # of those places

    @classmethod
    def of_each(cls, found: Isolation, progress: Progress) -> Iterator[PocketRoads]:
        """In the order of the list."""
        town, left = found._town, found.weights.copy()
        centres = town.centres
        for row, after in enumerate(Aftermath.of_each(town.graph, town.query.hole, centres)):
            progress(row / len(centres))
            places = found.cut_off[row]
            yield cls(complex(centres[row]), after, town.graph.place_nodes[places], left[places])
            left[places] = 0

    def part_of(self, nodes: Array | slice) -> Array:
        """For each node, the number of its connected part of the roads that the hole leaves."""
        return self.after.label[self.after.contracted[nodes]]

    def weight_by_part(self) -> Array:
        """A hole at a junction may leave several parts with no route."""
        return np.bincount(self.part_of(self.nodes), self.weights, len(self.after.label))
