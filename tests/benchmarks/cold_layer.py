"""New York from a GeoPackage to result layers with nothing cached, against QGIS's shortest path.

Also how reading treats the window: the time to ask for the roads, the longest wait for Python's
lock, and the longest stretch in which Cancel would go unheard. Prints one JSON object.
"""

import json
import statistics
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject, QgsVectorLayer

from holecut.plugin.processing.provider import Provider
from holecut.plugin.roads import RoadRequest, RoadSettings, clear_cache
from holecut.tests.harness.application import start_qgis
from holecut.tests.harness.folders import DATA

JFK = "-73.790438,40.644555 [EPSG:4326]"
NEWARK = "-74.179288,40.688302 [EPSG:4326]"


def timed(registry, algorithm, **parameters):
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(QgsProject.instance())  # QGIS 3.22's shortest path crashes without one
    start = time.perf_counter()
    results, succeeded = registry.createAlgorithmById(algorithm).run(parameters, context, feedback)
    assert succeeded, feedback.textLog()
    return time.perf_counter() - start, results


def solve_seconds(registry, path):
    ends = {"SOURCE": JFK, "TARGET": NEWARK, "HOLE_RADIUS": 2000, "PROTECTION_RADIUS": 7000}
    outputs = {"PATHS": "memory:", "HOLES": "memory:"}
    seconds, results = timed(registry, "holecut:solve", INPUT=path, **ends, **outputs)
    assert (results["MAX_FLOW"], results["MIN_CUT"], results["PROVEN"]) == (4, 4, True)
    return seconds


def manners(path):
    clear_cache()
    layer = QgsVectorLayer(path)
    start = time.perf_counter()
    request = RoadRequest(layer, RoadSettings())
    ticks = [time.perf_counter()]
    reports = ticks.copy()
    worker = threading.Thread(
        target=request.prepare, args=[lambda _: reports.append(time.perf_counter())]
    )
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        ticks.append(time.perf_counter())
    return {
        "request_s": ticks[0] - start,
        "prepare_s": ticks[-1] - ticks[0],
        "longest_lock_s": np.diff(ticks).max(),
        "longest_without_cancel_s": np.diff(reports).max(),
    }


def measure(registry, path):
    files = {"COORDINATES": "USA-road-d.NY.co.gz", "ARCS": "USA-road-d.NY.gr.gz"}
    timed(registry, "holecut:importdimacs", OUTPUT=path, **{k: str(DATA / files[k]) for k in files})
    ends = {"START_POINT": JFK, "END_POINT": NEWARK}
    native, cold = [], []
    for _ in range(3):
        algorithm = "native:shortestpathpointtopoint"
        native.append(timed(registry, algorithm, INPUT=path, OUTPUT="memory:", **ends)[0])
        clear_cache()
        cold.append(solve_seconds(registry, path))
    return {
        "native_s": statistics.median(native),
        "cold_s": statistics.median(cold),
        "cold_ratio": statistics.median(cold) / statistics.median(native),
        "warm_s": solve_seconds(registry, path),
        **manners(path),
    }


def main():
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
