"""An answer's table on paper: the first few rows for a page, or all of them for a report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemManualTable,
    QgsLayoutTable,
    QgsTableCell,
)
from qgis.PyQt.QtGui import QColor

from ...solver.internal import Progress
from ..common.i18n import tr
from ..common.sheet import Sheet as Rows
from ..layers import palette
from .page import LEFT, NOTE, RIGHT, Align, Box, Sheet, Typeface, text_size, wrapped_lines

_CELL = Typeface(9)
_HEAD = Typeface(9, palette.QUIET_INK, bold=True)
_RULE, _RULE_WIDTH = "#c9ced4", 0.15
_PADDING = 1.2
_NARROWEST_TEXT = 28.0  # millimetres on A4, unless it needs less
_MOST_LINES = 12  # of a cell, so that any row fits on a page
_FEW_ROWS = 10
_SHAPES = ((4, 12), (3, 12), (3, 4))  # columns, and words in a cell


class SetTable(NamedTuple):
    """A table whose lines have been broken. The first row holds the headings."""

    cells: Sequence[Sequence[str]]
    widths: Sequence[float]
    heights: Sequence[float]
    is_numeric: Sequence[bool]
    remark: str = ""  # of the rows that it leaves out
    remark_height: float = 0.0
    shape: tuple[int, int] = _SHAPES[0]  # which of those a short table has

    @property
    def height(self) -> float:
        return sum(self.heights) + _RULE_WIDTH * (len(self.heights) + 1) + self.remark_height

    @property
    def words(self) -> int:
        texts = (self.remark, *(cell for row in self.cells for cell in row))
        return sum(len(text.split()) for text in texts)

    def of_rows(self, rows: Sequence[int]) -> SetTable:
        cells = [self.cells[row] for row in (0, *rows)]
        return self._replace(cells=cells, heights=[self.heights[row] for row in (0, *rows)])


def short_table(
    sheet: Sheet,
    rows: Rows,
    room: Box,
    words: int,
    top_rows: int | None,
    most_rows: int | None = None,
) -> SetTable | None:
    """The most of it that fits the room and the number of words. None if nothing does.

    That is all of a few rows, or else `top_rows` or fewer. With None, no row may be left out.
    """
    total = len(rows.rows)
    counts = [total] if top_rows is None or total <= (most_rows or max(top_rows, _FEW_ROWS)) else []
    counts += range(min(top_rows or 0, total - 1), 0, -1)
    for count in counts:
        for columns, most in _SHAPES if top_rows else (*_SHAPES, (2, 4)):
            if table := _fitted(sheet, rows, room, words, (count, columns, most)):
                return table._replace(shape=(columns, most))
    return None


def lengthened(
    sheet: Sheet, table: SetTable, rows: Rows, room: Box, words: int, most_rows: int | None = None
) -> SetTable:
    """With as many further rows as fit, in the same columns."""
    for count in range(len(table.cells), len(rows.rows[:most_rows]) + 1):
        longer = _fitted(sheet, rows, room, words, (count, *table.shape))
        if longer is None or longer.cells[0] != table.cells[0]:
            break
        table = longer._replace(shape=table.shape)
    return table


def _fitted(
    sheet: Sheet, rows: Rows, room: Box, words: int, size: tuple[int, int, int]
) -> SetTable | None:
    """So many rows, columns and words in a cell, or None if they do not fit."""
    count, columns, most = size
    shown = _first_columns(rows, count, columns)
    texts = [shown.headings, *([_first_words(it, most) for it in row] for row in shown.texts())]
    table = _set(sheet, shown, texts, room.width, Progress())
    if count < len(rows.rows):
        height = sheet.measure("0", NOTE)[1] + 1
        table = table._replace(remark=_first_of(count, rows), remark_height=height)
    is_cramped = columns > 3 and sum(_width_steps(sheet, texts)[0]) > room.width
    return (
        table if table.words <= words and table.height <= room.height and not is_cramped else None
    )


def _first_columns(rows: Rows, count: int, columns: int) -> Rows:
    """Of the first rows, and of the columns that say something there."""
    first = rows.rows[:count]

    def says_something(place: int) -> bool:
        """Not so "Proven", if all are."""
        values = {row[place] for row in first}
        return not (values <= {None, ""} or values == {tr("yes")})

    kept = list(filter(says_something, range(len(rows.headings))))[:columns] or [0]
    return Rows([rows.headings[at] for at in kept], [[row[at] for at in kept] for row in first])


def table_pages(
    sheet: Sheet, rows: Rows, room: Box, most: int, progress: Progress
) -> Iterator[SetTable]:
    """Up to `most` rows, each page under the headings."""
    table = _set(sheet, rows, [list(rows.headings), *rows.texts(most)], room.width, progress)
    if most < len(rows.rows):
        table = table._replace(remark=_first_of(most, rows), remark_height=6)
    taken: list[int] = []
    for row in range(1, len(table.cells)):
        if taken and table.of_rows([*taken, row]).height > room.height:
            yield table.of_rows(taken)
            taken = []
        taken.append(row)
    yield table.of_rows(taken)


def add_table(sheet: Sheet, table: SetTable, room: Box) -> None:
    """As a table of QGIS's, which the layout designer can edit."""
    made = QgsLayoutItemManualTable.create(sheet.layout)  # 3.22 takes the class as abstract
    sheet.layout.addMultiFrame(made)
    sides = [RIGHT if is_numeric else LEFT for is_numeric in table.is_numeric]
    made.setCellMargin(_PADDING)
    made.setVerticalGrid(False)
    made.setGridColor(QColor(sheet.page.ink(_RULE)))
    made.setGridStrokeWidth(_RULE_WIDTH)
    made.setContentTextFormat(sheet.format(_CELL))
    made.setEmptyTableBehavior(QgsLayoutTable.EmptyTableMode.HideTable)
    made.setTableContents(
        [
            [_cell(sheet, text, side, is_heading=not place) for text, side in zip(row, sides)]
            for place, row in enumerate(table.cells)
        ]
    )
    made.setColumnWidths([width - 2 * _PADDING for width in table.widths])
    made.setRowHeights([height - 2 * _PADDING for height in table.heights])
    frame = QgsLayoutFrame(sheet.layout, made)
    made.addFrame(frame)
    body = room._replace(width=sum(table.widths), height=table.height - table.remark_height + 0.3)
    sheet.place(frame, "table", body)
    if table.remark:
        line = Box(room.x + _PADDING, body.bottom + 0.5, body.width, table.remark_height)
        sheet.text("table remark", table.remark, NOTE, line)


