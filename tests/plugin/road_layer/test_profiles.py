"""A layer is read as its source means it, in any spelling, letter case and format."""

import zipfile
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

from holecut.plugin.road_layer import Junctions, may_hold_lines, snap_warnings
from holecut.solver import NetworkError
from holecut.tests.plugin.road_layer.drawings import (
    LADDER,
    LADDER_SHAPE,
    all_names,
    codes,
    length_of,
    mixed,
    place,
    prepare,
    save,
    scratch,
    shape_of,
    tagged,
)

STREET, OTHER = [(0, 0), (900, 0)], [(0, 0), (0, 900)]
# Two roads, both split where one passes over the other.
WEST, EAST = [(-900, 0), (0, 0)], [(0, 0), (900, 0)]
SOUTH, NORTH = [(0, -900), (0, 0)], [(0, 0), (0, 900)]


def osm(text):
    pairs = (pair.split("=") for pair in text.split())
    return {"other_tags": ",".join(f'"{key}"=>"{value}"' for key, value in pairs)}


def overture(kind="primary", subtype="road", **more):
    return {"subtype": subtype, "class": kind, **more}


def rule(access_type, **when):
    return {"access_type": access_type, "when": {"heading": None, **when}}


@pytest.mark.parametrize(
    ("tags", "driving", "walking"),
    [
        ({"highway": "service"}, True, True),
        ({"highway": "Motorway_Link"}, True, False),
        ({"HIGHWAY": " FOOTWAY "}, False, True),
        ({"highway": "track"}, False, True),
        ({"highway": "track", "motor_vehicle": "yes"}, True, True),
        ({"highway": "steps", "access": "yes"}, False, True),
        ({"highway": "busway"}, False, False),
        ({"TYPE": "service", "NAME": "City Busway Line 8"}, False, False),
        ({"highway": "service", "service": "bus"}, False, False),
        ({"highway": "residential", "name": "Busway Road"}, True, True),
        ({"highway": "razed"}, False, False),
        ({"highway": None, "waterway": "river"}, False, False),
        ({"highway": "trunk", "motorroad": "yes"}, True, False),
        ({"highway": "residential", "access": "private"}, False, False),
        ({"highway": "residential", "access": "destination"}, True, True),
        ({"highway": "residential", "access": "no", "motorcar": "yes"}, True, False),
        ({"highway": "residential", "MOTOR_VEHI": "No"}, False, True),
        ({"highway": "residential", "vehicle": "agricultural;forestry"}, False, True),
        ({"highway": "residential", "vehicle": "delivery;destination"}, True, True),
        ({"highway": "residential", "access": "nan", "foot": "no"}, True, False),
        ({"highway": "service", "service": "emergency_access"}, False, True),
        ({"highway": "['residential', 'service']"}, True, True),
        ({"highway": "['residential', 'footway']"}, False, True),
        ({"highway": ["residential", "steps"]}, False, True),
        ({"highway": "(2:residential,path)"}, False, True),
        ({"highway": "service", "access": "['destination', 'private']"}, False, False),
        ({"highway": "primary", **osm("disused=yes")}, False, False),
        ({"highway": None, **osm("abandoned:highway=primary")}, False, False),
        ({"highway": None, **osm("route=ferry motor_vehicle=yes foot=no")}, True, False),
        ({"highway": None, **osm("route=ferry foot=yes")}, False, True),
        ({"highway": None, **osm("route=ferry ferry=primary")}, True, True),
        ({"highway": "primary", "tags": {"motor_vehicle": "no"}}, False, True),
        ({"fclass": "track_grade2"}, False, True),
        ({"FCLASS": "Unknown"}, True, True),
        ({"fclass": None}, True, True),
        ({"TYPE": "construction"}, False, False),
        ({"type": "collector"}, True, True),
        (overture("livingStreet"), True, True),
        (overture("STEPS", "ROAD"), False, True),
        (overture("unknown", "rail"), False, False),
        (overture(None, "water"), False, True),
        (overture(None, "water", access_restrictions=[rule("allowed", mode=["car"])]), True, True),
        (overture(road_flags=[{"values": ["is_under_construction"]}]), False, False),
        (overture(access_restrictions=[rule("denied", heading="backward")]), True, True),
        (overture(access_restrictions=[rule("denied", mode=["motor_vehicle"])]), False, True),
        (
            overture(access_restrictions=[rule("denied"), rule("allowed", mode=["foot"])]),
            False,
            True,
        ),
        (overture(access_restrictions=[rule("allowed", recognized=["as_private"])]), False, False),
        ({"allowed_uses": "WALK, BIKE"}, False, True),
        ({"highway": "unclassified", "status": "impassable"}, False, False),
        ({"highway": "unclassified", **osm("impassable=yes")}, False, False),
        ({"highway": "service", "access": "no", "motor_vehicle": "unknown"}, False, False),
        ({"highway": "service", "vehicle": "no", "motorcar": "discouraged"}, False, True),
        ({"highway": "service", "access": "private", "foot": "unknown"}, False, False),
        ({"highway": "service", "access": "no", "motorcar": "destination"}, True, False),
        ({"highway": "service", "access": "unknown"}, True, True),
        ({"highway": "service", "motorcar": "no;unknown"}, False, True),
        ({"highway": "service", "motor_vehicle": "service"}, False, True),
        ({"highway": "track", "access": "permissive"}, True, True),
        ({"highway": "footway", "access": "yes"}, False, True),
        ({"highway": None, **osm("route=ferry hgv=yes")}, True, True),
        ({"highway": None, **osm("route=ferry hgv=yes motorcar=no")}, False, True),
        ({"highway": None, **osm("route=ferry motorcar=unknown")}, False, True),
        ({"highway": None, **osm("route=ferry access=yes")}, True, True),
        ({"highway": "primary", "tags": "{motor_vehicle=no, name=A, B}"}, False, True),
        ({"highway": "primary", "tags": "[('motor_vehicle', 'no')]"}, False, True),
        ({"TYPE": "Trail"}, False, True),
        ({"TYPE": "Multi-Use Path"}, False, True),
        ({"TYPE": "Private Road"}, False, False),
        ({"TYPE": "Paper Street"}, False, False),
        ({"TYPE": "Minor Arterial"}, True, True),
        ({"TYPE": "Local", "STATUS": "Proposed"}, False, False),
    ],
)
def test_what_is_a_road(tmp_path, tags, driving, walking):
    key = next(iter(tags))
    plain = {key: "primary" if key.lower() in ("highway", "fclass", "type") else None}
    layer = tagged(tmp_path, [(STREET, overture() if "subtype" in tags else plain), (OTHER, tags)])
    for profile, is_kept in enumerate([True, driving, walking]):
        assert prepare(layer, profile=profile).left_out_count == (not is_kept)
    assert ("not_for_cars" in codes(prepare(layer).notes)) == (not driving)


