"""Several answers to one question on one page, at one scale, with their table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

from ...common.i18n import tr
from ...common.sheet import Cell, Sheet
from ...figure import Figure, Panel
from ...layers import Table
from ...model.scenario import WORKS
from . import figures
from .analysis import Finding
from .comparison import Cost, are_alike, best_choice, comparison, labels, short_labels
from .sentences import joined, what_ifs


class _Alternative(NamedTuple):
    """What is slow to make of one answer. The dialog may put them together in any order."""

    name: str
    finding: Finding[Any]
    figure: Figure
    row: Sequence[Cell]
    cost: Cost | None


def scenarios_figure(findings: Sequence[Finding[Any]], costs: Sequence[Cost | None] = ()) -> Figure:
    """Alternatives go by their names. Which is best leads, or else the question."""
    return _scenarios(*_alternatives(list(zip(labels(findings), findings)), costs))


def _scenarios(headings: Sequence[str], shown: Sequence[_Alternative]) -> Figure:
    first = shown[0].finding
    asks = first.question.analysis.asks_in(first.scenario)
    best = best_choice([(it.name, it.finding) for it in shown], [it.cost for it in shown])
    # The maps show the works. They cannot show a setting.
    differ = tr("They also differ in their ends, zones or settings.")
    return replace(
        _side_by_side(headings, shown),
        name=tr("Scenarios side by side"),
        title=tr("Scenarios compared"),
        lead=best or asks,
        subtitle="" if are_alike([each.finding for each in shown]) else differ,
        of_some=lambda kept: _scenarios(headings, [shown[place] for place in kept]),
    )


def what_if_figure(before: Finding[Any], after: Finding[Any]) -> Figure:
    """One scenario without some of its works, and with them."""
    scenario = after.scenario
    return replace(
        _side_by_side(*_alternatives([(tr("Before"), before), (tr("After"), after)])),
        name=tr("Before and after"),
        title=figures.title(after.question.analysis.asks_in(scenario), scenario),
        lead=after.question.analysis.headline(before, after),
        subtitle=_changes(before, after),
    )


def _alternatives(
    named: figures.Named, costs: Sequence[Cost | None] = ()
) -> tuple[Sequence[str], list[_Alternative]]:
    """With the headings of their table."""
    headings, rows = comparison(named, costs)
    drawn = (finding.figure() or figures.figure_of(finding, name) for name, finding in named)
    return headings, [
        _Alternative(name, finding, replace(figure, title=name), row, cost)
        for (name, finding), figure, row, cost in zip(named, drawn, rows, costs or repeat(None))
    ]


def _side_by_side(headings: Sequence[str], shown: Sequence[_Alternative]) -> Figure:
    names, drawn = short_labels([it.name for it in shown]), [it.figure for it in shown]
    table = Sheet(headings, [[name, *it.row[1:]] for name, it in zip(names, shown)])
    named = [(each.name, each.finding) for each in shown]
    panels = [
        Panel(_map(each), it.title, joined(it.subtitle, it.lead), _answer(table, texts))
        for each, it, texts in zip(shown, drawn, table.texts())
    ]
    sections = figures.sections(named)
    conditions = dict.fromkeys(figures.conditions(finding) for _, finding in named)
    return Figure(
        "",
        "",
        notes=list(conditions) if len(conditions) == 1 else (),
        warnings=figures.of_each([*zip(names, (it.finding for it in shown))], figures.warnings),
        credit="; ".join(dict.fromkeys(filter(None, (it.credit for _, it in named)))),
        panels=panels,
        table=lambda: table,
        is_table_of_panels=True,
        close_ups=partial(list, drawn),
        sections=sections,
    )


def _map(shown: _Alternative) -> Sequence[Table]:
    return shown.finding.question.analysis.in_brief(shown.finding, shown.figure.panels[-1].tables)


def _answer(table: Sheet, texts: Sequence[str]) -> str:
    """The first number of a row, which may be a range."""
    cells = list(zip(table.headings, texts))[1:]
    return next((f"{name}: {text}" for name, text in cells if re.match(r"[\d∞]", text)), "")


def _changes(before: Finding[Any], after: Finding[Any]) -> str:
    """What the second has beyond the first, and then what both have."""
    scenario, earlier = after.scenario, {item.nameless for item in before.scenario.active(*WORKS)}
    new, shared = (
        what_ifs(replace(scenario, items=tuple(items)))
        for items in (
            (item for item in scenario.active(*WORKS) if item.nameless not in earlier),
            (item for item in scenario.active(*WORKS) if item.nameless in earlier),
        )
    )
    return joined(new, tr("In both: {works}").format(works=shared) if shared else "")
