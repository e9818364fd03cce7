"""Known answers on real road networks, which are not part of the project."""

import pytest
from qgis.core import QgsPointXY, QgsVectorLayer

from holecut.tests.harness.command_line import QgisProcess
from holecut.tests.harness.toolbox import Log, column, run, scratch
from holecut.tools.real_data import (
    ANSWERS,
    JFK,
    NEW_YORK_IMPORT,
    NEWARK,
    WASHINGTON_BRIDGE,
    known_queries,
    parameters_of,
)


def queries(settled):
    if not ANSWERS.exists():
        pytest.skip("no answers/real_layers.jsonl beside the real road networks")
    return [one for one in known_queries() if (one["at_least"] == one["at_most"]) == settled]


def solve(query, **changes):
    return run("solve", parameters_of(query), **changes)


def test_settled_queries_give_the_listed_value_proven_on_short_paths(data_dir):
    faults = []
    for query in queries(settled=True):
        found = solve(query, TOLERANCE=0)
        numbers = found["MAX_FLOW"], found["MIN_CUT"], found["PROVEN"]
        length = sum(column(found["PATHS"], "length_m"))
        if numbers != (query["at_most"], query["at_most"], True) or length > 1.1 * query["length"]:
            faults.append((query, numbers, length))

    assert not faults


def test_the_default_tolerance_keeps_every_settled_answer(data_dir):
    for query in queries(settled=True):
        found, cut = solve(query), query["at_most"]
        assert (found["MAX_FLOW"], found["MIN_CUT"], found["PROVEN"]) == (cut, cut, True), query


def test_an_osm_file_gives_the_answers_of_its_export(data_dir):
    export = QgsVectorLayer(str(data_dir / "harrisburg.gpkg"))
    kinds = export.uniqueValues(export.fields().indexOf("highway"))
    expression = "highway IN ({})".format(", ".join(f"'{kind}'" for kind in sorted(kinds)))
    source = f"{data_dir / 'harrisburg.osm.pbf'}|layername=lines"
    for query in [one for one in queries(settled=True) if one["file"] == "harrisburg.gpkg"][:4]:
        found = solve(query, INPUT=source, EXPRESSION=expression)
        assert found["MIN_CUT"] == query["at_most"], query


def test_open_queries_stay_in_bounds_and_most_get_proven(data_dir):
    proven = 0
    for query in queries(settled=False):
        found = solve(query, TOLERANCE=0)
        assert query["at_least"] <= found["MAX_FLOW"] <= found["MIN_CUT"] <= query["at_most"], query
        proven += found["PROVEN"]

    assert proven >= 5


def test_new_york_through_qgis_process(data_dir, tmp_path):
    program = QgisProcess(tmp_path)
    program.run("holecut:importdimacs", **NEW_YORK_IMPORT, OUTPUT="ny.gpkg")
    question = {
        "INPUT": str(tmp_path / "ny.gpkg"),
        "SOURCE": "{},{}".format(*JFK),
        "TARGET": "{},{}".format(*NEWARK),
        "HOLE_RADIUS": 2000,
        "PROTECTION_RADIUS": 7000,
    }

    found = program.run("holecut:solve", **question, PATHS="paths.gpkg", HOLES="holes.gpkg")

    assert (found["MAX_FLOW"], found["MIN_CUT"], found["PROVEN"]) == (4, 4, True)
    assert QgsVectorLayer(question["INPUT"]).featureCount() == 365_050
    assert sum(column(QgsVectorLayer(str(tmp_path / "paths.gpkg")), "length_m")) <= 300_000
    bridge = QgsPointXY(*WASHINGTON_BRIDGE)
    holes = QgsVectorLayer(str(tmp_path / "holes.gpkg"))
    assert any(hole.geometry().contains(bridge) for hole in holes.getFeatures())
    protected = scratch("Point", "EPSG:4326", [bridge.asWkt()])
    raised = run("solve", question, PROTECTED=protected, PROTECTED_RADIUS=3000)
    assert (raised["MAX_FLOW"], raised["MIN_CUT"], raised["PROVEN"]) == (5, 5, True)
    assert run("suggest", question, COUNT=1, RADIUS=3000)["MIN_CUT"] == 5


@pytest.mark.parametrize(("radius", "protection", "cut"), [(300, 750, 3), (700, 1000, 2)])
def test_the_rhine_s_bridges_are_named(data_dir, radius, protection, cut):
    """A ring round Mannheim cuts as well, and is what the solver finds first."""
    ends = {"SOURCE": "8.489,49.488 [EPSG:4326]", "TARGET": "8.42,49.477 [EPSG:4326]"}
    roads = {"INPUT": str(data_dir / "rhein_neckar.gpkg"), "PROFILE": 1}

    found = run("solve", {**roads, **ends}, HOLE_RADIUS=radius, PROTECTION_RADIUS=protection)

    names = column(found["HOLES"], "roads")
    assert len(names) == cut and all(name.split(", ")[0].endswith("Brücke") for name in names)
    assert all(bridge in str(names) for bridge in ("Adenauer", "Schumacher", "Heuss"))


def test_berkeley_s_ways_out_through_qgis_process(data_dir, tmp_path):
    layer = f"{data_dir / 'berkeley.gpkg'}|layername="
    question = {
        "INPUT": f"{layer}roads",
        "PROFILE": 1,
        "SOURCE": "-122.256,37.888 [EPSG:4326]",
        "TARGET_LAYER": f"{layer}boundary",
        "TARGET_OUTSIDE": "true",
        "HOLE_RADIUS": 150,
        "PROTECTION_RADIUS": 300,
    }
    log = Log()

    clipped = run("solve", question, log)

    name, inset = log.warnings[-1].split("Try: ")[1].split("=")
    question.update({name: inset, "HAZARD": f"{layer}fire_zones"})
    found = QgisProcess(tmp_path).run("holecut:solve", **question, HOLES="fires.gpkg")
    assert (clipped["MIN_CUT"], found["MIN_CUT"], found["PROVEN"]) == (3, 4, True)
    assert QgsVectorLayer(str(tmp_path / "fires.gpkg")).featureCount() == 4
