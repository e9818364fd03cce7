"""From the solver's solution to a finding: placed and numbered as before, named, and explained."""

from __future__ import annotations

import math
from itertools import count, repeat

import numpy as np
from qgis.core import QgsGeometry

from .... import solver
from ....solver.internal import arranged
from ...common import geometries
from ...common.i18n import tr
from ...common.notes import warning
from ...layers import Table, styles
from ...layers.table import sign_of
from ...model.scenario import ENDS, WORKS, Item, Role, Scenario
from ...road_layer import name_along
from ..core import sentences
from ..core.analysis import Finding
from ..core.context import RunContext
from ..core.result import bounded
from ..core.scenario_tables import closed_lines, failure_outline, scenario_tables
from .data_edge import stub_warnings
from .extremes import explain_no_route, why_safe
from .result import CutResult, road_names

_CLOSE_BY = 0.01  # of the width of a map of the routes: what a closure's sign covers


def describe(context: RunContext, solution: solver.Solution) -> Finding[CutResult]:
    """A quick finding has only its words."""
    flow, cut, proven = float(solution.max_flow), float(solution.min_cut), bool(solution.proven)
    if cut == 0:
        explain_no_route(context)
    safe_by = why_safe(context, solution) if math.isinf(flow) else ""
    content: list[Table] = []
    roads: list[list[str | int]] = []
    bridges: list[list[str]] = []
    if not context.quick:
        solution = _arranged(context, solution)
        cut_edges = solution.cut_edges
        if failures := context.failures:
            roads = [[failures.names[index]] for index in solution.failures]
            if failures.layer is None and failures.structures:
                failed = (failures.structures[index] for index in solution.failures)
                context.notes += context.roads.partly_marked(failed)
        else:
            bridges = _bridges_to_destroy(context, cut_edges)
            roads = [_roads_to_destroy(context, *each) for each in zip(cut_edges, bridges)]
        context.notes += stub_warnings(context, cut_edges)
        _check_closures(context, solution)
        content = [_holes(context, solution, roads), _paths(context, solution)]
        content += scenario_tables(context, (bounded(flow), bounded(cut), proven))
    plane = context.roads.plane.crs.toProj()
    centres = _centres(context, solution)
    result = CutResult(flow, cut, proven, plane, centres, roads, safe_by, bridges)
    return context.finding(result, *content, is_quick=context.quick, solution=solution)


def _arranged(context: RunContext, solution: solver.Solution) -> solver.Solution:
    """With routes numbered as before, and each disaster where it was, or else on a bridge."""
    shown, stage = context.last_shown, context.progress.rest()
    if shown is None:
        return arranged(solution, _on_structure(context), [], [], stage, False)
    is_same_plane = shown.result.plane == context.roads.plane.crs.toProj()
    has_holes = is_same_plane and not (shown.scenario.is_listed or context.scenario.is_listed)
    centres = shown.result.centres if has_holes else []
    is_what_if = _without_works(shown.question.asked) == _without_works(context.scenario)
    routes = _earlier_routes(context, shown)
    return arranged(solution, _on_structure(context), centres, routes, stage, is_what_if)


def _earlier_routes(context: RunContext, earlier: Finding[CutResult]) -> list[np.ndarray]:
    """None unless it has the same ends."""
    if _ends(earlier.question.asked) != _ends(context.scenario):
        return []
    routes, plane = earlier.table(styles.PATHS.key), context.roads.plane
    try:
        return [plane.to_plane(geometries.vertices(line), routes.crs) for line, _ in routes.rows]
    except solver.QueryError:
        return []


def _bridges_to_destroy(context: RunContext, cut_edges: list[np.ndarray]) -> list[list[str]]:
    """By disaster, the greatest first. A line that is a bridge only somewhere does not count."""
    roads, listed = context.roads, _inventory_by_edge(context)
    is_deck = roads.on_structure & ~roads.is_partly_marked
    found = []
    for edges in cut_edges:
        rows = [row for row in edges.tolist() if row < len(is_deck)]
        decks = (roads.structures.on_edge(row) for row in rows if is_deck[row])
        marked = (each.name for each in sorted(decks, key=roads.structures.index))
        found.append(list(dict.fromkeys([listed[row] for row in rows if row in listed] or marked)))
    return found


