"""Where everything goes on the page. Text takes the room it needs, and the maps get the rest.

Any thread may compose. The bulk of the work stays there, and short steps go to the main thread.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial

from qgis.core import (
    QgsLayoutItemMap,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ...solver import HoleCutError
from ...solver.internal import Progress
from ..common.i18n import tr
from ..common.threads import on_main_thread
from ..layers import layer_of
from ..road_layer import Roads
from . import backdrop, labelling, legend, maps
from .chart import add_chart
from .description import Figure, Panel
from .extents import close_up, extents, in_plane
from .page import BODY, CREDIT, HEADING, LEAD, NOTE, SUBTITLE, TITLE, Box, Page, Sheet

_MARGIN = 11.0  # like the next three, in millimetres on A4
_GUTTER = 6.0
_LEGEND_COLUMN = 62.0
_SMALLEST_MAP = 25.0


@dataclass(frozen=True)
class Composition:
    """A layout, and the layers made for it, which live only as long as this does."""

    layout: QgsPrintLayout
    layers: list[QgsVectorLayer] = field(default_factory=list)
    maps: list[QgsLayoutItemMap] = field(default_factory=list)


def compose(
    figure: Figure, page: Page, left_out: Collection[str], progress: Progress, spare: float = 1
) -> Composition:
    """`left_out` are the ids of layers that stay out of the backdrop.

    The roads reach `spare` times as far as the maps show, for a user who will move those.
    """
    step = partial(on_main_thread, progress=progress)
    sheet = step(partial(Sheet, page))
    composition = Composition(sheet.layout)
    room = step(lambda: _add_texts(sheet, figure, _credit(figure, left_out)))
    if (chart := figure.chart) is not None:
        step(lambda: add_chart(sheet, chart, _enough(room.inset(bottom=3))))
        return composition
    roads = figure.roads
    assert roads is not None, "a map needs the roads that `Figure.on` gives"
    panels = [in_plane(panel, roads.plane, progress.part(0, 0.2)) for panel in figure.panels]
    results = [[step(partial(layer_of, table)) for table in panel.tables] for panel in panels]
    room, corner = step(lambda: _add_legend(sheet, results, room))
    frames = step(lambda: _add_panel_texts(sheet, panels, room))
    views = list(zip(panels, results, frames, extents(panels, roads, frames[0])))
    if corner and (detail := close_up(panels[0], views[0][-1], corner)):
        corner = corner._replace(y=frames[0].bottom - corner.height)
        step(
            lambda: sheet.text_below(
                "heading",
                tr("Close-up"),
                HEADING,
                corner.inset(top=-9, bottom=corner.height + 1),
                0,
            )
        )
        views.append(
            (
                panels[0],
                [step(partial(layer_of, table)) for table in panels[0].tables],
                corner,
                detail,
            )
        )
    for done, (panel, layers, frame, extent) in enumerate(views):
        progress(0.3 + 0.7 * done / len(views))
        places = labelling.places(panel.tables, extent, frame, progress)
        for layer, table in zip(layers, panel.tables):
            if table in places:
                step(partial(labelling.pin, layer, places[table]))
        scale = extent.width() / frame.width
        streets = backdrop.road_table(roads, extent.scaled(spare), scale, progress)
        layers.append(step(partial(layer_of, streets)))
        composition.layers.extend(layers)
        add = partial(_add_map, sheet, figure, roads, layers, left_out, frame, extent)
        composition.maps.append(step(add))
    return composition


def _add_map(
    sheet: Sheet,
    figure: Figure,
    roads: Roads,
    layers: Sequence[QgsMapLayer],
    left_out: Collection[str],
    frame: Box,
    extent: QgsRectangle,
) -> QgsLayoutItemMap:
    plane = roads.plane
    under = [each for each in _under(figure, roads) if each.id() not in left_out]
    under = [each for each in under if not backdrop.is_unstyled_area(each)]
    item = maps.add_map(sheet, plane.crs, [*layers, *under], frame, extent)
    if not plane.is_local:
        maps.add_north_arrow(sheet, item, frame)
    return item


def _under(figure: Figure, roads: Roads) -> list[QgsMapLayer]:
    is_drawn = figure.has_backdrop and not roads.plane.is_local
    return backdrop.visible_layers() if is_drawn else []


def _credit(figure: Figure, left_out: Collection[str]) -> str:
    """The figure's own stands for the roads', perhaps as edited. All other layers add theirs."""
    sources, inputs = (
        [figure.credit],
        list(filter(None, map(QgsProject.instance().mapLayer, left_out))),
    )
    if figure.panels and (roads := figure.roads):
        for layer in (*inputs, *_under(figure, roads)):
            texts = backdrop.credits_of(layer, roads)
            sources += [text for text in texts if text not in figure.credit + roads.credit]
    listed = "; ".join(dict.fromkeys(filter(None, sources)))
    return tr("Data: {sources}").format(sources=listed) if listed else ""


def _add_texts(sheet: Sheet, figure: Figure, credit: str) -> Box:
    """What is left of the page is returned."""
    page = sheet.page
    margin = _MARGIN * page.type_scale**2
    room = Box(0, 0, page.width, page.height).inset(margin, margin, margin, 0.8 * margin)
    room = sheet.text_above("title", figure.title, TITLE, room, 1)
    room = sheet.text_above("subtitle", figure.subtitle, SUBTITLE, room, 1.5).inset(top=2.5)
    room = sheet.text_below("credit", credit, CREDIT, room, 2)
    room = sheet.text_below("notes", "\n".join(filter(None, figure.notes)), BODY, room, 1.2)
    return sheet.text_below("caption", figure.lead, LEAD, room, 1.5)


def _add_legend(
    sheet: Sheet, results: Sequence[Sequence[QgsVectorLayer]], room: Box
) -> tuple[Box, Box | None]:
    """Beside a single map on a wide page if it fits there, and otherwise in a band below.

    Gives the room that is left for the maps, and any that is free under the legend.
    """
    entries = legend.entries_of(results)
    width = _LEGEND_COLUMN * sheet.page.type_scale
    if not entries:
        return room, None
    if len(results) == 1 and not sheet.page.portrait:
        (column,) = legend.add_columns(sheet, entries, 1, width)
        if column.height <= room.height:
            column.place(room.right - width, room.y)
            free = min(room.height - column.height - maps.SCALE_STRIP - 2 * _GUTTER, 1.2 * width)
            corner = Box(room.right - width, 0, width, free) if free > 0.7 * width else None
            return room.inset(right=width + _GUTTER), corner
        sheet.layout.removeLayoutItem(column.item)
    cells = room.columns(round(room.width / (width + _GUTTER)), _GUTTER)
    columns = legend.add_columns(sheet, entries, len(cells), cells[0].width)
    room = room.inset(bottom=max(column.height for column in columns) + 4)
    for column, cell in zip(columns, cells):
        column.place(cell.x, room.bottom + 1.5)
    return room, None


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
