"""Real layers as they come, with the default settings."""

import json

import pytest
from qgis.core import QgsVectorLayer

from holecut.tests.harness.toolbox import load_provider, run
from holecut.tests.plugin.roads.drawings import prepare


@pytest.fixture(scope="module")
def settled(data_dir):
    """The queries whose answer is known, with Processing ready to run them."""
    path = data_dir.parent / "answers" / "real_layers.jsonl"
    if not path.exists():
        pytest.skip(f"no known answers at {path}")
    shell = load_provider()
    queries = map(json.loads, path.read_text().splitlines())
    yield [query for query in queries if query["at_least"] == query["at_most"]]
    shell.unload()


def numbers(source, query, **more):
    parameters = {
        "INPUT": str(source),
        "SOURCE": "{},{} [EPSG:4326]".format(*query["source"]),
        "TARGET": "{},{} [EPSG:4326]".format(*query["target"]),
        "HOLE_RADIUS": query["hole_radius"],
        "PROTECTION_RADIUS": query["protection_radius"],
    }
    found = run("solve", parameters, **more)
    return found["MAX_FLOW"], found["MIN_CUT"], found["PROVEN"]


def test_the_default_tolerance_keeps_every_settled_answer(data_dir, settled):
    for query in settled:
        layer = f"|layername={query['layer']}" if query["layer"] else ""
        expected = query["at_most"], query["at_most"], True
        assert numbers(f"{data_dir / query['file']}{layer}", query) == expected, query


def test_an_osm_file_gives_the_answers_of_its_export(data_dir, settled):
    export = QgsVectorLayer(str(data_dir / "harrisburg.gpkg"))
    kinds = export.uniqueValues(export.fields().indexOf("highway"))
    expression = "highway IN ({})".format(", ".join(f"'{kind}'" for kind in sorted(kinds)))
    source = f"{data_dir / 'harrisburg.osm.pbf'}|layername=lines"
    for query in [query for query in settled if query["file"] == "harrisburg.gpkg"][:4]:
        assert numbers(source, query, EXPRESSION=expression)[1] == query["at_most"], query


def test_the_default_tolerance_joins_ends_that_miss_by_a_hair(data_dir):
    layer = QgsVectorLayer(str(data_dir / "digiroad_zm.shp"))
    as_drawn = prepare(layer, tolerance=0).check()
    assert len(as_drawn.pieces) > 2900
    assert len(prepare(layer, tolerance=as_drawn.advice[0].settings.tolerance).check().pieces) < 400
    assert len(prepare(layer).check().pieces) <= 62
