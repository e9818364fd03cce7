"""Where everything goes on the page. Text takes the room it needs, and the maps get the rest.

Any thread may compose. The bulk of the work stays there, and short steps go to the main thread.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, Callable, TypeVar

from ...solver import HoleCutError
from ...solver.internal import Progress
from ..common.i18n import tr
from ..common.threads import on_main_thread
from ..layers import layer_of
from . import labelling, maps
from .chart import add_chart
from .description import Figure, Panel
from .extents import close_up, extents, focus, in_plane
from .legend import add_legend
from .page import BODY, CREDIT, GUTTER, HEADING, LEAD, NOTE, SUBTITLE, TITLE, Box, Page, Sheet

T = TypeVar("T")

_MARGIN = 11.0  # on A4
_SMALLEST_MAP = 25.0
_ROOM_FOR_THREE = 250.0


def compose(
    figure: Figure, page: Page, left_out: Collection[str], progress: Progress, spare: float = 1
) -> Sheet:
    """`left_out` are the ids of layers that stay out of the backdrop.

    The roads reach `spare` times as far as the maps show, for a user who will move those.
    """

    def step(job: Callable[..., T], *arguments: Any) -> T:
        return on_main_thread(partial(job, *arguments), progress)

    sheet = step(Sheet, page)
    if figure.chart is not None:
        room = step(_add_texts, sheet, figure, [figure.credit])
        step(add_chart, sheet, figure.chart, _enough(room.inset(bottom=3)))
        return sheet
    roads = figure.roads
    assert roads is not None, "a map needs the roads that `Figure.on` gives"
    shown = [in_plane(panel.tables, roads.plane, progress.part(0, 0.2)) for panel in figure.panels]
    results = [[step(layer_of, table) for table in tables] for tables in shown]
    under, credits = step(maps.other_layers, figure, roads, left_out)
    room = step(_add_texts, sheet, figure, credits)
    own = step(lambda: [it for it in under if maps.has_one_sign(it) and maps.is_near(it, roads)])
    room, corner = step(add_legend, sheet, results, own, room)
    panels, is_paired = list(figure.panels), len(shown) > 1
    box = focus(shown[-1], roads, is_paired)
    if box and is_paired and page.width > _ROOM_FOR_THREE and not page.portrait:
        panels.append(Panel((), tr("{map}: close-up").format(map=panels[-1].heading)))
    frames = step(_add_panel_texts, sheet, panels, room)
    height = min(corner.height - maps.SCALE_STRIP - 2 * GUTTER, 1.2 * corner.width)
    if box and height > 0.7 * corner.width:
        frames.append(corner._replace(y=frames[0].bottom - height, height=height))
        step(sheet.text_at, "heading", tr("Close-up"), HEADING, corner.x, frames[-1].y - 3.5)
    views = list(zip(shown, results, frames, extents(shown, roads, frames[0])))
    if detail := close_up(box, frames[-1]) if len(frames) > len(shown) else None:
        views.append((shown[-1], [step(layer_of, each) for each in shown[-1]], frames[-1], detail))
    for done, (tables, layers, frame, extent) in enumerate(views):
        progress(0.3 + 0.7 * done / len(views))
        enlarged = detail if done >= len(shown) - 1 else None
        for table, places in labelling.places(tables, extent, frame, enlarged, progress).items():
            step(labelling.pin, layers[tables.index(table)], places)
        scale = extent.width() / frame.width
        streets = step(layer_of, maps.road_table(roads, extent.scaled(spare), scale, progress))
        sheet.layers += [*layers, streets]
        step(maps.add_map, sheet, roads.plane, [*layers, streets, *under], frame, extent)
    if detail:
        step(maps.mark_close_up, sheet)
    return sheet


def _add_texts(sheet: Sheet, figure: Figure, credits: Sequence[str]) -> Box:
    """What is left of the page is returned."""
    page, sources = sheet.page, "; ".join(dict.fromkeys(filter(None, credits)))
    credit = tr("Data: {sources}").format(sources=sources) if sources else ""
    margin = _MARGIN * page.type_scale**2
    room = Box(0, 0, page.width, page.height).inset(margin, margin, margin, 0.8 * margin)
    room = sheet.text_along("title", figure.title, TITLE, room, 1)
    room = sheet.text_along("subtitle", figure.subtitle, SUBTITLE, room, 1.5).inset(top=2.5)
    room = sheet.text_along("credit", credit, CREDIT, room, 2, at_bottom=True)
    notes = "\n".join(filter(None, figure.notes))
    room = sheet.text_along("notes", notes, BODY, room, 1.2, at_bottom=True)
    return sheet.text_along("caption", figure.lead, LEAD, room, 1.5, at_bottom=True)


def _add_panel_texts(sheet: Sheet, panels: Sequence[Panel], room: Box) -> list[Box]:
    """The frames left for the maps, all of one size and in line."""
    cells = (room.rows if sheet.page.portrait else room.columns)(len(panels), GUTTER)
    top = bottom = 0.0
    for panel, cell in zip(panels, cells):
        rest = sheet.text_along("heading", panel.heading, HEADING, cell, 0.8)
        rest = sheet.text_along("panel caption", panel.lead, BODY, rest, 2)
        top = max(top, rest.y - cell.y)
        bottom = max(bottom, sheet.measure(panel.note, NOTE, cell.width)[1])
    for panel, cell in zip(panels, cells):
        sheet.text_along("panel notes", panel.note, NOTE, cell.inset(top=cell.height - bottom), 0)
    return [_enough(cell.inset(top=top, bottom=bottom + maps.SCALE_STRIP)) for cell in cells]


def _enough(room: Box) -> Box:
    if min(room.width, room.height) < _SMALLEST_MAP:
        raise HoleCutError(
            tr("The text leaves no room for the picture. Choose a larger page, or shorter names.")
        )
    return room
