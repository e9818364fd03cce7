"""Where everything goes on a page, a slide or a journal's figure.

Any thread may compose. The bulk of the work stays there, and short steps go to the main thread.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, Callable

from qgis.core import QgsLayoutItem

from ...solver import HoleCutError
from ...solver.internal import Progress
from ..common.i18n import tr
from . import framing
from .description import MOST_PANELS, Figure, Part, credit_line
from .evidence import Evidence
from .logo import Logo
from .page import CREDIT, HEADLINE, TITLE, Box, Kind, Page, Sheet, Typeface, step
from .picture import Picture
from .template import Template, box_of

PARTS = {  # what each kind has, beside its maps and the credit
    Kind.PAGE: tuple(Part),
    Kind.REPORT: tuple(Part),
    Kind.JOURNAL: (Part.LEGEND, Part.LABELS, Part.SCALE),
    Kind.SLIDE: (Part.SENTENCE, Part.LABELS),
}

_GAP = 4.0
_SHARE_OF_MAPS = 0.52  # of a page
_LOCATOR_HEIGHT = 55.0
_SLIDE_HEADLINE = HEADLINE._replace(points=19)


def compose(
    figure: Figure, page: Page, left_out: Collection[str], progress: Progress, spare: float = 1
) -> Sheet:
    """A report's first page, or any other kind whole. The last three are those of `MapSet`."""
    if len(figure.panels) > MOST_PANELS:
        text = tr("A figure holds at most {count} scenarios. Untick some.")
        raise HoleCutError(text.format(count=MOST_PANELS))
    page = replace(page, is_crowded=len(figure.panels) > 2)
    figure = replace(figure, omitted={*figure.omitted, *set(Part).difference(PARTS[page.kind])})
    composer = _Composer(figure, step(progress, Sheet, page), left_out, progress, spare)
    {Kind.JOURNAL: composer.journal, Kind.SLIDE: composer.slide}.get(page.kind, composer.page)()
    return composer.sheet


def margins(page: Page) -> Box:
    """What lies within them."""
    margin = 0.027 * max(page.sides)
    return Box(0, 0, page.width, page.height).inset(margin, margin, margin, 0.8 * margin)


