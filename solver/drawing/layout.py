"""Roads as straight pieces between nodes: all that routing needs of a drawing."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .road_graph import RoadGraph


@dataclass(frozen=True)
class Layout(ABC):
    """Piece `p` has the half-edges `2p` and `2p + 1`."""

    tail: Array  # (half-edges,) the node that each leaves
    edge: Array  # (pieces,) the edge that each is part of
    roads: RoadGraph

    @property
    @abstractmethod
    def points(self) -> Array:
        """Of the nodes."""

    @abstractmethod
    def near(self, point: complex, distance: float) -> Array:
        """Pieces among which are all that come within this distance of the point."""

    def segments(self, pieces: Array) -> tuple[Array, Array]:
        """Where each piece starts and ends."""
        nodes = self.tail.reshape(-1, 2).take(np.asarray(pieces, np.intp), axis=0)
        starts, ends = self.points.take(nodes.T)
        return starts, ends

    def nodes(self, path: Array) -> Array:
        """Those along a path of half-edges."""
        return np.append(self.tail[path], self.tail[path[-1] ^ 1])
