"""`onewayout`: every pocket that one blocked road cuts off. It is `isolation` with no radius."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...common.i18n import tr
from ...common.notes import Note
from ...figure import Figure
from ...model.scenario import OF_DISASTERS, Fails, Role, ShapeKind
from ..core import figures
from ..core.analysis import EVERYTHING, Finding, Output, Question
from ..core.context import RunContext
from ..core.places import PLACES, WEIGHT
from ..core.within import WITHIN
from . import second_ways, words
from .analysis import MIN_LOSS, Isolation
from .data_edge import EDGE_APART
from .result import IsolationResult
from .styles import BLOCKAGES, PLACES_AT_RISK, RANKED_HOLES, ROADS_AT_RISK

# Metres. It spans both carriageways of a divided street, but not two streets with houses between.
_BLOCKAGE = 10.0
_SMALLEST_POCKET = 30.0  # homes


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
        changes: dict[str, dict[str, Any]] = {
            RANKED_HOLES.key: {"style": BLOCKAGES, "title": BLOCKAGES.title},
            ROADS_AT_RISK.key: {"title": tr("Roads with one way out")},
            PLACES_AT_RISK.key: {"title": tr("Places with one way out")},
        }
        found = super().run(context)
        content = (
            replace(table, **changes[table.name]) if table.name in changes else table
            for table in found.content
        )
        return replace(found, content=tuple(content))

    def sentence(self, finding: Finding[IsolationResult]) -> str:
        return words.one_way_out(finding)

    def notes(self, finding: Finding[IsolationResult]) -> Iterable[Note]:
        return [*words.of_every_pocket(finding), *self._further_notes(finding)]

    def figure(self, finding: Finding[IsolationResult]) -> Figure:
        caption = tr("Each later pocket counts only those who are in no earlier one.")
        return figures.figure_of(finding, tr("Who has only one way out"), caption)

    def title_of(self, mark: str) -> str:
        return tr("Pocket {number}").format(number=mark)


ONE_WAY_OUT = OneWayOut()
