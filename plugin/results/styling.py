"""Which style each output gets."""

from __future__ import annotations

import json

from qgis.core import QgsVectorLayer

from . import answer_styles, survey_styles
from .marks import mark
from .outputs import Output

_LEGEND_KEY = "holecut/legend"
_STYLES = {
    Output.ENDS: answer_styles.ends,
    Output.HOLES: answer_styles.holes,
    Output.PATHS: answer_styles.paths,
    Output.PROTECTION: answer_styles.protection,
    Output.PROTECTED_LINES: answer_styles.protected_lines,
    Output.WEAK_ZONES: answer_styles.weak_zones,
    Output.SUGGESTED_DISKS: answer_styles.suggested_disks,
    Output.SUGGESTED_CENTRES: answer_styles.suggested_centres,
    Output.TARGETS: survey_styles.targets,
    Output.PIECES: survey_styles.pieces,
    Output.NEAR_MISSES: survey_styles.near_misses,
    Output.CROSSINGS: survey_styles.crossings,
}


def apply_style(layer: QgsVectorLayer, output: Output, beside: bool = False) -> None:
    """Style a filled layer, and mark it as a result. `beside` is a second scenario's look.

    While the legend would read the same, the layer keeps its style, and so the user's changes.
    """
    mark(layer, output)
    if output not in _STYLES:
        return
    style = _STYLES[output](layer, beside)
    legend = json.dumps([beside, *(rule.label for rule in style.rules)])
    if layer.customProperty(_LEGEND_KEY) != legend:
        layer.setCustomProperty(_LEGEND_KEY, legend)
        style.put_on(layer)
        layer.triggerRepaint()
