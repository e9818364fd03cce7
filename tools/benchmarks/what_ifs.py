"""What-ifs on New York: a dragged disk, a closed road and a new one."""

from __future__ import annotations

import statistics
from functools import partial
from typing import Any

import numpy as np

from holecut.solver import Network, Solution, solve

from .networks import new_york
from .solver_speed import RADII
from .timing import Rows, in_units, timed, unit

STEPS = 40
UPSTREAM = np.array([0.4, 0.92])  # the Hudson's direction at the Washington Bridge


def rows() -> Rows:
    xy, edges, jfk, newark, bridge = new_york()
    network = Network.from_edges(xy, edges)

    def ask(roads: Network, disks: list[Any], hint: Solution | None) -> Solution:
        return solve(roads, jfk, newark, *RADII, disks, shorten=False, hint=hint)

    def drag() -> list[float]:
        solution, times = ask(network, [], None), []
        for along in np.linspace(-20_000, 6_000, STEPS):
            seconds, solution = timed(
                ask, network, [(*(bridge + along * UPSTREAM), 3000)], solution
            )
            times.append(seconds)
        return times

    steps = np.median([np.array(drag()) / unit() for _ in range(3)], axis=0)
    figure = f"median {statistics.median(steps):.1f} D, worst {max(steps):.1f} D"
    yield f"A 3 km disk dragged up the Hudson in {STEPS} steps", figure, "1, 5 D, then 0.2, 2 D"

    before = ask(network, [], None)
    crossing = xy[edges[np.concatenate(before.cut_edges[:1])]]
    street = xy[edges[:1]]
    span = bridge + 9000 * UPSTREAM + np.array([[-2500, 0], [2500, 0]])
    edits = {
        "Closing a crossing of the cut": {"closed": crossing},
        "Closing a street that no path uses": {"closed": street},
        "Building a bridge over the Hudson": {"added": [span]},
    }

    def edited(changes: dict[str, Any]) -> Solution:
        return ask(network.edited(**changes), [], before)

    for name, changes in edits.items():
        figure = f"{in_units(partial(edited, changes)):.1f} D"
        yield f"{name}: {before.min_cut} to {edited(changes).min_cut}", figure, "5 D, then 2 D"
