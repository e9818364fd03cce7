"""Questions whose ends are places, judged with none of the solver's geometry."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box, shape
from shapely.ops import unary_union

from holecut.solver import Network, solve

from .cases import degenerate, planar
from .certify import POLYGON_SLACK, QUARTER_SEGMENTS, _reach, distances

NEAR = 1e-6


def parts(geometry):
    return list(getattr(geometry, "geoms", [geometry]))


@dataclass(frozen=True)
class PlaceCase:
    """Points of the ends are vertices. Closed roads are rows of `edges`; added ones are lines."""

    xy: np.ndarray
    edges: np.ndarray
    source: object
    target: object
    hazard: object
    hole_radius: float
    protection_radius: float
    closed: tuple = ()
    added: tuple = ()
    kind: str = ""
    max_flow: float | None = None
    min_cut: float | None = None

    def but(self, **changes):
        return replace(self, **changes)

    def solve(self, **options):
        network = Network.from_edges(self.xy, self.edges)
        if self.closed or self.added:
            network = network.edited(self.xy[self.edges[list(self.closed)]], self.added)
        radii = self.hole_radius, self.protection_radius
        return solve(network, self.source, self.target, *radii, hazard=self.hazard, **options)

    def segments(self):
        kept = self.xy[np.delete(self.edges, list(self.closed), axis=0)].tolist()
        added = [pair for line in self.added for pair in zip(line, line[1:])]
        return [(tuple(a), tuple(b)) for a, b in kept + added if tuple(a) != tuple(b)]

    def faults(self, solution):
        faults = [f"path {n} is no route" for n, p in enumerate(solution.paths) if self._astray(p)]
        paths = [np.stack([path[:-1], path[1:]], axis=1) for path in solution.paths]
        safe = solution.min_cut == math.inf
        if any(self._shared(*pair) for pair in ([paths * 2] if safe else combinations(paths, 2))):
            faults.append("a hole hits two paths, or the safe one")
        for centre in map(Point, solution.holes):
            if min(map(centre.distance, self.ends)) < self.protection_radius - NEAR:
                faults.append("a hole is too near an end")
            if self.hazard is not None and self.hazard.distance(centre) > NEAR:
                faults.append("a hole is outside the hazard zones")
        if not safe and self._joined(solution.holes):
            faults.append("the holes do not cut")
        return faults

    @property
    def ends(self):
        return self.source, self.target

    def _astray(self, path):
        if any(end.distance(Point(path[at])) > NEAR for end, at in zip(self.ends, (0, -1))):
            return True
        if any(end.distance(Point(xy)) == 0 for end in self.ends for xy in path[1:-1]):
            return True
        roads = np.array(self.segments())
        vertices = {tuple(xy) for xy in roads.reshape(-1, 2).tolist()}
        off = np.array([distances(xy, roads[:, 0], roads[:, 1]) for xy in path])
        off_roads = (np.maximum(off[:-1], off[1:]).min(axis=1) > NEAR).any()
        return off_roads or not vertices.issuperset(map(tuple, path[1:-1].round(9).tolist()))

    def _shared(self, first, second):
        radius = self.hole_radius * (1 - POLYGON_SLACK)
        centres = _reach(first, second, radius).intersection(_reach(second, first, radius))
        if self.hazard is not None and not centres.is_empty:
            centres = centres.intersection(self.hazard.buffer(-POLYGON_SLACK * radius))
        for part in (part for end in self.ends for part in parts(end)):
            if not centres.is_empty:
                size = self.protection_radius * (1 + 10 * POLYGON_SLACK)
                centres = centres.difference(part.buffer(size, QUARTER_SEGMENTS))
        return centres.area > 0

    def _joined(self, holes):
        graph = nx.Graph()
        graph.add_nodes_from(["source", "target"])
        for a, b in self.segments():
            line, stops = LineString([a, b]), [(0, a), (math.dist(a, b), b)]
            for name, end in zip(("source", "target"), self.ends):
                for part in parts(end):
                    if part.geom_type == "Point":
                        graph.add_edge(name, part.coords[0])
                    elif line.intersects(part):
                        touches = [xy for p in parts(line.intersection(part)) for xy in p.coords]
                        stops += [(math.dist(a, xy), name) for xy in touches]
            stops.sort(key=lambda stop: stop[0])
            for (low, first), (high, second) in zip(stops, stops[1:]):
                start, end = (np.array(line.interpolate(at).coords) for at in (low, high))
                if all(distances(hole, start, end) > self.hole_radius + NEAR for hole in holes):
                    graph.add_edge(first, second)
        return nx.has_path(graph, "source", "target")


def known_places():
    """The cases of `answers/places.jsonl`, whose values come from integer programs."""
    cases = []
    for line in (Path(__file__).parent / "answers" / "places.jsonl").read_text().splitlines():
        row = json.loads(line)
        row.update(xy=np.array(row["xy"], float), edges=np.array(row["edges"]))
        row.update({key: row[key] and shape(row[key]) for key in ("source", "target", "hazard")})
        row.update({key: math.inf for key in ("max_flow", "min_cut") if row[key] is None})
        cases.append(PlaceCase(**row))
    return cases


def random_places(seed):
    """Every kind of end, hazard zones and edits. Odd seeds draw on a grid, full of ties."""
    random = np.random.default_rng([seed, 14])
    case = degenerate(seed) if seed % 2 else planar(seed, 30)
    xy = (case.xy - case.xy.min(axis=0)).round(2)
    edges = case.edges[(xy[case.edges[:, 0]] != xy[case.edges[:, 1]]).any(axis=1)]
    size, used = xy.max(), np.unique(xy[np.unique(edges)], axis=0)

    def area(share):
        middle = used[random.integers(len(used))]
        if seed % 2:
            low, high = np.ceil(random.uniform(0, share * size, (2, 2)) * 2) / 2
            return box(*(middle - low * random.integers(2)), *(middle + high))
        corners = np.exp(2j * np.pi * np.arange(7) / 7) * random.uniform(0.3, 1, 7) * share * size
        return Polygon(middle + np.column_stack([corners.real, corners.imag]))

    def place(kind):
        if kind < 2:
            return MultiPoint(
                used[random.permutation(len(used))[: 1 + kind * random.integers(1, 4)]]
            )
        return unary_union([area(0.12) for _ in range(kind - 1)])

    for _ in range(50):
        source, target = place(random.integers(4)), place(random.integers(4))
        if random.random() < 0.2:
            town = source.convex_hull.envelope.buffer(np.ceil(size / 4), join_style=2)
            target = box(-9 * size, -9 * size, 9 * size, 9 * size).difference(town)
        if source.distance(target) > 0 and any(target.distance(Point(p)) == 0 for p in used):
            break
    else:
        source, target = (Point(point) for point in used[:2])
    hazard = unary_union([area(0.45) for _ in range(3)]) if random.random() < 0.3 else None
    closed, added = (), ()
    if random.random() < 0.4:
        ends = used[random.permutation(len(used))[:2]].tolist()
        added = ([ends[0], random.uniform(0, size, 2).round(3).tolist(), ends[1]],)
        if not seed % 2:  # on the grid, other roads run along the closed ones
            touching = np.isin(xy[edges][:, :, 0], np.array(ends)[:, 0]).any(axis=1)
            closed = tuple(random.permutation(np.flatnonzero(~touching))[:4].tolist())
    radii = case.hole_radius * 0.7, case.protection_radius * 0.7
    return PlaceCase(xy, edges, source, target, hazard, *radii, closed, added)
