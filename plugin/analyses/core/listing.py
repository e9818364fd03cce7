"""What a finding lists in the dock: its lines or its ranking, and the buttons that they offer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable, NamedTuple

from qgis.core import QgsRectangle

from ....solver.internal import Progress
from ...common.i18n import tr
from ...layers import Table, palette
from ...model.scenario import Scenario


class Action(NamedTuple):
    """A change to the scenario that a finding proposes, as a button."""

    label: str
    edit: Callable[[Scenario], Scenario]
    as_new: bool = False  # it makes a scenario of its own
    is_slow: bool = False  # it needs the finding's `solution`, and belongs in the worker
    then: str = ""  # what is then asked, if not `solve`; it takes over inputs of the same name
    inputs: Mapping[str, Any] = {}  # others of its inputs; a table becomes a layer
    choices: Sequence[Any] = ()  # actions that each make a scenario to compare, named by its label


class Entry(NamedTuple):
    """A line in the dock's list."""

    title: str
    text: str
    colour: str
    extent: QgsRectangle  # in the finding's CRS
    action: Action | None = None
    shows: tuple[Table, ...] = ()  # on the map, while the line is picked
    details: Callable[[Progress], tuple[Table, ...]] | None = None  # more of those, for the worker

    @classmethod
    def of_disaster(
        cls, number: int, roads: str, extent: QgsRectangle, is_listed: bool = False
    ) -> Entry:
        title = (tr("Failure {number}") if is_listed else tr("Disaster {number}")).format(
            number=number
        )
        return cls(title, roads or tr("unnamed roads"), palette.HOLE, extent)


class Column(NamedTuple):
    """One measure of each row of a `Ranking`."""

    key: str
    heading: str
    about: str


class Ranking:
    """A table in place of the dock's list. Its rows come worst first, by the `chosen` column.

    A row is worked out only when it is asked for, since there may be a hundred thousand.
    """

    table: Table  # it has a feature for each row
    heading: str  # over the names
    hint: str  # while no row is picked
    columns: Sequence[Column]
    chosen: str  # a column's key. Empty if there are no columns

    def name(self, row: int) -> str:
        """Return the text of the first cell."""
        raise NotImplementedError

    def colour(self, row: int) -> str:
        """Return the colour that the row has on the map."""
        raise NotImplementedError

    def cell(self, row: int, key: str) -> str:
        """Return the row's text in a column."""
        raise NotImplementedError

    def entry(self, row: int) -> Entry:
        """Return what is said and shown while the row is picked."""
        raise NotImplementedError

    def actions(self, row: int) -> list[Action]:
        """Return what is offered while the row is picked."""
        raise NotImplementedError

    def by(self, key: str) -> Any:
        """Return the same finding, with its sentence, map and figure about another column."""
        raise NotImplementedError


def extents(table: Table) -> list[QgsRectangle]:
    """Of each feature, for its `Entry`."""
    return [feature.geometry().boundingBox() for feature in table.features]
