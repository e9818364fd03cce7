"""Puts the table of failures in order, and grades it, by one of its columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...common.i18n import tr
from ...layers.table import Row
from ..core import quantities
from .criteria import Criterion, criterion
from .result import FIELDS, Impact, ImpactsResult
from .styles import Severity

_TIE_BREAKERS = ("cut_off", "detour_km", "way_round_m")
_A_LANE = 0.001  # of all the roads


class Ordered(NamedTuple):
    """A result that names its column, and the table's rows, the worst first."""

    result: ImpactsResult
    rows: Sequence[Row]


def ordered(result: ImpactsResult, impacts: Sequence[Impact], rows: Sequence[Row]) -> Ordered:
    """Rank by `result.ranked_by`. The `rows` have the user's own values, in the list's order."""
    if not result.ranked_by:
        grade = int(Severity.SLIGHT), tr("Not ranked")
        filled = (
            (shape, [*own, *impact.values(None, *grade)])
            for (shape, own), impact in zip(rows, impacts)
        )
        return Ordered(replace(result, order=list(range(len(rows)))), list(filled))
    chosen = criterion(result.ranked_by, result)
    order = worst_first(chosen, impacts)
    grades, ranked = chosen.grades(impacts), []
    for rank, index in enumerate(order, 1):
        (shape, own), (severity, legend) = rows[index], grades[index]
        ranked.append((shape, [*own, *impacts[index].values(rank, int(severity), legend)]))
    harms = [chosen.harm(each) for each in impacts if not each.what_if]
    ties = harms.count(chosen.harm(impacts[order[0]]))
    return Ordered(replace(result, order=order, ties=ties), ranked)


def worst_first(chosen: Criterion, impacts: Sequence[Impact]) -> list[int]:
    """Return their indices. What the scenario protects or closes is last, whatever its numbers."""
    harms = [
        (not each.what_if, chosen.harm(each), [getattr(each, key) or 0 for key in _TIE_BREAKERS])
        for each in impacts
    ]
    return sorted(range(len(impacts)), key=harms.__getitem__, reverse=True)


def reordered(result: ImpactsResult, rows: Sequence[Row], key: str) -> Ordered:
    """Rank the rows of a finished table by another column."""
    listed = [row for _, row in sorted(zip(result.order, rows), key=lambda pair: pair[0])]
    impacts = [Impact.from_values(values) for _, values in listed]
    own = [(shape, values[: -len(FIELDS)]) for shape, values in listed]
    return ordered(replace(result, ranked_by=key, is_chosen=True), impacts, own)


def most_telling(result: ImpactsResult, impacts: Sequence[Impact]) -> str:
    """Return the first column by which any failure stands out.

    People come before the cut, but the cut before mere lengths of road. A bridge to a short
    lane does not lead a city's list, if others cause detours.
    """
    on_places, on_cut = ["cut_off", "detour_km"], ["cut_if_lost"]
    most = max((each.cut_off or 0 for each in impacts if not result.is_apart(each)), default=0)
    is_a_lane = result.unit == quantities.ROAD and most < _A_LANE * (result.total or 0)
    if is_a_lane and any(each.detour_km for each in impacts if not each.what_if):
        on_places.reverse()
    wanted = on_cut + on_places if result.unit == quantities.ROAD else on_places + on_cut
    keys = [key for key in (*wanted, "way_round_m") if key in result.columns]
    for key in keys:
        if any(severity <= Severity.LOW for severity, _ in criterion(key, result).grades(impacts)):
            return key
    return keys[0] if keys else ""