def overpass(under, over):
    """The four halves, each with its own tags, or with the same as its other half."""
    under, over = (tags if isinstance(tags, list) else [tags] * 2 for tags in (under, over))
    return list(zip([WEST, EAST, SOUTH, NORTH], under + over))


def ends(start, end, *pairs):
    return [{start: first, end: last} for first, last in pairs]


def by_levels(start, end, ground=0, high=1):
    return overpass({start: ground, end: ground}, ends(start, end, (ground, high), (high, ground)))


def by_ids(start, end, *, swapped=False):
    under = ends(start, end, (1, 2), (3, 2) if swapped else (2, 3))
    return overpass(under, ends(start, end, (4, 5), (5, 6)))


def by_heights(*heights):
    lines = zip([WEST, EAST, SOUTH, NORTH], heights)
    return [([(*point, z) for point, z in zip(line, zs)], {}) for line, zs in lines]


OVERPASSES = [
    overpass({"Bridge": False}, {"Bridge": True}),
    overpass({"IS_BRIDGE": 0}, {"IS_BRIDGE": 1}),
    overpass({"tunnel": "Yes"}, {"tunnel": "NO"}),
    overpass({"brunnel": None}, {"brunnel": "bridge"}),
    overpass({"structure": "Road In Tunnel"}, {"structure": None}),
    overpass({"LAYER": None}, {"LAYER": "1"}),
    overpass({"bridge": "yes", "layer": 1}, {"bridge": "viaduct", "layer": 2}),
    overpass({"highway": "primary"}, {"highway": "primary", **osm("bridge=yes")}),
    by_levels("F_ZLEV", "T_ZLEV"),
    by_levels("f_elev", "t_elev", None, -1),
    by_levels("REF_ZLEV", "NREF_ZLEV", "0", "2"),
    by_levels("FromLevel", "ToLevel", 13, 17),
    by_ids("startNode", "endNode"),
    by_ids("from_node_id", "to_node_id"),
    by_ids("u", "v", swapped=True),
    by_heights((90, 100), (100, 95), (100, 105), (105, 100)),
    by_heights((0, 0), (0, 0), (0, 6), (6, 0)),
]
JUNCTIONS = [
    overpass({"bridge": "N"}, {"bridge": None}),
    overpass({"tunnel": "building_passage"}, {"tunnel": "no"}),
    overpass({"layer": "streets"}, {"layer": "lanes"}),
    overpass({"level": 1}, {"level": 2}),
    by_levels("F_ZLEV", "T_ZLEV", 0, 0),
    overpass(ends("u", "v", (1, 2), (2, 3)), ends("u", "v", (4, 2.0), (None, 6))),
    overpass(ends("from", "to", (1, 9), (1, 9)), ends("from", "to", (1, 9), (1, 9))),
    [  # OSMnx marks a whole edge if any part of it is a bridge
        (line, {"osmid": 7, "u": index, "v": 9, "bridge": "yes" if index > 1 else ""})
        for index, line in enumerate([WEST, EAST[::-1], SOUTH, NORTH[::-1]])
    ],
    by_heights((90, 100), (100, 95), (100, 101), (100.6, 100)),
    by_heights((90, 100), (100, 95), (0, 0), (0, 0)),
    by_heights((7, 8), (8, 7), (0, 0), (0, 0)),
    by_heights((90, 100), (100, 95), (100, 0), (0, 100)),
    by_heights((90, 100), (100, 95), (-9999, -9999), (-9999, -9999)),
]


