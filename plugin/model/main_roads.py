"""The main roads as one target, for those who have no boundary to give."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry

from ...solver import QueryError
from ...solver.internal import through_roads
from ..common import geometries
from ..common.crs import Crs
from ..common.i18n import tr
from ..road_layer import Roads
from .scenario import Item, Role

_HALF_WIDTH = 1.0  # metres


def main_roads(roads: Roads, crs: Crs) -> Item:
    """A narrow strip along them, with a gap wherever another road only passes over or under."""
    xy, edges = roads.joined.xy, roads.joined.edges
    is_through = through_roads(xy, edges, roads.rank)
    if not is_through.any():
        raise QueryError(
            tr(
                "The layer marks no main road that leads through it. Click a target, or take any "
                "way out of an area."
            )
        )

    def lines(chosen: np.ndarray) -> QgsGeometry:
        return geometries.segments(xy[edges[chosen].ravel()]).mergeLines()

    strip = lines(is_through).simplify(_HALF_WIDTH / 2).buffer(_HALF_WIDTH, 1)
    is_apart = np.isin(edges, edges[is_through]).sum(axis=1) == 0
    if is_apart.any() and not (passing := lines(is_apart).intersection(strip)).isEmpty():
        strip = strip.difference(passing.buffer(_HALF_WIDTH, 1))
    item = Item.of(Role.TARGET, roads.plane.geometry_from_plane(strip, crs), _name())
    return replace(item, is_auto_named=True)


def is_main_roads(item: Item) -> bool:
    """For how it is drawn and named. To an analysis it is a target area like any other."""
    return item.role is Role.TARGET and item.is_auto_named and item.name == _name()


def _name() -> str:
    return tr("the main roads")
