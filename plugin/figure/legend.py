"""The legend: the result layers' own rules, each once, without the layers' names."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsLayoutItemLegend,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsVectorLayer,
)

from ..common import compat
from ..common.i18n import tr
from ..layers import Look, look_of
from .page import BODY, Sheet, literal, unbroken

Part = compat.moved_enum("LegendComponent", QgsLegendStyle, "Style")

_SWATCH_WIDTH = 8.0
_SWATCH_GAP = 2.8


class Sign(NamedTuple):
    layer: QgsVectorLayer
    rule: int  # its place among the layer's rules
    text: str


class LegendColumn(NamedTuple):
    item: QgsLayoutItemLegend
    width: float
    height: float

    def place(self, x: float, y: float) -> None:
        self.item.attemptMove(QgsLayoutPoint(x, y))
        self.item.attemptResize(QgsLayoutSize(self.width, self.height))


def entries_of(panels: Sequence[Sequence[QgsVectorLayer]]) -> list[Sign]:
    """`panels` holds each map's result layers."""
    layers = [layer for panel in reversed(panels) for layer in panel]
    entries: dict[str, Sign] = {}
    for layer in sorted(layers, key=lambda layer: look_of(layer).depth):
        for rule, text in enumerate(_texts(layer, is_shared=len(panels) > 1)):
            entries.setdefault(text, Sign(layer, rule, text))
    return list(entries.values())


def add_columns(
    sheet: Sheet, entries: Sequence[Sign], count: int, width: float
) -> list[LegendColumn]:
    """At most `count` columns of at most `width`, not yet in place.

    Each is a legend of its own, because QGIS shares entries out unevenly among a legend's columns.
    """
    rows = max(math.ceil(len(entries) / count), 1)
    return [_add_column(sheet, entries[n : n + rows], width) for n in range(0, len(entries), rows)]


def _texts(layer: QgsVectorLayer, is_shared: bool) -> list[str]:
    """Two maps differ in their lengths and names, so their one legend gives none."""
    if is_shared and look_of(layer) is Look.PATHS:
        return [tr("Routes, by colour and number")]
    texts = [item.label() for item in layer.renderer().legendSymbolItems()]
    return [text.partition(": ")[0] for text in texts] if is_shared else texts


def _add_column(sheet: Sheet, entries: Sequence[Sign], width: float) -> LegendColumn:
    legend = sheet.add(QgsLayoutItemLegend(sheet.layout), "legend")
    compat.detach_legend(legend)
    legend.model().rootGroup().removeAllChildren()
    for layer in dict.fromkeys(entry.layer for entry in entries):
        own = [entry for entry in entries if entry.layer is layer]
        node = legend.model().rootGroup().addLayer(layer)
        QgsLegendRenderer.setNodeLegendStyle(node, Part.Hidden)
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, [entry.rule for entry in own])
        for entry in own:
            text = _wrapped(sheet, entry.text, width - _SWATCH_WIDTH - _SWATCH_GAP)
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, entry.rule, literal(text))
        legend.model().refreshLayerLegend(node)
    _set_type(sheet, legend)
    size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return LegendColumn(legend, size.width(), size.height())


def _wrapped(sheet: Sheet, text: str, width: float) -> str:
    """A user's name starts a line of its own rather than being broken, if it then fits."""
    full = sheet.measure(text, BODY)[0]
    if full <= width:
        return text
    kind, colon, rest = text.partition(": ")
    if colon and sheet.measure(rest, BODY)[0] <= width:
        return f"{kind}:\n{rest}"
    for letters in range(int(len(text) * width / full) + 2, 1, -1):
        wrapped = "\n".join(textwrap.wrap(unbroken(text), letters, max_lines=5, placeholder="…"))
        if sheet.measure(wrapped, BODY)[0] <= width:
            return wrapped
    return text


def _set_type(sheet: Sheet, legend: QgsLayoutItemLegend) -> None:
    compat.set_legend_format(legend, Part.SymbolLabel, sheet.format(BODY))
    legend.setWrapString("\n")
    legend.setBoxSpace(0)
    legend.setSymbolWidth(_SWATCH_WIDTH)
    legend.setSymbolHeight(4)
    legend.setMinimumSymbolSize(1.4)  # one of many places is too small to show its colour alone
    legend.setBackgroundEnabled(False)
    legend.setStyleMargin(Part.Symbol, QgsLegendStyle.Side.Top, 2.0 * sheet.page.type_scale**2)
    legend.setStyleMargin(Part.SymbolLabel, QgsLegendStyle.Side.Left, _SWATCH_GAP)
