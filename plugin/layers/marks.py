"""The custom properties by which HoleCut knows its layers and groups in a reopened project."""

from __future__ import annotations

from qgis.core import QgsMapLayer

VERSION = "2"  # of the marks, and of the fields that styles read
KNOWN_VERSIONS = ("1", VERSION)  # version 1 has one group for a scenario, and names no analysis
VERSION_KEY = "holecut/version"
LOOK_KEY = "holecut/output"


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(LOOK_KEY))
