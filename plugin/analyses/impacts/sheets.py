"""The ranked failures for a page and a spreadsheet."""

from __future__ import annotations

from typing import Any

from ...common.i18n import tr
from ...common.sheet import Holds, Sheet
from ..core import quantities
from ..core.analysis import Finding, Score
from . import words
from .criteria import criterion
from .result import Cut, Impact, ImpactsResult
from .styles import FAILURES, NAMED


def rows(finding: Finding[ImpactsResult]) -> Sheet:
    """Worst first, with the column that ranks them next to the name."""
    result = finding.result
    keys = sorted(result.columns, key=lambda key: key != result.ranked_by)
    kind = tr("Event") if result.are_events else tr("Bridge or tunnel")
    table = finding.table(FAILURES.key)
    impacts = (Impact.from_values(values) for _, values in table.rows)
    criteria = [criterion(key, result) for key in keys]
    return Sheet.of(
        [
            (tr("Rank"), Holds.WHOLE),
            (kind, Holds.TEXT),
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
    """Without the further columns that are 0 or ∞ for all that the map names."""
    headings, every = rows(finding)
    impacts = (Impact.from_values(values) for _, values in finding.table(FAILURES.key).rows)
    every = [[rank, words.marked_name(it), *rest] for it, (rank, _, *rest) in zip(impacts, every)]
    values = [{row[at] for row in every[:NAMED]} for at in range(len(headings))]
    kept = [at for at, some in enumerate(values) if at < 3 or not some <= {0, "∞", None}]
    return Sheet([headings[at] for at in kept], [[row[at] for at in kept] for row in every])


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
        "cut_if_lost": (tr("{needed} if lost").format(needed=needed), Holds.NUMBER),
        "cut_if_protected": (tr("{needed} if protected").format(needed=needed), Holds.NUMBER),
        "cut_off": (title, quantities.holds(result.unit)),
    }.get(key, (title, Holds.NUMBER))


def _plain(value: Any) -> Any:
    if isinstance(value, Cut):
        return value.high if value.is_proven else value.text
    return value
