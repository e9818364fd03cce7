"""Real layers as they come, with the default settings."""

from qgis.core import QgsHstoreUtils, QgsVectorLayer

from holecut.plugin.road_layer import check, match_inventory
from holecut.solver import solve
from holecut.solver.internal import Progress
from holecut.tests.harness.toolbox import scratch
from holecut.tests.plugin.road_layer.drawings import prepare


def test_the_default_tolerance_joins_ends_that_miss_by_a_hair(data_dir):
    layer = QgsVectorLayer(str(data_dir / "digiroad_zm.shp"))
    as_drawn = check(prepare(layer, tolerance=0), Progress())
    assert len(as_drawn.pieces) > 2900
    assert len(check(prepare(layer, **as_drawn.advice[0].fix.settings), Progress()).pieces) < 400
    assert len(check(prepare(layer), Progress()).pieces) <= 62


def test_vaduz_to_malbun_has_one_road_for_a_car(data_dir):
    layer = QgsVectorLayer(str(data_dir / "liechtenstein.gpkg"))
    for profile, cut in enumerate([2, 1, 2]):
        roads = prepare(layer, profile=profile)
        ends = roads.plane.to_plane([(9.5209, 47.1410), (9.6094, 47.1025)])
        assert solve(roads.network, *ends, 500, 1500).min_cut == cut


def test_the_rhine_bridges_are_named(data_dir):
    roads = prepare(QgsVectorLayer(str(data_dir / "rhein_neckar.gpkg")), profile=1)
    names = {work.name for work in roads.structures[:5]}
    assert {"Kurt-Schumacher-Brücke", "Konrad-Adenauer-Brücke", "Theodor-Heuss-Brücke"} <= names


def test_node_ids_that_are_out_of_date_cut_no_junction(data_dir):
    layer = QgsVectorLayer(str(data_dir / "cambridge.geojson"))
    assert len(prepare(layer, profile=1).joined.xy) == len(prepare(layer).joined.xy)


def test_the_turnpike_bridge_is_one_whole(data_dir):
    roads = prepare(QgsVectorLayer(str(data_dir / "harrisburg.gpkg")), profile=1)
    bridge = max(roads.structures, key=lambda each: each.length)
    assert "Turnpike" in bridge.name and 1750 < bridge.length < 1850
    assert len(bridge.deck) == 2 and bridge.approaches
    assert all(roads.structures.at(line.mean(axis=0), 30) is bridge for line in bridge.deck)


def test_washingtons_inventory(data_dir):
    roads = prepare(QgsVectorLayer(str(data_dir / "washington_tiger.shp")), profile=1)
    layer = QgsVectorLayer(str(data_dir / "washington_bridges.geojson"))
    found = match_inventory(roads, layer.getFeatures(), layer.crs(), "NBI", Progress())
    assert len(found.structures) >= 225 and len(found.structures) + len(found.unmatched) == 244
    calvert = next(each for each in found.structures if each.name.startswith("Calvert Street"))
    assert roads.names_of(calvert.edges)[0].startswith("Calvert St")
    assert round(calvert.length) == 231


def test_a_city_in_quickosm_s_form_is_the_network_of_its_osm_file(data_dir):
    """QuickOSM gives each tag a column of text, which is empty where a way lacks it."""
    source = QgsVectorLayer(f"{data_dir / 'harrisburg.osm.pbf'}|layername=lines")
    ways = [way for way in source.getFeatures() if way["highway"] or way["waterway"]]
    tags = [
        {
            **{"full_id": f"w{way['osm_id']}", "osm_type": "way"},
            **{key: way[key] or "" for key in ("osm_id", "highway", "waterway", "name")},
            **QgsHstoreUtils.parse(way["other_tags"] or ""),
        }
        for way in ways
    ]
    keys = list(dict.fromkeys(key for each in tags for key in each))
    fields = "".join(f"&field={key}:string" for key in keys)
    rows = [[each.get(key, "") for key in keys] for each in tags]
    layer = scratch("LineString", "EPSG:4326", [it.geometry().asWkt() for it in ways], fields, rows)
    assert layer.fields().names() == keys

    quick, whole = (prepare(each, profile=1) for each in (layer, source))

    assert len(quick.joined.edges) == len(whole.joined.edges) > 10_000
    assert [it.name for it in quick.structures] == [it.name for it in whole.structures]
    assert quick.credit == whole.credit != ""
