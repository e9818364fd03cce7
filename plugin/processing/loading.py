"""Styling an output once QGIS has loaded it, and bringing it into view."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import (
    QgsExpression,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ..layers import VERSION_KEY
from .algorithm import Call

Styler = Callable[[QgsVectorLayer], None]

# The context owns each post-processor, but does not keep its Python half alive.
_alive: list[_PostProcessor] = []


def queue(call: Call, name: str, source: str, fields: QgsFields, style: Styler) -> None:
    """Have QGIS load the output from `source`, if the user asked for that."""
    given, context = call.raw(name), call.context
    is_asked = isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject
    if is_asked and not context.willLoadLayerOnCompletion(source):
        title = given.destinationName or call.algorithm.parameterDefinition(name).description()
        kind = QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(title, given.destinationProject, name, kind)
        context.addLayerToLoadOnCompletion(source, details)
    if context.willLoadLayerOnCompletion(source):
        processor = _PostProcessor(fields, style)
        _alive[:] = [*(other for other in _alive if not sip.isdeleted(other)), processor]
        context.layerToLoadOnCompletionDetails(source).setPostProcessor(processor)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, fields: QgsFields, style: Styler) -> None:
        super().__init__()
        self._fields, self._style = QgsFields(fields), style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if _restore_field_names(layer, self._fields):
            self._style(layer)
        if project := context.project():
            # Some versions of QGIS put the layer into the tree only after this call.
            QTimer.singleShot(0, partial(_bring_into_view, project, layer.id()))


def _restore_field_names(layer: QgsVectorLayer, written: QgsFields) -> bool:
    """Add a virtual field of the full name for each that the format shortened, as a Shapefile does.

    Returns whether each name now gives its own values. If not, a style would draw a wrong legend.
    """
    stored = layer.fields().names()
    if all(layer.fields().lookupField(name) >= 0 for name in written.names()):
        return True
    if len(stored) != written.count():
        return False
    renamed = [(name, field) for name, field in zip(stored, written) if name != field.name()]
    if any(layer.fields().lookupField(field.name()) >= 0 for _, field in renamed):
        return False
    for name, field in renamed:
        layer.addExpressionField(QgsExpression.quotedColumnRef(name), QgsField(field))
    return True


def _bring_into_view(project: Any, layer_id: str) -> None:
    """Move a layer out of a hidden group, and out of the dock's, which come and go.

    QGIS adds a layer beside the current one, wherever that is.
    """
    node = None if sip.isdeleted(project) else project.layerTreeRoot().findLayer(layer_id)
    if node is None:
        return
    root, group, is_stray = project.layerTreeRoot(), node.parent(), False
    while group is not root:
        is_stray |= not group.itemVisibilityChecked() or bool(group.customProperty(VERSION_KEY))
        group = group.parent()
    if is_stray:
        root.insertChildNode(0, node.clone())
        node.parent().removeChildNode(node)
