"""New York from a GeoPackage to result layers with nothing cached, against QGIS's shortest path.

Prints one JSON object.
"""

import json
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingRegistry, QgsProject

from holecut.plugin.processing.provider import Provider
from holecut.plugin.road_layer import clear_cache
from holecut.tools.driving.application import start_qgis
from holecut.tools.real_data import JFK, NEW_YORK_IMPORT, NEWARK

START, END = ("{},{} [EPSG:4326]".format(*place) for place in (JFK, NEWARK))


def timed(registry: QgsProcessingRegistry, algorithm: str, **parameters: Any) -> tuple[float, Any]:
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(QgsProject.instance())  # QGIS 3.22's shortest path crashes without one
    start = time.perf_counter()
    results, succeeded = registry.createAlgorithmById(algorithm).run(parameters, context, feedback)
    assert succeeded, feedback.textLog()
    return time.perf_counter() - start, results


def solve_seconds(registry: QgsProcessingRegistry, path: str) -> float:
    ends = {"SOURCE": START, "TARGET": END, "HOLE_RADIUS": 2000, "PROTECTION_RADIUS": 7000}
    outputs = {"PATHS": "memory:", "HOLES": "memory:"}
    seconds, results = timed(registry, "holecut:solve", INPUT=path, **ends, **outputs)
    assert (results["MAX_FLOW"], results["MIN_CUT"], results["PROVEN"]) == (4, 4, True)
    return seconds


def measure(registry: QgsProcessingRegistry, path: str) -> dict[str, float]:
    timed(registry, "holecut:importdimacs", OUTPUT=path, **NEW_YORK_IMPORT)
    ends = {"START_POINT": START, "END_POINT": END}
    native, cold = [], []
    for _ in range(3):
        algorithm = "native:shortestpathpointtopoint"
        native.append(timed(registry, algorithm, INPUT=path, OUTPUT="memory:", **ends)[0])
        clear_cache()
        cold.append(solve_seconds(registry, path))
    return {
        "cold_s": statistics.median(cold),
        "cold_ratio": statistics.median(cold) / statistics.median(native),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        registry = start_qgis(folder).processingRegistry()
        providers = [QgsNativeAlgorithms(), Provider()]
        for provider in providers:
            registry.addProvider(provider)
        figures = measure(registry, str(Path(folder) / "new_york.gpkg"))
        clear_cache()
    print(json.dumps({name: round(float(value), 4) for name, value in figures.items()}))


if __name__ == "__main__":
    main()
