"""Short ways to write QGIS symbols and renderers. Sizes are millimetres on the page."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from qgis.core import (
    QgsCentroidFillSymbolLayer,
    QgsFillSymbol,
    QgsFontMarkerSymbolLayer,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRuleBasedRenderer,
    QgsSimpleFillSymbolLayer,
    QgsSimpleLineSymbolLayer,
    QgsSimpleMarkerSymbolLayer,
    QgsSymbol,
    QgsSymbolLayer,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor

from ..common.xml_text import storable
from . import lettering, palette


class Rule(NamedTuple):
    """One line of a legend, and the features that it stands for."""

    label: str
    symbol: QgsSymbol
    where: str = ""
    is_on: bool = True  # ticked in the Layers panel


def renderer(rules: Iterable[Rule]) -> QgsRuleBasedRenderer:
    """Later rules are drawn over earlier ones."""
    root = QgsRuleBasedRenderer.Rule(None)
    for rule in rules:
        label = storable(rule.label)
        child = QgsRuleBasedRenderer.Rule(rule.symbol, 0, 0, rule.where, label)
        child.setActive(rule.is_on)
        root.appendChild(child)
    return QgsRuleBasedRenderer(root)


def area(*layers: QgsSymbolLayer) -> QgsFillSymbol:
    return _stack(QgsFillSymbol(), layers)


def line(*layers: QgsSymbolLayer) -> QgsLineSymbol:
    return _stack(QgsLineSymbol(), layers)


def marker(*layers: QgsSymbolLayer) -> QgsMarkerSymbol:
    return _stack(QgsMarkerSymbol(), layers)


def stroke(
    colour: str, width: float, dashes: str = "", offset: float = 0, level: int = 0
) -> QgsSymbolLayer:
    """`dashes` are lengths of dash and gap, as in "2;1". Higher levels cover lower ones."""
    layer = QgsSimpleLineSymbolLayer.create(
        _properties(
            line_color=colour,
            line_width=width,
            offset=offset,
            joinstyle="round",
            capstyle="flat" if dashes else "round",
            use_custom_dash=int(bool(dashes)),
            customdash=dashes or "1;1",
        )
    )
    layer.setRenderingPass(level)
    return layer


def wash(colour: str, opacity: float = 1) -> QgsSymbolLayer:
    layer = QgsSimpleFillSymbolLayer.create({"outline_style": "no"})
    layer.setColor(palette.faint(colour, opacity))
    return layer


def hatch(colour: str, rising: bool = True) -> QgsSymbolLayer:
    """Drawn as lines of its own, because QGIS 3.22 exports a pattern fill as a picture."""
    start, end = ("y_min", "y_max") if rising else ("y_max", "y_min")
    left, width = "x_min($geometry)", "bounds_width($geometry)"
    slant = (
        f"make_line(make_point({left} + {width} * @element, {start}($geometry)),"
        f" make_point({left} + {width} * (@element + 1), {end}($geometry)))"
    )
    slants = f"collect_geometries(array_foreach(generate_series(-0.9, 0.95, 0.2), {slant}))"
    layer = QgsGeometryGeneratorSymbolLayer.create(
        {"SymbolType": "Line", "geometryModifier": f"intersection($geometry, {slants})"}
    )
    layer.setSubSymbol(line(stroke(colour, 0.2)))
    return layer


def dot(
    shape: str, size: float, colour: str, rim: str = palette.PAPER, rim_width: float = 0.4
) -> QgsSymbolLayer:
    return QgsSimpleMarkerSymbolLayer.create(
        _properties(name=shape, size=size, color=colour, outline_color=rim, outline_width=rim_width)
    )


def character(text: str, size: float, colour: str) -> QgsSymbolLayer:
    layer = QgsFontMarkerSymbolLayer(lettering.family(), text, size, QColor(colour))
    layer.setFontStyle("Bold")
    layer.setOffset(QPointF(0, -0.1 * size))  # QGIS centres the line of type, not the digits
    return layer


def at_centre(symbol: QgsMarkerSymbol) -> QgsSymbolLayer:
    """A marker that keeps an area visible however small it is on the page."""
    layer = QgsCentroidFillSymbolLayer()
    layer.setSubSymbol(symbol)
    return layer


def _stack(symbol: QgsSymbol, layers: Iterable[QgsSymbolLayer]) -> QgsSymbol:
    for layer in layers:
        symbol.appendSymbolLayer(layer)
    symbol.deleteSymbolLayer(0)
    symbol.setClipFeaturesToExtent(False)  # or dashes and centres would shift with the view
    return symbol


def _properties(**values: Any) -> dict[str, str]:
    return {name: str(value) for name, value in values.items()}
