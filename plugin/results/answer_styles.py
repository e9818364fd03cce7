"""How an answer looks. Each style reads its layer, so that the legend lists only what is there.

`beside` is the look of a second scenario, which must show through and next to the first.
"""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsLabelObstacleSettings,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbolLayer,
    QgsTextBackgroundSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSizeF, Qt
from qgis.PyQt.QtGui import QColor

from .. import sentences
from ..common import lengths
from ..common.i18n import tr
from . import palette
from .lettering import at_middle, label, numbered, text_format
from .outputs import Cover
from .style import Style, values
from .symbols import Rule, area, at_centre, dot, hatch, line, marker, stroke, wash

ALWAYS_NAMED_HOLES = 8  # a caption refers to these by number, so their labels are never dropped
MOST_LISTED_ROUTES = 12  # further ones share a line of the legend


def ends(layer: QgsVectorLayer, beside: bool) -> Style:
    signs = {
        "source": (tr("Source"), dot("circle", 3.6, palette.SOURCE, rim_width=0.5)),
        "target": (tr("Target"), dot("square", 3.3, palette.TARGET, rim_width=0.5)),
    }
    rules = [
        Rule(signs[role][0], marker(signs[role][1]), f"\"role\" = '{role}'")
        for (role,) in values(layer, "role")
    ]
    source, target = (QgsExpression.quotedString(name) for name, _ in signs.values())
    name = f"if(\"role\" = 'source', {source}, {target})"
    labels = label(name, text_format(9.5, bold=True), "OrderedPositionsAroundPoint", 2.4, 10)
    always = QgsProperty.fromValue(True)  # however crowded the map, the reader must find the ends
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.AlwaysShow, always)
    return Style(rules, labels)


def holes(layer: QgsVectorLayer, beside: bool) -> Style:
    colour = palette.HOLE
    if beside:
        symbol = area(hatch(colour, rising=False), stroke(colour, 0.5, "0.6;0.6"))
    else:
        centre = at_centre(marker(dot("circle", 1.5, colour, rim_width=0.25)))
        symbol = area(wash(colour, 0.2), hatch(colour), stroke(colour, 0.55), centre)
    name = numbered(tr("Disaster {number}"), "hole")
    labels = label(name, text_format(8.5, colour, bold=True), "OutsidePolygons", 0.8, 9)
    always = QgsProperty.fromExpression(f'"hole" <= {ALWAYS_NAMED_HOLES}')
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.AlwaysShow, always)
    labels.obstacleSettings().setType(QgsLabelObstacleSettings.ObstacleType.PolygonWhole)
    return Style([Rule(tr("Disaster that is part of the cut"), symbol)], labels)


def paths(layer: QgsVectorLayer, beside: bool) -> Style:
    routes = values(layer, "path", "length_m")
    colours = ", ".join(f"'{palette.route_colour(n)}'" for n in range(1, len(routes) + 1))
    colour = QgsProperty.fromExpression(f'array_get(array({colours}), "path" - 1)')
    rules = [
        Rule(
            tr("Route {number}: {length}").format(number=number, length=lengths.measured(length)),
            _route(palette.route_colour(number), beside),
            f'"path" = {number}',
        )
        for number, length in routes[:MOST_LISTED_ROUTES]
    ]
    if len(routes) > MOST_LISTED_ROUTES:
        symbol = _route(palette.QUIET_INK, beside)
        top = symbol.symbolLayer(symbol.symbolLayerCount() - 1)
        top.setDataDefinedProperty(top.Property.PropertyStrokeColor, colour)
        text = tr("Further routes, to number {count}").format(count=len(routes))
        rules.append(Rule(text, symbol, f'"path" > {MOST_LISTED_ROUTES}'))
    return Style(rules, _badge(colour))


def protection(layer: QgsVectorLayer, beside: bool) -> Style:
    green, grey = palette.PROTECTION, palette.QUIET_INK
    dashes, opacity = ("0.6;0.6", 0.05) if beside else ("2.2;1.1", 0.13)
    symbols = {
        Cover.END: area(wash(grey, opacity / 2), stroke(grey, 0.3, dashes)),
        Cover.DISK: area(wash(green, opacity), _casing(), stroke(green, 0.5, dashes)),
        Cover.GROUND: area(wash(green, opacity), _casing(), stroke(green, 0.5, dashes)),
        Cover.SAFE: area(wash(green, opacity / 2), stroke(green, 0.25, "0.4;0.6")),
    }
    present = values(layer, "kind", "name")
    rules = []
    for cover, symbol in symbols.items():
        if names := [name for kind, name in present if kind == cover.value]:
            rules.append(Rule(_cover_text(cover, names), symbol, f"\"kind\" = '{cover.value}'"))
    return Style(rules, _name_label("OutsidePolygons"), is_obstacle=False)


