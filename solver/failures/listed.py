"""A plain list as a model of failure: shared risk link groups. A failure is its index.

Even two disjoint paths are NP-hard to find (Hu, 2003). But a relaxation is an ordinary maximum
flow, and for bridges it is nearly always exact.

References
----------
Hu (2003), Diverse routing in optical mesh networks, IEEE Transactions on Communications 51(3).
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..base import prices
from ..base.arrays import (
    NO_INDICES,
    Array,
    distinct,
    distinct_pairs,
    least_in_groups,
    matches,
    ranges,
)
from ..base.errors import LimitError
from ..base.limits import MAX_PATHS
from ..base.max_flow import MaxFlow
from ..base.progress import Progress
from ..engine.bounds import Bounds
from ..engine.failure_model import Candidates, FailureModel
from ..model.contracted_graph import ContractedGraph
from ..model.listed import ListProblem
from ..network.closures import typical_length

_SCALE = 10  # typical edges
_KEPT = 8  # of the failures that hit two routes


class ListModel(FailureModel):
    """One sparse matrix of failures and pieces answers all that the engine asks."""

    def __init__(self, problem: ListProblem) -> None:
        self.terminals = terminals = problem.terminals
        drawing = terminals.drawing
        self.scale = _SCALE * typical_length(problem.network)
        edges = terminals.rows(np.arange(len(drawing.edge)))
        pieces = np.flatnonzero(problem.can_fail[edges])
        row, failure = problem.hits(edges[pieces], *drawing.segments(pieces))
        self._piece, self._failure = distinct_pairs(pieces[row], failure)  # sorted by piece
        self.failing = distinct(self._piece)
        shape = problem.query.failures.count, len(drawing.edge)
        hits = np.ones(len(self._piece), bool), (self._failure, self._piece)
        self._pieces = csr_matrix(hits, shape)
        self.sizes = np.diff(self._pieces.indptr)  # in pieces

    def destroyed_by(self, failure: int) -> Array:
        return self.destroyed(np.array([failure]))

    def destroyed(self, failures: Array) -> Array:
        entries = ranges(self._pieces.indptr[failures], self.sizes[failures])[1]
        return self._pieces.indices[entries].astype(np.intp)

    def hitting(self, route: Array) -> Array:
        """The failures that hit these half-edges, sorted."""
        return distinct(self._failure[matches(self._piece, route >> 1)[1]])

    def reach(self, route: Array) -> tuple[Array, float]:
        pieces = self.destroyed(self.hitting(route))
        return distinct(pieces), prices.ARRAY_PASS(len(route) + len(pieces))

    def hitting_both(self, first: Array, second: Array) -> Array:
        """The largest, which say most about where there is room."""
        both = np.intersect1d(self.hitting(first), self.hitting(second), assume_unique=True)
        return both[np.argsort(-self.sizes[both], kind="stable")[:_KEPT]]

    def candidates(self) -> Candidates:
        return _ListCandidates(self)

    def is_exposed(self, nodes: Array) -> Array:
        return self._is_exposed[nodes]

    @cached_property
    def _is_exposed(self) -> Array:
        """True for the nodes of the drawing at which every piece can fail."""
        drawing = self.terminals.drawing
        is_exposed = np.ones(len(drawing.points), bool)
        is_exposed[np.delete(drawing.tail.reshape(-1, 2), self.failing, axis=0)] = False
        return is_exposed

    def relaxed_bounds(self, progress: Progress) -> Bounds | None:
        """Bounds from a maximum flow in which each failure is a node of capacity 1.

        The roads that never fail are contracted. Each other piece counts for the largest of its
        failures only, and a failure joins all its pieces. Both can only add routes, so the flow is
        a ceiling, and its minimum cut is a real cut. Its paths are kept where they are real.
        The result is None if some route never fails.
        """
        graph = ContractedGraph(self.terminals, self.failing)
        if graph.source == graph.target:
            return None
        largest = self._failure[least_in_groups(self._piece, -self.sizes[self._failure])]
        groups, cut = _node_disjoint_paths(graph, largest)
        return Bounds(self._real_routes(groups, progress), cut, len(cut))

    def _real_routes(self, groups: list[Array], progress: Progress) -> list[Array]:
        """For as many groups of failures as can be, a route that avoids those of the others."""
        routes = []
        for i in range(len(groups)):
            progress(i / len(groups))
            others = distinct(np.concatenate([NO_INDICES, *groups[:i], *groups[i + 1 :]]))
            if (route := self.terminals.route(self.destroyed(others))) is None:
                groups[i] = NO_INDICES
            else:
                groups[i] = self.hitting(route)
                routes.append(route)
        return routes


def _node_disjoint_paths(graph: ContractedGraph, owner: Array) -> tuple[list[Array], Array]:
    """The failures along each path of a maximum flow, and those of a minimum cut.

    Each failure is split into an inlet and an outlet, with one arc of capacity 1 between them.
    """
    joins = graph.ends[:, 0] != graph.ends[:, 1]
    failure, node = distinct_pairs(np.repeat(owner[joins], 2), graph.ends[joins].ravel())
    failures, number = np.unique(failure, return_inverse=True)
    start = graph.node_count  # one more node, through which no more than the limit can flow
    inlets, outlets = start + 1 + np.arange(2 * len(failures)).reshape(2, -1)
    tails = np.concatenate([[start], inlets, node, outlets[number]])
    heads = np.concatenate([[graph.source], outlets, inlets[number], node])
    capacities = np.repeat([MAX_PATHS + 1, 1, 2], [1, len(failures), 2 * len(node)])
    flow = MaxFlow(np.column_stack([tails, heads]), capacities, start, graph.target)
    if flow.value > MAX_PATHS:
        raise LimitError(
            f"Source and target are joined by more than {MAX_PATHS} paths. Join failures that "
            "happen together into one, or use a smaller protection radius or smaller places."
        )
    numbers = (np.array(path) - (start + 1) for path in flow.paths())
    groups = [failures[each[(each >= 0) & (each < len(failures))]] for each in numbers]
    inside = flow.source_side()
    return groups, failures[inside[inlets] & ~inside[outlets]]


class _ListCandidates(Candidates):
    """Each group is one of the failures that hit a route."""

    def __init__(self, model: ListModel) -> None:
        self._model, self._failures, self._incidence = model, NO_INDICES, np.zeros((0, 0), bool)

    @property
    def real(self) -> Array:
        return self._incidence

    @property
    def possible(self) -> Array:
        return self._incidence

    def add_route(self, route: Array) -> float:
        hitting = self._model.hitting(route)
        new = np.setdiff1d(hitting, self._failures, assume_unique=True)
        self._failures = np.append(self._failures, new)
        self._incidence = np.pad(self._incidence, ((0, len(new)), (0, 1)))
        self._incidence[:, -1] = np.isin(self._failures, hitting)
        return prices.ARRAY_PASS(len(route) + self._incidence.size // 8 + 2000)

    def failures(self, alike: list[Array]) -> Array:
        """The largest of each, which is the likeliest to hit the next route too."""
        options = (self._failures[rows] for rows in alike)
        return np.array([some[np.argmax(self._model.sizes[some])] for some in options], np.intp)
