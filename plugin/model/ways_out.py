"""A town's ways out as a scenario's items, each named after its road."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsPoint

from ...solver import QueryError
from ...solver.internal import RoadKinds, WaysOut, ways_out
from ..common.crs import Crs
from ..common.i18n import tr
from ..common.notes import Note, warning
from ..input_layer.shapes import dissolved
from ..road_layer import Roads, name_near
from .edits import MAX_ITEMS
from .scenario import Item, Role

_NAMED_FROM = 200.0  # metres within which a way out with no name of its own looks for one
_SCRAP = 0.02  # of the length of the longest piece of the roads
AT_BOUNDARY = 25.0  # metres: a road that comes so near to a boundary reaches it


def survey(roads: Roads, area: QgsGeometry) -> WaysOut:
    """Where the roads leave an area of their plane."""
    ways, feature = roads.ways, roads.feature_of_edge
    name = np.where(ways.has_road_name, ways.road_names.codes, -1)[feature]
    kinds = RoadKinds(roads.rank, ways.is_link[feature], name)
    return ways_out(roads.network, json.loads(area.asJson()), kinds)


def with_ways_out(
    polygons: Sequence[Item], roads: Roads, crs: Crs
) -> tuple[list[Item], list[Note]]:
    """The polygons as a town's boundary, and then its ways out, the ticked ones first."""
    area = dissolved(roads.plane.geometry_to_plane(each.geometry(), crs) for each in polygons)
    if area.isEmpty():
        raise QueryError(tr("The boundary has no area. Draw it again."))
    found, notes = survey(roads, area), []
    if not len(found.points):
        raise QueryError(
            tr("No road leaves the boundary. Take a smaller one, or roads that reach beyond it.")
        )
    if len(found.points) > MAX_ITEMS:
        message = tr(
            "There are {count:,} ways out, and a scenario holds {most:,}. Take a smaller boundary, "
            "or use TARGET_OUTSIDE in Processing."
        )
        raise QueryError(message.format(count=len(found.points), most=MAX_ITEMS))
    is_ticked = found.is_sure & ~_are_stubs(roads, area, found)
    if not is_ticked.any():
        is_ticked = ~is_ticked
        text = tr("No road leads past the boundary, so the dead ends at it are taken as ways out.")
        notes.append(warning("ways_out_guessed", text))
    names = [_name(roads, edge, at) for edge, at in zip(found.edge.tolist(), found.points)]
    order = sorted(range(len(names)), key=lambda row: (not is_ticked[row], names[row]))
    points = roads.plane.from_plane(found.points, crs).tolist()
    items = [
        replace(
            Item.at(Role.OUTSIDE, points[row], name),
            enabled=bool(is_ticked[row]),
            is_auto_named=True,
            layer=polygons[0].layer,
        )
        for row, name in zip(order, _told_apart([names[row] for row in order]))
    ]
    return [*(replace(each, role=Role.BOUNDARY) for each in polygons), *items], notes


def _are_stubs(roads: Roads, area: QgsGeometry, found: WaysOut) -> np.ndarray:
    """Which only point at the boundary, from a scrap of road that is not joined to the rest."""
    pieces, outline = roads.components, QgsGeometry(area.constGet().boundary())
    length = pieces.length[pieces.of_node[roads.joined.edges[found.edge, 0]]]
    gaps = [outline.distance(QgsGeometry(QgsPoint(*at))) for at in found.points.tolist()]
    return (length < _SCRAP * pieces.length[0]) & (np.array(gaps) > AT_BOUNDARY)


def _name(roads: Roads, edge: int, point: np.ndarray) -> str:
    if own := roads.ways.road_names[roads.feature_of_edge[edge]]:
        numbers = own.replace(";", " / ")
        return numbers if any(map(str.isalpha, own)) else tr("Road {number}").format(number=numbers)
    near = name_near(roads, (point[0], point[1]), _NAMED_FROM)
    return tr("Road near {name}").format(name=near) if near else tr("Unnamed road")


def _told_apart(names: list[str]) -> list[str]:
    """A road may leave the town twice, or on two carriageways."""
    seen: Counter[str] = Counter()
    told = []
    for name in names:
        seen[name] += 1
        told.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return told
