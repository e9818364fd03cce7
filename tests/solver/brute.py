"""Minimum cuts by trying every hole on a grid. It shares no geometry with the solver."""

from functools import cache

import networkx as nx
import numpy as np
from shapely.geometry import Point

from .certify import distances


class Brute:
    """Holes are disks. `slack` widens them and narrows protected ground, or the reverse."""

    def __init__(self, case, step, slack=0.0):
        self.case, radius = case, case.hole_radius
        low, high = case.xy.min(axis=0) - radius, case.xy.max(axis=0) + radius
        axes = np.meshgrid(*map(np.arange, low, high + step, (step, step)))
        centres = np.column_stack([axis.ravel() for axis in axes])
        self.centres = centres[self._allowed(centres, slack)]
        self._slack = slack
        self.masks = self.masks_at(self.centres)
        self.graph = nx.Graph()
        for number, (a, b) in enumerate(case.edges.tolist()):
            self.graph.add_edge(a, b, bit=1 << number)
        self.route = cache(self._route)
        self.use(self.masks)

    def use(self, masks):
        """From now on, only these holes may strike."""
        self.largest = []
        for mask in sorted(set(masks), key=lambda mask: -bin(mask).count("1")):
            if all(mask & ~other for other in self.largest):
                self.largest.append(mask)
        self.can_cut = cache(self._can_cut)

    def masks_at(self, centres):
        """For each centre, the edges that its hole hits, as bits."""
        hits = [
            _distances(centres, *ends) <= self.case.hole_radius + self._slack
            for ends in self.case.xy[self.case.edges]
        ]
        rows = np.packbits(np.column_stack(hits), axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in rows]

    def min_cut(self):
        if self.route(_union(self.largest)) is not None:
            return float("inf")
        return next(count for count in range(99) if self.can_cut(0, count))

    def _can_cut(self, destroyed, count):
        route = self.route(destroyed)
        return route is None or (
            count > 0
            and any(self.can_cut(destroyed | m, count - 1) for m in self.largest if m & route)
        )

    def _route(self, destroyed):
        """The edges of a surviving route, as bits, or None."""
        edges, waiting = {self.case.source: 0}, [self.case.source]
        for node in waiting:
            for other, edge in self.graph.adj[node].items():
                if other not in edges and not edge["bit"] & destroyed:
                    edges[other] = edges[node] | edge["bit"]
                    waiting.append(other)
        return edges.get(self.case.target)

    def _allowed(self, centres, slack):
        allowed = np.ones(len(centres), bool)
        for x, y, radius in self.case.disks:
            allowed &= np.hypot(*(centres - (x, y)).T) >= radius - slack
        for shape in (item for item in self.case.protected if hasattr(item, "geom_type")):
            if shape.geom_type == "LineString":
                line = np.array(shape.coords)
                for ends in zip(line, line[1:]):
                    allowed &= _distances(centres, *ends) > self.case.hole_radius - slack
            else:
                barred = shape.buffer(-slack)
                boxed = (centres >= shape.bounds[:2]).all(1) & (centres <= shape.bounds[2:]).all(1)
                for i in np.flatnonzero(boxed & allowed):
                    allowed[i] = not barred.contains(Point(centres[i]))
        return allowed


def _distances(points, start, end):
    return distances(np.zeros(2), start - points, end - points)


def _union(masks):
    total = 0
    for mask in masks:
        total |= mask
    return total
