"""What a figure shows. All text is plain, and is printed as it stands."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Callable, NamedTuple

from qgis.core import QgsRectangle

from ..common.crs import Crs
from ..common.files import file_name
from ..common.i18n import tr
from ..common.sheet import Sheet as Rows
from ..layers import Table
from ..road_layer import Roads

MOST_PANELS = 6


@dataclass(frozen=True, eq=False)
class Panel:
    """One map, framed on its tables. They may come in any order and any CRS."""

    tables: Sequence[Table]
    heading: str = ""
    lead: str = ""  # its own sentence, for a caption
    answer: str = ""  # a few words, printed by the heading
    keyed_heading: str = ""  # a shorter one, whose letters a legend explains


class Part(Enum):
    """What the user can leave out. The values are remembered in QGIS's settings."""

    TITLE = "title"
    SENTENCE = "sentence"
    TABLE = "table"
    LEGEND = "legend"
    CLOSE_UP = "close_up"
    LABELS = "labels"
    SCALE = "scale"  # the bar and the north arrow


class Pen(Enum):
    BROAD = auto()  # a step line
    DASHED = auto()  # a step line that shows on top of a broad one
    RINGS = auto()  # single points


class Series(NamedTuple):
    """Each value holds up to the next x. An infinite one is drawn above all others."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    pen: Pen = Pen.BROAD


class Chart(NamedTuple):
    """Of counts against a length in metres."""

    x_title: str
    series: Sequence[Series]
    marks: Sequence[tuple[float, float, str]] = ()  # texts at the corners of steps


class Ground(NamedTuple):
    """A rectangle of the earth."""

    box: QgsRectangle
    crs: Crs


class Section(NamedTuple):
    """Of a report's last page."""

    heading: str
    paragraphs: Sequence[str]


@dataclass(frozen=True, eq=False)
class Figure:
    """One to six maps or a chart, and their words. Each kind of page prints its own part of it.

    What can be slow to make is given as a function, and is made only if it is printed.
    """

    name: str  # what the export dialog calls it
    title: str
    lead: str = ""  # the one sentence
    notes: Sequence[str] = ()  # what a caption says next
    subtitle: str = ""  # what was closed, built and protected
    warnings: Sequence[str] = ()
    credit: str = ""
    basis: str = ""  # what it rests on, in a few words for a page's small print
    panels: Sequence[Panel] = ()
    chart: Chart | None = None
    table: Callable[[], Rows] | None = None
    top_rows: int = 5  # of the table, for which a page makes room. More follow if there is some
    most_rows: int | None = None  # on a page, if the map marks only so many
    close_ups: Callable[[], Sequence[Figure]] = tuple  # a report gives each a page
    sections: Sequence[Section] = ()
    others: Sequence[Figure] = ()  # further views of the same answer, which the dialog offers
    is_table_of_panels: bool = False  # each has a row, so no row may be left out
    # If its panels are scenarios: the figure of some of them.
    of_some: Callable[[Sequence[int]], Figure] | None = None
    extent: Ground | None = None  # what the maps show, if not just the result
    has_locator: bool = False  # a small map of all the roads shows where that is
    backgrounds: Collection[str] | None = None  # ids of layers under the roads, if not the usual
    omitted: Collection[Part] = ()
    roads: Roads | None = None  # `on` gives them

    def on(self, roads: Roads) -> Figure:
        """With the roads that it was found on, which lie under each map."""
        return replace(self, roads=roads, credit=self.credit or roads.credit)

    @property
    def file_stem(self) -> str:
        """Of the file that is proposed for it."""
        stem = file_name(self.title)
        return f"{stem}-{file_name(tr('compared'))}" if len(self.panels) > 1 else stem

    def caption(self, credits: Iterable[str] = ()) -> str:
        """What a journal prints under it. `credits` are those of the layers that were drawn."""
        panels = [
            f"{lettered(place, panel.heading)}: {panel.lead}"
            for place, panel in enumerate(self.panels)
            if panel.lead
        ]
        title = self.title if self.title.endswith((".", "?", "!")) else f"{self.title}."
        parts = [title if self.title and Part.TITLE not in self.omitted else "", self.lead]
        parts += [self.subtitle, *panels, *self.notes, *self.warnings]
        return " ".join(filter(None, [*parts, credit_line([self.credit, *credits])]))


def lettered(place: int, heading: str) -> str:
    """As a journal tells panels apart."""
    return f"({chr(ord('a') + place)}) {heading}"


def credit_line(credits: Iterable[str]) -> str:
    sources = "; ".join(dict.fromkeys(filter(None, credits)))
    return tr("Data: {sources}").format(sources=sources) if sources else ""
