"""Several answers to one question on one page, at one scale, with their table."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, repeat
from typing import Any, NamedTuple

from ...common.i18n import tr, trn
from ...common.sheet import Cell, Holds, Sheet
from ...figure import Figure, Panel
from ...layers import Table, styles
from ...layers.work_marks import DrawnWork, letter, marks_table, unnamed, works_in
from ...model.scenario import WORKS
from . import figures, quantities
from .analysis import Finding
from .comparison import (
    Cost,
    Outcomes,
    are_alike,
    baseline,
    best_choice,
    comparison,
    goes_by_works,
    labels,
    lettering,
    outcomes,
    short_labels,
)
from .page_warnings import Named, warnings
from .sentences import counted, joined, what_ifs

_MOST_KEYED = 8  # works that a legend names


class _Alternative(NamedTuple):
    """What is slow to make of one answer. The dialog may put them together in any order."""

    name: str
    finding: Finding[Any]
    figure: Figure
    row: Sequence[Cell]
    cost: Cost | None


def scenarios_figure(findings: Sequence[Finding[Any]], costs: Sequence[Cost | None] = ()) -> Figure:
    """Alternatives go by their names, the cheapest first. The best leads, or else the question."""
    headings, shown = _alternatives(list(zip(labels(findings), findings)), costs)
    if all(each.cost for each in shown):
        shown.sort(key=lambda each: each.cost or ())
    return _scenarios(headings, shown)


def _scenarios(headings: Sequence[str], shown: Sequence[_Alternative]) -> Figure:
    first = shown[0].finding
    asks = first.question.analysis.asks_in(first.scenario)
    best = best_choice([(it.name, it.finding) for it in shown], [it.cost for it in shown])
    subtitle = ""
    if not are_alike([each.finding for each in shown]):  # the maps cannot show a setting
        subtitle = tr("They also differ in their ends, zones or settings.")
    elif any(each.cost and each.cost.suffices for each in shown):
        subtitle = tr("No further work that was tried gains more.")
    return replace(
        _side_by_side(headings, shown, _choice_panels(shown)),
        name=tr("Scenarios side by side"),
        title=tr("Choices compared") if all(it.cost for it in shown) else tr("Scenarios compared"),
        lead=best or asks,
        subtitle=subtitle,
        of_some=lambda kept: _scenarios(headings, [shown[place] for place in kept]),
    )


def what_if_figure(before: Finding[Any], after: Finding[Any]) -> Figure:
    """One scenario without some of its works, and with them."""
    scenario = after.scenario
    lead = after.question.analysis.headline(before, after)
    headings, shown = _alternatives([(tr("Before"), before), (tr("After"), after)])
    return replace(
        _side_by_side(headings, shown, [Panel(_map(each)) for each in shown]),
        name=tr("Before and after"),
        title=figures.title(after.question.analysis.asks_in(scenario), scenario),
        lead=lead,
        subtitle=_changes(before, after, lead),
    )


def _alternatives(
    named: Named, costs: Sequence[Cost | None] = ()
) -> tuple[Sequence[str], list[_Alternative]]:
    """With the headings of their table."""
    headings, rows = comparison(named, costs)
    drawn = (finding.figure() or figures.figure_of(finding, name) for name, finding in named)
    return headings, [
        _Alternative(name, finding, replace(figure, title=name), row, cost)
        for (name, finding), figure, row, cost in zip(named, drawn, rows, costs or repeat(None))
    ]


def _choice_panels(shown: Sequence[_Alternative]) -> list[Panel]:
    """The works that set them apart get letters, and routes make way for them."""
    maps = [_map(each) for each in shown]
    drawn = [_works(each.finding, tables) for each, tables in zip(shown, maps)]
    own = [[work for work in works if not all(work in it for it in drawn)] for works in drawn]
    works = lettering(own, [each.cost for each in shown])
    if not works:
        return [Panel(tables) for tables in maps]
    panels, is_key = [], len(works) <= _MOST_KEYED
    for each, tables, some in zip(shown, maps, own):
        tables = [unnamed(table, works) for table in tables if table.style is not styles.PATHS]
        heading = each.name.partition(": ")[0] if goes_by_works(each.name, len(some)) else ""
        if heading and is_key:
            letters = "+".join(letter(at) for at, work in enumerate(works) if work in some)
            heading = trn("Work {letters}", "Works {letters}", len(some)).format(letters=letters)
        marks = marks_table(works, some, each.finding.crs, is_key)
        panels.append(Panel([marks, *tables], keyed_heading=heading))
    rest = [place for place, panel in enumerate(panels) if not panel.keyed_heading]
    if len(rest) == 1 and not shown[rest[0]].finding.scenario.active(*WORKS) and not own[rest[0]]:
        panels[rest[0]] = replace(panels[rest[0]], keyed_heading=tr("Today"))
    return panels


def _works(finding: Finding[Any], tables: Sequence[Table]) -> list[DrawnWork]:
    """In the scenario's order, be they lines or areas."""
    names = [item.name for item in finding.scenario.active(*WORKS)]
    return sorted(works_in(tables), key=lambda it: [*names, it.name].index(it.name))


