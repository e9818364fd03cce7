"""A step chart, drawn with the layout's own lines and labels."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.PyQt.QtCore import QRectF

from ..common import lengths
from ..layers import palette
from ..layers.symbols import dot, line, marker, stroke
from .description import Chart, Pen, Series
from .page import BODY, MIDDLE, NOTE, RIGHT, Box, Sheet, Typeface, round_step

_GRID = "#e4e7eb"
_MARK = Typeface(9, palette.HOLE, bold=True)


def add_chart(sheet: Sheet, chart: Chart, room: Box) -> None:
    room, ink = _add_key(sheet, chart.series, room), sheet.page.ink
    xs = [x for series in chart.series for x in series.x]
    levels, top = _levels([y for series in chart.series for y in series.y])
    indent = 3 + max(sheet.measure(text, NOTE)[0] for text in levels.values())
    box = room.inset(left=max(indent, 8), top=4, right=6, bottom=12)

    def at(x: float, y: float) -> tuple[float, float]:
        across, up = (x - min(xs)) / ((max(xs) - min(xs)) or 1), min(y / top, 1)
        return box.x + box.width * across, box.bottom - box.height * up

    for level, text in levels.items():
        y = at(0, level)[1]
        rule = stroke(ink(_GRID), 0.2) if level else stroke(ink(palette.QUIET_INK), 0.25)
        sheet.line("grid", [(box.x, y), (box.right, y)], line(rule))
        sheet.text_at("level", text, NOTE, box.x - 2.5, y, RIGHT)
    for tick in _ticks(xs, max(box.width / 45, 2)):
        x, symbol = at(tick, 0)[0], line(stroke(ink(palette.QUIET_INK), 0.25))
        sheet.line("tick", [(x, box.bottom), (x, box.bottom + 1.2)], symbol)
        sheet.text_at("tick", lengths.given(tick), NOTE, x, box.bottom + 4, MIDDLE)
    sheet.text_at("axis", chart.x_title, BODY, box.x + box.width / 2, box.bottom + 9, MIDDLE)
    for series in chart.series:
        _draw(sheet, "series", series.pen, [at(x, y) for x, y in _vertices(series)])
    taken: list[QRectF] = []
    for *place, text in chart.marks:  # past the corner of a step down, there is only the grid
        x, y = at(*place)
        start = min(x + 1.5, room.right - sheet.measure(text, _MARK)[0] - 1.5)
        y, (width, height) = y - (0.5 if start > x else 3), sheet.measure(text, _MARK)
        spot = QRectF(start, y, width + 1, 0.8 * height)
        if not any(map(spot.intersects, taken)):  # the table has them all
            taken.append(spot)
            sheet.text_at("mark", text, _MARK, start, y)


def _vertices(series: Series) -> list[tuple[float, float]]:
    """Its points, or both ends of each of its steps."""
    if series.pen is Pen.RINGS:
        return list(zip(series.x, series.y))
    spans = zip(series.x, [*series.x[1:], *series.x[-1:]], series.y)
    return [(x, y) for *span, y in spans for x in span]


def _levels(ys: Sequence[float]) -> tuple[dict[float, str], float]:
    """The lines of the grid with their texts, and the top, where an infinite value is drawn."""
    most = max([1, *filter(math.isfinite, ys)])
    step = max(1, round_step(most / 4))
    levels = {step * n: f"{step * n:,.0f}" for n in range(math.ceil(most / step) + 1)}
    if math.inf in ys:
        return {**levels, math.inf: "∞"}, max(levels) + step
    return levels, max(levels) + step / 2


def _ticks(xs: Sequence[float], fewest: float) -> list[float]:
    unit = lengths.unit().metres
    step = unit * round_step(((max(xs) - min(xs)) or max(xs) or 1) / fewest / unit)
    return [n * step for n in range(math.ceil(min(xs) / step), int(max(xs) / step) + 1)]


def _add_key(sheet: Sheet, all_series: Sequence[Series], room: Box) -> Box:
    x, y = room.x, room.y + 2
    for series in all_series:
        width = 10 + sheet.measure(series.name, BODY)[0]
        if x > room.x and x + width > room.right:
            x, y = room.x, y + 4.5
        sample = [(x + 4, y)] if series.pen is Pen.RINGS else [(x, y), (x + 8, y)]
        _draw(sheet, "key", series.pen, sample)
        sheet.text_at("key", series.name, BODY, x + 10, y)
        x += width + 8
    return room.inset(top=y + 3 - room.y)


def _draw(sheet: Sheet, name: str, pen: Pen, points: Sequence[tuple[float, float]]) -> None:
    ink = sheet.page.ink
    if pen is Pen.RINGS:
        for point in points:
            sheet.marker(
                name, *point, marker(dot("circle", 2, palette.PAPER, ink(palette.HOLE), 0.35))
            )
    elif pen is Pen.BROAD:
        sheet.line(name, points, line(stroke(ink("#e8a08c"), 1.5)))
    else:
        sheet.line(name, points, line(stroke(ink(palette.ROUTES[0]), 0.5, "1.6;1")))
