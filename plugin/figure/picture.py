"""The picture of a page: its chart, or its maps under their headings, and one small inset."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from qgis.core import QgsLayoutItem, QgsRectangle

from ...solver import HoleCutError
from ...solver.internal import Progress
from ..common.i18n import tr
from ..layers import palette
from ..layers.symbols import dot, marker
from . import framing, maps
from .chart import add_chart
from .description import Figure, Panel, Part, lettered
from .extents import close_up
from .map_set import MapSet
from .page import HEADING, Box, Kind, Sheet, step

_ANSWER = HEADING._replace(bold=False)
_BEFORE_ANSWER = 3.0
_RING = 4.0  # millimetres across
_SMALLEST = 15.0  # millimetres, like the next two
_SMALLEST_INSET = 42.0
_LEGEND_COLUMN = 43.0  # on A4


class Picture:
    """The last three arguments are those of `MapSet`."""

    def __init__(
        self,
        sheet: Sheet,
        figure: Figure,
        left_out: Collection[str],
        progress: Progress,
        spare: float,
    ) -> None:
        self._sheet, self._figure, self._progress = sheet, figure, progress
        self.count, self.tallness = len(figure.panels) or 1, framing.tallness(figure)
        self._maps: MapSet | None = None
        if figure.panels:
            panels = [*figure.panels, Panel(())] if figure.has_locator else figure.panels
            roads, stage = framing.roads_of(figure), progress.part(0, 0.3)
            self._maps = MapSet(
                sheet, replace(figure, panels=panels), roads, left_out, stage, spare
            )
        sheet.credits = list(self._maps.credits) if self._maps else [figure.credit]
        self.has_legend = bool(self._maps) and Part.LEGEND not in figure.omitted
        self._has_scale = bool(self._maps) and Part.SCALE not in figure.omitted
        self.strip = maps.SCALE_STRIP if self._has_scale else 0.0  # under the maps

    def add_legend(self, room: Box, columns: int = 0) -> list[QgsLayoutItem]:
        """Along the top of the room, in as many columns as fit unless that is given."""
        if not (self._maps and self.has_legend):
            return []
        fitting = int(room.width / (_LEGEND_COLUMN * self._sheet.page.type_scale))
        return self._maps.add_legend(room, columns or max(fitting, 1))

    def frames(self, room: Box, columns: int = 0) -> list[Box]:
        """In the grid that shows the most, unless the number of columns is given."""
        room = room.inset(bottom=self.strip)
        columns = columns or framing.best_columns(room, self.count, self.tallness)
        cells = framing.cells(room, self.count, columns)
        return [cell.inset(top=self.heading_height(cell.width)) for cell in cells]

    def heading_height(self, width: float) -> float:
        height = max((self._heading_size(*each, width)[1] for each in self._headings()), default=0)
        return height + 1 if height else 0

    def wants_inset(self, room: Box, inset: Box) -> bool:
        """A locator, or a close-up that one map needs and that would indeed enlarge its ground."""
        figure, small = self._figure, inset.inset(bottom=self.strip)
        if self._maps is None or small.height < _SMALLEST_INSET:
            return False
        if figure.has_locator:
            return True
        if self.count > 1 or figure.extent or Part.CLOSE_UP in figure.omitted:
            return False
        (frame,), box = self.frames(room), self._maps.focus()
        whole = self._maps.extents(frame)[0].width() / frame.width
        return box is not None and whole > 1.4 * close_up(box, small).width() / small.width

    def add(self, room: Box, columns: int = 0, inset: Box | None = None) -> None:
        """`inset` is room that `wants_inset` has accepted."""
        sheet, figure, drawn, progress = self._sheet, self._figure, self._maps, self._progress
        frames = [_enough(each) for each in self.frames(room, columns)]
        if drawn is None:
            step(progress, add_chart, sheet, figure.chart, room)
            return
        for texts, frame in zip(self._headings(), frames):
            above = frame.inset(top=-self.heading_height(frame.width))
            step(progress, self._add_heading, *texts, above)
        extents = self._extents(drawn, frames[0])
        small = inset.inset(bottom=self.strip) if inset else None
        box = drawn.focus() if small and not figure.has_locator else None
        detail = close_up(box, small) if box is not None and small else None
        lowest = max(frames, key=lambda frame: (frame.y, -frame.x))
        for panel, (frame, extent) in enumerate(zip(frames, extents)):
            progress(0.3 + 0.6 * panel / self.count)
            drawn.add(panel, frame, extent, detail, has_scale=frame is lowest)
        if small and detail is not None:
            drawn.add(0, small, detail, detail)
            step(progress, maps.mark_close_up, sheet)
        elif small:
            self._add_locator(drawn, small, extents[0])

    def _extents(self, drawn: MapSet, frame: Box) -> list[QgsRectangle]:
        if self._figure.extent is None:
            return drawn.extents(frame)
        box = framing.in_plane(self._figure.extent, framing.roads_of(self._figure))
        return [framing.covering(box, frame)] * self.count

    def _add_locator(self, drawn: MapSet, frame: Box, shown: QgsRectangle) -> None:
        """All the roads, with the outline of the large map, or a ring if that would be a speck."""
        sheet, middle = self._sheet, shown.center()
        whole = framing.covering(framing.all_roads(framing.roads_of(self._figure)).box, frame)
        whole.scale(1.1)
        drawn.add(self.count, frame, whole)
        dots = frame.width / whole.width()
        if shown.width() * dots > 2 * _RING:
            part = shown.intersect(whole)
            x = frame.x + (part.xMinimum() - whole.xMinimum()) * dots
            y = frame.y + (whole.yMaximum() - part.yMaximum()) * dots
            box = Box(x, y, part.width() * dots, part.height() * dots)
            step(self._progress, maps.add_outline, sheet, "locator", box)
            return
        x = frame.x + (middle.x() - whole.xMinimum()) * dots
        y = frame.y + (whole.yMaximum() - middle.y()) * dots
        ring = marker(dot("circle", _RING, palette.CLEAR, sheet.page.ink(palette.HOLE), 0.7))
        step(self._progress, sheet.marker, "locator", x, y, ring)

    def _headings(self) -> list[tuple[str, str]]:
        """Each with its answer, but for a journal, whose caption gives that."""
        panels, has_key = self._figure.panels, Part.LEGEND not in self._figure.omitted
        names = [(has_key and each.keyed_heading) or each.heading for each in panels]
        if self._sheet.page.kind is Kind.JOURNAL and self.count > 1:
            return [(lettered(place, name), "") for place, name in enumerate(names)]
        return [(name, each.answer) for name, each in zip(names, panels)]

    def _heading_size(self, name: str, answer: str, width: float) -> tuple[float, float]:
        """Where its answer starts, which is 0 on a line of its own, and the height of both."""
        measure = self._sheet.measure
        start, height = measure(name, HEADING)[0] + _BEFORE_ANSWER, measure(name, HEADING, width)[1]
        if start + 1.05 * measure(answer, _ANSWER)[0] < width:
            return start, height
        return 0, height + measure(answer, _ANSWER, width)[1]

    def _add_heading(self, name: str, answer: str, room: Box) -> None:
        start = self._heading_size(name, answer, room.width)[0]
        below = self._sheet.text_along("heading", name, HEADING, room, 0)
        self._sheet.text_along("answer", answer, _ANSWER, room.inset(start) if start else below, 0)


def _enough(room: Box) -> Box:
    if min(room.width, room.height) < _SMALLEST:
        raise HoleCutError(
            tr("The text leaves no room for the picture. Choose a larger page, or shorter names.")
        )
    return room