@pytest.mark.parametrize("junctions", [Junctions.VERTICES, Junctions.CROSSINGS])
@pytest.mark.parametrize("lines", OVERPASSES + JUNCTIONS)
def test_what_meets(tmp_path, lines, junctions):
    layer, is_overpass = tagged(tmp_path, lines), lines in OVERPASSES
    if "osmid" in lines[0][1] and junctions is Junctions.CROSSINGS:
        is_overpass = True  # only levels can then keep its bridges apart
    assert shape_of(prepare(layer, profile=1, junctions=junctions))[0] == 1 + is_overpass
    as_drawn = prepare(layer, junctions=junctions)
    assert (shape_of(as_drawn)[0], len(as_drawn.notes)) == (1, is_overpass)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb"])
@pytest.mark.parametrize("index", [0, 7, 8, 13, 15])
def test_what_meets_in_other_formats(tmp_path, index, suffix):
    path = tmp_path / f"roads.{suffix}"
    gdal.VectorTranslate(str(path), tagged(tmp_path, OVERPASSES[index]).source())
    assert shape_of(prepare(QgsVectorLayer(str(path)), profile=1))[0] == 2


@pytest.mark.parametrize(
    ("lines", "tolerance", "pieces"),
    [
        ([(WEST, (1, 2)), ([(0.4, 0), (900, 0)], (2, 3))], 0.01, 1),  # one node, drawn carelessly
        ([(WEST, (1, 2)), (EAST, (1, 2))], 0.01, 1),  # split after the ids were given
        ([(WEST, (1, 2)), ([(0, 0), (1, 0)], (2, 3)), ([(1, 0), (900, 0)], (3, 4))], 2, 1),
        ([(WEST + EAST[1:], (1, 2)), (SOUTH + NORTH[1:], (3, 4))], 0.01, 2),
        ([(WEST + EAST[1:], (1, 2)), (NORTH, (None, None))], 0.01, 1),  # added by hand
    ],
)
def test_node_ids_of_untidy_layers(tmp_path, lines, tolerance, pieces):
    layer = tagged(tmp_path, [(line, {"u": u, "v": v}) for line, (u, v) in lines])
    assert shape_of(prepare(layer, profile=1, tolerance=tolerance))[0] == pieces


