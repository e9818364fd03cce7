"""Writing an output so that no failure passes for success, and showing it once it is loaded."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...solver import Cancelled, HoleCutError
from ..common.crs import Crs
from ..common.i18n import tr
from ..layers import VERSION_KEY, Look, apply_style

if TYPE_CHECKING:
    from .call import Call

# The context owns each finisher, but does not keep its Python half alive.
_finishers: list[_Finisher] = []


def write(
    call: Call,
    name: str,
    features: Iterable[QgsFeature],
    fields: QgsFields,
    wkb_type: Any,
    crs: Crs,
) -> str | None:
    """The destination, or None if the output was skipped."""
    try:
        sink, destination = call.algorithm.parameterAsSink(
            call.parameters, name, call.context, fields, wkb_type, crs
        )
        if sink is None:
            return None
        for feature in features:
            if call.feedback.isCanceled():
                raise Cancelled
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise _failure(name, sink.lastError())
        if not sink.flushBuffer():
            raise _failure(name, sink.lastError())
        if hasattr(sink, "finalize"):  # QGIS 3.42
            sink.finalize()
    except QgsProcessingException as error:
        raise _failure(name, str(error)) from None
    return destination


def _failure(name: str, reason: str) -> HoleCutError:
    message = tr("{name} cannot be written: {reason}. Choose another file or format.")
    return HoleCutError(message.format(name=name, reason=reason.strip().rstrip(".")))


def finish_when_loaded(context: Any, destination: str, look: Look | None) -> None:
    if context.willLoadLayerOnCompletion(destination):
        finisher = _Finisher(look)
        _finishers[:] = [*(other for other in _finishers if not sip.isdeleted(other)), finisher]
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(finisher)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, look: Look | None) -> None:
        super().__init__()
        self._look = look

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._look:
            apply_style(layer, self._look)
        if project := context.project():
            # Some versions of QGIS put the layer into the tree only after this call.
            QTimer.singleShot(0, partial(_bring_into_view, project, layer.id()))


def _bring_into_view(project: Any, layer_id: str) -> None:
    """QGIS adds a layer beside the current one: maybe in a hidden group, or in one of the dock's,
    which hides and removes its groups as it pleases.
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
