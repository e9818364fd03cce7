"""`onewayout`: every pocket that one blocked road cuts off. It is `isolation` with no radius."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...common.i18n import tr
from ...common.notes import Note
from ...common.sheet import Holds, Sheet
from ...figure import Figure, Panel
from ...layers import Table, styles
from ...model.scenario import OF_DISASTERS, Fails, Role, ShapeKind
from ..core import figures, sentences
from ..core.analysis import EVERYTHING, Finding, Output, Question
from ..core.context import RunContext
from ..core.places import PLACES, WEIGHT
from ..core.within import WITHIN
from . import on_paper, second_ways, words
from .analysis import MIN_LOSS, Isolation
from .data_edge import EDGE_APART
from .result import IsolationResult
from .styles import (
    BLOCKAGES,
    LEADING,
    MOST_BADGED,
    PLACES_AT_RISK,
    POCKETS,
    POCKETS_AND_STRAYS,
    RANKED_HOLES,
    ROADS_AT_RISK,
)

# Metres. It spans both carriageways of a divided street, but not two streets with houses between.
_BLOCKAGE = 10.0
_SMALLEST_POCKET = 30.0  # homes
_MOST_EXITS = 20  # that a page marks


class OneWayOut(Isolation):
    name = "onewayout"
    title = tr("Find who has only one way out")
    asks = tr("Who has only one way out?")
    cause = tr("One blocked road: only one way out")
    about = (
        tr("Lists every pocket of homes that one blocked road cuts off from the target."),
        tr(
            "Give any way out of town as the target. A road is blocked over {width:g} m, anywhere "
            "but at the target itself. Each later pocket counts only those in no earlier one."
        ).format(width=2 * _BLOCKAGE),
    )
    inputs = (
        replace(PLACES, help=tr("Points or polygons where people live."), is_optional=False),
        WEIGHT,
        WITHIN,
        replace(MIN_LOSS, default=_SMALLEST_POCKET, is_advanced=False),
        EDGE_APART,
    )
    depends = EVERYTHING - {Role.SOURCE, Role.PROTECTED, "fails", *OF_DISASTERS} | {"spread"}
    outputs = (
        Output("HOLES", tr("Where each pocket can be blocked"), "polygon", RANKED_HOLES.key),
        Output("ROADS", tr("Roads with one way out"), "line", ROADS_AT_RISK.key),
        Output("OUTPUT", tr("Places, with who has one way out"), "any", PLACES_AT_RISK.key),
        second_ways.OUTPUT,
        Output("AT_RISK", tr("The number in all pockets"), float),
        Output("WORST", tr("The number in the largest pocket"), float),
        Output("COMPLETE", tr("It is proven that no pocket is missing"), bool),
        Output("NO_ROUTE", tr("The number with no route even now"), float),
        Output("TOTAL", tr("The number in all places"), float),
    )
    needs_radius = False
    is_about_total = True
    figure_help = tr("A map of the pockets, as PNG, PDF or SVG.")

    def fixed(self, question: Question) -> dict[str, Any]:
        return {
            **{"fails": Fails.ANYWHERE, "shape": ShapeKind.DISK, "count_near": True},
            **{"hole_radius": _BLOCKAGE, "protection_radius": 1.2 * _BLOCKAGE},
        }

    def before_run(self, question: Question) -> str:
        return tr("Press Run.")

    def run(self, context: RunContext) -> Finding[IsolationResult]:
        """The same tables, under names that speak of no disaster."""
        found = super().run(context)
        is_warned = any(note.code == "no_route" for note in found.warnings)
        pockets = POCKETS_AND_STRAYS if is_warned else POCKETS
        changes: dict[str, dict[str, Any]] = {
            RANKED_HOLES.key: {"style": BLOCKAGES, "title": BLOCKAGES.title},
            ROADS_AT_RISK.key: {"style": pockets, "title": pockets.title},
            PLACES_AT_RISK.key: {"title": tr("Places with one way out")},
        }
        content = (
            replace(table, **changes[table.name]) if table.name in changes else table
            for table in found.content
            if table.style is not styles.BRIDGES  # any road can be blocked
        )
        return replace(found, content=tuple(content))

    def sentence(self, finding: Finding[IsolationResult]) -> str:
        return words.one_way_out(finding)

    def notes(self, finding: Finding[IsolationResult]) -> Iterable[Note]:
        return [*words.of_every_pocket(finding), *self._further_notes(finding)]

    def figure(self, finding: Finding[IsolationResult]) -> Figure:
        caption = tr("Each later pocket counts only those who are in no earlier one.")
        asked, count = (words.whither(finding), words.smallest_pocket(finding)), _printed(finding)
        count = LEADING if count > MOST_BADGED else count
        drawn = [
            replace(table, rows=table.rows[:count]) if table.style is BLOCKAGES else table
            for table in on_paper.tables(finding.result, finding.tables)
        ]
        return figures.figure_of(
            finding,
            tr("Who has only one way out"),
            caption,
            subtitle=sentences.joined(*asked, sentences.what_ifs(finding.scenario)),
            panels=(Panel(_without_crowd_of_exits(drawn)),),
            table=partial(self._page_sheet, finding),
            top_rows=count or MOST_BADGED,
            most_rows=count or None,
        )

    def _page_sheet(self, finding: Finding[IsolationResult]) -> Sheet:
        """A spreadsheet has the further columns."""
        result, whole = finding.result, self.sheet(finding)
        columns = (tr("Rank"), Holds.WHOLE), (tr("Where"), Holds.TEXT)
        rows = (
            (row[0], words.neighbourhood(result, index), loss)
            for index, (row, loss) in enumerate(
                zip(whole.rows[: _printed(finding)], finding.table(RANKED_HOLES.key).column("loss"))
            )
        )
        return on_paper.sheet(result, Sheet.of((*columns, words.loss_column(result.unit)), rows))

    def title_of(self, mark: str) -> str:
        return tr("Pocket {number}").format(number=mark)


def _printed(finding: Finding[IsolationResult]) -> int:
    """The pockets that the answer counts, if any. Those at the data's edge are only drawn pale."""
    listed = len(finding.result.roads)
    return listed - len(finding.result.apart) or listed


def _without_crowd_of_exits(tables: Sequence[Table]) -> list[Table]:
    """Where roads cross the boundary all round, its line says as much."""
    has_boundary = any(
        Role.OUTSIDE.value in it.column("role") for it in tables if it.style is styles.END_AREAS
    )
    return [
        table
        for table in tables
        if not (has_boundary and table.style is styles.WAYS_OUT and len(table.rows) > _MOST_EXITS)
    ]


ONE_WAY_OUT = OneWayOut()
