"""The smallest circle round some points."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..arrays import Array

_SLACK = 1 + 1e-12


def smallest_circle(points: Array) -> tuple[complex, float]:
    """Its centre and radius. Shapely has this only from version 2."""
    rim = [complex(points[0])]
    centre, radius = rim[0], 0.0
    while True:
        distance = abs(points - centre)
        farthest = int(np.argmax(distance))
        if distance[farthest] <= radius * _SLACK:
            return centre, radius
        rim, centre, wider = _grown(rim, complex(points[farthest]))
        if wider <= radius:
            return centre, float(abs(points - centre).max())
        radius = wider


def _grown(rim: list[complex], point: complex) -> tuple[list[complex], complex, float]:
    """The smallest circle round the points that fix another, and one more that lies outside that.

    Returns the points that fix the new circle, its centre and its radius.
    """
    options = [([point, other], (point + other) / 2) for other in rim]
    for first, second in combinations(rim, 2):
        a, b = first - point, second - point
        if area := (a.conjugate() * b).imag:
            centre = point + 1j * (abs(b) ** 2 * a - abs(a) ** 2 * b) / (2 * area)
            options.append(([point, first, second], centre))
    radii = [max(abs(member - centre) for member in (*rim, point)) for _, centre in options]
    best = radii.index(min(radii))
    return *options[best], radii[best]
