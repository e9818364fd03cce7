"""The legend: the result layers' own rules, each once, without the layers' names."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from qgis.core import (
    QgsLayoutItemLegend,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSizeF

from .. import compat
from ..i18n import tr
from ..results import Output
from ..results.layers import output_of
from .sheet import BODY, Sheet, literal

Part = compat.moved_enum("LegendComponent", QgsLegendStyle, "Style")

_SWATCH_WIDTH = 8.0
_GAPS = 7.0  # between swatch and text, and between columns


def add_legend(
    sheet: Sheet, panels: Sequence[Sequence[QgsVectorLayer]], width: float, columns: int
) -> tuple[QgsLayoutItemLegend, QSizeF]:
    """The legend, not yet in place, and its size. `panels` holds each map's result layers."""
    legend = sheet.add(QgsLayoutItemLegend(sheet.layout), "legend")
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    letter = sheet.measure("Disaster that is part of", BODY)[0] / 24
    letters = int((width / columns - _SWATCH_WIDTH - _GAPS) / letter)
    order = list(Output)
    layers = [layer for panel in reversed(panels) for layer in panel if layer.featureCount()]
    seen: set[str] = set()
    for layer in sorted(layers, key=lambda layer: order.index(output_of(layer))):
        texts = _texts(layer, is_shared=len(panels) > 1)
        if new := {index: text for index, text in enumerate(texts) if text not in seen}:
            _list_layer(legend, layer, new, letters)
        seen.update(texts)
    _set_type(sheet, legend, columns)
    size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return legend, size


def _texts(layer: QgsVectorLayer, is_shared: bool) -> list[str]:
    """Two maps have routes of different lengths, so their one legend gives none."""
    if is_shared and output_of(layer) is Output.PATHS:
        return [tr("Routes, each with its own colour and number")]
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def _list_layer(
    legend: QgsLayoutItemLegend, layer: QgsVectorLayer, texts: dict[int, str], letters: int
) -> None:
    node = legend.model().rootGroup().addLayer(layer)
    QgsLegendRenderer.setNodeLegendStyle(node, Part.Hidden)
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(texts))
    for index, text in texts.items():
        lines = textwrap.wrap(text, letters, max_lines=5, placeholder="…")
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, literal("\n".join(lines)))
    legend.model().refreshLayerLegend(node)


def _set_type(sheet: Sheet, legend: QgsLayoutItemLegend, columns: int) -> None:
    compat.set_legend_format(legend, Part.SymbolLabel, sheet.format(BODY))
    legend.setWrapString("\n")
    legend.setColumnCount(columns)
    legend.setSplitLayer(True)
    legend.setColumnSpace(5)
    legend.setBoxSpace(0)
    legend.setSymbolWidth(_SWATCH_WIDTH)
    legend.setSymbolHeight(4)
    legend.setBackgroundEnabled(False)
    legend.setStyleMargin(Part.Symbol, QgsLegendStyle.Side.Top, 2.0)
    legend.setStyleMargin(Part.SymbolLabel, QgsLegendStyle.Side.Left, 2.0)