def test_ids_that_mean_something_else_are_not_believed(tmp_path):
    lines = [([(n * 99, 0), (n * 99 + 99, 0)], {"from": 2 * n, "to": 2 * n + 1}) for n in range(5)]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    assert shape_of(roads)[0] == 1 and codes(roads.notes) == ["levels_not_used"]


def test_expression_and_level_apply_on_top(tmp_path):
    lines = overpass({"highway": "primary", "deck": 0}, {"highway": "primary", "deck": 1})
    lines += [
        ([(0, 900), (9, 900)], {"highway": "path"}),
        ([(900, 0), (909, 0)], {"highway": "road"}),
    ]
    roads = prepare(
        tagged(tmp_path, lines), profile=1, expression="deck < 2", level_expression="deck"
    )
    assert (shape_of(roads)[0], roads.basis) == (2, "4 lines for driving; 2 left out.")
    left_out = [(*values, lines.length()) for lines, values in roads.left_out()]
    assert left_out == [
        ("paths, steps and tracks", 1, 9),
        ("lines for which the expression is NULL", 1, 9),
    ]
    assert [(note.code, note.values["count"]) for note in roads.notes] == [("null_expression", 1)]


@pytest.mark.parametrize("suffix", ["", "gpkg", "shp", "geojson"])
def test_a_layers_own_filter_that_is_null_is_counted(tmp_path, suffix):
    layer = scratch({**LADDER, None: "LINESTRING (0 0, 0 -90)"}, "EPSG:4326")
    if suffix:
        save(layer, tmp_path / f"roads.{suffix}")
        layer = QgsVectorLayer(str(tmp_path / f"roads.{suffix}"))
    layer.setSubsetString("\"name\" <> 'North'")
    (note,) = prepare(layer).notes
    assert (note.code, note.values["count"]) == ("null_filter", 1)


def test_a_layer_that_is_not_recognised_keeps_its_lines_and_says_so(tmp_path):
    roads = prepare(tagged(tmp_path, [(STREET, {"highway": "I-95"}), (OTHER, {})]), profile=1)
    assert roads.basis.startswith("2 lines for driving.") and "not recognised" in roads.basis
    assert not roads.credit


def test_a_layer_with_nothing_to_drive_on(tmp_path):
    layer = tagged(tmp_path, [(STREET, {"highway": "steps"})])
    with pytest.raises(NetworkError, match="No line is left for driving: .* only paths"):
        prepare(layer, profile=1)
    assert prepare(layer, profile=2).credit == "© OpenStreetMap contributors"


@pytest.mark.parametrize(
    ("line", "tags", "gap", "on_street"),
    [
        ([(-5000, 60), (9000, 60)], {"tunnel": "yes"}, 60, True),
        ([(-5000, 60), (9000, 60)], {"layer": -1}, 60, True),
        ([(-5000, 60), (9000, 60)], {"F_ZLEV": -1, "T_ZLEV": -1}, 60, True),
        ([(-5000, 60), (9000, 60)], {"bridge": "yes"}, 60, False),
        ([(0, 40), (90, 40)], {}, 40, True),
        ([(0, 400), (90, 400)], {}, 400, False),
    ],
)
def test_where_a_place_lies(tmp_path, line, tags, gap, on_street):
    layer = tagged(tmp_path, [([(-9000, 0), (9000, 0)], {}), (line, tags)])
    as_drawn, roads = prepare(layer), prepare(layer, profile=1)
    point = place(roads, (10, gap))
    assert as_drawn.network.snap(point).distance < 0.1
    assert roads.network.snap(point).distance == pytest.approx(gap * on_street, abs=0.1)
    assert ("snapped_to_street" in codes(snap_warnings(roads, point, 500, True))) == on_street
    assert ("snapped_off_street" in codes(snap_warnings(as_drawn, point, 500, True))) == on_street


