"""Logic-based Benders cuts: what failures found for one set of works still do to any other set.

They stay possible unless a work protects against one of them. Whom they cut off depends only on
which new roads join which of the components that they leave. So one pass over the network, with
every new road built, reduces them to a small graph, on which each further set is bounded.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import NO_INDICES, Array, components, find, matches, number_rows, paired
from ...model.ends import End
from ...network.snapping import Locations
from ..town.place_graph import PlaceGraph
from .options import Options, members_of, set_of, size_of

_TARGET = 0  # the component that holds the target


class ComponentGraph:
    """The components that the old roads fall into, and which of them each new road joins."""

    def __init__(self, component_of_place: Array, joins: dict[int, list[frozenset[int]]]) -> None:
        self.component_of_place, self._joins = component_of_place, joins
        self.works = set_of(joins)
        self.joined = {_TARGET}.union(*(group for groups in joins.values() for group in groups))

    def reached(self, start: Iterable[int], works: int) -> set[int]:
        """These components, and those that the works join to them."""
        found = set(start)
        waiting = [group for work in members_of(works & self.works) for group in self._joins[work]]
        while touching := [group for group in waiting if not found.isdisjoint(group)]:
            waiting = [group for group in waiting if found.isdisjoint(group)]
            found.update(*touching)
        return found

    def leaving(self, inside: set[int]) -> int:
        """The works that join one of these components to some other."""
        return set_of(
            work
            for work, groups in self._joins.items()
            if any(not inside.isdisjoint(group) and not group <= inside for group in groups)
        )


class FullyBuilt:
    """The roads with every new one built, each marked with the works that would build it."""

    def __init__(self, options: Options, target: End, places: Locations | None) -> None:
        """With no places, the half-edges stand for them, as in `RoadLengths`."""
        network = options.all_built
        self.graph = PlaceGraph.of(network.roads, target, places or target.entries[:0])
        self._place_nodes = self.graph.edges.ravel() if places is None else self.graph.place_nodes
        self._roads = self.graph.roads
        self._is_old = np.ones(len(self._roads), bool)
        self._work = self._edge = NO_INDICES  # pairs: two works may share an edge
        if options.builds:
            revision = network.last_edits.revision
            is_new = revision.parent >= revision.earlier
            self._is_old = ~is_new[self.graph.parent]
            work, row = _new_rows(options, np.flatnonzero(is_new))
            pair, self._edge = matches(self.graph.parent, row)
            self._work = work[pair]

    def works_on(self, rows: Array) -> int:
        """The works that build these edges of the network."""
        return set_of(self._work[np.isin(self.graph.parent[self._edge], rows)])

    def after(self, standing: Array | bool = True) -> ComponentGraph:
        """What is left if only these of the graph's edges stand."""
        roads, standing = self._roads, np.broadcast_to(standing, len(self._roads))
        component = components(roads.edges[standing & self._is_old], len(roads.points)) + 1
        component[np.isin(component, component[self.graph.terminals])] = _TARGET
        work, edge = self._work[standing[self._edge]], self._edge[standing[self._edge]]
        component_of_place = component[self._place_nodes]
        return ComponentGraph(
            component_of_place, _joins(work, component[roads.edges[edge]], component_of_place)
        )


