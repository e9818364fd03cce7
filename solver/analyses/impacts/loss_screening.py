"""Show without a solve that bridges can be lost: reroute one path round them, and keep the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import NO_INDICES, Array, distinct
from ...base.progress import Progress
from ...model.contracted_graph import ContractedGraph
from ...model.query import Problem
from ...model.terminals import Walk
from ...solving.check import check_paths
from ...solving.methods import model_of


def rerouted(
    problem: Problem, walks: Sequence[Walk], bridges: Sequence[Array], progress: Progress
) -> Iterator[list[Walk]]:
    """Yield checked sets of as many paths, each with one path changed to avoid some bridges.

    Each bridge is some of the caller's edges. If one path alone can get round it while the others
    stay, one of the sets does.
    """
    terminals, model = problem.terminals, model_of(problem)
    edge = terminals.rows(np.arange(len(terminals.drawing.edge)))
    given = problem.network.given_edge[edge.clip(max=len(problem.network.roads) - 1)]  # or outline
    routes = [terminals.route(np.flatnonzero(~np.isin(edge, walk.edges))) for walk in walks]
    reaches = [model.reach(route)[0] for route in routes if route is not None]
    on_bridges = np.flatnonzero(np.isin(given, np.concatenate([NO_INDICES, *bridges])))
    for own, walk in enumerate(walks):
        blocked = distinct(np.concatenate([NO_INDICES, *reaches[:own], *reaches[own + 1 :]]))
        graph = ContractedGraph(terminals, on_bridges, blocked)
        used = problem.network.given_edge[walk.edges]
        masks = [
            np.isin(given[graph.pieces], each) for each in bridges if np.isin(each, used).any()
        ]
        for avoided in _avoidable_together(graph, masks):
            route = terminals.route(np.append(blocked, graph.pieces[avoided]))
            if route is not None:
                changed = [*walks[:own], terminals.walk(route), *walks[own + 1 :]]
                check_paths(problem, changed, progress)
                yield changed


def _avoidable_together(graph: ContractedGraph, masks: list[Array]) -> Iterator[Array]:
    """A few unions of the masks that each leave a route, and hold every mask that leaves one."""
    waiting = [mask for mask in masks if not graph.is_cut_by(mask)]
    while waiting:
        (together, *others), waiting = waiting, []
        for mask in others:
            if graph.is_cut_by(together | mask):
                waiting.append(mask)
            else:
                together = together | mask
        yield together
