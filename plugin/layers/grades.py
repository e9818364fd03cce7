"""Places graded by how easily they are cut off, drawn to suit their number.

A few are badges with their numbers. Many are dots, and the worse the larger. The worst lie on top.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsExpression, QgsSymbol
from qgis.PyQt.QtGui import QColor

from ..common.i18n import tr
from ..road_layer import name_field
from . import palette
from .symbols import (
    Rule,
    Style,
    area,
    character,
    dot,
    equals,
    label,
    marker,
    stroke,
    text_format,
    wash,
)
from .table import Table

_MOST_BADGES = 40
_MOST_RIMMED = 3000  # among more dots, the rims would hide the colours
_FLAGS = ("proven", "or_more", "false_comfort")
_CALM = "#9fc9b8"


class _Grade(NamedTuple):
    text: str
    where: str
    sign: str  # on its badge
    colour: str
    weight: float  # of its dot: 1 for the worst
    shape: str = "circle"
    opacity: float = 0.5  # of an area


def by_cut(table: Table, beside: bool) -> Style:
    """A cut that is not proven is a diamond."""
    flags = [name for name in _FLAGS if name in table.fields.names()]
    kinds = set(zip(table.column("min_cut"), *(map(bool, table.column(name)) for name in flags)))
    grades = []
    for cut, *values in sorted(kinds, key=lambda kind: (kind[0] is None, kind[0] or 0, kind[1:])):
        state = dict(zip(flags, values))
        tests = [f'{"" if state[name] else "NOT "}coalesce("{name}", 0)' for name in flags]
        grades.append(_grade(cut, " AND ".join([equals("min_cut", cut), *tests]), **state))
    return _style(table, grades)


def by_state(table: Table, beside: bool) -> Style:
    """Areas are pale, to show the roads at risk. A bare number would pass for a disaster's."""
    red, orange, blue = palette.CUTS[:3]
    safe = tr("No single disaster cuts it off (but one very near to it may)")
    grades: dict[str, tuple[Any, ...]] = {
        "no_route": (tr("No route even now"), "0", palette.INK, 1, "pentagon", 0.25),
        "struck": (tr("Struck by a numbered disaster"), "X", orange, 0.9, "diamond", 0.4),
        "cut_off": (tr("One disaster can cut it off"), "!", red, 1, "circle", 0.36),
        "mostly": (tr("One disaster can cut off half or more"), "!", red, 0.9, "circle", 0.22),
        "partly": (tr("One disaster can cut off less than half"), "!", orange, 0.7, "circle", 0.1),
        "undecided": (tr("Not decided"), "?", palette.QUIET_INK, 0.7, "diamond", 0.15),
        "safe": (safe, "2+", blue, 0.55, "circle", 0.14),
    }
    held = set(table.column("state"))
    listed = [(state, grade) for state, grade in grades.items() if state in held]
    return _style(table, [_Grade(text, equals("state", it), *rest) for it, (text, *rest) in listed])


def _grade(
    cut: int | None,
    where: str,
    proven: bool = False,
    or_more: bool = False,
    false_comfort: bool = False,
) -> _Grade:
    if false_comfort:
        text = tr("Too near to tell: the protection round the ends overlaps")
        return _Grade(text, where, "–", "#d5d9dd", 0.55, "square")
    if cut is None and proven:
        return _Grade(tr("Cannot be cut off"), where, "∞", _CALM, 0.5)
    if cut is None:
        return _Grade(tr("No answer"), where, "?", palette.PAPER, 0.5)
    if cut == 0:
        return _Grade(tr("No route even now"), where, "0", palette.INK, 1, "pentagon")
    step = min(int(cut), len(palette.CUTS)) - 1
    colour, weight = palette.CUTS[step], (1, 0.78, 0.6, 0.55)[step]
    if or_more:
        text = tr("Takes {count} or more disasters").format(count=cut)
        return _Grade(text, where, f"{cut}+", colour, weight)
    if not proven:
        text = tr("Cut off by {count} or fewer (not proven)").format(count=cut)
        return _Grade(text, where, str(cut), colour, weight, "diamond")
    text = tr("Cut off by 1 disaster") if cut == 1 else tr("Cut off by {count} disasters")
    return _Grade(text.format(count=cut), where, str(cut), colour, weight)


def _style(table: Table, grades: list[_Grade]) -> Style:
    """`grades` come worst first."""
    count = len(table.rows)
    size = min(max(round(16 / max(count, 1) ** 0.28, 1), 0.7), 3.4)  # of the worst one's dot
    rules = []
    for place, grade in enumerate(grades):
        if table.dimension == 2:
            symbol = area(wash(grade.colour, grade.opacity), stroke(palette.PAPER, 0.3))
        else:
            symbol = _badge(grade) if count <= _MOST_BADGES else _dot(grade, size, count)
        for layer in symbol.symbolLayers():
            layer.setRenderingPass(len(grades) - place)
        rules.append(Rule(grade.text, symbol, grade.where))
    if count > _MOST_BADGES:
        return Style(rules, variant=str(size))
    if not (field := name_field(table.fields.names())):
        return Style(rules)
    name = QgsExpression.quotedColumnRef(field)
    return Style(rules, label(name, text_format(9), "AroundPoint", 3.6, 8), variant=field)


def _badge(grade: _Grade) -> QgsSymbol:
    size = {"circle": 5.4, "square": 4.8, "pentagon": 6, "diamond": 6.8}[grade.shape]
    ink = palette.PAPER if QColor(grade.colour).lightnessF() < 0.4 else palette.INK
    sign = character(grade.sign, 3.3 if len(grade.sign) == 1 else 2.7, ink)
    return marker(dot(grade.shape, size, grade.colour, palette.INK, 0.25), sign)


def _dot(grade: _Grade, size: float, count: int) -> QgsSymbol:
    size *= grade.weight * (1.25 if grade.shape == "diamond" else 1)
    rim = QColor(grade.colour).darker(150).name() if count <= _MOST_RIMMED else palette.CLEAR
    return marker(dot(grade.shape, size, grade.colour, rim, 0.1))
