"""Two grids of streets, 100 apart, on the banks of a river that runs from x = 1000 to x = 1400."""

import numpy as np

from .cases import Case


def town(bridges=(200, 800), hole_radius=120.0, protection_radius=500.0):
    """The bridges are the last edges, one at each y."""
    xs = [*range(0, 1001, 100), *range(1400, 2401, 100)]
    nodes = {(x, y): None for x in xs for y in range(0, 1001, 100)}
    number = {node: i for i, node in enumerate(nodes)}
    streets = [((x, y), other) for x, y in nodes for other in ((x + 100, y), (x, y + 100))]
    roads = [pair for pair in streets if pair[1] in nodes]
    roads += [((1000, y), (1400, y)) for y in bridges]
    edges = np.array([[number[a], number[b]] for a, b in roads])
    ends = number[400, 500], number[2000, 500]
    return Case(np.array(list(nodes), float), edges, *ends, hole_radius, protection_radius)
