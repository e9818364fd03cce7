"""A scenario's own items as tables, for the map of any answer."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import QgsGeometry

from ....solver.internal import edits_of
from ...common import geometries
from ...input_layer.shapes import dissolved, polygons_in
from ...layers import Table, styles
from ...model.main_roads import is_main_roads
from ...model.scenario import Item, Role
from .context import RunContext
from .sentences import is_flooded
from .under_water import ENDS_IN_WATER, ends_in_closed_areas

BOUND_COLUMNS = {"max_flow": int, "min_cut": int, "proven": bool}

_HALF_WIDTH = 20.0  # metres
_SMOOTHNESS = 8  # segments to a quarter of a circle


def scenario_tables(
    context: RunContext, bounds: tuple[Any, ...] = (None, None, None)
) -> list[Table]:
    """The ends hold the `BOUND_COLUMNS`, if there are any, so that saved layers tell the result."""
    items, problem, shapes = context.scenario.items, context.problem, context.shapes
    draw, ends = context.draw, problem.indices(Role.SOURCE, Role.TARGET)
    snaps = {index: shapes.snap(index) for index in ends if items[index].point is not None}
    points = [
        (draw.point(snap.point), (items[i].role.value, float(snap.distance), *bounds, i))
        for i, snap in snaps.items()
    ]
    areas: list[Any] = [
        (shapes.on_map(i), ("main_roads" if is_main_roads(items[i]) else items[i].role.value, i))
        for i in ends
        if i not in snaps
    ]
    buffers = [_buffer(context, index) for index in ends if index not in snaps]
    end_disks = [snap.point for snap in snaps.values()]
    if problem.outlines:
        boundary, band = boundary_and_band(context)
        areas.append((boundary, (Role.OUTSIDE.value, None)))
        buffers.append(band)
    else:
        end_disks += (shapes.snap(index).point for index in problem.ways_out)
    ways_out = [(draw.point(shapes.snap(index).point), (index,)) for index in problem.ways_out]
    if not context.question.has_radii:
        end_disks, buffers = [], []
    zones = ((shapes.on_map(index), ()) for index in problem.indices(Role.HAZARD))
    columns = {"role": str, "snap_m": float, **BOUND_COLUMNS, "name": Item}
    return [
        draw.table(styles.ENDS, "Point", columns, points),
        *_ends_in_water(context),
        draw.table(styles.WAYS_OUT, "Point", {"name": Item}, ways_out),
        draw.table(styles.END_AREAS, "MultiPolygon", {"role": str, "name": Item}, areas),
        *_protection(context, end_disks, buffers),
        *_edits(context),
        _bridges(context),
        problem.cached(
            "zones", lambda: draw.table(styles.HAZARD, "MultiPolygon", {}, zones), Role.HAZARD
        ),
    ]


def closed_lines(context: RunContext) -> list[QgsGeometry | None]:
    """For each closure, the roads that it shuts. The middlemost, which has the sign, is first."""

    def merged(segments: np.ndarray) -> QgsGeometry | None:
        if not len(segments):
            return None
        lines = geometries.segments(context.roads.plane.from_plane(segments)).mergeLines()
        middle = lines.centroid()
        parts = sorted(lines.asGeometryCollection(), key=lambda it: it.centroid().distance(middle))
        return QgsGeometry.collectGeometry(parts)

    problem = context.problem
    return problem.cached("closed", lambda: [*map(merged, edits_of(problem.network).closed)])


def boundary_and_band(context: RunContext) -> list[QgsGeometry]:
    """What any way out leaves, and the part of it that the ways out protect."""
    radius = context.scenario.protection_radius if context.question.has_radii else 0

    problem = context.problem

    def draw() -> list[QgsGeometry]:
        whole, band = problem.boundary(context.scenario.inset), QgsGeometry()
        if radius and problem.is_outside_a_target:
            band = whole.difference(whole.buffer(-radius, _SMOOTHNESS))
        elif radius:
            points = map(context.shapes.geometry, problem.ways_out)
            band = whole.intersection(dissolved(at.buffer(radius, _SMOOTHNESS) for at in points))
        return [context.roads.plane.geometry_from_plane(area) for area in (whole, band)]

    return context.problem.cached(f"band {radius}", draw, Role.OUTSIDE)


def failure_outline(context: RunContext, shape: QgsGeometry) -> QgsGeometry:
    """A listed failure as an area on the map. A line gets a little width.

    The largest part, which has the sign, is first.
    """
    parts = shape.asGeometryCollection()
    areas = [it if it.constGet().dimension() == 2 else it.buffer(_HALF_WIDTH, 4) for it in parts]
    if shape.constGet().geometryType() != "MultiPolygon":  # a raster's water needs no overlay
        areas = polygons_in(dissolved(areas))
    areas.sort(key=QgsGeometry.area, reverse=True)
    return context.roads.plane.geometry_from_plane(QgsGeometry.collectGeometry(areas))


def _bridges(context: RunContext) -> Table:
    bridges = context.bridges

    def table() -> Table:
        decks = map(context.roads.plane.geometry_from_plane, bridges.shapes)
        values = ((each.name, each.kind.value) for each in bridges.structures)
        columns = {"name": str, "kind": str}
        return context.draw.table(styles.BRIDGES, "MultiLineString", columns, zip(decks, values))

    return context.cache.get(("table", bridges), table)


def _ends_in_water(context: RunContext) -> list[Table]:
    """Each is where its own sign is: on its road, or in the middle of its area."""
    scenario, shapes, rows = context.scenario, context.shapes, []
    for index in ends_in_closed_areas(context.problem):
        item = scenario.items[index]
        at = shapes.on_map(index).pointOnSurface()
        if item.point:
            at = context.draw.point(shapes.snap(index).point)
        rows.append((at, (item.role.value, len(scenario.active(item.role)), is_flooded(scenario))))
    columns = {"role": str, "among": int, "is_flood": bool}
    return [context.draw.table(ENDS_IN_WATER, "Point", columns, rows)] if rows else []


def _edits(context: RunContext) -> list[Table]:
    """The stretches of road that are closed, the areas that close them, and roads as built."""
    problem, shapes, draw = context.problem, context.shapes, context.draw
    if problem.network is context.roads.network:
        return []
    closed = problem.indices(Role.CLOSED)
    floods = {i: shapes.on_map(i) for i in closed if context.scenario.items[i].is_water}
    areas = {i: shapes.on_map(i) for i in closed if shapes.dimension(i) == 2 and i not in floods}
    shut = {index: lines for index, lines in zip(closed, closed_lines(context)) if lines}
    roads = [(shut[i], (None if i in areas else i,)) for i in shut if i not in floods]
    flooded = [(shut[index], (index,)) for index in shut if index in floods]
    built = [
        (draw.line(road.line), (index, *road.gaps))
        for index, road in zip(problem.indices(Role.ADDED), edits_of(problem.network).added)
    ]
    name, gaps = {"name": Item}, {"from_gap_m": float, "to_gap_m": float}
    return [
        draw.table(styles.CLOSED_ROADS, "MultiLineString", name, roads),
        draw.table(styles.CLOSED_AREAS, "MultiPolygon", name, ((areas[i], (i,)) for i in areas)),
        draw.table(styles.FLOODS, "MultiPolygon", name, ((floods[i], (i,)) for i in floods)),
        draw.table(styles.FLOODED_ROADS, "MultiLineString", name, flooded),
        draw.table(styles.ADDED_ROADS, "LineString", {**name, **gaps}, built),
    ]


def _buffer(context: RunContext, index: int) -> QgsGeometry:
    """The protection round an area."""
    radius = context.scenario.protection_radius

    def grow(item: Item) -> QgsGeometry:
        grown = dissolved([context.shapes.geometry(item)]).buffer(radius, _SMOOTHNESS)
        return context.roads.plane.geometry_from_plane(grown)

    return context.shapes.cached(("buffer", radius), index, grow)


def _protection(context: RunContext, ends: list[Any], buffers: list[QgsGeometry]) -> list[Table]:
    """Disks with their inner rings, in which roads are safe; polygons; and lines."""
    scenario, shapes, draw = context.scenario, context.shapes, context.draw
    disks: list[Any] = [("end", None, point, scenario.protection_radius) for point in ends]
    areas: list[Any] = [(area, ("end", None, scenario.protection_radius)) for area in buffers]
    lines = []
    for index in context.problem.indices(Role.PROTECTED):
        if scenario.items[index].point is not None:
            *centre, radius = shapes.argument(index)
            disks.append(("disk", index, centre, radius))
        elif shapes.dimension(index) == 1:
            lines.append((shapes.on_map(index), (index,)))
        else:
            areas.append((shapes.on_map(index), ("ground", index, None)))

    def disk(centre: Any, radius: float) -> Any:
        return context.cache.get(("disk", *centre, radius), lambda: draw.outline(centre, radius))

    reach = scenario.hole_reach if context.question.has_radii else math.inf
    rows = [(disk(at, radius), (kind, index, radius)) for kind, index, at, radius in disks]
    safe = [(disk(at, r - reach), ("safe", None, None)) for _, _, at, r in disks if r > reach]
    columns = {"kind": str, "name": Item, "radius_m": float}
    return [
        draw.table(styles.PROTECTION, "MultiPolygon", columns, rows + areas + safe),
        draw.table(styles.PROTECTED_LINES, "MultiLineString", {"name": Item}, lines),
    ]
