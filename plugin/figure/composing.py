"""Where everything goes on the page. Text takes the room it needs, and the maps get the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import (
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)

from ...solver import HoleCutError
from ..common.i18n import tr
from . import backdrop, legend, maps
from .chart import add_chart
from .content import Figure, Panel
from .page import Box, Page
from .sheet import BODY, CREDIT, HEADING, LEAD, NOTE, SUBTITLE, TITLE, Sheet

_MARGIN = 11.0  # like the next two, in millimetres on A4
_GUTTER = 6.0
_LEGEND_COLUMN = 62.0
_SMALLEST_MAP = 25.0


@dataclass(frozen=True)
class Composition:
    """A layout, and the result layers made for it, which live only as long as this does."""

    layout: QgsPrintLayout
    layers: list[QgsVectorLayer]


def compose(figure: Figure, page: Page, project: QgsProject) -> Composition:
    sheet = Sheet(project, page)
    results = [[table.layer() for table in panel.tables] for panel in figure.panels]
    under = [backdrop.layers_under(panel, figure.has_backdrop) for panel in figure.panels]
    margin = _MARGIN * page.type_scale**2
    room = Box(0, 0, page.width, page.height).inset(margin, margin, margin, 0.8 * margin)
    room = sheet.text_above("title", figure.title, TITLE, room, 1)
    room = sheet.text_above("subtitle", figure.subtitle, SUBTITLE, room, 1.5).inset(top=2.5)
    room = _add_caption(sheet, figure, _credit(figure, under), room)
    if figure.chart is not None:
        add_chart(sheet, figure.chart, _enough(room.inset(bottom=3)))
    else:
        room = _add_legend(sheet, results, room)
        frames = _add_panel_texts(sheet, figure.panels, room)
        views = zip(figure.panels, results, under, frames, maps.extents(figure.panels, frames[0]))
        for panel, upper, lower, frame, extent in views:
            maps.add_map(sheet, panel, [*upper, *lower], frame, extent)
    sheet.layout.undoStack().stack().clear()
    return Composition(sheet.layout, [layer for layers in results for layer in layers])


def _credit(figure: Figure, under: Sequence[Sequence[QgsMapLayer]]) -> str:
    others = [
        text
        for panel, layers in zip(figure.panels, under)
        for layer in layers
        if layer is not panel.road_layer  # whose credit the figure has, perhaps as edited
        for text in backdrop.credits_of(layer, panel)
    ]
    sources = [figure.credit, *(text for text in others if text not in figure.credit)]
    listed = "; ".join(dict.fromkeys(filter(None, sources)))
    return tr("Data: {sources}").format(sources=listed) if listed else ""


def _add_caption(sheet: Sheet, figure: Figure, credit: str, room: Box) -> Box:
    room = sheet.text_below("credit", credit, CREDIT, room, 2)
    room = sheet.text_below("notes", "\n".join(filter(None, figure.notes)), BODY, room, 1.2)
    return sheet.text_below("caption", figure.lead, LEAD, room, 1.5)


def _add_legend(sheet: Sheet, results: Sequence[Sequence[QgsVectorLayer]], room: Box) -> Box:
    """Beside a single map on a wide page if it fits there, and otherwise in a band below."""
    entries = legend.entries_of(results)
    width = _LEGEND_COLUMN * sheet.page.type_scale
    if len(results) == 1 and not sheet.page.portrait:
        (column,) = legend.add_columns(sheet, entries, 1, width)
        if column.height <= room.height:
            column.place(room.right - column.width, room.y)
            return room.inset(right=column.width + _GUTTER)
        sheet.layout.removeLayoutItem(column.item)
    cells = room.columns(round(room.width / (width + _GUTTER)), _GUTTER)
    columns = legend.add_columns(sheet, entries, len(cells), cells[0].width)
    room = room.inset(bottom=max(column.height for column in columns) + 4)
    for column, cell in zip(columns, cells):
        column.place(cell.x, room.bottom + 1.5)
    return room


def _add_panel_texts(sheet: Sheet, panels: Sequence[Panel], room: Box) -> list[Box]:
    """The frames left for the maps, all of one size and in line."""
    cells = (room.rows if sheet.page.portrait else room.columns)(len(panels), _GUTTER)
    top = bottom = 0.0
    for panel, cell in zip(panels, cells):
        rest = sheet.text_above("heading", panel.heading, HEADING, cell, 0.8)
        rest = sheet.text_above("panel caption", panel.lead, BODY, rest, 2)
        top = max(top, rest.y - cell.y)
        bottom = max(bottom, sheet.measure(panel.note, NOTE, cell.width)[1])
    for panel, cell in zip(panels, cells):
        sheet.text_above("panel notes", panel.note, NOTE, cell.inset(top=cell.height - bottom), 0)
    return [_enough(cell.inset(top=top, bottom=bottom + maps.SCALE_STRIP)) for cell in cells]


def _enough(room: Box) -> Box:
    if min(room.width, room.height) < _SMALLEST_MAP:
        raise HoleCutError(
            tr("The text leaves no room for the picture. Choose a larger page, or shorter names.")
        )
    return room
