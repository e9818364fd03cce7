"""The declaration of `cutoffnow`, its run and its table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsRectangle

from ....solver import QueryError
from ....solver.internal import bridges
from ...common.i18n import tr
from ...common.notes import Note, Weight
from ...common.sheet import Holds, Sheet
from ...figure import Figure
from ...layers import Table, palette, styles
from ...model.scenario import OF_DISASTERS, Role, Scenario
from ..closures.effects import UNDER_WATER, Effects
from ..closures.finding import with_closures
from ..closures.styles import (
    EXTRA_DISTANCES,
    SHADES,
    UNAFFECTED,
    WHO_IS_CUT_OFF,
    farther,
    inside_but_open,
)
from ..core import figures, quantities
from ..core.analysis import CUT_OFF_NOW, EVERYTHING, Analysis, Finding, Output, Question
from ..core.context import RunContext
from ..core.listing import Entry
from ..core.places import PLACES, WEIGHT, with_columns
from ..core.scenario_tables import scenario_tables
from ..core.sentences import is_flooded
from ..core.within import WITHIN, counted_area_tables
from ..isolation.counting import counted
from ..isolation.words import loss_column
from .result import CutOffNowResult

_PLACES = "places_now"  # the table of the user's features
_PLACE_COLUMNS = {"weight": float, "cut_off": float}
_GRAIN = 100.0  # metres. As a radius would, it sets how finely roads are counted, and what is far


class _Row(NamedTuple):
    state: str
    number: float
    colour: str  # on the map
    places: str = ""  # those with most of the number


class CutOffNow(Analysis[CutOffNowResult]):
    name = "cutoffnow"
    title = tr("Find who is cut off now")
    asks = tr("Who is cut off now?")
    cause = tr("The flood or closure")
    about = (
        tr("Finds whom a flood or a closure cuts off from the target, and who has a longer way."),
        tr(
            "Give hospitals, or any way out of town, as the target. Each place's shortest way to "
            "the nearest is compared with its way when nothing is closed."
        ),
    )
    result_type = CutOffNowResult
    inputs = (PLACES, WEIGHT, WITHIN)
    depends = EVERYTHING.union({"spread"}).difference(
        OF_DISASTERS, (Role.SOURCE, Role.PROTECTED, "fails", "time_budget")
    )
    outputs = (
        Output("OUTPUT", tr("Places, with who is cut off now"), "any", _PLACES),
        Output("CUT_OFF", tr("The number that had a route, and has none"), float),
        Output("LONGER", tr("The number with a longer way"), float),
        Output("SAME", tr("The number with no farther to go"), float),
        Output("NO_ROUTE", tr("The number with no route even with nothing closed"), float),
        Output("TOTAL", tr("The number in all places"), float),
        Output("UNDER_WATER", tr("The number inside a flood or a closed area"), float),
    )
    figure_help = tr("A map of who is cut off and who has a longer way, as PNG, PDF or SVG.")

    def suits(self, scenario: Scenario) -> bool:
        return bool(scenario.active(Role.CLOSED))

    def why_unsuited(self) -> str:
        return tr("Nothing is closed. Use Close, which is CLOSED or CLOSED_DEPTH in Processing.")

    def fixed(self, question: Question) -> dict[str, Any]:
        return {"hole_radius": _GRAIN}

    def before_run(self, question: Question) -> str:
        if not question[PLACES.name]:
            return tr("To count people, choose Places. Then Run.")
        return tr("Press Run.")

    def run(self, context: RunContext) -> Finding[CutOffNowResult]:
        if not context.problem.indices(Role.CLOSED):
            raise QueryError(self.why_unsuited())
        population = counted(context)
        effects = Effects.of_closures(context, population)
        snapped = bridges.positions(context.problem.network, population.locations)
        population.warn_of_far_points(context, snapped)
        content = (
            _places(context, effects),
            *scenario_tables(context),
            *counted_area_tables(context),
        )
        found = context.finding(CutOffNowResult.of(effects, [0]), *content)
        found = with_closures(found, context, population, _PLACES, effects=effects)
        floors = {0.0, *found.table(EXTRA_DISTANCES.key).column("from_m")} - {None}  # as mapped
        drawn = (
            replace(table, style=WHO_IS_CUT_OFF, title=WHO_IS_CUT_OFF.title)
            if table.name == EXTRA_DISTANCES.key
            else replace(table, is_further=True)  # which keeps bridges and roads out of the legend
            for table in found.content
        )
        result = CutOffNowResult.of(effects, sorted(floors))
        notes = (_alone(note) for note in found.run_notes if not _is_a_row(note, result))
        return replace(found, result=result, content=tuple(drawn), run_notes=tuple(notes))

    def sentence(self, finding: Finding[CutOffNowResult]) -> str:
        """Nothing follows `Finding.cut_off_now`."""
        return ""

    def tables(self, finding: Finding[CutOffNowResult]) -> list[Table]:
        return [table for table in super().tables(finding) if table.name != _PLACES]

    def figure(self, finding: Finding[CutOffNowResult]) -> Figure:
        caption = tr("Each way is the shortest to a target, against that with nothing closed.")
        table = partial(self.sheet, finding, is_printed=True)
        return figures.figure_of(finding, tr("Who is cut off now"), caption, table=table)

    def entries(self, finding: Finding[CutOffNowResult]) -> list[Entry]:
        result, entries = finding.result, []
        for state, number, colour, places in _rows(finding):
            amount = quantities.amount(number, result.unit)
            text = f"{amount} ({quantities.percent(number, result.total)})"
            if places:
                text = tr("{amount}, most of all in {places}").format(amount=text, places=places)
            entries.append(Entry(state, text, colour, QgsRectangle()))
        return entries

    def sheet(self, finding: Finding[CutOffNowResult], is_printed: bool = False) -> Sheet:
        """Estimates are rounded where it `is_printed`."""
        unit, total, rows = finding.result.unit, finding.result.total, _rows(finding)
        rows.append(_Row(tr("In all"), sum(row.number for row in rows), ""))
        heading, holds = loss_column(unit)
        numbers: Sequence[float | str] = [row.number for row in rows]
        if is_printed and finding.result.is_spread and holds is Holds.WHOLE:
            heading, numbers = quantities.estimated(heading), _rounded(rows[:-1])
        columns = (
            (tr("Effect"), Holds.TEXT),
            (tr("Road") if unit == quantities.ROAD else heading, holds),
            (tr("Most of all in"), Holds.TEXT),
            (tr("Share (%)"), Holds.NUMBER),
        )
        cells = (
            (row.state, number, row.places, _percent(row.number, total))
            for row, number in zip(rows, numbers)
        )
        return Sheet.of(columns, cells)

    def totals(self, finding: Finding[CutOffNowResult]) -> Sheet:
        """Without the bands, which differ from one scenario to the next."""
        result, holds = finding.result, quantities.holds(finding.result.unit)
        numbers = {
            tr("Cut off"): result.cut_off,
            tr("Detour"): result.longer,
            tr("Same way"): result.same,
            tr("In the flood") if is_flooded(finding.scenario) else tr("In closed areas"): (
                result.under_water or None
            ),
        }
        return Sheet.of([(heading, holds) for heading in numbers], [[*numbers.values()]])


def _places(context: RunContext, effects: Effects) -> Table:
    population = effects.population
    if (records := population.records) is None:
        return Table.of(styles.PLAIN, "Point", context.roads.crs, _PLACE_COLUMNS, (), _PLACES)
    masks = np.ones_like(effects.is_cut_off), effects.is_cut_off
    values = zip(*(population.numbers_at(mask).tolist() for mask in masks))
    return with_columns(context, styles.PLAIN, records, _PLACE_COLUMNS, values, _PLACES)


def _alone(note: Note) -> Note:
    """A note of `with_closures`, where no other answer follows."""
    if note.code == CUT_OFF_NOW:
        return replace(note, values={**note.values, "alone": True})
    return replace(note, weight=Weight.REMARK) if note.code == UNDER_WATER else note


def _is_a_row(note: Note, result: CutOffNowResult) -> bool:
    """The table says it already, and may round it the other way."""
    if note.code == UNDER_WATER:
        return result.under_water == result.cut_off_under_water
    return note.code == "never_a_route"


def _rows(finding: Finding[CutOffNowResult]) -> list[_Row]:
    """The classes of the map, worst first. Everyone is in just one."""
    result, wet = finding.result, finding.result.same_under_water
    names = [*map(farther, result.floors, [*result.floors[1:], None])]
    stranded, *in_bands = result.places or [""] * (len(names) + 1)
    cut_off = [_Row(tr("Cut off"), result.cut_off, palette.CUT_OFF_NOW, stranded)]
    if inside := result.cut_off_under_water:  # they need another kind of help than the stranded
        states = tr("Cut off, in closed area"), tr("Cut off, outside it")
        if is_flooded(finding.scenario):
            states = tr("Cut off, in the flood"), tr("Cut off, but dry")
        parts = inside, max(round(result.cut_off - inside, 6), 0)
        colours = repeat(palette.CUT_OFF_NOW)
        cut_off = [*map(_Row, states, parts, colours, result.wet_and_dry_places)]
    rows = [
        *cut_off,
        *map(_Row, names[::-1], result.bands[::-1], chain(SHADES, repeat("")), in_bands[::-1]),
        _Row(inside_but_open(is_flooded(finding.scenario)), wet, palette.FLOODED),
        _Row(tr("Not affected"), max(round(result.same - wet, 6), 0), UNAFFECTED),
        _Row(tr("Already cut off"), result.no_route, palette.ASIDE),
    ]
    if quantities.holds(result.unit) is Holds.WHOLE:
        numbers = quantities.apportioned([row.number for row in rows])
        rows = [row._replace(number=number) for row, number in zip(rows, numbers)]
    return [row for place, row in enumerate(rows) if row.number or place < len(cut_off)]


def _rounded(rows: Sequence[_Row]) -> list[float | str]:
    """Their numbers, and then the sum. A few do not become none."""
    step = quantities.step_of(sum(row.number for row in rows))
    steps = [round(row.number / step) for row in rows]
    whole = round(sum(row.number for row in rows) / step)
    steps[steps.index(max(steps))] += whole - sum(steps)  # where it matters least
    few = tr("under {number}").format(number=f"{step:,}")
    parts: list[float | str] = [
        few if row.number and not count else count * step for row, count in zip(rows, steps)
    ]
    return [*parts, whole * step]


def _percent(part: float, whole: float) -> float:
    """To a tenth, unless that would make it nothing."""
    share = 100 * part / whole if whole else 0.0
    return round(share, 1) or share
