"""A lettered square on each work, since on a map of a city a bridge is shorter than a dot."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase
from typing import NamedTuple

from qgis.core import QgsGeometry

from ..common.crs import Crs
from ..common.i18n import tr
from . import palette, styles
from .symbols import Rule, Symbology, character, dot, equals, marker, obstacle
from .table import Style, Table, Trait

MARK = 4.6  # millimetres across

_COLOURS = {
    styles.PROTECTED_LINES: palette.PROTECTION,
    styles.PROTECTION: palette.PROTECTION,
    styles.ADDED_ROADS: palette.NEW_ROAD,
}


class DrawnWork(NamedTuple):
    """Equal on two maps that show the same work."""

    name: str
    colour: str
    x: float
    y: float


def works_in(tables: Iterable[Table]) -> list[DrawnWork]:
    """What they protect, build or propose. A scenario's items of one name are one work."""
    found: dict[Hashable, DrawnWork] = {}
    for table in tables:
        colour = _COLOURS.get(table.style, palette.SUGGESTION)
        for name, shape in _work_rows(table):
            at = shape.nearestPoint(shape.centroid()).asPoint()  # on the work, however it bends
            key = (name, colour) if name and table.style in _COLOURS else len(found)
            found.setdefault(key, DrawnWork(name or "", colour, at.x(), at.y()))
    return list(found.values())


def letter(place: int) -> str:
    """A, B and so on, and then AA."""
    rest, last = divmod(place, len(ascii_uppercase))
    return (letter(rest - 1) if rest else "") + ascii_uppercase[last]


def marks_table(
    works: Sequence[DrawnWork], shown: Collection[DrawnWork], crs: Crs, is_key: bool = False
) -> Table:
    """Letters in the order of `works`. If it `is_key`, the legend names each, shown or not."""
    names = [work.name or tr("Unnamed work") for work in works]
    rows = []
    for place, (work, name) in enumerate(zip(works, names)):
        name = name if names.count(name) == 1 else f"{name} ({letter(place)})"
        values = letter(place), name if is_key else "", work.colour, work in shown
        rows.append((QgsGeometry.fromWkt(f"Point({work.x} {work.y})"), values))
    columns = {"mark": str, "key": str, "colour": str, "shown": bool}
    return Table.of(WORK_MARKS, "Point", crs, columns, rows)


def unnamed(table: Table, works: Iterable[DrawnWork]) -> Table:
    """Without the names of these works, where their letters stand for them."""
    names, at = {work.name for work in works}, table.fields.lookupField("name")
    if not any(name in names for name, _ in _work_rows(table)):
        return table
    rows = (
        (shape, (*row[:at], None, *row[at + 1 :]) if row[at] in names else row)
        for shape, row in table.rows
    )
    return replace(table, rows=tuple(rows))


def _work_rows(table: Table) -> Iterator[tuple[str, QgsGeometry]]:
    if table.style in _COLOURS or table.style.has(Trait.WORKS):
        for (shape, _), name, kind in zip(table.rows, table.column("name"), table.column("kind")):
            if shape and kind not in ("end", "safe"):
                yield name, shape


def _marks(table: Table, beside: bool) -> Symbology:
    rules = []
    for mark, key, colour in zip(*map(table.column, ("mark", "key", "colour"))):
        sign = marker(dot("square", MARK, colour), character(mark, 3.2, palette.PAPER))
        rules.append(Rule(key or mark, sign, f'{equals("mark", mark)} AND "shown"', printed=key))
    return Symbology(rules, obstacle(2))


# Points, on figures only: mark, key (its line in the legend), colour, shown
WORK_MARKS = Style("work_marks", tr("Letters of works"), 65, _marks, Trait.LEADS)
