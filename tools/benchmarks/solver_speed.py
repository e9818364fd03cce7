"""The solver on New York and on the real layers. Each function yields rows of the table."""

import itertools
import statistics
from typing import Any

import numpy as np

from holecut.solver import Network, Solution, solve, suggest
from holecut.tools.real_data import known_queries

from .networks import new_york, real_layer
from .timing import Row, Rows, first_query, in_units, timed, unit

RADII = 2000, 7000


def headline() -> Rows:
    xy, edges, jfk, newark, bridge = new_york()
    d, network, steps = unit(), Network.from_edges(xy, edges), itertools.count()

    def fresh(*radii: Any, **options: Any) -> float:
        return in_units(lambda: solve(first_query(network), jfk, newark, *radii, **options))

    def what_if() -> None:
        solve(network, jfk, newark, *RADII, [(*(bridge + (0, 50 * next(steps))), 3000)])

    def suggestion() -> Any:
        return suggest(first_query(network), jfk, newark, *RADII, count=1, radius=3000)

    yield "D, one Dijkstra search over New York", f"{d:.3f} s", ""
    build = in_units(lambda: Network.from_edges(xy, edges))
    yield "`Network.from_edges`", f"{build:.1f} D", "15 D, then 8 D"
    plain = fresh(*RADII, shorten=False)
    yield "Flow and cut, hole 2 km, `shorten=False`", f"{plain:.1f} D", "12 D, then 5 D"
    whole = fresh(*RADII)
    yield "The same with shortening", f"{whole:.1f} D", "25 D, then 5 D"
    moves = in_units(what_if)
    yield "What-if: a disk moved on the Washington Bridge", f"{moves:.1f} D", "25 D, then 5 D"
    others = {r: fresh(r, 7000, shorten=False) for r in (100, 250, 500, 1000, 3000, 4000)}
    worst = max(others, key=others.__getitem__)
    figure = f"{others[worst] / plain:.2f} times, at {worst} m"
    yield "Worst hole radius from 100 m to 4 km, against 2 km", figure, "2 times"
    figure = f"{in_units(suggestion, 3) / whole:.1f} solves, reaching {suggestion().after.min_cut}"
    yield "Suggesting one disk of 3 km", figure, "20 solves, reaching 5"


def harder_queries() -> Rows:
    xy, edges, jfk, newark, _ = new_york()
    d, network, random = unit(), Network.from_edges(xy, edges), np.random.default_rng(0)
    pairs = xy[random.integers(len(xy), size=(20, 2))]
    yield _spread("20 random New York pairs", [timed(solve, network, *p, *RADII) for p in pairs], d)
    # Disks on streets between the airports, where they matter.
    nearby = xy[np.hypot(*(xy - (jfk + newark) / 2).T) < 25_000]
    sets = [np.c_[random.choice(nearby, 50), random.uniform(2200, 3500, 50)] for _ in range(5)]
    runs = [timed(solve, network, jfk, newark, *RADII, disks) for disks in sets]
    yield _spread("50 protective disks, 5 sets", runs, d)


def real_layers() -> Rows:
    d, runs = unit(), []
    for query in known_queries():
        ends, radii = (query["source"], query["target"]), ("hole_radius", "protection_radius")
        network = real_layer(query["file"], query["layer"])
        runs.append(timed(solve, network, *ends, *(query[name] for name in radii)))
    yield _spread(f"The {len(runs)} queries on real layers", runs, d)


def _spread(name: str, runs: list[tuple[float, Solution]], d: float) -> Row:
    """A query that stays open uses up its whole time budget, so those are counted apart."""
    proven = [seconds / d for seconds, solution in runs if solution.proven]
    figure = f"median {statistics.median(s / d for s, _ in runs):.1f} D, worst {max(proven):.0f} D"
    if still_open := [seconds / d for seconds, solution in runs if not solution.proven]:
        figure += f"; {len(still_open)} not proven after up to {max(still_open):.0f} D"
    return name, figure, ""
