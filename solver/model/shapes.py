"""Shapes of holes, in units of the hole's radius: the ready-made ones, and checks on the rest."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import LimitError, QueryError
from ..base.geometry import cross, dot, to_points, to_xy, unit
from ..base.limits import MAX_SHAPE_CORNERS

Shape = Sequence[Sequence[float]]

_ELLIPSE_CORNERS = 32
_DRAWN_CORNERS = 180
_STRAIGHT = 1e-9  # a corner that turns less than this, in radians, is no corner
_THINNEST = 1e-4


def square(bearing: float = 0) -> list[tuple[float, float]]:
    """A square of side 2. A bearing is in degrees, clockwise from north."""
    return rectangle(1, bearing)


def rectangle(aspect: float, bearing: float = 0) -> list[tuple[float, float]]:
    """A rectangle 2 long, along the bearing, and `aspect` times as wide."""
    return _laid_along(np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]), aspect, bearing)


def ellipse(aspect: float, bearing: float = 0) -> list[tuple[float, float]]:
    """The polygon of 32 corners inside an ellipse 2 long and `aspect` times as wide."""
    return _laid_along(circle(_ELLIPSE_CORNERS), aspect, bearing)


def outline(shape: Shape | Array | None, hole_radius: float) -> Array:
    """A closed ring, (n, 2), for drawing the hole round the origin. A disk's ring encloses it."""
    if shape is None:
        corners = circle(_DRAWN_CORNERS) / math.cos(math.pi / _DRAWN_CORNERS)
    else:
        corners = convex_corners(shape)
    return to_xy(hole_radius * np.append(corners, corners[0]))


def convex_corners(shape: Shape | Array) -> Array:
    """The true corners of a shape, anticlockwise, or a `QueryError` that says what is wrong."""
    corners = _listed_corners(shape)
    corners = corners[corners != np.roll(corners, 1)]
    sides = unit(np.roll(corners, -1) - corners)
    turns = np.angle(sides / np.roll(sides, 1))
    corners, turns = corners[abs(turns) > _STRAIGHT], turns[abs(turns) > _STRAIGHT]
    if len(corners) < 3:
        raise QueryError("The hole's shape has no area. Give three corners that are not in a line.")
    if abs(abs(turns).sum() - 2 * np.pi) > 1e-6 or abs(abs(turns.sum()) - 2 * np.pi) > 1e-6:
        raise QueryError(
            "The hole's shape is not convex. List the corners of a convex polygon in order round "
            "it, for example those of the shape's convex hull."
        )
    corners = corners if turns.sum() > 0 else corners[::-1]
    sides, size = unit(np.roll(corners, -1) - corners), abs(corners).max()
    if (cross(sides, -corners) < -1e-12 * size).any():
        raise QueryError(
            "The hole's shape does not hold its origin. Move its corners so that (0, 0) is inside."
        )
    if np.ptp(dot(1j * sides[:, None], corners), axis=1).min() < _THINNEST * size:
        raise QueryError(
            f"The hole's shape is too thin. Make it at least {_THINNEST:g} times as wide as long."
        )
    return corners


def _listed_corners(shape: Shape | Array) -> Array:
    try:
        xy = np.array(shape, float)
    except (TypeError, ValueError):
        xy = np.zeros(0)
    if xy.ndim != 2 or xy.shape[1] != 2 or not (abs(xy) < 1e9).all():
        raise QueryError("The hole's shape must be a list of corners (x, y), in finite numbers.")
    if len(xy) > MAX_SHAPE_CORNERS:
        raise LimitError(
            f"The hole's shape has {len(xy):,} corners. Reduce it to {MAX_SHAPE_CORNERS} or fewer."
        )
    return to_points(xy)


def circle(count: int) -> Array:
    """Evenly spaced points on the unit circle."""
    return np.exp(2j * np.pi * np.arange(count) / count)


def _laid_along(corners: Array, aspect: float, bearing: float) -> list[tuple[float, float]]:
    turned = (corners.real * aspect + 1j * corners.imag) * np.exp(-1j * math.radians(bearing))
    return [(corner.real, corner.imag) for corner in turned.tolist()]
