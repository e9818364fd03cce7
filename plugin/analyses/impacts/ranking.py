"""The table of failures as the dock shows it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.core import QgsCoordinateTransformContext, QgsGeometry

from ...common.crs import Crs, transform
from ...common.i18n import tr
from ...common.road_numbers import titled
from ...layers import Table
from ...layers.table import extent_of
from ...model.scenario import Role, Scenario
from ..core.analysis import Finding
from ..core.listing import Action, Entry, Ranking
from . import words
from .criteria import criterion
from .measuring import items_of
from .ordering import reordered
from .result import CLOSED, PROTECTED, Impact, ImpactsResult, fields_in
from .styles import FAILURES, PICKED, colour_of
from .tables import GROUNDS, WAYS_ROUND


class FailureRanking(Ranking):
    """All but whom a failure serves is read from the finding's tables."""

    def __init__(self, finding: Finding[ImpactsResult]) -> None:
        self._finding, self._result = finding, finding.result
        self._criteria = {key: criterion(key, self._result) for key in self._result.columns}
        self.table = finding.table(FAILURES.key)
        self.heading = tr("Event") if self._result.are_events else tr("Bridge or tunnel")
        self.hint = tr("Click a row to see it, or a heading to rank by it.")
        self.columns = [each.column for each in self._criteria.values()]
        self.chosen = self._result.ranked_by

    def name(self, row: int) -> str:
        """Return its name, with what the scenario has done to it."""
        return words.marked_name(self._impact(row))

    def colour(self, row: int) -> str:
        """Return that of its sign."""
        return colour_of(fields_in(self.table.rows[row][1])["severity"], self.table)

    def cell(self, row: int, key: str) -> str:
        """Return its value as the column writes it."""
        return self._criteria[key].cell(self._impact(row))

    def entry(self, row: int) -> Entry:
        """Return its numbers in words, itself and its way round, and a call for whom it serves."""
        finding, failure, impact = self._finding, self._result.order[row], self._impact(row)
        shape, ways = self.table.rows[row][0], finding.table(WAYS_ROUND)
        shows = [Table.of(PICKED, self.table.wkb_type, finding.crs, {}, [(shape, ())])]
        if ways.rows and ways.rows[failure][0]:
            shows.append(replace(ways, rows=(ways.rows[failure],)))
        return Entry(
            titled(impact.name),
            words.summary(self._result, impact),
            self.colour(row),
            extent_of(table.extent() for table in shows),
            shows=tuple(shows),
            details=partial(finding.details, failure) if finding.details else None,
        )

    def actions(self, row: int) -> list[Action]:
        """Return Protect and Close, after which the table is worked out again."""
        impact, grounds = self._impact(row), self._finding.table(GROUNDS)
        whole, (deck_parts,) = grounds.rows[self._result.order[row]]
        deck = whole
        if whole and deck_parts:
            deck = QgsGeometry.collectGeometry(whole.asGeometryCollection()[:deck_parts])
        offers = {
            PROTECTED: (tr("Protect this"), Role.PROTECTED, whole),
            CLOSED: (tr("Close this"), Role.CLOSED, deck),
        }
        asked = self._finding.question.analysis.name
        return [
            Action(label, partial(_adding, role, shape, grounds.crs, impact.name), then=asked)
            for state, (label, role, shape) in offers.items()
            if impact.what_if not in (state, CLOSED)
        ]

    def by(self, key: str) -> Finding[ImpactsResult]:
        """Return the finding with its rows in that order."""
        result, rows = reordered(self._result, self.table.rows, key)
        table = replace(self.table, rows=tuple(rows))
        content = tuple(table if each is self.table else each for each in self._finding.content)
        return replace(self._finding, result=result, content=content)

    def _impact(self, row: int) -> Impact:
        return Impact.from_values(self.table.rows[row][1])


def _adding(role: Role, shape: QgsGeometry, crs: Crs, name: str, scenario: Scenario) -> Scenario:
    moved = QgsGeometry(shape)
    if scenario.crs and scenario.reference_system() != crs:
        transform(moved, crs, scenario.reference_system(), QgsCoordinateTransformContext())
    return scenario.adding(*items_of(role, moved, name))