def _cell(sheet: Sheet, text: str, side: Align, is_heading: bool) -> QgsTableCell:
    cell = QgsTableCell(text)
    cell.setHorizontalAlignment(side)
    cell.setVerticalAlignment(Align.AlignBottom if is_heading else Align.AlignTop)
    if is_heading:
        cell.setTextFormat(sheet.format(_HEAD))
    return cell


def _first_of(count: int, rows: Rows) -> str:
    return tr("First {count:,} of {total:,}").format(count=count, total=len(rows.rows))


def _first_words(text: str, most: int) -> str:
    """A list of names is cut after a whole name, if one fits. A lone name needs its end."""
    words = text.split()
    if len(words) <= (most if "," in text else _SHAPES[0][1]):
        return text
    start = " ".join(words[:most])
    return f"{start.rpartition(',')[0]},…" if "," in start else f"{start}…"


def _set(
    sheet: Sheet, rows: Rows, texts: Sequence[Sequence[str]], width: float, progress: Progress
) -> SetTable:
    is_numeric = [rows.is_numeric(at) or "∞" in column for at, column in enumerate(zip(*texts))]
    widths = _widths(sheet, texts, width)
    head, body = sheet.format(_HEAD), sheet.format(_CELL)
    cells, heights, line_height = [], [], text_size("0", body)[1]
    for place, row in enumerate(texts):
        progress()
        lines = [
            wrapped_lines(text, body if place else head, room - 2 * _PADDING)
            for text, room in zip(row, widths)
        ]
        lines = [[*it[:_MOST_LINES], "…"] if len(it) > _MOST_LINES else it for it in lines]
        cells.append(["\n".join(each) for each in lines])
        heights.append(max(1, *map(len, lines)) * line_height + 2 * _PADDING)
    return SetTable(cells, widths, heights, is_numeric)


def _width_steps(sheet: Sheet, texts: Sequence[Sequence[str]]) -> list[list[float]]:
    """The columns' widths with all wrapped, with only the headings wrapped, and with nothing."""
    head, body = sheet.format(_HEAD), sheet.format(_CELL)
    least, unwrapped, most = [], [], []
    for heading, *cells in zip(*texts):
        longest = sorted(cells, key=len)[-20:]
        of_cells = max((text_size(cell, body)[0] for cell in longest), default=0)
        of_word = max((text_size(word, head)[0] for word in heading.split()), default=0)
        least.append(max(of_word, min(of_cells, _NARROWEST_TEXT * sheet.page.type_scale)))
        unwrapped.append(max(of_word, of_cells))
        most.append(max(text_size(heading, head)[0], of_cells))
    return [[1.04 * each + 2 * _PADDING + 0.5 for each in it] for it in (least, unwrapped, most)]


def _widths(sheet: Sheet, texts: Sequence[Sequence[str]], width: float) -> list[float]:
    """Words are broken only as a last resort, and a narrow table is not stretched far."""
    steps = _width_steps(sheet, texts)
    steps = [[0.0] * len(texts[0]), *steps, [1.5 * each for each in steps[-1]]]
    for narrow, wide in zip(steps, steps[1:]):
        if sum(wide) > width:
            share = (width - sum(narrow)) / (sum(wide) - sum(narrow))
            return [low + share * (high - low) for low, high in zip(narrow, wide)]
    return steps[-1]