def protected_lines(layer: QgsVectorLayer, beside: bool) -> Style:
    """A sleeve, wide enough to show on both sides of a route."""
    symbol = line(stroke(palette.PROTECTION, 3.2), stroke("#cfe6df", 2.4, level=1))
    for sleeve in symbol.symbolLayers():
        sleeve.setPenCapStyle(Qt.PenCapStyle.FlatCap)
    text = _named(tr("Protected road"), [name for (name,) in values(layer, "name")])
    labels = _name_label("AroundPoint")
    labels.dist = 2.5
    at_middle(labels)
    return Style([Rule(text, symbol)], labels)


def weak_zones(layer: QgsVectorLayer, beside: bool) -> Style:
    symbol = area(
        wash(palette.WEAK_ZONE, 0.2 if beside else 0.35), stroke(palette.WEAK_ZONE_RIM, 0.35)
    )
    return Style([Rule(tr("Weak zone: a disaster centred here can be in a smallest cut"), symbol)])


def suggested_disks(layer: QgsVectorLayer, beside: bool) -> Style:
    colour = palette.SUGGESTION
    symbol = area(wash(colour, 0.1), _casing(), stroke(colour, 0.6, "3;0.9;0.6;0.9"))
    return Style([Rule(tr("Suggested protection"), symbol)], _rank_label("OutsidePolygons", 0.8))


def suggested_centres(layer: QgsVectorLayer, beside: bool) -> Style:
    symbol = marker(dot("diamond", 4.5, palette.SUGGESTION))
    return Style([Rule(tr("Centre of a suggested disk"), symbol)], _rank_label("AroundPoint", 2.5))


def _casing() -> QgsSymbolLayer:
    """Lifts a dashed rim off dense roads."""
    return stroke(palette.PAPER, 0.9)


def _route(colour: str, beside: bool) -> QgsLineSymbol:
    if beside:
        return line(stroke(colour, 0.7, "1.4;0.8", offset=1.1))
    edge = QColor(colour).darker(180).name()  # in greyscale, a light route would pass for a road
    return line(
        stroke(palette.PAPER, 1.6), stroke(edge, 1.1, level=1), stroke(colour, 0.75, level=2)
    )


def _badge(colour: QgsProperty) -> QgsPalLayerSettings:
    """The route's number on a shield, as on a road map."""
    shield = QgsTextBackgroundSettings()
    shield.setEnabled(True)
    shield.setType(QgsTextBackgroundSettings.ShapeType.ShapeCircle)
    shield.setSize(QSizeF(0.15, 0.15))
    shield.setFillColor(QColor(palette.PAPER))
    shield.setStrokeWidth(0.5)
    settings = label('"path"', text_format(7, bold=True), "Horizontal", priority=4)
    text = text_format(7, bold=True)
    text.setBackground(shield)
    settings.setFormat(text)
    settings.lineSettings().setLineAnchorPercent(0.3)
    stroke_colour = QgsPalLayerSettings.Property.ShapeStrokeColor
    settings.dataDefinedProperties().setProperty(stroke_colour, colour)
    return settings


def _cover_text(cover: Cover, names: list[str]) -> str:
    text = {
        Cover.END: tr("Protection round source and target")
        if len(names) > 1
        else tr("Protection round the source"),
        Cover.DISK: tr("Protective disk"),
        Cover.GROUND: tr("Protected ground"),
        Cover.SAFE: tr("Roads within are safe"),
    }[cover]
    return _named(text, names)


def _named(kind: str, names: list[str]) -> str:
    listed = sentences.road_names(list(dict.fromkeys(filter(None, names))))
    return tr("{kind}: {names}").format(kind=kind, names=listed) if listed else kind


def _name_label(placement: str) -> QgsPalLayerSettings:
    return label('"name"', text_format(8.5, palette.PROTECTION, bold=True), placement, 0.8, 8)


def _rank_label(placement: str, gap: float) -> QgsPalLayerSettings:
    name = numbered(tr("Suggestion {number}"), "rank")
    return label(name, text_format(8.5, palette.SUGGESTION, bold=True), placement, gap, 8)
