"""The legend: each sign once, in few words, without the layers' names."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Collection, Sequence

from qgis.core import (
    QgsFillSymbol,
    QgsLayerTreeLayer,
    QgsLayoutItemLegend,
    QgsLegendPatchShape,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsLineSymbolLayer,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
)
from qgis.PyQt.QtCore import QSizeF

from ..common import compat
from ..layers.symbols import line
from .page import BODY, GUTTER, Box, Sheet, literal, unbroken
from .printed_layers import Sign

Part = compat.moved_enum("LegendComponent", QgsLegendStyle, "Style")

# Millimetres, at a symbol scale of 1:
_SMALLEST_DOT = 1.6  # one of many places is too small to show its colour alone
_SWATCH = 8.0, 3.6
_DISK = 5.6
_SWATCH_GAP = 2.2
_BETWEEN_LINES = 1.5
_MOST_LINES = 3  # in one swatch


def add_legend(
    sheet: Sheet, signs: Sequence[Sign], room: Box, columns: int
) -> list[QgsLayoutItemLegend]:
    """Each column is a legend, because QGIS shares signs out unevenly among a legend's columns."""
    alike: dict[str, list[Sign]] = {}
    for sign in signs:
        alike.setdefault(sign.text, []).append(sign)
    signs = [_merged(each, sheet.page.symbol_scale) for each in alike.values()]
    cells = room.columns(columns, GUTTER * min(1, sheet.page.symbol_scale**3))
    rows = math.ceil(len(signs) / columns) or 1
    starts = range(0, len(signs), rows)
    return [_add_column(sheet, signs[n : n + rows], cell) for n, cell in zip(starts, cells)]


def remove_signs(sheet: Sheet, layer_ids: Collection[str]) -> None:
    """From the legends that the sheet has."""
    for legend in (item for item in sheet.items() if isinstance(item, QgsLayoutItemLegend)):
        group = legend.model().rootGroup()
        for node in group.findLayers():
            if node.layerId() in layer_ids:
                group.removeChildNode(node)


def _merged(signs: list[Sign], scale: float) -> Sign:
    """Of signs with one text. A layer's first few lines lie side by side, as for "Routes"."""
    first = signs[0]
    lines = [sign.symbol for sign in signs[:_MOST_LINES] if sign.layer is first.layer]
    if len(lines) < 2 or not isinstance(first.symbol, QgsLineSymbol):
        return first
    layers = []
    for place, symbol in enumerate(lines):
        for layer in symbol.symbolLayers():
            layers.append(layer.clone())
            if isinstance(layer, QgsLineSymbolLayer):
                layers[-1].setOffset((place - (len(lines) - 1) / 2) * _BETWEEN_LINES * scale)
    return first._replace(symbol=line(*layers))


def _add_column(sheet: Sheet, signs: Sequence[Sign], room: Box) -> QgsLayoutItemLegend:
    legend, scale = QgsLayoutItemLegend(sheet.layout), sheet.page.symbol_scale
    compat.detach_legend(legend)
    legend.model().rootGroup().removeAllChildren()
    for layer in dict.fromkeys(sign.layer for sign in signs):
        own = [sign for sign in signs if sign.layer is layer]
        node = legend.model().rootGroup().addLayer(layer)
        QgsLegendRenderer.setNodeLegendStyle(node, Part.Hidden)
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, [sign.place for sign in own])
        for sign in own:
            text = _wrapped(sheet, sign.text, room.width - (_SWATCH[0] + _SWATCH_GAP) * scale)
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, sign.place, literal(text))
            _set_swatch(node, sign, scale)
        legend.model().refreshLayerLegend(node)
    _set_type(sheet, legend)
    size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return sheet.add(legend, "legend", Box(room.x, room.y, size.width(), size.height()))


def _set_swatch(node: QgsLayerTreeLayer, sign: Sign, scale: float) -> None:
    symbol, size = sign.symbol.clone(), QSizeF(*_SWATCH) * scale
    if isinstance(symbol, QgsMarkerSymbol) and symbol.size() < _SMALLEST_DOT * scale:
        symbol.setSize(_SMALLEST_DOT * scale)
    if sign.patch is not None and isinstance(symbol, QgsFillSymbol):
        patch = QgsLegendPatchShape(symbol.type(), sign.patch, True)
        QgsMapLayerLegendUtils.setLegendNodePatchShape(node, sign.place, patch)
        size.setHeight(_DISK * max(scale, 0.85))
    QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, sign.place, size)
    QgsMapLayerLegendUtils.setLegendNodeCustomSymbol(node, sign.place, symbol)


def _wrapped(sheet: Sheet, text: str, width: float) -> str:
    """A user's name, or a remark, starts a line rather than being broken, if it then fits."""
    full = sheet.measure(text, BODY)[0]
    if full <= width:
        return text
    parts = re.split(r"(?<=:) ", text, maxsplit=1)
    for lines in (parts, [*re.split(r" (?=\()", parts[0], maxsplit=1), *parts[1:]]):
        if all(sheet.measure(line, BODY)[0] <= width for line in lines):
            return "\n".join(lines)
    for letters in range(int(len(text) * width / full) + 2, 1, -1):
        wrapped = "\n".join(textwrap.wrap(unbroken(text), letters, max_lines=5, placeholder="…"))
        if sheet.measure(wrapped, BODY)[0] <= width:
            return wrapped
    return text


def _set_type(sheet: Sheet, legend: QgsLayoutItemLegend) -> None:
    compat.set_legend_format(legend, Part.SymbolLabel, sheet.format(BODY))
    legend.setWrapString("\n")
    legend.setBoxSpace(0)
    legend.setLineSpacing(0.3 * sheet.page.type_scale)
    scale = sheet.page.symbol_scale
    legend.setSymbolWidth(_SWATCH[0] * scale)
    legend.setSymbolHeight(_SWATCH[1] * scale)
    legend.setBackgroundEnabled(False)
    legend.setStyleMargin(Part.Symbol, QgsLegendStyle.Side.Top, 1.7 * scale)
    legend.setStyleMargin(Part.SymbolLabel, QgsLegendStyle.Side.Left, _SWATCH_GAP * scale)
