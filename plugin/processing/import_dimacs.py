"""`holecut:importdimacs`: a line layer from the files that the paper uses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsWkbTypes,
)

from ...solver.internal import Progress, parse_dimacs
from ..common.crs import lasting
from ..common.i18n import tr
from . import parameters
from .base import Algorithm
from .call import Call

BATCH = 10_000  # segments turned into Python numbers at a time


class ImportDimacs(Algorithm):
    def name(self) -> str:
        return "importdimacs"

    def displayName(self) -> str:
        return tr("Import DIMACS roads")

    def paragraphs(self) -> list[str]:
        return [
            tr("Makes a road layer from the files of the 9th DIMACS Implementation Challenge."),
            tr(
                "The .co file places the nodes, in millionths of a degree, and the .gr file joins "
                "them. Either may be gzipped. Each road segment becomes one line in WGS 84, "
                "however often and in whichever direction it is listed."
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        for name, title, text in (
            ("COORDINATES", tr("Coordinates"), tr("A .co or .co.gz file.")),
            ("ARCS", tr("Arcs"), tr("A .gr or .gr.gz file.")),
        ):
            self.addParameter(parameters.helped(QgsProcessingParameterFile(name, title), text))
        roads = QgsProcessingParameterFeatureSink("OUTPUT", tr("Roads"), parameters.LINES)
        self.addParameter(roads)

    def work(self, call: Call) -> dict[str, Any]:
        files = call.get("File", "COORDINATES"), call.get("File", "ARCS")
        xy, edges = parse_dimacs(*files, progress=call.progress(0, 0.2))
        lines = _lines(xy, edges, call.progress(0.2, 1))
        crs = lasting(QgsCoordinateReferenceSystem("EPSG:4326"))
        output = call.fill("OUTPUT", lines, QgsFields(), QgsWkbTypes.Type.LineString, crs)
        call.say(tr("Road segments: {count:,}.").format(count=len(edges)))
        return {"OUTPUT": output}


def _lines(xy: np.ndarray, edges: np.ndarray, progress: Progress) -> Iterator[QgsFeature]:
    for start in range(0, len(edges), BATCH):
        progress(start / len(edges))
        for x, y in xy[edges[start : start + BATCH]].transpose(0, 2, 1).tolist():
            feature = QgsFeature()
            feature.setGeometry(QgsGeometry(QgsLineString(x, y)))
            yield feature
    progress(1)
