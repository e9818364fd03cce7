"""A layer's bridges and tunnels, each as one work with all its carriageways and spans."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...solver.internal import Joined, number_rows, ranges
from ..common.i18n import tr
from .ways import Ways

_BESIDE = 35.0  # metres between the carriageways, or the spans, of one work
_NEAR = 500.0  # metres from a work to a road that it may be called after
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


def structures_of(joined: Joined, ways: Ways, feature_of_edge: np.ndarray) -> list[Structure]:
    """Those of main roads first. Among equals the longest lead, and approaches come last."""
    edges = np.flatnonzero(ways.structure[feature_of_edge])
    if not len(edges):
        return []
    features, part = np.unique(feature_of_edge[edges], return_inverse=True)
    names = [ways.names[feature] for feature in features.tolist()]
    own_names = [
        name if is_own or _OWN_NAME.search(name) else ""
        for name, is_own in zip(names, ways.has_own_name[features].tolist())
    ]
    kind, nodes = ways.structure[features], joined.edges[edges]
    start, end = joined.xy[nodes.T]
    touching, beside = _touching(nodes, part), _beside(start, end, part)
    pairs = [(a, b) for a, b in touching + beside if names[a] == names[b]]
    pairs += touching + [(a, b) for a, b in beside if not (names[a] and names[b])]
    pairs = [(a, b) for a, b in pairs if kind[a] == kind[b]]
    work, own_names = _with_approaches(pairs, own_names)
    work = work[part]

    length, rank = joined.lengths()[edges], ways.rank[features][part]
    order = np.argsort(work, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(work[order])) + 1)
    is_approach = work >= len(features)
    groups.sort(key=lambda rows: (-rank[rows].max(), is_approach[rows[0]], -length[rows].sum()))
    meeting = np.flatnonzero(np.isin(joined.edges, nodes).any(axis=1))
    is_named = ways.names.map(bool)[feature_of_edge]
    named = meeting[is_named[meeting]]
    street_at = np.full(len(joined.xy), -1, np.intp)  # a feature with a name, at each node
    street_at[joined.edges[named]] = feature_of_edge[named, None]
    name_near = _nearby_names(joined, ways, feature_of_edge, np.flatnonzero(is_named))
    taken: Counter[str] = Counter()
    structures = []
    for rows in groups:
        leading = part[rows[np.lexsort((-length[rows], -rank[rows]))]].tolist()
        own, road = (next(filter(None, (of[i] for i in leading)), "") for of in (own_names, names))
        at = street_at[nodes[rows]].max()
        street = ways.names[at] if at >= 0 else ""
        nearby = "" if road or street else name_near(start[rows[0]])
        name = own or _described(road, street, nearby, is_tunnel=bool(kind[leading[0]] < 0))
        taken[name] += 1
        unique = name if taken[name] == 1 else f"{name} ({taken[name]})"
        structures.append(Structure(unique, own, edges[rows]))
    return structures


def _with_approaches(
    pairs: list[tuple[int, int]], own_names: list[str]
) -> tuple[np.ndarray, list[str]]:
    """Each part's work and own name. The works past the number of parts are approaches.

    A name spreads only to the parts that touch or run beside one that bears it. An elevated road
    may go on for miles from there, and is a work apart.
    """
    work = _grouped(pairs, own_names)
    name_of_work = {label: name for label, name in zip(work.tolist(), own_names) if name}
    near = {part for a, b in pairs if own_names[a] or own_names[b] for part in (a, b)}
    names, is_far = list(own_names), np.zeros(len(work), bool)
    for part, label in enumerate(work.tolist()):
        if label in name_of_work and not names[part] and part not in near:
            names[part] = tr("Approach to {bridge}").format(bridge=name_of_work[label])
            is_far[part] = True
    approach = _grouped([(a, b) for a, b in pairs if is_far[a] and is_far[b]], names)
    return np.where(is_far, len(work) + approach, work), names


def _nearby_names(
    joined: Joined, ways: Ways, feature_of_edge: np.ndarray, named: np.ndarray
) -> Callable[[np.ndarray], str]:
    """What gives the name of the `named` edge nearest to a point, if one is near."""
    index = cache(lambda: cKDTree(joined.xy[joined.edges[named]].mean(axis=1), balanced_tree=False))

    def name_near(point: np.ndarray) -> str:
        distance, row = index().query(point) if len(named) else (np.inf, 0)
        return ways.names[feature_of_edge[named[row]]] if distance <= _NEAR else ""

    return name_near


def _described(road: str, street: str, nearby: str, is_tunnel: bool) -> str:
    """By its own road, or else by a street that it leads to, or else by one near it."""
    for name, bridge, tunnel in (
        (road, tr("Bridge on {road}"), tr("Tunnel on {road}")),
        (street, tr("Bridge off {road}"), tr("Tunnel off {road}")),
        (nearby, tr("Bridge near {road}"), tr("Tunnel near {road}")),
    ):
        if name:
            return (tunnel if is_tunnel else bridge).format(road=name)
    return tr("Unnamed tunnel") if is_tunnel else tr("Unnamed bridge")


def _touching(nodes: np.ndarray, part: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of parts that share a node."""
    node, part = nodes.ravel(), np.repeat(part, 2)
    order = np.argsort(node, kind="stable")
    shared = np.diff(node[order]) == 0
    return _distinct(part[order[:-1][shared]], part[order[1:][shared]])


def _beside(start: np.ndarray, end: np.ndarray, part: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of parts that somewhere run close by each other, the same way."""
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
