"""How the surveys look: the faults of a road layer, and the cuts of many targets."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsMarkerLineSymbolLayer, QgsMarkerSymbol, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ..common.i18n import tr
from ..road_layer.attributes import name_field
from . import palette
from .lettering import label, text_format
from .style import Style, values
from .symbols import Rule, character, dot, line, marker, stroke

_CLEAR = "0,0,0,0"


def pieces(layer: QgsVectorLayer, beside: bool) -> Style:
    """The main network is off, since it would cover the routes."""
    main = Rule(tr("Main network"), line(stroke("#8794a1", 0.25)), '"piece" = 1', is_on=False)
    apart = line(stroke(palette.PAPER, 1.4), stroke(palette.FAULT, 0.7, level=1))
    rest = Rule(tr("Not joined to the main network"), apart, '"piece" > 1')
    return Style(
        [main, rest] if 1 in layer.uniqueValues(layer.fields().lookupField("piece")) else [rest]
    )


def near_misses(layer: QgsVectorLayer, beside: bool) -> Style:
    """A ring round each, as the gap itself is far too short to see."""
    ring = QgsMarkerLineSymbolLayer.create({"placement": "firstvertex"})
    ring.setSubSymbol(marker(dot("circle", 3.6, _CLEAR, palette.FAULT, 0.55)))
    symbol = line(stroke(palette.FAULT, 0.5), ring)
    return Style([Rule(tr("A road ends just short of another"), symbol)])


def crossings(layer: QgsVectorLayer, beside: bool) -> Style:
    symbol = marker(dot("cross2", 2, palette.FAULT, palette.FAULT, 0.55))
    return Style([Rule(tr("Roads cross here but do not meet"), symbol)])


def targets(layer: QgsVectorLayer, beside: bool) -> Style:
    """Each target shows its cut as a number. One that is not proven is a diamond."""
    kinds = {(cut, bool(proven)) for cut, proven in values(layer, "min_cut", "proven")}
    order = sorted(kinds, key=lambda kind: (kind[0] is None, kind[0], not kind[1]))
    rules = [_target_rule(cut, proven) for cut, proven in order]
    field = name_field(layer.fields().names())
    if not field:
        return Style(rules)
    name = QgsExpression.quotedColumnRef(field)
    return Style(rules, label(name, text_format(9), "OrderedPositionsAroundPoint", 4.2, 8))


def _target_rule(cut: int | None, proven: bool) -> Rule:
    where = '"min_cut" IS NULL' if cut is None else f'"min_cut" = {cut}'
    where += ' AND "proven"' if proven else ' AND NOT "proven"'
    if cut is None and proven:
        return Rule(tr("Cannot be cut off"), _token("∞", palette.PROTECTION), where)
    if cut is None:
        return Rule(tr("No answer"), _token("?", palette.PAPER), where)
    if cut == 0:
        return Rule(tr("No route even now"), _token("0", palette.INK), where)
    if not proven:
        text = tr("Cut off by {count} or fewer (not proven)")
    else:
        text = tr("Cut off by 1 disaster") if cut == 1 else tr("Cut off by {count} disasters")
    colour = palette.CUTS[min(cut, len(palette.CUTS)) - 1]
    return Rule(text.format(count=cut), _token(str(cut), colour, proven), where)


def _token(text: str, colour: str, proven: bool = True) -> QgsMarkerSymbol:
    shape, size = ("circle", 5.4) if proven else ("diamond", 6.8)
    ink = palette.PAPER if QColor(colour).lightnessF() < 0.4 else palette.INK
    return marker(dot(shape, size, colour, palette.INK, 0.25), character(text, 3.3, ink))
