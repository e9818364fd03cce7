"""People who were spread along streets are estimates, which a page gives to two figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...common.sheet import Sheet
from ...layers import Table
from ..core import quantities
from . import words
from .result import IsolationResult
from .styles import RANKED_HOLES


def sheet(result: IsolationResult, exact: Sheet) -> Sheet:
    """Of pockets, with a column of their losses."""
    if not words.is_estimate(result):
        return exact
    headings, rows = list(exact.headings), [list(row) for row in exact.rows]
    place = headings.index(words.loss_column(result.unit)[0])
    headings[place] = quantities.estimated(headings[place])
    for row in rows:
        row[place] = quantities.two_figures(float(row[place] or 0))
    return Sheet(headings, rows)


def tables(result: IsolationResult, exact: Sequence[Table]) -> list[Table]:
    """Only the worst has its number on the map."""

    def rounded(holes: Table) -> Table:
        (shape, values), *others = holes.rows
        label, values = quantities.about(holes.column("loss")[0], result.unit), list(values)
        values[holes.fields.indexOf("label")] = label
        return replace(holes, rows=((shape, values), *others))

    is_estimate = words.is_estimate(result)
    return [rounded(it) if is_estimate and it.name == RANKED_HOLES.key else it for it in exact]