def _in_table(panel: Panel, name: str) -> str:
    """Just its letters, if those stand in its heading: the column is narrow."""
    marks = panel.tables[0]
    letters = "+".join(compress(marks.column("mark"), marks.column("shown")))
    return letters if letters and letters in panel.keyed_heading else name


def _gains(
    names: Sequence[str], shown: Sequence[_Alternative], found: Outcomes, today: int
) -> Sheet:
    """What a reader chooses by. A number of works is no cost: the name gives it."""
    outcome = found.column(shown[0].finding.scenario)
    columns = (tr("Choice"), Holds.TEXT), (tr("Cost"), Holds.NUMBER), outcome
    whole = outcome[1] is Holds.WHOLE  # the gain is the difference of the numbers as printed
    values = [round(it) if whole and math.isfinite(it) else it for it in found.values]
    rows = []
    for place, (name, each, value) in enumerate(zip(names, shown, values)):
        gain = (values[today] - value) * (1 if found.unit else -1) if value != values[today] else 0
        cost = each.cost.amount if each.cost and each.cost.is_priced else None
        rows.append((name, cost, value, None if place == today else gain))
    return Sheet.of((*columns, (tr("Gain"), outcome[1])), rows)


def _side_by_side(
    headings: Sequence[str], shown: Sequence[_Alternative], maps: Sequence[Panel]
) -> Figure:
    short, drawn = short_labels([it.name for it in shown]), [it.figure for it in shown]
    names = [panel.keyed_heading or name for panel, name in zip(maps, short)]
    table = Sheet(headings, [[name, *it.row[1:]] for name, it in zip(names, shown)])
    named, findings = [(each.name, each.finding) for each in shown], [it.finding for it in shown]
    answers = [_answer(table, texts) for texts in table.texts()]
    if found := outcomes(findings):
        if _are_estimates(findings, found.unit):
            found = found._replace(values=_rounded_alike(found.values))
        answers = [_outcome(findings[0], value, found.unit) for value in found.values]
        if any(it.keyed_heading for it in maps) and (today := baseline(findings)) is not None:
            table = _gains([*map(_in_table, maps, names)], shown, found, today)
    panels = [
        replace(panel, heading=it.title, lead=joined(it.subtitle, it.lead), answer=answer)
        for panel, it, answer in zip(maps, drawn, answers)
    ]
    sections = figures.sections(named)
    conditions = dict.fromkeys(figures.conditions(finding) for _, finding in named)
    return Figure(
        "",
        "",
        notes=list(conditions) if len(conditions) == 1 else (),
        warnings=warnings([*zip(names, findings)]),
        credit="; ".join(dict.fromkeys(filter(None, (it.credit for _, it in named)))),
        basis=figures.small_print(findings),
        panels=panels,
        table=lambda: table,
        is_table_of_panels=True,
        close_ups=partial(list, drawn),
        sections=sections,
    )


def _map(shown: _Alternative) -> Sequence[Table]:
    return shown.finding.question.analysis.in_brief(shown.finding, shown.figure.panels[-1].tables)


def _are_estimates(findings: Sequence[Finding[Any]], unit: str) -> bool:
    """Whether people were spread along streets, so that two figures are all that they bear."""
    is_count = bool(unit) and quantities.holds(unit) is Holds.WHOLE
    return is_count and any(getattr(each.result, "is_spread", False) for each in findings)


def _rounded_alike(values: Sequence[float]) -> list[float]:
    """To two figures of the least, so that their differences are rounded no further."""
    least = min(filter(None, values), default=0)
    step = 10 ** max(len(str(int(least))) - 2, 0)
    return [round(value / step) * step or math.ceil(value) for value in values]


def _outcome(finding: Finding[Any], value: float, unit: str) -> str:
    """Such as "920 people" or "3 disasters"."""
    if unit:
        return quantities.amount(value, unit)
    return tr("No cut") if math.isinf(value) else counted(finding.scenario, int(value))


def _answer(table: Sheet, texts: Sequence[str]) -> str:
    """The first number of a row, which may be a range."""
    cells = list(zip(table.headings, texts))[1:]
    return next((f"{name}: {text}" for name, text in cells if re.match(r"[\d∞]", text)), "")


def _changes(before: Finding[Any], after: Finding[Any], lead: str) -> str:
    """What the second has beyond the first, unless the lead names it, and then what both have."""
    scenario, earlier = after.scenario, {item.nameless for item in before.scenario.active(*WORKS)}
    added = tuple(item for item in scenario.active(*WORKS) if item.nameless not in earlier)
    kept = tuple(item for item in scenario.active(*WORKS) if item.nameless in earlier)
    is_named = len(added) == 1 and not added[0].point and added[0].name and added[0].name in lead
    new, shared = (what_ifs(replace(scenario, items=items)) for items in (added, kept))
    in_both = tr("In both: {works}").format(works=shared) if shared else ""
    return joined("" if is_named else new, in_both)
