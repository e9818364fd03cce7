"""A step chart, drawn with the layout's own lines and labels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import QgsLineSymbol

from ..common import lengths
from ..layers import palette
from ..layers.symbols import dot, line, marker, stroke
from .description import Chart, Pen, Series
from .page import BODY, NOTE, Align, Box, Sheet, Typeface, round_step

_GRID = "#e4e7eb"
_MARK = Typeface(9, palette.HOLE, bold=True)


class _Axes(NamedTuple):
    box: Box
    left: float
    right: float
    levels: list[float]  # the ticks of y
    top: float  # where an infinite value is drawn

    @classmethod
    def round(cls, chart: Chart, box: Box) -> _Axes:
        xs = [x for series in chart.series for x in series.x]
        ys = [y for series in chart.series for y in series.y]
        most = max([1, *filter(math.isfinite, ys)])
        step = max(1, round_step(most / 4))
        levels = [step * tick for tick in range(math.ceil(most / step) + 1)]
        if math.inf in ys:
            return cls(box, min(xs), max(xs), [*levels, math.inf], levels[-1] + step)
        return cls(box, min(xs), max(xs), levels, levels[-1] + step / 2)

    def at(self, x: float, y: float) -> tuple[float, float]:
        across, up = (x - self.left) / ((self.right - self.left) or 1), min(y / self.top, 1)
        return self.box.x + self.box.width * across, self.box.bottom - self.box.height * up

    def ticks(self, is_whole: bool) -> list[float]:
        span = (self.right - self.left) or self.right or 1
        step = max(round_step(span / max(self.box.width / 45, 2)), int(is_whole))
        return [n * step for n in range(math.ceil(self.left / step), int(self.right / step) + 1)]


def add_chart(sheet: Sheet, chart: Chart, room: Box) -> None:
    room = _add_key(sheet, [series for series in chart.series if len(series.x)], room)
    axes = _Axes.round(chart, room)
    indent = 3 + max(sheet.measure(_number(level), NOTE)[0] for level in axes.levels)
    axes = axes._replace(box=room.inset(left=max(indent, 8), top=4, right=6, bottom=12))
    _add_axes(sheet, chart, axes)
    for series in chart.series:
        spans = zip(series.x, [*series.x[1:], *series.x[-1:]], series.y)
        corners = [axes.at(x, y) for *span, y in spans for x in span]
        _draw(sheet, "series", series.pen, corners[::2] if series.pen is Pen.RINGS else corners)
    is_rising = chart.series[0].y[-1] > chart.series[0].y[0]
    for *place, text in chart.marks:  # outside the corner of a stair there is nothing but the grid
        x, y = axes.at(*place)
        width = sheet.measure(text, _MARK)[0] + 1.5
        start = max(x - width, axes.box.x) if is_rising else min(x + 1.5, room.right - width)
        lift = 0.5 if start in (x - width, x + 1.5) else 3
        sheet.text_at("mark", text, _MARK, start, y - lift, Align.AlignLeft)


def _add_key(sheet: Sheet, all_series: Sequence[Series], room: Box) -> Box:
    x, y = room.x, room.y + 2
    for series in all_series:
        width = 10 + sheet.measure(series.name, BODY)[0]
        if x > room.x and x + width > room.right:
            x, y = room.x, y + 4.5
        sample = [(x + 4, y)] if series.pen is Pen.RINGS else [(x, y), (x + 8, y)]
        _draw(sheet, "key", series.pen, sample)
        sheet.text_at("key", series.name, BODY, x + 10, y, Align.AlignLeft)
        x += width + 8
    return room.inset(top=y + 3 - room.y)


def _add_axes(sheet: Sheet, chart: Chart, axes: _Axes) -> None:
    box = axes.box
    for level in axes.levels:
        y = axes.at(0, level)[1]
        rule = stroke(_GRID, 0.2) if level else stroke(palette.QUIET_INK, 0.25)
        sheet.line("grid", [(box.x, y), (box.right, y)], line(rule))
        sheet.text_at("level", _number(level), NOTE, box.x - 2.5, y, Align.AlignRight)
    for tick in axes.ticks(all(x == round(x) for series in chart.series for x in series.x)):
        x, symbol = axes.at(tick, 0)[0], line(stroke(palette.QUIET_INK, 0.25))
        sheet.line("tick", [(x, box.bottom), (x, box.bottom + 1.2)], symbol)
        sheet.text_at("tick", lengths.given(tick), NOTE, x, box.bottom + 4, Align.AlignHCenter)
    middle = box.x + box.width / 2
    sheet.text_at("axis", chart.x_title, BODY, middle, box.bottom + 9, Align.AlignHCenter)


def _draw(sheet: Sheet, name: str, pen: Pen, points: Sequence[tuple[float, float]]) -> None:
    if pen is Pen.RINGS:
        for point in points:
            sheet.marker(name, *point, marker(dot("circle", 2, palette.PAPER, palette.HOLE, 0.35)))
    elif points:
        sheet.line(name, points, _line(pen))


def _line(pen: Pen) -> QgsLineSymbol:
    is_broad = pen is Pen.BROAD
    return line(stroke("#e8a08c", 1.5) if is_broad else stroke(palette.ROUTES[0], 0.5, "1.6;1"))


def _number(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:,.12g}"
