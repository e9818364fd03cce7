"""Cuts the features at each map's edge, for SVG: Qt 5 writes that without any clipping."""

from __future__ import annotations

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemShape,
    QgsMapClippingRegion,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsNullSymbolRenderer,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from ..results import is_result, palette
from ..results.symbols import area, wash
from .composing import Composition


def cut_to_frames(composition: Composition) -> None:
    layout = composition.layout
    for item in [each for each in layout.items() if isinstance(each, QgsLayoutItemMap)]:
        frame = QgsLayoutItemShape(layout)
        frame.setSymbol(area(wash(palette.PAPER, 0)))
        layout.addLayoutItem(frame)
        frame.attemptSetSceneRect(item.mapRectToScene(item.rect()))
        clipping = item.itemClippingSettings()
        clipping.setEnabled(True)
        clipping.setSourceItem(frame)
        clipping.setFeatureClippingType(QgsMapClippingRegion.FeatureClippingType.ClipToIntersection)
        composition.layers.extend(_label_apart(item))


def _label_apart(item: QgsLayoutItemMap) -> list[QgsVectorLayer]:
    """QGIS fails to cut a rule-based layer that has labels, so let a copy of it carry those."""
    overrides, copies = item.layerStyleOverrides(), []
    for layer in filter(_escapes_cutting, item.layers()):
        if layer.id() not in overrides:
            copy, style = layer.clone(), QgsMapLayerStyle()
            copy.setLabelsEnabled(False)
            style.readFromLayer(copy)
            overrides[layer.id()] = style.xmlData()
            copy.setLabelsEnabled(True)
            copy.setRenderer(QgsNullSymbolRenderer())
            copies.append(copy)
    item.setLayers([*item.layers(), *copies])
    item.setKeepLayerStyles(True)
    item.setLayerStyleOverrides(overrides)
    return copies


def _escapes_cutting(layer: QgsMapLayer) -> bool:
    """Results lie inside the frame anyway."""
    if not isinstance(layer, QgsVectorLayer) or is_result(layer):
        return False
    return layer.labelsEnabled() and isinstance(layer.renderer(), QgsRuleBasedRenderer)
