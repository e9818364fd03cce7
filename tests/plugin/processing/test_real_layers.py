"""Known answers on real road networks, which are not part of the project."""

import json

import pytest
from qgis.core import QgsPointXY, QgsVectorLayer

from holecut.tests.harness.command_line import QgisProcess
from holecut.tests.harness.folders import DATA
from holecut.tests.harness.toolbox import column, run, scratch

ANSWERS = DATA.parent / "answers" / "real_layers.jsonl"
GEORGE_WASHINGTON_BRIDGE = (-73.9527, 40.8517)


def queries(settled):
    if not ANSWERS.exists():
        pytest.skip("no answers/real_layers.jsonl beside the real road networks")
    listed = map(json.loads, ANSWERS.read_text().splitlines())
    return [query for query in listed if (query["at_least"] == query["at_most"]) == settled]


def solve(query):
    layer = f"|layername={query['layer']}" if query["layer"] else ""
    parameters = {
        "INPUT": f"{DATA / query['file']}{layer}",
        "SOURCE": "{},{} [EPSG:4326]".format(*query["source"]),
        "TARGET": "{},{} [EPSG:4326]".format(*query["target"]),
        "HOLE_RADIUS": query["hole_radius"],
        "PROTECTION_RADIUS": query["protection_radius"],
        "TOLERANCE": 0,
    }
    return run("solve", parameters)


def test_settled_queries_give_the_listed_value_proven_on_short_paths(data_dir):
    faults = []
    for query in queries(settled=True):
        found = solve(query)
        numbers = found["MAX_FLOW"], found["MIN_CUT"], found["PROVEN"]
        length = sum(column(found["PATHS"], "length_m"))
        if numbers != (query["at_most"], query["at_most"], True) or length > 1.1 * query["length"]:
            faults.append((query, numbers, length))

    assert not faults


def test_open_queries_stay_in_bounds_and_most_get_proven(data_dir):
    proven = 0
    for query in queries(settled=False):
        found = solve(query)
        assert query["at_least"] <= found["MAX_FLOW"] <= found["MIN_CUT"] <= query["at_most"], query
        proven += found["PROVEN"]

    assert proven >= 5


def test_new_york_through_qgis_process(data_dir, tmp_path):
    program = QgisProcess(tmp_path)
    files = {"COORDINATES": "USA-road-d.NY.co.gz", "ARCS": "USA-road-d.NY.gr.gz"}
    files = {name: data_dir / file for name, file in files.items()}
    program.run("holecut:importdimacs", **files, OUTPUT="ny.gpkg")
    question = {
        "INPUT": str(tmp_path / "ny.gpkg"),
        "SOURCE": "-73.790438,40.644555",
        "TARGET": "-74.179288,40.688302",
        "HOLE_RADIUS": 2000,
        "PROTECTION_RADIUS": 7000,
    }

    found = program.run("holecut:solve", **question, PATHS="paths.gpkg", HOLES="holes.gpkg")

    assert (found["MAX_FLOW"], found["MIN_CUT"], found["PROVEN"]) == (4, 4, True)
    assert QgsVectorLayer(question["INPUT"]).featureCount() == 365_050
    assert sum(column(QgsVectorLayer(str(tmp_path / "paths.gpkg")), "length_m")) <= 300_000
    bridge = QgsPointXY(*GEORGE_WASHINGTON_BRIDGE)
    holes = QgsVectorLayer(str(tmp_path / "holes.gpkg"))
    assert any(hole.geometry().contains(bridge) for hole in holes.getFeatures())
    protected = scratch("Point", "EPSG:4326", [bridge.asWkt()])
    raised = run("solve", question, PROTECTED=protected, PROTECTED_RADIUS=3000)
    assert (raised["MAX_FLOW"], raised["MIN_CUT"], raised["PROVEN"]) == (5, 5, True)
    assert run("suggest", question, COUNT=1, RADIUS=3000)["MIN_CUT"] == 5
