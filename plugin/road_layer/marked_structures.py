"""Gathers the lines that a layer marks as bridges and tunnels into wholes, and names them.

A part is one feature's share of a structure: a span, or one of its carriageways.
"""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Callable

import numpy as np

from ...solver.internal import arrays
from ..common.i18n import tr
from .carriageways import are_one_road, carriageways
from .road_graph import RoadGraph
from .segment_index import points_along
from .structure_names import Namer, Segments
from .structures import Kind, Structure, Structures

_STEP = 40.0  # metres between the points at which other carriageways are looked for
_STAGGER = 30.0  # metres from such a point to the start of the next span, or of a twin
_OWN_NAME = re.compile(
    r"bridge\b|br(ü|ue)cke\b|brug\b|bro(en|n)?$|silta$|viadu[ckt]|t[uú]nn?el\b|galleria|overpass|flyover"
    r"|\b(pont|ponte|puente|most|мост|jembatan|köprüsü|híd)\b|[橋桥]$|トンネル|隧道",
    re.IGNORECASE,
)

Pairs = list[tuple[int, int]]


def marked_structures(graph: RoadGraph, rivers: Callable[[], Segments]) -> Structures:
    """Return those of main roads first. Among equals the longest lead, and viaducts come last."""
    ways = graph.ways
    edges = np.flatnonzero(ways.structure[graph.feature])
    if not len(edges):
        return Structures()
    decks = RoadGraph(graph.xy, graph.edges[edges], graph.feature[edges], ways)
    features, part = np.unique(decks.feature, return_inverse=True)
    labels, wholes, own_names = _gathered(decks, features, part)
    label = labels[part]
    length, rank = abs(graph.vectors(edges)), ways.rank[decks.feature]
    order = np.lexsort((-length, -rank, label))
    groups = np.split(order, np.flatnonzero(np.diff(label[order])) + 1)
    is_viaduct = label >= len(features)
    groups.sort(key=lambda rows: (-rank[rows[0]], is_viaduct[rows[0]], -length[rows].sum()))
    viaducts = defaultdict(list)  # their edges, by the label of the bridge that they lead to
    for bridge, edge in zip(wholes[part[is_viaduct]].tolist(), edges[is_viaduct].tolist()):
        viaducts[bridge].append(edge)
    namer, found = Namer(graph, rivers), []
    for rows in groups:
        own = next(filter(None, (own_names[each] for each in part[rows].tolist())), "")
        kind = kind_of(graph, edges[rows[0]])
        name = own or namer.describe(edges[rows], kind)
        deck, leading_to_it = np.sort(edges[rows]), viaducts[int(label[rows[0]])]
        found.append(Structure(graph, deck, kind, name, own, viaduct_edges=leading_to_it))
    namer.tell_apart(found)
    return Structures(found)


def kind_of(graph: RoadGraph, edge: int) -> Kind:
    """Return whether an edge of a structure is in a tunnel or on a bridge."""
    return Kind.TUNNEL if graph.ways.structure[graph.feature[edge]] < 0 else Kind.BRIDGE


def _gathered(
    decks: RoadGraph, features: np.ndarray, part: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return for each part a label of its structure, one of its bridge, and its own name."""
    ways, kind = decks.ways, decks.ways.structure[features]
    names = [ways.names[feature] for feature in features.tolist()]
    own_names = [
        name if is_own or _OWN_NAME.search(name) else ""
        for name, is_own in zip(names, ways.has_own_name[features].tolist())
    ]
    edge, points = points_along(decks.xy[decks.edges[:, 0]], decks.xy[decks.edges[:, 1]], _STEP)
    row, other = carriageways(decks, edge, points, _STAGGER)
    beside = _distinct(part[edge[row]], part[other], kind)
    for a, b in beside:  # each carriageway may have a name of its own
        if own_names[a] and own_names[b] and are_one_road(ways, features[[a]], features[[b]], 0):
            own_names[a] = own_names[b] = min(own_names[a], own_names[b])
    pairs = _touching(decks.edges, part, kind) + beside
    pairs.sort(key=lambda pair: names[pair[0]] != names[pair[1]])
    return _with_viaducts_apart(pairs, own_names)


def _with_viaducts_apart(
    pairs: Pairs, own_names: list[str]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return each part's label, that of its bridge, and its own name.

    The two labels differ only for a viaduct, whose own lies past the number of parts.
    A name spreads only to the parts that touch or run beside one that bears it. An elevated road
    may go on for miles from there, and is listed separately.
    """
    labels = _union_find(pairs, own_names)
    name_of_label = {label: name for label, name in zip(labels.tolist(), own_names) if name}
    near = {part for a, b in pairs if own_names[a] or own_names[b] for part in (a, b)}
    names, is_far = list(own_names), np.zeros(len(labels), bool)
    for part, label in enumerate(labels.tolist()):
        if label in name_of_label and not names[part] and part not in near:
            names[part] = tr("Approach to {bridge}").format(bridge=name_of_label[label])
            is_far[part] = True
    viaducts = _union_find([(a, b) for a, b in pairs if is_far[a] and is_far[b]], names)
    return np.where(is_far, len(labels) + viaducts, labels), labels, names


def _touching(nodes: np.ndarray, part: np.ndarray, kind: np.ndarray) -> Pairs:
    """Return the pairs of parts that share a node."""
    node, part = nodes.ravel(), np.repeat(part, 2)
    order = np.lexsort((kind[part], node))
    shared = np.diff(node[order]) == 0
    return _distinct(part[order[:-1][shared]], part[order[1:][shared]], kind)


def _distinct(a: np.ndarray, b: np.ndarray, kind: np.ndarray) -> Pairs:
    """Return each pair of two different parts of one kind, once."""
    is_pair = (a != b) & (kind[a] == kind[b])
    a, b = np.minimum(a, b)[is_pair], np.maximum(a, b)[is_pair]
    rows = arrays.number_rows(a, b)[1]
    return list(zip(a[rows].tolist(), b[rows].tolist()))


def _union_find(pairs: Pairs, own_names: list[str]) -> np.ndarray:
    """Return a label for each part. Pairs join in their order, but never two of different names."""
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
