"""The half of `showing` that runs in the desktop."""

import statistics
import time
from dataclasses import replace
from pathlib import Path

import processing
from qgis.core import QgsProject, QgsVectorLayer

from holecut.plugin.answer import answer
from holecut.plugin.roads import RoadRequest, RoadSettings
from holecut.plugin.scenario import Disk, Scenario

JFK, NEWARK = (-73.790438, 40.644555), (-74.179288, 40.688302)
BRIDGE = Disk(-73.9527, 40.8517, 3000, "George Washington Bridge")


def story(desktop):
    data, path = Path(desktop.arguments["data"]), str(desktop.folder / "new_york.gpkg")
    files = {"COORDINATES": "USA-road-d.NY.co.gz", "ARCS": "USA-road-d.NY.gr.gz"}
    inputs = {name: str(data / file) for name, file in files.items()}
    processing.run("holecut:importdimacs", {**inputs, "OUTPUT": path})
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(path, "New York"))
    roads = RoadRequest(layer, RoadSettings()).prepare(None)
    scenario = Scenario("JFK to Newark", "EPSG:4326", JFK, NEWARK, 2000, 7000)
    answers = [answer(roads, scenario), answer(roads, replace(scenario, disks=(BRIDGE,)))]
    results = desktop.plugin.workbench.desk.results

    work = []  # unlike the clock's time, this does not grow on a busy machine

    def seconds(call, *arguments):
        desktop.wait(0.4)
        desktop.wait_until(lambda: not desktop.canvas.isDrawing())
        start, worked = time.perf_counter(), time.thread_time()
        call(*arguments)
        work.append(time.thread_time() - worked)
        return time.perf_counter() - start

    first = seconds(results.show, "a", answers[0])
    again = [seconds(results.show, "a", found) for found in answers * 5]
    figures = {
        "first_show_s": first,
        "median_show_s": statistics.median(again),
        "longest_show_s": max(again),
        "outdate_s": seconds(results.set_outdated, "a", True),
        "new_group_s": seconds(results.show, "b", answers[1]),
    }
    QgsProject.instance().clear()  # or QGIS asks about the file in a temporary folder
    return {**figures, "longest_cpu_s": max(work)}
