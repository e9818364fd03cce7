"""Adds the effects of a scenario's closures to a finding: a sentence, a map, and columns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ...common.i18n import tr
from ...common.notes import Note, remark, warning
from ...layers import Table, Trait
from ...layers.table import Row
from ...model.scenario import Role
from ..core import quantities, under_water
from ..core.analysis import CUT_OFF_NOW, Finding, R
from ..core.context import RunContext
from ..core.places import after_own
from ..core.population import Population
from ..core.quantities import Amount
from ..core.sentences import is_flooded
from ..core.within import WITHIN
from .effects import CUT_OFF, LONGER, NO_ROUTE, SAME, UNDER_WATER, Effects
from .styles import EXTRA_DISTANCES, EXTRA_DISTANCES_ON_TOP

_NO_RISK = ("safe", "not_listed")
_FIRST = ("end_under_water", UNDER_WATER)  # codes of notes
_MANY = 0.01  # of all


def with_closures(
    finding: Finding[R],
    context: RunContext,
    population: Population,
    places: str = "",
    has_state: bool = False,
    has_streets: bool = False,
    effects: Effects | None = None,
) -> Finding[R]:
    """Unchanged if nothing is closed. `places` names its table of the user's features, if any.

    If that `has_state`, a place under water is no longer called safe there, whatever its roads are.
    If the finding colours every place itself, or `has_streets`, the extra distances start unticked.
    """
    if not context.problem.indices(Role.CLOSED):
        return finding
    effects = effects or Effects.of_closures(context, population)
    content = [
        _with_columns(table, effects, has_state) if table.name == places else table
        for table in finding.content
    ]
    if effects.number(effects.is_cut_off):
        content = [replace(table, is_further=True) for table in content]
    extra = _map(context, effects)
    if has_streets or any(_covers(table, extra) for table in content):
        extra = replace(extra, style=EXTRA_DISTANCES_ON_TOP)
    return replace(
        finding,
        content=(*content, extra),
        run_notes=tuple(sorted((*finding.run_notes, *_notes(context, effects)), key=_urgency)),
    )


def _covers(table: Table, extra: Table) -> bool:
    is_shown = bool(table.rows) and not table.starts_off
    return is_shown and table.style.has(Trait.PLACES) and table.dimension == extra.dimension


def _urgency(note: Note) -> int:
    """The dock shows only the first warning unfolded."""
    return _FIRST.index(note.code) if note.code in _FIRST else len(_FIRST)


def _notes(context: RunContext, effects: Effects) -> Iterator[Note]:
    population = effects.population
    numbers = {
        "cut_off": effects.number(effects.is_cut_off),
        "longer": effects.number(effects.extra > 0),
    }
    has_area = context.question.values.get(WITHIN.name)
    within = context.layers[WITHIN.name].title if has_area else ""
    yield Note(CUT_OFF_NOW, "", {**numbers, "unit": population.unit, "within": within})
    if wet := effects.under_water():
        served = effects.under_water(np.isfinite(effects.after))
        text = tr("Of {amount} {where}, none can still use a road.")
        if served:
            text = tr("Of {amount} {where}, {served} can still use a road.")
        yield warning(
            UNDER_WATER,
            text,
            where=under_water.where(context.scenario),
            amount=Amount.of(wet, population.unit),
            served=quantities.figures(served, population.unit),
        )
    if any(item.is_water and not item.is_flood for item in context.scenario.active(Role.CLOSED)):
        text = tr("A flood that is given as polygons closes the bridges in it too.")
        yield remark("polygons_close_bridges", text)
    if never := effects.number(np.isinf(effects.before)):
        text = tr("Even with nothing closed, the roads give no route for {amount}.")
        make = warning if never > _MANY * effects.weights.sum() else remark
        yield make("never_a_route", text, amount=Amount.of(never, population.unit))


def _with_columns(places: Table, effects: Effects, has_state: bool) -> Table:
    if not places.rows:
        return places
    state = places.fields.indexOf("state") if has_state else None
    rows = []
    for (shape, values), outcome in zip(places.rows, effects.outcomes()):
        values = [*values, outcome.state, outcome.extra_m, outcome.under_water]
        if state is not None and values[state] in _NO_RISK and outcome.state == UNDER_WATER:
            values[state] = UNDER_WATER
        rows.append((shape, values))
    columns = after_own(places.fields, {"state_now": str, "extra_m": float, UNDER_WATER: float})
    layout = places.style, places.wkb_type, places.crs, columns
    return Table.of(*layout, rows, places.name, places.title)


def _map(context: RunContext, effects: Effects) -> Table:
    """Points as they were given. Where people are spread out, their streets say more."""
    population, extra = effects.population, effects.extra
    states = np.select(
        [effects.is_cut_off, np.isinf(effects.after), extra > 0, effects.is_under_water],
        [CUT_OFF, NO_ROUTE, LONGER, UNDER_WATER],
        SAME,
    )
    floors = _floors(float(extra[effects.weights > 0].max(initial=0)))
    band = np.where(states == LONGER, floors[np.searchsorted(floors, extra, "right") - 1], -1)
    columns = {"state": str, "from_m": float, "extra_m": float, "is_flood": bool}
    if population.is_spread or population.unit == quantities.ROAD:
        rows = _streets(context, effects, states, band)
        return context.draw.table(EXTRA_DISTANCES, "MultiLineString", columns, rows)
    rows = _points(context, effects, states, band)
    return context.draw.table(EXTRA_DISTANCES, "Point", {**columns, "place": str}, rows)


def _floors(longest: float) -> np.ndarray:
    """Where the bands start: at 0, and at a round number up to half of the longest."""
    if not longest:
        return np.zeros(1)
    power = 10.0 ** math.floor(math.log10(longest / 2))
    steps = (it * power for it in (2, 5) if it * power <= longest / 2)
    return np.array([0, max(steps, default=power)])


def _streets(
    context: RunContext, effects: Effects, states: np.ndarray, band: np.ndarray
) -> Iterator[Row]:
    """One feature for each class, with its longest extra distance. The rest stay plain roads."""
    population = effects.population
    count = len(population.lengths.length)
    is_drawn = effects.weights[:count] > 0
    for state in (CUT_OFF, UNDER_WATER, LONGER):
        is_so = is_drawn & (states[:count] == state)
        for floor in np.unique(band[:count][is_so]).tolist():
            context.progress()
            rows = np.flatnonzero(is_so & (band[:count] == floor))
            longest = None if state == CUT_OFF else float(effects.extra[rows].max())
            yield (
                population.lines(context, rows),
                (state, None if floor < 0 else floor, longest, is_flooded(context.scenario)),
            )


def _points(
    context: RunContext, effects: Effects, states: np.ndarray, band: np.ndarray
) -> Iterator[Row]:
    population, first = effects.population, len(effects.population.lengths.length)
    records, shares = population.records, population.shares
    is_flood = is_flooded(context.scenario)
    xy = context.roads.plane.from_plane(population.points).tolist()
    for row, location in zip(shares.owner.tolist(), shares.location.tolist()):
        context.progress()
        floor = float(band[location]) if band[location] >= 0 else None
        extra = round(float(effects.extra[location]), 1)
        extra_m = extra if math.isfinite(effects.after[location]) else None
        name = records.label(row) if records else ""
        values = str(states[location]), floor, extra_m, is_flood, name
        yield QgsGeometry.fromPointXY(QgsPointXY(*xy[location - first])), values
