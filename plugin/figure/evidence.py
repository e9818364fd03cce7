"""A page's short table and its warnings, which get the words that all else has left."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from ...solver.internal import Progress
from ..common.i18n import tr, trn
from ..layers.work_marks import WORK_MARKS
from .description import Figure, Part
from .legend import remove_signs
from .page import NOTE, Box, Kind, Sheet, step
from .tables import SetTable, add_table, lengthened, short_table
from .word_count import words_beside_maps, words_in_maps

MOST_WORDS = 130  # on a page

_WORDS_IN_MAPS = 8  # a first guess, and what only a warning takes from them
_WORDS_OF_ENDS = 6  # in a legend, about
_WORDS_OF_BASE_MAP = 20  # one that is full of names must not starve the table
_FEWEST_ROWS = 3
_WARNING = NOTE._replace(colour="#8a3b00")
_GAP = 2.0


class _Choice(NamedTuple):
    table: SetTable | None
    warning: str
    shown: int  # how many warnings


class Evidence:
    """`table_place` is the table's own place in a template. Else it stands over the warning."""

    def __init__(
        self, sheet: Sheet, figure: Figure, table_place: Box | None, progress: Progress
    ) -> None:
        self._sheet, self._figure, self._progress = sheet, figure, progress
        self._table_place = table_place
        rows = figure.table() if figure.table and Part.TABLE not in figure.omitted else None
        self._rows = rows if rows and rows.rows and rows.headings else None
        self.has_table = self._rows is not None and table_place is None

    def height(self, room: Box) -> float:
        """What it will take of the room, as far as that is known before the maps are drawn."""
        usual, bare = (self._choose(room, it) for it in (_WORDS_IN_MAPS, -_WORDS_OF_ENDS))
        table, warning, _ = bare if bare.shown > usual.shown else usual
        of_table = table.height + _GAP if table and self.has_table else 0
        return of_table + self._warning_height(warning, room)

    def add(self, room: Box) -> float:
        """After all else. Gives where it ends."""
        sheet, progress = self._sheet, self._progress
        in_maps = self._make_way(room, self._limit_labels())
        table, warning, _ = self._choose(room, in_maps)
        if table and self._rows:
            words = self._words_left() - in_maps - len(warning.split())
            free, most = self._table_room(warning, room), self._figure.most_rows
            table = lengthened(sheet, table, self._rows, free, words, most)
            step(progress, add_table, sheet, table, self._table_place or room)
            room = room.inset(top=table.height + _GAP if self.has_table else 0)
        return step(progress, sheet.text_along, "warning", warning, _WARNING, room, _GAP).y

    def _choose(self, room: Box, in_maps: int) -> _Choice:
        """Warnings count for more than the table's later rows. Those with no room are counted."""
        words = self._words_left() - in_maps
        fewest = (
            min(_FEWEST_ROWS, len(self._rows.rows[: self._figure.most_rows])) if self._rows else 0
        )
        for count in range(len(self._figure.warnings), -1, -1):
            warning = self._warning(count)
            left = words - len(warning.split())
            if count and (left < 0 or self._warning_height(warning, room) > room.height):
                continue
            table = self._table(self._table_room(warning, room), left)
            if (len(table.cells) - 1 if table else 0) >= fewest:
                break
        return _Choice(table, warning, count)

    def _table_room(self, warning: str, room: Box) -> Box:
        return self._table_place or room.inset(bottom=self._warning_height(warning, room))

    def _words_left(self) -> int:
        return MOST_WORDS - step(self._progress, words_beside_maps, self._sheet)

    def _table(self, room: Box, words: int) -> SetTable | None:
        top_rows = None if self._figure.is_table_of_panels else self._figure.top_rows
        if self._rows is None:
            return None
        return short_table(self._sheet, self._rows, room, words, top_rows, self._figure.most_rows)

    def _warning(self, count: int) -> str:
        """The first so many. A page alone points to nothing, since its reader has nothing else."""
        shown, more = self._figure.warnings[:count], len(self._figure.warnings) - count
        rest = trn("{count} warning is not shown.", "{count} warnings are not shown.", more)
        if self._sheet.page.kind is Kind.REPORT:
            rest = tr("See the last page for all warnings.")
        return "\n".join([*shown, rest.format(count=more)] if more else shown)

    def _warning_height(self, warning: str, room: Box) -> float:
        return self._sheet.measure(warning, _WARNING, room.width)[1] + _GAP if warning else 0

    def _make_way(self, room: Box, in_maps: int) -> int:
        """For warnings that still lack words. Gives the words that are then in the maps.

        First go the labels, then the ends' lines in the legend, and last the ends' own labels.
        """
        sheet, progress = self._sheet, self._progress
        wanted = self._choose(room, -_WORDS_OF_ENDS).shown
        own = {it.id() for it in sheet.layers} - sheet.edited
        for give_way in (
            partial(_unlabel, sheet, own - sheet.of_ends),
            partial(remove_signs, sheet, sheet.of_ends),
            partial(_unlabel, sheet, own),
        ):
            if self._choose(room, in_maps).shown >= wanted:
                break
            step(progress, give_way)
            counted = words_in_maps(sheet, progress)
            in_own = sum(counted[key] for key in own)
            in_maps = in_own + min(sum(counted.values()) - in_own, _WORDS_OF_BASE_MAP)
        return in_maps

    def _limit_labels(self) -> int:
        """The wordiest layers lose their labels to warnings and a short table. Counts the rest."""
        anywhere = Box(0, 0, 200, 200)
        drawn = {table.style for panel in self._figure.panels for table in panel.tables}
        is_key = self._figure.is_table_of_panels or WORK_MARKS in drawn  # it explains the maps
        least = (None if is_key else self._table(anywhere, 30)) or self._table(anywhere, 60)
        most = self._words_left() - (least.words if least else 0)
        sizes = [len(self._warning(it).split()) for it in range(len(self._figure.warnings) + 1)]
        most -= max((it for it in sizes if it <= most - _WORDS_IN_MAPS), default=sizes[0])
        layers = {it.id(): it for it in self._sheet.layers}
        layers = {key: layer for key, layer in layers.items() if key not in self._sheet.edited}
        while True:  # when some labels go, others may take their places
            counted = words_in_maps(self._sheet, self._progress)
            own = {key: words for key, words in counted.items() if key in layers}
            of_base_map = min(sum(counted.values()) - sum(own.values()), _WORDS_OF_BASE_MAP)
            if sum(own.values()) <= max(most - of_base_map, _WORDS_IN_MAPS):
                return sum(own.values()) + of_base_map
            step(self._progress, layers[max(own, key=own.__getitem__)].setLabelsEnabled, False)


def _unlabel(sheet: Sheet, ids: Collection[str]) -> None:
    for layer in sheet.layers:
        if layer.id() in ids:
            layer.setLabelsEnabled(False)
