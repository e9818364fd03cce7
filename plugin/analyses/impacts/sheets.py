"""The ranked failures for a page and a spreadsheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...common import lengths
from ...common.i18n import tr
from ...common.sheet import Holds, Sheet
from ..core import quantities
from ..core.analysis import Finding, Score
from . import words
from .criteria import criterion
from .result import Cut, Impact, ImpactsResult
from .styles import FAILURES, numbered

# A page has room for the first of these that tells something.
_FURTHER = ("way_round_m", "cut_off", "cut_if_lost", "cut_if_protected", "detour_km")
_MOST_WHAT_IFS = 2
_SHORTEST_ROAD = 100.0  # metres


def rows(finding: Finding[ImpactsResult]) -> Sheet:
    """Worst first, with the column that ranks them next to the name."""
    result = finding.result
    keys = sorted(result.columns, key=lambda key: key != result.ranked_by)
    table = finding.table(FAILURES.key)
    impacts = (Impact.from_values(values) for _, values in table.rows)
    criteria = [criterion(key, result) for key in keys]
    return Sheet.of(
        [
            (tr("Rank"), Holds.WHOLE),
            (_kind(result), Holds.TEXT),
            *(_column(key, finding) for key in keys),
            (tr("At the data's edge"), Holds.TEXT),
        ],
        (
            [
                rank,
                each.name,
                *(_plain(it.value(each)) for it in criteria),
                each.name in result.at_edge or None,
            ]
            for rank, each in zip(table.column("rank"), impacts)
        ),
    )


def on_page(finding: Finding[ImpactsResult]) -> Sheet:
    """With the column that ranks them and the plain ones that add to it.

    What is protected or closed has no rank, and stands after those that the map numbers.
    """
    result, table = finding.result, finding.table(FAILURES.key)
    impacts = [Impact.from_values(values) for _, values in table.rows]
    ranked, count = [each for each in impacts if not each.what_if], numbered(table)
    first, unranked = ranked[:count], what_ifs(finding)
    impacts = [*first, *unranked, *ranked[count:]]
    ranks = table.column("rank")
    ranks = [*ranks[: len(first)], *["–"] * len(unranked), *ranks[len(first) : len(ranked)]]
    further = (key for key in _FURTHER if any(_tells(key, each, result) for each in first))
    keys = dict.fromkeys(filter(None, [result.ranked_by, *further]))
    is_tied = not result.ranked_by or result.ties >= max(len(first), 2)
    columns = [
        ((tr("On map") if is_tied else tr("Rank"), Holds.WHOLE), ranks),
        ((_kind(result), Holds.TEXT), [words.marked_name(each) for each in impacts]),
        *(_printed(key, finding, impacts) for key in keys),
        (
            (tr("At the data's edge"), Holds.TEXT),
            [it.name in result.at_edge or None for it in impacts],
        ),
    ]
    return Sheet.of([column for column, _ in columns], zip(*(values for _, values in columns)))


def what_ifs(finding: Finding[ImpactsResult]) -> list[Impact]:
    """The first that are protected or closed. Without them a page would hide how they compare."""
    impacts = (Impact.from_values(values) for _, values in finding.table(FAILURES.key).rows)
    return [each for each in impacts if each.what_if][:_MOST_WHAT_IFS]


def _tells(key: str, impact: Impact, result: ImpactsResult) -> bool:
    """Whether its value is worth a column that does not rank."""
    value = getattr(impact, key)
    if isinstance(value, Cut):
        return value != result.cut
    if key != "way_round_m" and result.unit == quantities.ROAD:
        return key == "cut_off" and (value or 0) >= _SHORTEST_ROAD
    return bool(value) and value != math.inf


def _printed(
    key: str, finding: Finding[ImpactsResult], impacts: Sequence[Impact]
) -> tuple[tuple[str, Holds], list[Any]]:
    """A column and its values. A mean over all roads gives an order, but is nobody's detour."""
    chosen, column = criterion(key, finding.result), _column(key, finding)
    values = [_plain(chosen.value(each)) for each in impacts]
    if key.startswith("way_round"):
        return column, [tr("no way") if each == math.inf else each for each in values]
    if column[1] is Holds.LENGTH:  # to a hundredth, unless that is nothing
        step = lengths.unit(is_long=True).metres / 100
        return column, [round(each / step) * step if each >= step else each for each in values]
    if not key.startswith("detour"):
        return column, values
    if finding.result.unit == quantities.ROAD:
        most = max(values, default=0) or 1
        column = tr("Detours, % of worst"), Holds.NUMBER
        values = [100 * each / most for each in values]
    return column, [tr("under 1") if 0 < each < 1 else round(each) for each in values]


def _kind(result: ImpactsResult) -> str:
    return tr("Event") if result.are_events else tr("Bridge or tunnel")


def score(finding: Finding[ImpactsResult]) -> Score | None:
    """The most that one failure cuts off, unless the user ranks by something else."""
    result = finding.result
    if "cut_off" not in result.columns or (result.is_chosen and result.ranked_by != "cut_off"):
        return None
    apart = result.at_edge if result.ranks_apart else ()
    impacts = (Impact.from_values(values) for _, values in finding.table(FAILURES.key).rows)
    losses = (each.cut_off or 0 for each in impacts if each.name not in apart)
    return Score(max(losses, default=0), True, result.unit, result.no_route or 0)


def worst_loss(finding: Finding[ImpactsResult]) -> Sheet | None:
    """The score as a row."""
    if (worst := score(finding)) is None:
        return None
    columns = [quantities.column(title, worst.unit) for title in (tr("Worst case"), tr("No route"))]
    return Sheet.of(columns, [(worst.value, worst.no_route or None)])


def _column(key: str, finding: Finding[ImpactsResult]) -> tuple[str, Holds]:
    """The reader of a page has not met the word "cut"."""
    result = finding.result
    needed = tr("Failures needed") if finding.scenario.is_listed else tr("Disasters needed")
    title = criterion(key, result).column.heading.replace("\n", " ")
    return {
        "way_round_m": (title, Holds.LENGTH),
        "way_round_minutes": (tr("Way round (min)"), Holds.NUMBER),
        "cut_if_lost": (tr("{needed} without it").format(needed=needed), Holds.NUMBER),
        "cut_if_protected": (tr("{needed} if protected").format(needed=needed), Holds.NUMBER),
        "cut_off": (title, quantities.holds(result.unit)),
    }.get(key, (title, Holds.NUMBER))


def _plain(value: Any) -> Any:
    if isinstance(value, Cut):
        return value.high if value.is_proven else value.text
    return value
