"""What holes that were found for one set of works still do to any other set.

They stay possible unless a work bars one of their centres. Whom they cut off depends only on which
new roads join which of the parts that they leave. So one pass over the network, with every new road
built, reduces them to a small graph, and each further set is judged on that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import NO_INDICES, Array, components, find, number_rows, paired, ranges
from ...model.ends import End
from ...model.hole import Hole
from ...network.edge_list import EdgeList
from ...network.snapping import Spots
from ..town.town_graph import TownGraph
from .options import Options, members_of, set_of, size_of

_TARGET = 0  # the part that holds the target


class Remains:
    """The parts that the old roads fall into, and which of them each new road joins."""

    def __init__(self, part_of_place: Array, joins: dict[int, list[frozenset[int]]]) -> None:
        self.part_of_place, self._joins = part_of_place, joins
        self.works = set_of(joins)
        self.joined = {_TARGET}.union(*(group for groups in joins.values() for group in groups))

    def reached(self, parts: Iterable[int], works: int) -> set[int]:
        """These parts, and those that the works join to them."""
        found = set(parts)
        waiting = [group for work in members_of(works & self.works) for group in self._joins[work]]
        while touching := [group for group in waiting if not found.isdisjoint(group)]:
            waiting = [group for group in waiting if found.isdisjoint(group)]
            found.update(*touching)
        return found

    def leaving(self, parts: set[int]) -> int:
        """The works that join one of these parts to some other."""
        return set_of(
            work
            for work, groups in self._joins.items()
            if any(not parts.isdisjoint(group) and not group <= parts for group in groups)
        )


class Blueprint:
    """The roads with every new one built, each marked with the works that would build it."""

    def __init__(self, options: Options, target: End, places: Spots, hole: Hole) -> None:
        network, self._hole = options.all_built, hole
        self.streets = TownGraph.of(network.roads, target, places)
        self._roads = EdgeList(self.streets.points, self.streets.edges)
        self._is_old = np.ones(len(self._roads), bool)
        self._work = self._edge = NO_INDICES  # pairs: two works may share an edge
        if options.builds:
            assert network.edits
            is_new = network.edits.revision.parent >= network.edits.revision.earlier
            self._is_old = ~is_new[self.streets.parent]
            work, row = _new_rows(options, np.flatnonzero(is_new))
            first = np.searchsorted(self.streets.parent, row)
            pair, self._edge = ranges(first, np.searchsorted(self.streets.parent, row + 1) - first)
            self._work = work[pair]

    def works_on(self, rows: Array) -> int:
        """The works that build these edges of the network."""
        return set_of(self._work[np.isin(self.streets.parent[self._edge], rows)])

    def after(self, centres: Array) -> Remains:
        roads, standing = self._roads, self._hole.standing(centres, self._roads)
        part = components(roads.edges[standing & self._is_old], len(roads.points)) + 1
        part[np.isin(part, part[self.streets.goals])] = _TARGET
        work, edge = self._work[standing[self._edge]], self._edge[standing[self._edge]]
        part_of_place = part[self.streets.stops]
        return Remains(part_of_place, _joins(work, part[roads.edges[edge]], part_of_place))


@dataclass(eq=False)
class Obstacle:
    """Some holes, and how good a set of works can be while they stay possible."""

    spoilers: int  # the works that may make them impossible
    remains: Remains

    def __post_init__(self) -> None:
        self._judged: dict[int, tuple[float, int]] = {}
        self._roads = self.remains.works  # those that can change what the holes do

    def judge(self, works: int) -> tuple[float, int]:
        """A score that these works cannot beat, and the further works of which it takes one to."""
        if works & self.spoilers:
            return np.inf, 0
        roads = works & self._roads
        if roads not in self._judged:
            served = self.remains.reached([_TARGET], roads)
            score, lost = self._harm(served, roads)
            sides = served, self.remains.reached(lost, roads)
            rescuers = min(map(self.remains.leaving, sides), key=size_of)
            self._judged[roads] = score, self.spoilers | rescuers
        return self._judged[roads]

    def _harm(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        """The score, and the parts that are cut off, if only these parts reach the target."""
        raise NotImplementedError


@dataclass(eq=False)
class CutObstacle(Obstacle):
    """A cut. Its places are the source's, and its score is its size."""

    size: int

    def _harm(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        source = set(self.remains.part_of_place.tolist())
        return (self.size if source.isdisjoint(served) else np.inf), source


@dataclass(eq=False)
class LossObstacle(Obstacle):
    """One hole. Its score is minus the weight that had a route before it and has none after."""

    intact: Remains
    weights: Array  # 0 for the places that it is too near to

    def __post_init__(self) -> None:
        super().__post_init__()
        self._roads |= self.intact.works
        before, after = self.intact.part_of_place, self.remains.part_of_place
        at_risk = (after != _TARGET) & (self.weights > 0) & np.isin(before, [*self.intact.joined])
        before, after = before[at_risk], after[at_risk]
        # All the parts that no new road joins share one fate.
        after = np.where(np.isin(after, [*self.remains.joined]), after, -1)
        group, first = number_rows(before, after)
        weights = np.bincount(group.astype(np.intp), self.weights[at_risk], len(first))
        self._groups = list(zip(before[first].tolist(), after[first].tolist(), weights.tolist()))
        self.weights = self.remains.part_of_place = NO_INDICES  # there may be many obstacles

    def _harm(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        had_route = self.intact.reached([_TARGET], roads)
        lost = [(a, weight) for b, a, weight in self._groups if b in had_route and a not in served]
        return -sum(weight for _, weight in lost), {part for part, _ in lost}


def _new_rows(options: Options, rows: Array) -> tuple[Array, Array]:
    """Pairs of a work and one of these new edges of the network that it builds."""
    network = options.all_built
    assert network.edits
    chains = network.edits.chains
    work = np.repeat(options.in_order(options.builds), [len(chain) - 1 for chain in chains])
    steps = np.vstack([np.column_stack([chain[:-1], chain[1:]]) for chain in chains])
    keys = paired(*np.sort(network.roads.edges[rows]).T)
    order = np.argsort(keys)
    is_new, place = find(keys[order], paired(*np.sort(steps).T))
    return work[is_new], rows[order[place[is_new]]]


def _joins(work: Array, ends: Array, part_of_place: Array) -> dict[int, list[frozenset[int]]]:
    """For each work, the sets of parts that its edges, (k, 2), join.

    A part that holds no place and that one work alone touches leads nowhere, and is left out.
    """
    works, parts = np.repeat(work, 2), ends.ravel()
    node, first = number_rows(works, parts)
    group = components(node.reshape(-1, 2).astype(np.intp), len(first))
    works, parts = works[first], parts[first]
    is_shared = np.bincount(parts)[parts] > 1
    kept = is_shared | (parts == _TARGET) | np.isin(parts, part_of_place)
    members = defaultdict(set)
    for key, part in zip(zip(works[kept].tolist(), group[kept].tolist()), parts[kept].tolist()):
        members[key].add(part)
    joins = defaultdict(list)
    for (owner, _), joined in members.items():
        if len(joined) > 1:
            joins[owner].append(frozenset(joined))
    return dict(joins)