@pytest.mark.parametrize(("unit", "metres"), [("metre", 1), ("Foot_US", 0.304800609601219)])
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_site_grid(tmp_path, suffix, unit, metres):
    layer = scratch(crs=f'WKT:LOCAL_CS["Works",UNIT["{unit}",{metres}]]', moved=False)
    save(layer, tmp_path / f"roads.{suffix}")
    roads = prepare(QgsVectorLayer(str(tmp_path / f"roads.{suffix}")))
    assert shape_of(roads) == (1, 12, round(6600 * metres))
    assert length_of(roads, roads.rank == 0) == pytest.approx(6600)
    with pytest.raises(Exception, match="cannot be in"):
        roads.plane.to_plane((9, 48), QgsCoordinateReferenceSystem("EPSG:4326"))


@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpkg", "gml", "geojsonl"])
@pytest.mark.parametrize("first", ["POINT (0 0)", "POLYGON ((0 0, 9 0, 0 9, 0 0))"])
def test_a_file_whose_first_feature_is_no_line(tmp_path, first, suffix):
    path = tmp_path / f"roads.{suffix}"
    mixed({"first": first, **LADDER}, tmp_path / "all.gpkg")
    gdal.VectorTranslate(str(path), str(tmp_path / "all.gpkg"), dstSRS="EPSG:4326")
    assert shape_of(prepare(QgsVectorLayer(str(path)), tolerance=0.1))[::2] == LADDER_SHAPE[::2]
    assert not may_hold_lines(QgsVectorLayer(f"{path}|geometrytype=Point"))


def test_the_layer_with_the_lines_is_named():
    with pytest.raises(NetworkError, match=r'has one, which is ".*river.osm\|layername=lines"$'):
        prepare(QgsVectorLayer(str(Path(__file__).parents[2] / "fixtures/odd_layers/river.osm")))


def test_the_folders_of_a_kml(tmp_path):
    def folder(name, shape, points, inner=""):
        geometry = f"<{shape}><coordinates>{points}</coordinates></{shape}>"
        mark = f"<Placemark><name>{name}</name>{geometry}</Placemark>"
        return f"<Folder><name>{name}</name>{mark}{inner}</Folder>"

    inner = folder("b", "LineString", "9,48 9,48.1")
    folders = folder("pins", "Point", "9,48") + folder("a", "LineString", "9,48 9.1,48", inner)
    path = tmp_path / "roads.kml"
    path.write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    )
    assert all_names(prepare(QgsVectorLayer(str(path)))) == ["a", "b"]
    one = prepare(QgsVectorLayer(f"{path}|layername=a"))
    assert all_names(one) == ["a"]
    assert [(note.code, note.values) for note in one.notes] == [("other_folders", {"count": 2})]
    with zipfile.ZipFile(tmp_path / "roads.kmz", "w") as archive:
        archive.write(path, "doc.kml")
    assert all_names(prepare(QgsVectorLayer(str(tmp_path / "roads.kmz")))) == ["a", "b"]


def test_a_geopackage_given_whole_names_its_other_layers_of_lines(tmp_path):
    path, source = str(tmp_path / "all.gpkg"), tagged(tmp_path, [(STREET, {})]).source()
    gdal.VectorTranslate(path, source, layerName="main")
    assert not prepare(QgsVectorLayer(path)).notes
    gdal.VectorTranslate(path, source, layerName="lanes", accessMode="update")
    (note,) = prepare(QgsVectorLayer(path)).notes
    assert (note.code, note.values["names"]) == ("other_layers", ["lanes"])
    assert not prepare(QgsVectorLayer(f"{path}|layername=main")).notes


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"名称": ["甲", "乙"]}, ["乙", "甲"]),
        ({"town_name": ["X", "X"], "nom_voie": ["A", "B"]}, ["A", "B"]),
        ({"town_name": ["X", "X"], "ref": ["A 1", "A 2"]}, ["A 1", "A 2"]),
        ({"name": ["High Street", "High Street"]}, ["High Street"]),
    ],
)
def test_which_field_names_the_roads(tmp_path, fields, names):
    rows = [dict(zip(fields, values)) for values in zip(*fields.values())]
    assert all_names(prepare(tagged(tmp_path, zip([STREET, OTHER], rows)))) == names
