"""The Check button: what in the road layer will mislead, as layers and offers to mend it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...solver.internal import Progress
from ..common.i18n import tr
from ..dock.explore_panel import Inquiry
from ..dock.notices import Notice, Offer, Tone
from ..results import Table, tables
from ..road_layer import Check, Roads, RoadSettings
from .desk import CHECK, Desk, Finding


class Checking:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        desk.dock.question.check.clicked.connect(self._check)
        desk.dock.explore.check_asked.connect(self._check)

    def _check(self) -> None:
        desk, case = self._desk, self._desk.case
        holds = desk.jobs.same_roads(case)

        def show(found: tuple[Check, list[Table]]) -> None:
            check, content = found
            finding = Finding(case.key, holds, self._notice(check))
            desk.add_finding(CHECK, tr("Check of the roads"), content, finding)

        desk.clear_message()
        desk.dock.show_question(Inquiry.CHECK)
        desk.jobs.submit(case, tr("Checking"), _survey, show, holds)

    def _notice(self, check: Check) -> Notice:
        offers = [
            Offer(advice.action, partial(self._mend, advice.settings))
            for advice in check.advice
            if advice.settings is not None
        ]
        offers.append(
            Offer(tr("Remove the check's layers"), partial(self._desk.remove_finding, CHECK))
        )
        text = "\n".join([check.summary, *(advice.text for advice in check.advice)])
        return Notice(Tone.FINDING, text, tuple(offers))

    def _mend(self, settings: RoadSettings) -> None:
        self._desk.document.edit(replace(self._desk.document.scenario, roads=settings))
        self._check()


def _survey(roads: Roads, progress: Progress) -> tuple[Check, list[Table]]:
    check = roads.check(progress)
    makers = tables.near_misses, tables.crossings, tables.pieces
    return check, [make(check, roads.crs) for make in makers]
