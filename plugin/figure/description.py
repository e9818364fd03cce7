"""What a figure shows. All text is plain, and is printed as it stands."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from ..common.files import file_name
from ..common.i18n import tr
from ..layers import Table
from ..road_layer import Roads


@dataclass(frozen=True, eq=False)
class Panel:
    """One map, framed on its tables. They may come in any order and any CRS."""

    tables: Sequence[Table]
    heading: str = ""
    lead: str = ""
    note: str = ""
    roads: Roads | None = None  # `Figure.on` gives them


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
    x_title: str
    series: Sequence[Series]
    marks: Sequence[tuple[float, float, str]] = ()  # texts at the corners of steps
    y_title: str = ""
    x_is_length: bool = False  # in metres


@dataclass(frozen=True, eq=False)
class Figure:
    """One or two maps or a chart, and their words."""

    kind: str  # what the export dialog calls it
    title: str
    lead: str = ""  # the caption's first sentence, in bold
    notes: Sequence[str] = ()
    subtitle: str = ""
    credit: str = ""
    panels: Sequence[Panel] = ()
    chart: Chart | None = None
    has_backdrop: bool = True  # the project's other visible layers lie under the roads

    @classmethod
    def before_and_after(
        cls,
        before: Figure,
        after: Figure,
        *,
        kind: str,
        title: str,
        subtitle: str = "",
        headings: Sequence[str] = (),
    ) -> Figure:
        """Two figures of one map each, at one scale. Notes that they share are printed once."""
        pair = before, after
        shared = tuple(note for note in before.notes if note in after.notes)
        panels = tuple(
            replace(
                figure.panels[0],
                heading=heading,
                lead=figure.lead,
                note=" ".join(note for note in figure.notes if note and note not in shared),
            )
            for figure, heading in zip(pair, headings or (tr("Before"), tr("After")))
        )
        credit = _credits(figure.credit for figure in pair)
        return cls(kind, title, "", shared, subtitle, credit, panels)

    def on(self, *roads: Roads) -> Figure:
        """With the roads that it was found on: those of all its maps, or of each in turn."""
        panels = [replace(each, roads=under) for each, under in zip(self.panels, roads * 2)]
        credit = self.credit or _credits(each.credit for each in roads)
        return replace(self, panels=tuple(panels), credit=credit)

    @property
    def file_stem(self) -> str:
        """Of the file that is proposed for it."""
        stem = file_name(self.title)
        return f"{stem}-{file_name(tr('before and after'))}" if len(self.panels) > 1 else stem


def _credits(credits: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, credits)))
