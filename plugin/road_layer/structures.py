"""A layer's bridges and tunnels, each as one work with all its carriageways and spans."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry
from scipy.spatial import cKDTree

from ...solver.internal import number_rows, ranges
from ..common.i18n import tr
from .joined_layer import JoinedLayer

_BESIDE = 35.0  # metres between the carriageways, or the spans, of one work
_STEP = 15.0  # metres between the points that are compared
_PARALLEL = 0.9  # the cosine of the widest angle between them
_OWN_NAME = re.compile(
    r"bridge\b|br(ü|ue)cke\b|brug\b|bro(en|n)?$|silta$|viadu[ckt]|tunn?el\b|galleria|overpass|flyover"
    r"|\b(pont|ponte|puente|most|мост|jembatan|köprüsü|híd)\b|[橋桥]$|トンネル|隧道",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Structure:
    """A bridge or a tunnel."""

    name: str  # no other has it
    own_name: str  # empty if the layer names only the road, or nothing
    edges: np.ndarray
    geometry: QgsGeometry  # lines, in the layer's CRS


def structures_of(roads: JoinedLayer) -> list[Structure]:
    """Those of main roads first, and the longest first among equals."""
    edges = np.flatnonzero(roads.on_structure)
    if not len(edges):
        return []
    features, part = np.unique(roads.feature_of_edge[edges], return_inverse=True)
    ways = roads.ways
    names = [ways.names[feature] for feature in features.tolist()]
    own_names = [
        name if is_own or _OWN_NAME.search(name) else ""
        for name, is_own in zip(names, ways.has_own_name[features].tolist())
    ]
    kind = ways.structure[features]
    touching, beside = _touching(roads, edges, part), _beside(roads, edges, part)
    pairs = [(a, b) for a, b in touching + beside if names[a] == names[b]]
    pairs += touching + [(a, b) for a, b in beside if not (names[a] and names[b])]
    work = _grouped([(a, b) for a, b in pairs if kind[a] == kind[b]], own_names)[part]

    length, rank = roads.joined.lengths()[edges], roads.rank[edges]
    order = np.argsort(work, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(work[order])) + 1)
    groups.sort(key=lambda rows: (-rank[rows].max(), -length[rows].sum()))
    taken: Counter[str] = Counter()
    structures = []
    for rows in groups:
        leading = part[rows[np.lexsort((-length[rows], -rank[rows]))]].tolist()
        own, road = (next(filter(None, (of[i] for i in leading)), "") for of in (own_names, names))
        is_tunnel = bool(kind[leading[0]] < 0)
        name = own or _described(road, is_tunnel)
        taken[name] += 1
        structures.append(
            Structure(
                name if taken[name] == 1 else f"{name} ({taken[name]})",
                own,
                edges[rows],
                roads.geometry_of(edges[rows]),
            )
        )
    return structures


def _described(road: str, is_tunnel: bool) -> str:
    if not road:
        return tr("Unnamed tunnel") if is_tunnel else tr("Unnamed bridge")
    return (tr("Tunnel on {road}") if is_tunnel else tr("Bridge on {road}")).format(road=road)


def _touching(roads: JoinedLayer, edges: np.ndarray, part: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of parts that share a node."""
    node, part = roads.joined.edges[edges].ravel(), np.repeat(part, 2)
    order = np.argsort(node, kind="stable")
    shared = np.diff(node[order]) == 0
    return _distinct(part[order[:-1][shared]], part[order[1:][shared]])


def _beside(roads: JoinedLayer, edges: np.ndarray, part: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of parts that somewhere run close by each other, the same way."""
    start, end = roads.joined.xy[roads.joined.edges[edges].T]
    step = end - start
    length = np.maximum(np.hypot(*step.T), np.finfo(float).tiny)
    count = np.clip(np.ceil(length / _STEP), 1, 1000).astype(np.intp)
    edge, place = ranges(np.zeros_like(count), count)
    points = start[edge] + ((place + 0.5) / count[edge])[:, None] * step[edge]
    a, b = edge[cKDTree(points).query_pairs(_BESIDE, output_type="ndarray")].T
    parallel = np.abs((step[a] * step[b]).sum(axis=1)) >= _PARALLEL * length[a] * length[b]
    return _distinct(part[a[parallel]], part[b[parallel]])


def _distinct(a: np.ndarray, b: np.ndarray) -> list[tuple[int, int]]:
    a, b = a[a != b], b[a != b]
    rows = number_rows(a, b)[1]
    return list(zip(a[rows].tolist(), b[rows].tolist()))


def _grouped(pairs: list[tuple[int, int]], own_names: list[str]) -> np.ndarray:
    """A label for each part. Pairs join in their order, but never two works of different names."""
    leader, name = list(range(len(own_names))), list(own_names)

    def find(part: int) -> int:
        while leader[part] != part:
            leader[part] = leader[leader[part]]
            part = leader[part]
        return part

    for pair in pairs:
        a, b = map(find, pair)
        if not (name[a] and name[b]) or name[a] == name[b]:
            leader[b], name[a] = a, name[a] or name[b]
    return np.array([find(part) for part in range(len(leader))])