@dataclass(eq=False)
class BendersCut:
    """Some failures, and how good a set of works can be while they stay possible."""

    lifted_by: int  # the works that may make them impossible
    graph: ComponentGraph

    def __post_init__(self) -> None:
        self._bounds: dict[int, tuple[float, int]] = {}
        self._roads = self.graph.works  # those that can change what the failures do

    def bound(self, works: int) -> tuple[float, int]:
        """A score that these works cannot beat, and the further works of which it takes one to."""
        if works & self.lifted_by:
            return np.inf, 0
        roads = works & self._roads
        if roads not in self._bounds:
            served = self.graph.reached([_TARGET], roads)
            score, lost = self._score(served, roads)
            sides = served, self.graph.reached(lost, roads)
            rejoining = min(map(self.graph.leaving, sides), key=size_of)
            self._bounds[roads] = score, self.lifted_by | rejoining | self._reconnecting(roads)
        return self._bounds[roads]

    def _reconnecting(self, roads: int) -> int:
        """The works that may raise the score though they join nothing that the failures cut off."""
        return 0

    def _score(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        """The score, and the components that are cut off, if only these reach the target."""
        raise NotImplementedError


@dataclass(eq=False)
class MinCutBound(BendersCut):
    """A cut. Its places are the source's, and its score is its size."""

    size: int

    def _score(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        source = set(self.graph.component_of_place.tolist())
        return (self.size if source.isdisjoint(served) else np.inf), source


@dataclass(eq=False)
class LossBound(BendersCut):
    """One failure. Its score is minus the weight that had a route before it and has none after."""

    intact: ComponentGraph
    weights: Array  # 0 for the places that it is too near to

    def __post_init__(self) -> None:
        super().__post_init__()
        self._roads |= self.intact.works
        before, after = self.intact.component_of_place, self.graph.component_of_place
        at_risk = (after != _TARGET) & (self.weights > 0) & np.isin(before, [*self.intact.joined])
        before, after = before[at_risk], after[at_risk]
        # All the components that no new road joins share one fate.
        after = np.where(np.isin(after, [*self.graph.joined]), after, -1)
        group, first = number_rows(before, after)
        weights = np.bincount(group.astype(np.intp), self.weights[at_risk], len(first))
        self._groups = list(zip(before[first].tolist(), after[first].tolist(), weights.tolist()))
        self.weights = self.graph.component_of_place = NO_INDICES  # there may be many of these

    def _score(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        had_route = self.intact.reached([_TARGET], roads)
        lost = [(a, weight) for b, a, weight in self._groups if b in had_route and a not in served]
        return -sum(weight for _, weight in lost), {component for component, _ in lost}


@dataclass(eq=False)
class LossBoundWithStranded(LossBound):
    """Likewise, but the weight that has no route even before the failure is lost too."""

    full_weights: Array  # however near the failure is

    def __post_init__(self) -> None:
        super().__post_init__()
        by_component = np.bincount(self.intact.component_of_place, self.full_weights)
        is_joined = np.isin(np.arange(len(by_component)), [*self.intact.joined])
        self._beyond_help = float(by_component[~is_joined].sum())
        joined = np.flatnonzero(is_joined & (by_component > 0))
        self._weight_of = dict(zip(joined.tolist(), by_component[joined].tolist()))

    def _score(self, served: set[int], roads: int) -> tuple[float, set[int]]:
        score, lost = super()._score(served, roads)
        stranded = sum(self._weight_of[component] for component in self._stranded(roads))
        return score - self._beyond_help - stranded, lost

    def _reconnecting(self, roads: int) -> int:
        return self.intact.leaving(self.intact.reached(self._stranded(roads), roads))

    def _stranded(self, roads: int) -> set[int]:
        """The components with weight that have no route yet, but that some new road meets."""
        return self._weight_of.keys() - self.intact.reached([_TARGET], roads)


def _new_rows(options: Options, rows: Array) -> tuple[Array, Array]:
    """Pairs of a work and one of these new edges of the network that it builds."""
    network = options.all_built
    chains = network.last_edits.chains
    work = np.repeat(options.in_order(options.builds), [len(chain) - 1 for chain in chains])
    steps = np.vstack([np.column_stack([chain[:-1], chain[1:]]) for chain in chains])
    keys = paired(*np.sort(network.roads.edges[rows]).T)
    order = np.argsort(keys)
    is_new, place = find(keys[order], paired(*np.sort(steps).T))
    return work[is_new], rows[order[place[is_new]]]


def _joins(work: Array, ends: Array, component_of_place: Array) -> dict[int, list[frozenset[int]]]:
    """For each work, the sets of components that its edges, (k, 2), join.

    A component that holds no place and that one work alone touches leads nowhere, and is left out.
    """
    works, labels = np.repeat(work, 2), ends.ravel()
    node, first = number_rows(works, labels)
    group = components(node.reshape(-1, 2).astype(np.intp), len(first))
    works, labels = works[first], labels[first]
    is_shared = np.bincount(labels)[labels] > 1
    kept = is_shared | (labels == _TARGET) | np.isin(labels, component_of_place)
    members = defaultdict(set)
    for key, component in zip(
        zip(works[kept].tolist(), group[kept].tolist()), labels[kept].tolist()
    ):
        members[key].add(component)
    joins = defaultdict(list)
    for (owner, _), joined in members.items():
        if len(joined) > 1:
            joins[owner].append(frozenset(joined))
    return dict(joins)
