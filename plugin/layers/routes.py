"""How routes are drawn: each in its colour, with its number, and none hidden by another."""

from __future__ import annotations

from qgis.core import (
    QgsGeometry,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsTextBackgroundSettings,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ..common import geometries, lengths
from ..common.i18n import tr
from . import palette
from .symbols import Rule, Symbology, equals, label, line, locked, stroke, text_format
from .table import Table

_MOST_LISTED = 12  # further ones share a line of the legend
_OFFSETS = (0.0, 1.0, -1.0, 2.0, -2.0)  # in millimetres; further out, a route leaves its road
_MOST_HIDDEN = 1 / 3  # of a route's vertices


# In greyscale: the grey, the width and the dashes of each route's core. A white one has an edge.
_GREY_ROUTES = (
    ("#000000", 1.0, ""),
    ("#000000", 0.8, "2.6;1.1"),
    (palette.PAPER, 0.65, ""),
    ("#000000", 1.1, "0.7;0.8"),
    ("#000000", 0.45, ""),
    ("#000000", 0.6, "3.2;0.8;0.6;0.8"),
    (palette.PAPER, 0.75, "1.8;1.8"),
    ("#707070", 1.4, ""),
    ("#000000", 0.45, "1;0.7"),
    ("#707070", 1.3, "3.6;1"),
)
_EDGE = "#37424d"  # without it, a light route would pass for a road


def routes(table: Table, beside: bool) -> Symbology:
    """A printed legend has one line for all, since each carries its number."""
    listed = list(zip(table.column("path"), table.column("length_m")))
    printed = tr("Route")
    is_crowd = len(listed) > len(palette.ROUTES)
    rules, offsets = [], [0.0] * min(len(listed), _MOST_LISTED) if is_crowd else _offsets(table)
    for (number, length), offset in zip(listed, offsets):
        text = tr("Route {number}: {length}").format(number=number, length=lengths.measured(length))
        symbol = _route(palette.route_colour(number), beside, offset, is_crowd)
        grey = _grey_route(number, offset)
        rules.append(Rule(text, symbol, equals("path", number), printed=printed, grey=grey))
    if len(listed) > _MOST_LISTED:
        colours = ", ".join(f"'{palette.route_colour(n)}'" for n in range(1, len(listed) + 1))
        colour = QgsProperty.fromExpression(f'array_get(array({colours}), "path" - 1)')
        symbol = _route(palette.QUIET_INK, beside, 0, is_crowd)
        top = symbol.symbolLayer(symbol.symbolLayerCount() - 1)
        top.setDataDefinedProperty(top.Property.PropertyStrokeColor, colour)
        text = tr("Further routes, to number {count}").format(count=len(listed))
        rules.append(Rule(text, symbol, f'"path" > {_MOST_LISTED}', printed=printed))
    return Symbology(rules, _shield(), variant=str(offsets))


def _offsets(table: Table) -> list[float]:
    """Routes share the roads that cannot fail. One that would hide another runs beside it."""
    covered: dict[float, list[set[complex]]] = {offset: [] for offset in _OFFSETS}
    offsets = []
    for geometry, _ in table.rows[:_MOST_LISTED]:
        own = _vertices(geometry)
        free = (
            offset
            for offset, earlier in covered.items()
            if all(len(own & other) <= _MOST_HIDDEN * len(other) for other in earlier)
        )
        offsets.append(next(free, 0.0))
        covered[offsets[-1]].append(own)
    return offsets


def _vertices(geometry: QgsGeometry | None) -> set[complex]:
    if geometry is None or geometry.wkbType() != QgsWkbTypes.Type.LineString:
        return set()
    return set((geometries.vertices(geometry) @ (1, 1j)).tolist())


def _route(colour: str, beside: bool, offset: float, is_crowd: bool) -> QgsLineSymbol:
    """Those of a crowd are fine lines, or they would hide the town and what cuts them."""
    if beside:
        return line(stroke(colour, 0.7, "1.4;0.8", offset=1.1))
    if is_crowd:
        return line(locked(stroke(palette.PAPER, 0.8)), stroke(colour, 0.5, level=2))
    return line(
        locked(stroke(palette.PAPER, 1.6, offset=offset)),
        locked(stroke(_EDGE, 1.1, offset=offset, level=1)),
        stroke(colour, 0.85, offset=offset, level=2),
    )


def _grey_route(number: int, offset: float = 0) -> QgsLineSymbol:
    grey, width, dashes = _GREY_ROUTES[(number - 1) % len(_GREY_ROUTES)]
    edges = (
        [stroke("#000000", width + 0.6, offset=offset, level=1)] if grey == palette.PAPER else []
    )
    casing = stroke(palette.PAPER, width + (1.2 if edges else 0.8), offset=offset)
    return line(casing, *edges, stroke(grey, width, dashes, offset, level=2))


def _shield() -> QgsPalLayerSettings:
    """The route's number on a shield, as on a road map. It is square, and a disaster's round."""
    shield = QgsTextBackgroundSettings()
    shield.setEnabled(True)
    shield.setType(QgsTextBackgroundSettings.ShapeType.ShapeRectangle)
    shield.setSizeType(QgsTextBackgroundSettings.SizeType.SizeFixed)
    shield.setSize(QSizeF(3.6, 3.3))
    shield.setRadii(QSizeF(0.6, 0.6))
    shield.setFillColor(QColor(palette.PAPER))
    shield.setStrokeColor(QColor(palette.INK))
    shield.setStrokeWidth(0.2)
    room = "'\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}'"  # QGIS keeps labels off the text alone
    settings = label(f'{room} || "path" || {room}', text_format(7), "Horizontal", priority=7)
    text = text_format(7.5, bold=True)
    text.setBackground(shield)
    settings.setFormat(text)
    settings.lineSettings().setLineAnchorPercent(0.3)
    settings.obstacleSettings().setFactor(1.3)  # labels of a priority up to 6 never cover a route
    return settings
