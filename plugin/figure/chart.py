"""The step chart of a sweep, drawn with the layout's own lines and labels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsLineSymbol, QgsMarkerSymbol

from ...solver import Sweep
from .. import sentences
from ..common import lengths
from ..common.i18n import tr
from ..results import palette
from ..results.symbols import dot, line, marker, stroke
from .page import Box, round_step
from .sheet import BODY, NOTE, Align, Sheet, Type

_GRID = "#e4e7eb"
_DROP = Type(9, palette.HOLE, bold=True)


@dataclass(frozen=True)
class Axes:
    box: Box
    smallest: float
    largest: float
    counts: range  # the finite ticks
    top: float  # the count at the top, where "nothing can cut" is drawn

    @classmethod
    def round(cls, found: Sweep, box: Box) -> Axes:
        values = [value for row in found.rows for value in (row.max_flow, row.min_cut)]
        most = int(max([1, *filter(math.isfinite, values)]))
        step = max(1, int(round_step(most / 4)))
        counts = range(0, most + step, step)
        top = counts[-1] + step * (1 if math.inf in values else 0.5)
        return cls(box, found.rows[0].hole_radius, found.rows[-1].hole_radius, counts, top)

    def x(self, radius: float) -> float:
        share = (radius - self.smallest) / ((self.largest - self.smallest) or 1)
        return self.box.x + self.box.width * share

    def y(self, count: float) -> float:
        return self.box.bottom - self.box.height * min(count, self.top) / self.top

    def radii(self) -> list[float]:
        span = (self.largest - self.smallest) or self.largest
        step = round_step(span / max(self.box.width / 45, 2))
        ticks = range(math.ceil(self.smallest / step), math.floor(self.largest / step) + 1)
        return [tick * step for tick in ticks]


def add_chart(sheet: Sheet, found: Sweep, room: Box) -> None:
    room = _add_key(sheet, found, room)
    axes = Axes.round(found, room.inset(left=8, top=3, right=6, bottom=12))
    _add_axes(sheet, axes, any(math.isinf(row.min_cut) for row in found.rows))
    radii = [row.hole_radius for row in found.rows]
    sheet.line("cut", _steps(axes, radii, [row.min_cut for row in found.rows]), _cut_line())
    sheet.line("flow", _steps(axes, radii, [row.max_flow for row in found.rows]), _flow_line())
    for row in found.rows:
        if not row.proven:
            sheet.marker("unproven", axes.x(row.hole_radius), axes.y(row.min_cut), _unproven())
    for drop in found.drops:
        x, top = axes.x(drop.after.hole_radius), axes.y(drop.before.min_cut)
        text = lengths.given(drop.after.hole_radius)
        # Above and to the right of a falling stair there is nothing but the grid.
        if x > axes.box.right - 10:
            sheet.text_at("drop", text, _DROP, x, top - 3, Align.AlignHCenter)
        else:
            sheet.text_at("drop", text, _DROP, x + 1.5, top - 0.5, Align.AlignLeft)


def _add_key(sheet: Sheet, found: Sweep, room: Box) -> Box:
    entries = [
        (tr("Disasters needed to cut the target off (min-cut)"), _cut_line()),
        (tr("Routes of which no disaster hits two (max-flow)"), _flow_line()),
    ]
    if not all(row.proven for row in found.rows):
        entries.append((tr("Not proven: the truth lies between the lines"), _unproven()))
    x, y = room.x, room.y + 2
    for text, symbol in entries:
        width = 10 + sheet.measure(text, BODY)[0]
        if x > room.x and x + width > room.right:
            x, y = room.x, y + 4.5
        if isinstance(symbol, QgsMarkerSymbol):
            sheet.marker("key", x + 4, y, symbol)
        else:
            sheet.line("key", [(x, y), (x + 8, y)], symbol)
        sheet.text_at("key", text, BODY, x + 10, y, Align.AlignLeft)
        x += width + 8
    return room.inset(top=y + 3 - room.y)


def _add_axes(sheet: Sheet, axes: Axes, with_infinity: bool) -> None:
    box = axes.box
    for count in [*axes.counts, *[math.inf] * with_infinity]:
        y = axes.y(count)
        rule = stroke(_GRID, 0.2) if count else stroke(palette.QUIET_INK, 0.25)
        sheet.line("grid", [(box.x, y), (box.right, y)], line(rule))
        sheet.text_at("count", sentences.count(count), NOTE, box.x - 2.5, y, Align.AlignRight)
    for radius in axes.radii():
        x = axes.x(radius)
        tick = line(stroke(palette.QUIET_INK, 0.25))
        sheet.line("tick", [(x, box.bottom), (x, box.bottom + 1.2)], tick)
        text = lengths.given(radius)
        sheet.text_at("radius", text, NOTE, x, box.bottom + 4, Align.AlignHCenter)
    middle, text = box.x + box.width / 2, tr("Radius of a disaster")
    sheet.text_at("axis", text, BODY, middle, box.bottom + 9, Align.AlignHCenter)


def _steps(
    axes: Axes, radii: Sequence[float], counts: Sequence[float]
) -> list[tuple[float, float]]:
    """Each count holds up to the next radius solved."""
    ends = zip(radii, [*radii[1:], radii[-1]])
    return [(axes.x(radius), axes.y(count)) for pair, count in zip(ends, counts) for radius in pair]


def _cut_line() -> QgsLineSymbol:
    return line(stroke("#e8a08c", 1.5))


def _flow_line() -> QgsLineSymbol:
    return line(stroke(palette.ROUTES[0], 0.5, "1.6;1"))


def _unproven() -> QgsMarkerSymbol:
    return marker(dot("circle", 2, palette.PAPER, palette.HOLE, 0.35))
