"""The paper, rectangles on it, and short ways to put text and lines there, in millimetres."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial
from typing import Any, Callable, NamedTuple, TypeVar

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemMarker,
    QgsLayoutItemPage,
    QgsLayoutItemPolyline,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProject,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF, QPolygonF, QTextLayout, QTextOption, qGray

from ...solver.internal import Progress
from ..common import compat
from ..common.files import storable
from ..common.i18n import tr
from ..common.threads import on_main_thread
from ..layers import palette
from ..layers.symbols import text_format

SIZES = {  # long side, short side
    "A4": (297.0, 210.0),
    "A5": (210.0, 148.0),
    "A3": (420.0, 297.0),
    "Letter": (279.4, 215.9),
}
SLIDE = (338.7, 190.5)
JOURNAL_WIDTH = 85.0  # one column
JOURNAL_WIDTHS = (50.0, 420.0)
GUTTER = 6.0
SMALLEST_TYPE = 6.5  # points, on any page

T = TypeVar("T")


class Kind(Enum):
    """What a figure is for. A Processing model stores the index: append, and never reorder."""

    PAGE = "page"
    JOURNAL = "journal"
    SLIDE = "slide"
    REPORT = "report"


KINDS = {
    Kind.PAGE: tr("Page"),
    Kind.JOURNAL: tr("Journal figure"),
    Kind.SLIDE: tr("Slide"),
    Kind.REPORT: tr("Report"),
}


@dataclass(frozen=True)
class Page:
    sides: tuple[float, float] = SIZES["A4"]  # a journal's figure is as high as it turns out
    portrait: bool = False
    dpi: float = 300
    grey: bool = False
    kind: Kind = Kind.PAGE
    logo: str = ""  # the path of a picture
    template: str = ""  # the path of a layout template, whose paper is then taken
    is_crowded: bool = False  # its maps are many, and so small

    @property
    def width(self) -> float:
        return self.sides[1] if self.portrait else self.sides[0]

    @property
    def height(self) -> float:
        return self.sides[0] if self.portrait else self.sides[1]

    @property
    def type_scale(self) -> float:
        """Type grows with the page, but more slowly, so that it stays legible on a small one."""
        if self.kind is Kind.JOURNAL:
            return 0.78
        if self.kind is Kind.SLIDE:
            return 1.4  # it is read from across a room
        return math.sqrt(max(self.sides) / SIZES["A4"][0])

    @property
    def symbol_scale(self) -> float:
        """What the symbols and labels within a map are multiplied by."""
        scale = 0.7 if self.kind is Kind.JOURNAL and self.width < 120 else self.type_scale
        return max(0.6, scale * (0.75 if self.is_crowded else 1))

    def ink(self, colour: str) -> str:
        """A colour as it is printed."""
        return QColor(*[qGray(QColor(colour).rgb())] * 3).name() if self.grey else colour


def step(progress: Progress, job: Callable[..., T], *arguments: Any) -> T:
    """Do a short job that touches a layout or a layer, which only the main thread may."""
    return on_main_thread(partial(job, *arguments), progress)


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> Box:
        width, height = self.width - left - right, self.height - top - bottom
        return Box(self.x + left, self.y + top, width, height)

    def columns(self, count: int, gap: float) -> list[Box]:
        width = (self.width - gap * (count - 1)) / count
        return [self._replace(x=self.x + n * (width + gap), width=width) for n in range(count)]

    def rows(self, count: int, gap: float) -> list[Box]:
        height = (self.height - gap * (count - 1)) / count
        return [self._replace(y=self.y + n * (height + gap), height=height) for n in range(count)]


def round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((step for step in (2 * power, 5 * power) if step <= most), default=power)


Item = TypeVar("Item", bound=QgsLayoutItem)
Align = Qt.AlignmentFlag
LEFT, MIDDLE, RIGHT = Align.AlignLeft, Align.AlignHCenter, Align.AlignRight

_MILLIMETRES_PER_POINT = 25.4 / 72
_MEASURING_PIXELS = 200  # text is measured large, as hinting distorts small sizes
_WRAPPING = QTextOption()
_WRAPPING.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)


class Typeface(NamedTuple):
    points: float  # on A4
    colour: str = palette.INK
    bold: bool = False


HEADLINE = Typeface(16, bold=True)
TITLE = Typeface(10.5, palette.QUIET_INK)
HEADING = Typeface(10.5, bold=True)
BODY = Typeface(9)
NOTE = Typeface(8.5, palette.QUIET_INK)
CREDIT = Typeface(7.5, palette.QUIET_INK)


def literal(text: str) -> str:
    """Text that a layout prints as it stands, though it holds `[% %]` or `$CURRENT_DATE`."""
    special = r"\[(?=%)|\$(?=CURRENT_DATE)"
    return re.sub(special, lambda found: f"[% '{found[0]}' %]", storable(text))


def unbroken(text: str) -> str:
    """Text in which no line can end between a number and its unit."""
    forms = (tr("{number} m"), tr("{number} km"), tr("{number} ft"), tr("{number} mi"))
    units = "|".join(re.escape(form.format(number="").strip()) for form in forms)
    return re.sub(rf"(?<=\d) (?=(?:{units})\b)", "\N{NO-BREAK SPACE}", text)


def text_size(text: str, style: QgsTextFormat, width: float = 100_000) -> tuple[float, float]:
    """The width and height of the text, wrapped to `width`."""
    if not text:
        return (0.0, 0.0)
    font = style.toQFont()
    font.setPixelSize(_MEASURING_PIXELS)
    scale = style.size() * _MILLIMETRES_PER_POINT / _MEASURING_PIXELS
    room = QRectF(0, 0, 0.98 * width / scale, 1e7)
    metrics = QFontMetricsF(font)
    size = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, text)
    closer = (1 - style.lineHeight()) * metrics.height() * text.count("\n")
    return (size.width() * scale, (size.height() - closer) * scale)


def wrapped_lines(text: str, style: QgsTextFormat, width: float) -> list[str]:
    """Broken between words, and within one only if it is longer than a line."""
    font = style.toQFont()
    font.setPixelSize(_MEASURING_PIXELS)
    scale = style.size() * _MILLIMETRES_PER_POINT / _MEASURING_PIXELS
    text = unbroken(" ".join(storable(text).split()))
    setting, units, lines = QTextLayout(text, font), text.encode("utf-16-le"), []
    setting.setTextOption(_WRAPPING)
    setting.beginLayout()
    while (line := setting.createLine()).isValid():
        line.setLineWidth(0.98 * width / scale)
        start, end = line.textStart(), line.textStart() + line.textLength()  # as UTF-16 counts
        lines.append(units[2 * start : 2 * end].decode("utf-16-le").strip())
    setting.endLayout()
    return lines


class Sheet:
    """A print layout of one page, and the layers made for it, which live as long as this does."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.layers: list[QgsVectorLayer] = []
        self.edited: set[str] = set()  # the ids of those whose labels the user named or moved
        self.of_ends: set[str] = set()  # the ids of those that show just the ends or their rings
        self.maps: list[QgsLayoutItemMap] = []
        self.credits: list[str] = []  # of the layers that it draws
        self.layout = QgsPrintLayout(QgsProject.instance())
        self.layout.initializeDefaults()
        self.layout.pageCollection().page(0).setPageSize(QgsLayoutSize(page.width, page.height))
        self.layout.renderContext().setDpi(page.dpi)

    def resize(self, width: float, height: float) -> None:
        self.page = replace(self.page, sides=(width, height), portrait=False)
        self.layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))

    def items(self) -> list[QgsLayoutItem]:
        """Topmost first."""
        found = (each for each in self.layout.items() if isinstance(each, QgsLayoutItem))
        return [each for each in found if not isinstance(each, QgsLayoutItemPage)]

    def format(self, kind: Typeface) -> QgsTextFormat:
        points = round(kind.points * self.page.type_scale * 2) / 2
        return text_format(max(points, SMALLEST_TYPE), self.page.ink(kind.colour), bold=kind.bold)

    def add(self, item: Item, name: str, box: Box | None = None) -> Item:
        self.layout.addLayoutItem(item)
        return self.place(item, name, box)

    def place(self, item: Item, name: str, box: Box | None) -> Item:
        item.setId(name)
        if box:
            item.attemptMove(QgsLayoutPoint(box.x, box.y))
            item.attemptResize(QgsLayoutSize(box.width, box.height))
        return item

    def measure(self, text: str, kind: Typeface, width: float = 100_000) -> tuple[float, float]:
        return text_size(self._breakable(text, kind, width), self.format(kind), width)

    def _breakable(self, text: str, kind: Typeface, width: float) -> str:
        """A label breaks its lines only at spaces, which a long name or Japanese may lack."""
        style, text = self.format(kind), unbroken(text)
        if text_size(text, style, width)[0] <= width and text.isascii():
            return text
        return re.sub(
            r"[^ \n]{20,}", lambda it: "\n".join(wrapped_lines(it[0], style, width)), text
        )

    def text(self, name: str, text: str, kind: Typeface, box: Box, align: Any = LEFT) -> None:
        label = QgsLayoutItemLabel(self.layout)
        label.setText(literal(self._breakable(text, kind, box.width)))
        compat.set_label_format(label, self.format(kind))
        label.setMargin(0)
        label.setHAlign(align)
        self.add(label, name, box)

    def text_along(
        self, name: str, text: str, kind: Typeface, room: Box, gap: float, at_bottom: bool = False
    ) -> Box:
        """Set text along the top or the bottom of the room. What is left of that is returned."""
        if not text:
            return room
        height = self.measure(text, kind, room.width)[1]
        top = room.bottom - height if at_bottom else room.y
        self.text(name, text, kind, room._replace(y=top, height=height + 1))
        return room.inset(bottom=height + gap) if at_bottom else room.inset(top=height + gap)

    def text_at(
        self, name: str, text: str, kind: Typeface, x: float, y: float, align: Any = LEFT
    ) -> None:
        """One line, centred on `y`, that starts, ends or has its middle at `x`."""
        width, height = self.measure(text, kind)
        x -= {LEFT: 0, MIDDLE: 0.5, RIGHT: 1}[align] * (width + 3)
        self.text(name, text, kind, Box(x, y - height / 2, width + 3, height + 1), align)

    def line(self, name: str, points: Iterable[tuple[float, float]], symbol: QgsLineSymbol) -> None:
        item = QgsLayoutItemPolyline(QPolygonF([QPointF(*point) for point in points]), self.layout)
        item.setSymbol(symbol)
        self.add(item, name)

    def marker(self, name: str, x: float, y: float, symbol: QgsMarkerSymbol) -> None:
        item = QgsLayoutItemMarker(self.layout)
        item.setSymbol(symbol)
        self.add(item, name).attemptMove(QgsLayoutPoint(x, y))
