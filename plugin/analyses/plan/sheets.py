"""A plan's table: its works in the order in which to buy them, and what each step achieves."""

from __future__ import annotations

from collections.abc import Iterator

from ...common.i18n import tr
from ...common.sheet import Holds, Sheet
from ...layers.work_marks import letter
from ..core import quantities, sentences
from ..core.comparison import outcome_column
from . import tables, words
from .result import Range
from .words import Plan


def sheet(finding: Plan) -> Sheet:
    result = finding.result
    if not result.works:
        return _without_works(finding)
    outcome = outcome_column(finding.scenario, result.unit if result.is_for_people else "")
    columns = (tr("Works"), Holds.TEXT), (tr("Total cost"), Holds.NUMBER), outcome
    steps = list(_steps(finding))
    if any(value is None for _, _, value in steps):
        steps = [steps[0], *_each_left_out(finding)]
    rows = ((name, cost if result.is_priced else None, it) for name, cost, it in steps)
    return Sheet.of(columns, rows)


def _steps(finding: Plan) -> Iterator[tuple[str, float, float | str | None]]:
    """A step has a value only if it is just what a smaller budget is proven to buy."""
    result, works = finding.result, [(row[0], row[2]) for _, row in tables.work_rows(finding)]
    names = [work.name for work in result.works]
    known = {
        bought: Range(value, value)
        for _, (_, value, bought, proven) in finding.table(tables.BUDGETS).rows
        if proven and len(set(names)) == len(names) and not (bought or "").endswith("...")
    }
    yield tr("None"), 0, words.cell(finding, result.ranges[0])
    for place, (name, _) in enumerate(works):
        so_far = works[: place + 1]
        bought = sentences.for_field([it for it in names if it in dict(so_far)])
        value = result.ranges[1] if len(so_far) == len(works) else known.get(bought)
        text = f"{'+' if place else ''}{letter(place)}: {name}"
        yield text, sum(cost for _, cost in so_far), value and words.cell(finding, value)


def _each_left_out(finding: Plan) -> Iterator[tuple[str, float, float | str | None]]:
    """For works that smaller budgets do not buy one by one: the plan, and it less each of them."""
    result, rows = finding.result, [row for _, row in tables.work_rows(finding)]
    yield (
        tr("All {count:,}").format(count=len(rows)),
        result.cost,
        words.cell(finding, result.ranges[1]),
    )
    for place, (name, _, cost, without, _) in enumerate(rows):
        text = tr("Without {letter}: {name}").format(letter=letter(place), name=name)
        value = tr("not known") if without is None else words.cell(finding, Range(without, without))
        yield text, round(result.cost - cost, 9), value


def _without_works(finding: Plan) -> Sheet:
    """What the map shows in their place."""
    untouched = finding.table(tables.UNTOUCHED).column("roads")
    if finding.builds_on and not untouched:
        return finding.builds_on[0].sheet()
    result, roads = finding.result, [it or tr("unnamed roads") for it in untouched]
    if result.is_for_people and len(roads) == 1:
        loss = quantities.column(tr("Cut off"), result.unit)
        row = roads[0], words.shown(finding, result.before)
        return Sheet.of([(tr("Worst case"), Holds.TEXT), loss], [row])
    columns = (tr("Number"), Holds.WHOLE), (tr("Roads cut"), Holds.TEXT)
    return Sheet.of(columns, enumerate(roads, 1))
