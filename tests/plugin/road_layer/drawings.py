"""Small road layers, drawn in metres round any place and saved in any CRS and format."""

import json
import os
from dataclasses import replace

import numpy as np
from osgeo import ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from holecut.plugin.common import geometries
from holecut.plugin.road_layer import RoadRequest, RoadSettings

HOME = (9.0, 48.0)
# Two streets joined by three bridges, which end in the middle of the streets' only segments.
LADDER = {
    "South": "LINESTRING (-1200 0, 1200 0)",
    "North": "LINESTRING (-1200 600, 1200 600)",
    "West Bridge": "LINESTRING (-1000 0, -1000 600)",
    "Mühlbrücke": "LINESTRING (0 0, 0 300, 0 600)",
    "East Bridge": "LINESTRING (1000 0, 1000 600)",
}
LADDER_SHAPE = (1, 12, 6600)  # as `shape_of` gives it


def local_crs(place=HOME):
    return QgsCoordinateReferenceSystem(
        f"PROJ:+proj=aeqd +lon_0={place[0]} +lat_0={place[1]} +datum=WGS84 +units=m +type=crs"
    )


def scratch(roads=LADDER, crs=None, place=HOME, kind="LineString", moved=True):
    """A scratch layer of named WKT. It is moved into `crs`, or else only labelled with it."""
    layer = QgsVectorLayer(f"{kind}?field=name:string(40)", "roads", "memory")
    layer.setCrs(local_crs(place) if crs is None else QgsCoordinateReferenceSystem(crs))
    move = QgsCoordinateTransform(local_crs(place), layer.crs(), QgsCoordinateTransformContext())
    features = [feature(layer, name, wkt) for name, wkt in roads.items()]
    for item in features if crs and moved else ():
        geometry = item.geometry()
        geometry.transform(move)
        item.setGeometry(geometry)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def feature(layer, name, wkt):
    made = QgsFeature(layer.fields())
    made["name"] = name
    if wkt:
        made.setGeometry(QgsGeometry.fromWkt(wkt))
    return made


def save(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.fileEncoding = "UTF-8"
    options.layerName = "roads"
    if path.suffix == ".csv":
        options.layerOptions = ["GEOMETRY=AS_WKT"]
    path.parent.mkdir(exist_ok=True)
    context = QgsCoordinateTransformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)[0]


def saved(layer, path):
    """The layer written to a file, made to look an hour old, and opened."""
    save(layer, path)
    for file in path.parent.glob(path.stem + ".*"):
        os.utime(file, (file.stat().st_mtime - 3600,) * 2)
    if path.suffix == ".csv":
        uri = f"{path.as_uri()}?wktField=WKT&crs={layer.crs().authid()}"
        return QgsVectorLayer(uri, "roads", "delimitedtext")
    return QgsVectorLayer(str(path), "roads", "ogr")


def mixed(roads, path):
    """A GeoPackage that keeps each geometry's own type."""
    dataset, crs = ogr.GetDriverByName("GPKG").CreateDataSource(str(path)), osr.SpatialReference()
    crs.ImportFromWkt(local_crs().toWkt())
    table = dataset.CreateLayer("roads", crs, ogr.wkbUnknown)
    table.CreateField(ogr.FieldDefn("name"))
    table.StartTransaction()
    for name, wkt in roads.items():
        row = ogr.Feature(table.GetLayerDefn())
        row["name"] = name
        row.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
        table.CreateFeature(row)
    table.CommitTransaction()
    del dataset
    return QgsVectorLayer(str(path), "roads", "ogr")


def tagged(folder, lines):
    """A GeoJSON layer of (points, properties), in metres from the middle of a UTM zone."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "LineString",
                "coordinates": [(500_000 + x, 5_000_000 + y, *z) for x, y, *z in points],
            },
        }
        for points, properties in lines
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
    path = folder / "tagged.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return QgsVectorLayer(str(path), "roads", "ogr")


def prepare(layer, **settings):
    return RoadRequest(layer, RoadSettings(**settings)).prepare()


def shape_of(roads):
    """The number of pieces, the number of edges, and their length in whole metres."""
    lengths = roads.components.length
    return np.count_nonzero(lengths), len(roads.joined.edges), round(lengths.sum())


def all_names(roads):
    return sorted(roads.names_of(range(len(roads.joined.edges))))


def codes(notes):
    return [note.code for note in notes]


def fixed(layer, roads, note):
    """The roads with a note's fix applied."""
    return RoadRequest(layer, replace(roads.settings, **note.fix.settings)).prepare()


def place(roads, point):
    """A point of a `tagged` layer, in the plane."""
    return tuple(roads.plane.to_plane((500_000 + point[0], 5_000_000 + point[1]))[0])


def drawn(roads, points):
    """Points of the plane as a `tagged` layer gives them, in whole metres."""
    xy = roads.plane.from_plane(points) - (500_000, 5_000_000)
    return [tuple(point) for point in xy.round().tolist()]


def total(lines):
    """The length of some lines, in whole metres."""
    return round(sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines))


def length_of(roads, edges):
    """Of these rows, or of this mask, in the layer's units."""
    ends = roads.plane.from_plane(roads.joined.xy[roads.joined.edges[edges]])
    return geometries.segments(ends).length()
