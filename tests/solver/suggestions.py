"""How often one suggested disk does as well as the best on a fine grid.

python -m holecut.tests.solver.suggestions FIRST_SEED COUNT
"""

import math
import sys

import numpy as np

from holecut.solver import suggest

from .cases import planar


def compare(seed, step=2.0):
    """The cut as it stands, with the suggested disk, and with the best disk on the grid."""
    case = planar(seed, 18)
    radius = case.hole_radius * (1.5 + seed % 4)
    found = suggest(*case.arguments, count=1, radius=radius)
    best = found.before.min_cut
    axis = np.arange(-10, 110 + step, step)
    grid = np.column_stack([values.ravel() for values in np.meshgrid(axis, axis)])
    cuts = [found.before.holes] if 0 < best < math.inf else []
    for centre in grid if cuts else ():
        # A disk that covers no hole of a known cut leaves that cut, so it needs no solve.
        spared = (c for c in cuts if (np.hypot(*(c - centre).T) >= radius).all())
        if best < math.inf and all(len(cut) > best for cut in spared):
            solution = case.but(protected=(*case.protected, (*centre, radius))).solve(shorten=False)
            best = max(best, solution.min_cut)
            cuts.append(solution.holes)
    return found.before.min_cut, found.after.min_cut, best


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    before, suggested, best = np.array([compare(seed) for seed in range(first, first + count)]).T
    print(f"{count} networks; the grid gains on {(best > before).sum()}")
    print(f"as good as the grid: {(suggested >= best).sum()}; better: {(suggested > best).sum()}")
    print("worse:", (first + np.flatnonzero(suggested < best)).tolist())