class _Composer:
    def __init__(
        self,
        figure: Figure,
        sheet: Sheet,
        left_out: Collection[str],
        progress: Progress,
        spare: float,
    ) -> None:
        self.sheet, self._progress = sheet, progress
        self._step: Callable[..., Any] = partial(step, progress)
        self._template = self._step(Template, sheet) if sheet.page.template else None
        if self._template and self._template.has_scale_bar:
            figure = replace(figure, omitted={*figure.omitted, Part.SCALE})
        self._figure, self._picture = figure, Picture(sheet, figure, left_out, progress, spare)
        self._room = self._template.room if self._template else margins(sheet.page)

    def journal(self) -> None:
        """As high as it needs to be, with no margin but for the frames' ink."""
        sheet, picture, gap = self.sheet, self._picture, framing.MAP_GAP
        room = Box(0, 0, sheet.page.width, 1000).inset(0.2, 0.2, 0.2)
        columns, height = framing.journal_grid(room.width, picture.count, picture.tallness)
        height += picture.heading_height(room.columns(columns, gap)[0].width)
        height = math.ceil(picture.count / columns) * (height + gap) - gap + picture.strip
        picture.add(room._replace(height=height), columns)
        below = room.inset(left=1, top=height + (0 if picture.strip else 1))
        bottom = below.y + _height(picture.add_legend(below))
        self._step(sheet.resize, sheet.page.width, math.ceil(bottom + 0.8))

    def slide(self) -> None:
        """The sentence stands over the maps, or beside them if they are then larger."""
        sheet, picture, face = self.sheet, self._picture, _SLIDE_HEADLINE
        room, sentence = self._add_credit(self._room), self._text(Part.SENTENCE, self._figure.lead)
        column = room._replace(width=0.3 * room.width)
        beside = room.inset(left=column.width + 2 * _GAP)
        under = room.inset(top=sheet.measure(sentence, face, room.width)[1] + _GAP)
        size_beside, size_under = (
            framing.shown_width(picture.frames(each)[0], picture.tallness)
            for each in (beside, under)
        )
        fits = 0 < sheet.measure(sentence, face, column.width)[1] < 0.8 * room.height
        if fits and size_beside > size_under:
            self._add_logo(column.inset(top=column.height - 16 * sheet.page.type_scale), False)
            self._step(sheet.text_along, "sentence", sentence, face, column, 0)
            picture.add(beside)
        else:
            picture.add(self._add_header(room, "", sentence, face))

    def page(self) -> None:
        """The sentence, the maps, and the rest in a column beside them or a band below."""
        figure, picture = self._figure, self._picture
        title = self._unplaced("title", self._text(Part.TITLE, figure.title))
        line = "  ·  ".join(filter(None, [title, figure.subtitle]))
        sentence = self._unplaced("sentence", self._text(Part.SENTENCE, figure.lead))
        room = self._add_header(self._room, line, sentence, HEADLINE)
        evidence = Evidence(self.sheet, figure, self._take("table"), self._progress)
        if place := self._take("legend"):
            picture.add_legend(place)
            picture.has_legend = False
        is_tall = picture.has_legend and picture.tallness > 0.6
        has_column = evidence.has_table or figure.has_locator or is_tall
        if picture.count == 5:
            self._five(room, evidence)
        elif not (has_column and room.width > 1.2 * room.height and self._column(room, evidence)):
            self._band(room, evidence)
        if self._template:
            self._step(self._template.replace_map)

    def _column(self, room: Box, evidence: Evidence) -> bool:
        """The table, the legend and any inset, from the top. False if the legend is too long."""
        picture = self._picture
        column = room.inset(left=(0.735 if picture.count == 1 else 0.775) * room.width)
        legend = picture.add_legend(column, 1)
        if _height(legend) > 0.7 * column.height:
            self._remove(legend)
            return False
        rest, beside = self._add_credit(column), room.inset(right=column.width + _GAP + 1)
        free = rest.inset(bottom=_height(legend) + _GAP)
        height = min(free.height - evidence.height(free), 1.1 * free.width + picture.strip)
        inset = rest.inset(top=rest.height - height)
        has_inset = picture.wants_inset(beside, inset)
        picture.add(beside, inset=inset if has_inset else None)
        top = evidence.add(free.inset(bottom=height if has_inset else 0))
        self._move(legend, top - column.y)
        return True

    def _band(self, room: Box, evidence: Evidence) -> None:
        """The table or a locator on the left, and the legend on the right."""
        picture, page, room = self._picture, self.sheet.page, self._add_credit(room)
        left = right = room
        if picture.has_legend and (evidence.has_table or self._figure.has_locator):
            left = room._replace(width=0.5 * room.width)
            right = room.inset(left=left.width + 1.5 * _GAP)
        for_maps = _SHARE_OF_MAPS * page.width * page.height / room.width + picture.strip
        for_maps += (picture.heading_height(room.width / 2) + 2) * math.ceil(picture.count / 2)
        legend = picture.add_legend(right)
        if _height(legend) > room.height - for_maps:  # narrower columns, rather than smaller maps
            self._remove(legend)
            legend = picture.add_legend(right, len(legend) + 1)
        left = left._replace(height=max(room.height - for_maps - 2, _height(legend), 25))
        texts, under_legend = evidence.height(left), _height(legend) if right is room else 0
        has_locator = self._figure.has_locator and left.height >= _LOCATOR_HEIGHT
        height = max(texts + under_legend, _height(legend), _LOCATOR_HEIGHT if has_locator else 0)
        band = left._replace(y=room.bottom - height, height=height)
        inset = band._replace(width=0.38 * room.width) if has_locator and not under_legend else None
        picture.add(room.inset(bottom=height + 1.5 if height else 0), inset=inset)
        self._move(legend, band.y - room.y)
        evidence.add(band.inset(top=under_legend, bottom=-0.01))

    def _five(self, room: Box, evidence: Evidence) -> None:
        """The table takes the place of a sixth map, and the legend runs below."""
        picture, room = self._picture, self._add_credit(room)
        legend = picture.add_legend(room)
        above = room.inset(bottom=_height(legend) + 1.5)
        picture.add(above)
        self._move(legend, above.height + 1.5)
        last = picture.frames(above)[-1]
        evidence.add(last._replace(x=last.right + framing.MAP_GAP))

    def _add_header(self, room: Box, title: str, sentence: str, face: Typeface) -> Box:
        """A long sentence is set smaller, rather than take the maps' room. That is returned."""
        sheet = self.sheet
        texts, least = self._add_logo(room, True)
        most = (0.14 if sheet.page.kind is Kind.SLIDE else 0.07) * sheet.page.height
        smallest = 0.8 * face.points if sheet.page.kind is Kind.SLIDE else 11
        while face.points > smallest and sheet.measure(sentence, face, texts.width)[1] > most:
            face = face._replace(points=face.points - 1)
        texts = self._step(sheet.text_along, "title", title, TITLE, texts, 1)
        texts = self._step(sheet.text_along, "sentence", sentence, face, texts, 2.5)
        return room.inset(top=max(texts.y - room.y, least))

    def _add_logo(self, room: Box, at_right: bool) -> tuple[Box, float]:
        """At the top of the room. Gives what is left beside it, and the height that it takes."""
        page = self.sheet.page
        if not page.logo:
            return room, 0.0
        logo, place = Logo(page.logo, page.grey), self._take("logo")
        width = min(14 * logo.aspect, 45) * page.type_scale
        box = Box(room.right - width if at_right else room.x, room.y, width, width / logo.aspect)
        self._step(logo.add, self.sheet, place or box)
        return (room, 0.0) if place else (room.inset(right=width + _GAP), box.height + 2.5)

    def _add_credit(self, room: Box) -> Box:
        """On paper, with what the answer rests on and the date."""
        text = self._unplaced("credit", credit_line(self.sheet.credits))
        if self._figure.basis and self.sheet.page.kind is not Kind.SLIDE and not self._template:
            small_print = f"{self._figure.basis} {date.today().isoformat()}"
            text = f"{text.rstrip('.')}. {small_print}" if text else small_print
        return self._step(self.sheet.text_along, "credit", text, CREDIT, room, 1.5, True)

    def _move(self, items: Sequence[QgsLayoutItem], down: float) -> None:
        for item in items:
            self._step(item.attemptMoveBy, 0, down)

    def _remove(self, items: Sequence[QgsLayoutItem]) -> None:
        for item in items:
            self._step(self.sheet.layout.removeLayoutItem, item)

    def _text(self, part: Part, text: str) -> str:
        return "" if part in self._figure.omitted else text

    def _unplaced(self, name: str, text: str) -> str:
        """Empty if the template has a label for it, which then holds it."""
        return "" if self._template and self._step(self._template.fill, name, text) else text

    def _take(self, name: str) -> Box | None:
        return self._step(self._template.take, name) if self._template else None


def _height(items: Sequence[QgsLayoutItem]) -> float:
    return max((box_of(item).height for item in items), default=0.0)
