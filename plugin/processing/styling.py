"""Gives an output the dock's style when Processing loads it into the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface
from qgis.PyQt import sip

from ..results import Output, apply_style

# The context owns each styler, but does not keep its Python half alive.
_stylers: list[_Styler] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: Output) -> None:
        super().__init__()
        self._output = output

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply_style(layer, self._output)


def style_when_loaded(context: Any, destination: str, output: Output) -> None:
    if context.willLoadLayerOnCompletion(destination):
        styler = _Styler(output)
        _stylers[:] = [*(other for other in _stylers if not sip.isdeleted(other)), styler]
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styler)
