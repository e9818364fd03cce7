"""Fit the prices of the time budget again: time each priced step, as it runs on real questions."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numpy as np
from scipy.optimize import nnls

from holecut.solver import Network, Protect, plan, solve, weak_zones
from holecut.solver.analyses.planning import least_loss, subproblems
from holecut.solver.analyses.town.quadtree import Quadtree
from holecut.solver.base import prices
from holecut.solver.base.set_cover import SetCover
from holecut.solver.drawing.drawing import Drawing
from holecut.solver.drawing.road_graph import RoadGraph
from holecut.solver.engine import branching
from holecut.solver.failures.hole_cells import Cells
from holecut.solver.failures.holes import HoleModel
from holecut.solver.model.contracted_graph import ContractedGraph
from holecut.solver.model.exclusion_region import ExclusionRegion
from holecut.solver.model.router import Router
from holecut.solver.model.simplified_graph import SimplifiedGraph

from .networks import new_york, random_plane_graph
from .timing import Rows

# For each price: where its step is, and its size, from the step's result and its arguments.
# A step whose size is below 0 is left out.
STEPS: dict[str, tuple[Any, str, Callable[..., float]]] = {
    "ARRAY_PASS": (Cells, "_hit", lambda out, *_: _size_of(prices.ARRAY_PASS, out[2])),
    "BREADTH_FIRST": (RoadGraph, "route", lambda _, graph, *__: len(graph.tail) / 2),
    "SHORTEST_ROUTE": (Router, "shortest", lambda _, router, *__: len(router.lengths)),
    "SIMPLIFYING": (SimplifiedGraph, "__init__", lambda _, *given: given[-1].sum()),
    "SIMPLIFIED_ROUTE": (SimplifiedGraph, "cheapest", lambda _, graph, *__: graph.count),
    "REACH": (HoleModel, "reach", lambda out, _, route: _without_rims(len(route), out[1])),
    "REACH_ON_RIMS": (ExclusionRegion, "rims_hitting", lambda found, *_: len(found)),
    "CONTRACTED_ROUTE": (
        branching._OwnerSearch,
        "_new_route",
        lambda _, search, __: 10 * len(search._head) + search._hits.nnz,
    ),
    "ROUTING_APART": (branching, "_contested", lambda _, __, routes: len(routes)),
    "PIECES_HIT": (HoleModel, "destroyed_by", lambda *_: 1),
    "PIECES_NEAR": (Drawing, "near", lambda *_: 1),
    "CHEAPEST_CUT": (ContractedGraph, "cheapest_cut", lambda _, graph, *__: 2 * len(graph.pieces)),
    "BOX_STEP": (Quadtree, "halves", lambda _, __, boxes, which, ___: 2 * boxes.sizes[which].sum()),
    "SOLVE": (
        subproblems,
        "answer",
        lambda out, query, *_: len(query.network.roads) * (1 + len(out[1].walks)),
    ),
    "WORST_HOLE": (least_loss, "isolation_of", lambda _, query, *__: len(query.network.roads)),
    "IMPACTS": (least_loss, "impacts_of", lambda _, network, *__: len(network.roads)),
}


def rows() -> Rows:
    samples: dict[str, list[tuple[float, float]]] = defaultdict(list)
    with ExitStack() as patches:
        for name, (owner, step, size_of) in STEPS.items():
            recording = _recording(getattr(owner, step), size_of, samples[name])
            patches.enter_context(mock.patch.object(owner, step, recording))
        for xy, edges, ends, radii in _questions():
            _ask_everything(xy, edges, ends, radii)
    samples["PYTHON_STEPS"] = list(_set_covers())
    for name, price in vars(prices).items():
        if isinstance(price, prices.Price):
            yield f"`{name}`", _fitted(price, np.array(samples[name])), _written(price)


def _recording(step: Any, size_of: Callable[..., float], samples: list[Any]) -> Any:
    def recorded(*arguments: Any, **options: Any) -> Any:
        start = time.process_time()
        result = step(*arguments, **options)
        seconds = time.process_time() - start
        if (size := size_of(result, *arguments)) >= 0:
            samples.append((size, seconds))
        return result

    return recorded


def _questions() -> Iterator[tuple[Any, Any, Any, tuple[float, float]]]:
    """Of many sizes. The drawn ones get overpasses, so that the engine has work to do."""
    for count in (60, 200, 2000, 20_000):
        for seed in range(3):
            xy, edges, *ends = random_plane_graph(count, seed, thinned=True)
            overpasses = np.random.default_rng(seed).integers(count, size=(12, 2))
            yield xy, np.vstack([edges, overpasses]), ends, (10, 30)
    xy, edges, jfk, newark, _ = new_york()
    yield xy, edges, (jfk, newark), (2000, 7000)


def _ask_everything(xy: Any, edges: Any, ends: Any, radii: tuple[float, float]) -> None:
    network, random = Network.from_edges(xy, edges), np.random.default_rng(0)
    disks = [(x, y, radii[0] / 2) for x, y in random.choice(xy, 150)]
    source, target = ends
    solve(network, source, target, *radii, disks, time_budget=1)
    weak_zones(network, source, target, *radii, time_budget=0.3)
    terms: dict[str, Any] = {"options": Protect(disks[0]), "budget": 0, "time_budget": 1}
    people = {"places": random.choice(xy, 1000), **terms}
    plan(network, source, target, *radii, **terms)
    plan(network, None, target, *radii, **people)
    plan(network, None, target, failures=xy[random.permutation(edges)[:1000]], **people)


def _set_covers() -> Iterator[tuple[float, float]]:
    """A search that pauses cannot be timed as one call, so it gets questions of its own."""
    for elements in range(20, 60, 4):
        cover = SetCover.of_matrix(np.random.default_rng(elements).random((80, elements)) < 0.2)
        start, paid = time.process_time(), sum(cover.search(2**elements - 1, 5))
        yield _size_of(prices.PYTHON_STEPS, paid), time.process_time() - start


def _without_rims(size: int, paid: float) -> float:
    """A reach that paid for rims too says nothing of the price without them."""
    return size if paid == prices.REACH(size) else -1


def _size_of(price: prices.Price, paid: float) -> float:
    return (paid - price.fixed) / price.rate


def _fitted(price: prices.Price, samples: np.ndarray) -> str:
    """By least squares of the relative error. The power stays, and so does a fixed part of 0."""
    if not len(samples):
        return "never ran"
    sizes, seconds = samples.T
    terms = np.column_stack([np.full(len(sizes), price.fixed), price.rate * sizes**price.power])
    paid = np.maximum(terms.sum(axis=1), 1e-9)
    factors = nnls(terms / paid[:, None], seconds / paid)[0]
    fitted = price._replace(fixed=price.fixed * factors[0], rate=price.rate * factors[1])
    share = seconds.sum() / paid.sum()
    return f"{_written(fitted)}: {len(sizes):,} steps took {share:.1f} times their price"


def _written(price: prices.Price) -> str:
    return f"Price({price.fixed:.1e}, {price.rate:.1e}, {price.power:g})"
