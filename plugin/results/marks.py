"""The mark by which a result layer is known, also in a reopened project."""

from __future__ import annotations

from qgis.core import QgsMapLayer

from .outputs import Output

VERSION = "1"  # of the marks on layers and groups, and of the fields that styles read
VERSION_KEY = "holecut/version"
OUTPUT_KEY = "holecut/output"
QUIET_KEY = "holecut/quiet"  # on a road layer whose own style suits a figure


def mark(layer: QgsMapLayer, output: Output) -> None:
    layer.setCustomProperty(VERSION_KEY, VERSION)
    layer.setCustomProperty(OUTPUT_KEY, output.value)


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(OUTPUT_KEY))


def output_of(layer: QgsMapLayer) -> Output:
    return Output(layer.customProperty(OUTPUT_KEY))