def _roads_to_destroy(
    context: RunContext, edges: np.ndarray, bridges: list[str]
) -> list[str | int]:
    """New roads, bridges, and the streets that no bridge is called after."""
    count, added = len(context.roads.line_of_edge), context.problem.indices(Role.ADDED)
    new = [added[row - count] for row in edges.tolist() if row >= count]
    names = context.roads.names_of(edges)
    streets = (it for it in names if not any(f"{each} ".startswith(f"{it} ") for each in bridges))
    return [*new, *bridges, *streets]


def _check_closures(context: RunContext, solution: solver.Solution) -> None:
    """On a map, a route over a closed road, or close beside it, seems to run through it."""
    closed = context.problem.indices(Role.CLOSED)
    if not closed or not solution.paths:
        return
    routes = QgsGeometry.collectGeometry([*map(geometries.line, solution.paths)])
    box = routes.boundingBox()
    reach = _CLOSE_BY * math.hypot(box.width(), box.height())
    closed_names = [context.scenario.items[index].name for index in closed]
    for index, lines in zip(closed, closed_lines(context)):
        if not lines or context.shapes.dimension(index) != 1:
            continue
        sign = context.roads.plane.geometry_to_plane(sign_of(lines), context.roads.crs)
        if routes.distance(sign) < reach:
            at = routes.nearestPoint(sign).asPoint()
            name = name_along(context.roads, (at.x(), at.y()))
            note = warning("passes_closure", _passing(name, closed_names), road=name)
            context.notes.append(note.about(index))


def _passing(road: str, closed_names: list[str]) -> str:
    if not road:
        return tr("A route passes close by it, on another road or carriageway that is open.")
    if any(road in name for name in closed_names):
        return tr("A route passes close by it, on a part of {road} that is still open.")
    return tr("A route passes close by it, on {road}, which is still open.")


def _holes(context: RunContext, solution: solver.Solution, roads: list[list[str | int]]) -> Table:
    names = [sentences.for_field(road_names(context.scenario, some)) for some in roads]
    return holes_table(context, solution, names)


def holes_table(
    context: RunContext, solution: solver.Solution, names: list[str], table: str = ""
) -> Table:
    """The disasters of a cut, or its listed failures, which have no radius."""
    if context.failures is None:
        kind, outlines = "Polygon", [*map(context.draw.disaster, solution.holes)]
    else:
        shapes = (context.failures.shapes[index] for index in solution.failures)
        kind, outlines = "MultiPolygon", [failure_outline(context, shape) for shape in shapes]
    rows = zip(outlines, zip(count(1), repeat(context.problem.hole_radius), names))
    columns = {"hole": int, "radius_m": float, "roads": str}
    title = tr("Failures") if context.failures else ""
    return context.draw.table(styles.HOLES, kind, columns, rows, table, title)


def _paths(context: RunContext, solution: solver.Solution) -> Table:
    """Each says which part of the source it leaves, and which of the target it reaches."""
    sources = context.problem.indices(Role.SOURCE)
    targets = context.problem.target_items
    leaves = [sources[part] for part in solution.source_parts]
    reaches = [targets[part] for part in solution.target_parts]
    values = zip(count(1), solution.lengths, solution.detours, leaves, reaches)
    rows = zip(map(context.draw.line, solution.paths), values)
    columns = {"path": int, "length_m": float, "detour": float, "source": Item, "target": Item}
    return context.draw.table(styles.PATHS, "LineString", columns, rows)


def _on_structure(context: RunContext) -> np.ndarray:
    """For each edge, whether it is on a bridge or in a tunnel, as marked or by the inventory."""

    def mask() -> np.ndarray:
        marked = context.roads.on_structure.copy()
        marked[list(_inventory_by_edge(context))] = True
        return marked

    return context.cache.get(("on structure", context.bridges), mask)


def _inventory_by_edge(context: RunContext) -> dict[int, str]:
    """The name of the inventory's bridge on each edge that has one."""
    bridges = context.bridges
    if bridges.layer is None:
        return {}
    return {edge: each.name for each in bridges.structures for edge in each.edges.tolist()}


def _centres(context: RunContext, solution: solver.Solution) -> list[list[float]]:
    if context.failures is None:
        return solution.holes.tolist()
    middles = (context.failures.shapes[index].centroid().asPoint() for index in solution.failures)
    return [[at.x(), at.y()] for at in middles]


def _ends(scenario: Scenario) -> list[str]:
    return [item.wkt for item in scenario.active(*ENDS)]


def _without_works(scenario: Scenario) -> Scenario:
    return scenario.without(*WORKS).nameless()
