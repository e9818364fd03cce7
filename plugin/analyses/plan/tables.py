"""The tables of a plan: the works that were chosen, those that were not, and smaller budgets."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from qgis.core import QgsGeometry

from .... import solver
from ....solver.internal import edited_quietly, edits_of
from ...common.i18n import tr
from ...layers import Table, styles
from ...layers.table import Row
from ..core import sentences
from ..core.analysis import Finding
from ..core.context import RunContext
from ..core.scenario_tables import failure_outline
from ..cut import holes_table
from ..isolation import RANKED_HOLES
from .result import PlanResult
from .styles import WORK_AREAS, WORKS
from .works import Work

BUDGETS, UNTOUCHED = "budgets", "untouched"
PASSED_OVER = ("other_works", "other_work_areas")

_MOST_LABELLED = 8  # of the works that were not chosen


def finite(value: float) -> float | None:
    return None if math.isinf(value) else value


def shape_of(context: RunContext, work: Work) -> QgsGeometry:
    """In the layer's CRS: its areas and disks if it has any, or else its lines."""
    areas: list[QgsGeometry] = []
    lines: list[QgsGeometry] = []
    for item in work.items:
        if item.point is not None:
            areas.append(context.draw.outline(context.shapes.argument(item)[:2], item.radius))
        else:
            own = lines if context.shapes.dimension(item) == 1 else areas
            own.append(context.shapes.on_map(item))
    return QgsGeometry.collectGeometry(areas or lines)


def chosen(context: RunContext, candidates: list[Work], found: solver.Plan) -> list[Table]:
    """New roads are drawn as built, from join to join."""
    works, draw = [candidates[index] for index in found.chosen], context.draw
    roads = [context.shapes.argument(work.items[0]) for work in works if work.is_built]
    network = context.problem.network
    built = iter(edits_of(edited_quietly(network, added=roads)).added if roads else [])
    rows: dict[int, list[Any]] = {1: [], 2: []}
    for index, work in enumerate(works):
        shape = draw.line(next(built).line) if work.is_built else shape_of(context, work)
        shape.convertToMultiType()
        without = found.without[index] if found.without else None
        gain = None if without is None else finite(abs(found.steps[-1].value - without))
        values = work.name, "build" if work.is_built else "protect", float(work.cost), without, gain
        rows[shape.constGet().dimension()].append((shape, values))
    columns = {"name": str, "kind": str, "cost": float, "without": float, "gain": float}
    return [
        draw.table(WORKS, "MultiLineString", columns, rows[1]),
        draw.table(WORK_AREAS, "MultiPolygon", columns, rows[2]),
    ]


def passed_over(context: RunContext, candidates: list[Work], found: solver.Plan) -> list[Table]:
    """The rest of the works, so that a reader sees what else was weighed."""
    done = {(item.role, item.name) for item in context.scenario.items}
    rest = [work for index, work in enumerate(candidates) if index not in found.chosen]
    rest = [work for work in rest if (work.items[0].role, work.name) not in done]
    rows: dict[int, list[Any]] = {1: [], 2: []}
    for work in rest:
        shape = shape_of(context, work)
        rows[shape.constGet().dimension()].append((shape, (work.name, float(work.cost))))
    columns = {"name" if len(rest) <= _MOST_LABELLED else "work": str, "cost": float}
    kinds = (
        ("MultiLineString", rows[1], PASSED_OVER[0], tr("Work not chosen (road)")),
        ("MultiPolygon", rows[2], PASSED_OVER[1], tr("Work not chosen (area)")),
    )
    return [
        context.draw.table(styles.PLAIN, kind, columns, some, name, title)
        for kind, some, name, title in kinds
    ]


def budgets(context: RunContext, candidates: list[Work], found: solver.Plan) -> Table:
    rows = []
    for step in found.steps:
        names = sentences.for_field([candidates[index].name for index in step.chosen])
        rows.append((None, (float(step.cost), finite(step.value), names, bool(step.proven))))
    columns = {"cost": float, "value": float, "works": str, "proven": bool}
    title = tr("Smaller budgets")
    return context.draw.table(styles.PLAIN, "NoGeometry", columns, rows, BUDGETS, title)


def untouched(context: RunContext, answer: Any) -> Table:
    """The disasters or failures of an answer that has no finding of its own."""
    if isinstance(answer, solver.Solution):
        names = [sentences.for_field(context.roads.names_of(edges)) for edges in answer.cut_edges]
        if context.failures:
            names = [context.failures.names[index] for index in answer.failures]
        return holes_table(context, answer, names, UNTOUCHED)
    if isinstance(answer, solver.Impacts):
        return _worst_failure(context, answer)
    radius, outlines = context.scenario.hole_radius, map(context.draw.disaster, answer.centres)
    names = [sentences.for_field(context.roads.names_of(edges)) for edges in answer.cut_edges]
    rows = zip(outlines, ((number, radius, roads) for number, roads in enumerate(names, 1)))
    columns = {"rank": int, "radius_m": float, "roads": str}
    return context.draw.table(RANKED_HOLES, "Polygon", columns, rows, UNTOUCHED)


def _worst_failure(context: RunContext, answer: solver.Impacts) -> Table:
    failures, worst = context.listed, int(answer.cut_off.argmax())
    row = failure_outline(context, failures.shapes[worst]), (1, None, failures.names[worst])
    columns, rows = (
        {"hole": int, "radius_m": float, "roads": str},
        [row] if answer.cut_off[worst] else [],
    )
    return context.draw.table(
        styles.HOLES, "MultiPolygon", columns, rows, UNTOUCHED, tr("Worst failure")
    )


def in_order(finding: Finding[PlanResult]) -> list[int]:
    """The places of the chosen works in their tables, first of those that smaller budgets buy."""
    names = [row[0] for _, row in _chosen_rows(finding)]
    lettered = finding.result.choices[-1].names if finding.result.choices else ()
    if sorted(names) == sorted(lettered):  # as the comparison of the choices has them
        return sorted(range(len(names)), key=lambda place: lettered.index(names[place]))
    steps = [f", {bought}, " for bought in finding.table(BUDGETS).column("works")]
    is_bought = [[f", {name}, " in step for step in steps] for name in names]
    return sorted(range(len(is_bought)), key=is_bought.__getitem__, reverse=True)


def work_rows(finding: Finding[PlanResult]) -> list[Row]:
    """In that order."""
    rows = _chosen_rows(finding)
    return [rows[place] for place in in_order(finding)]


def _chosen_rows(finding: Finding[PlanResult]) -> list[Row]:
    return [row for style in (WORKS, WORK_AREAS) for row in finding.table(style.key).rows]


def with_works(finding: Finding[PlanResult], answer: Iterable[Table]) -> list[Table]:
    """The plan's own tables over those of an answer. The chosen works are drawn once."""
    # Bridges that were not chosen are on the map as bridges.
    hidden = (BUDGETS,) if finding.result.has_lists else (BUDGETS, *PASSED_OVER)
    own = [table for table in finding.content if table.rows and table.name not in hidden]
    names = {
        name for style in (WORKS, WORK_AREAS) for name in finding.table(style.key).column("name")
    }
    taken = {table.style for table in own}
    rest = (_without(names, table) for table in answer if table.style not in taken)
    return [*own, *(table for table in rest if table.rows)]


def _without(names: set[str], table: Table) -> Table:
    if table.style not in (styles.PROTECTION, styles.PROTECTED_LINES, styles.ADDED_ROADS):
        return table
    kept = [row for row, name in zip(table.rows, table.column("name")) if name not in names]
    return replace(table, rows=tuple(kept))
