"""Outputs: whatever the format, all is written or the run fails; and what is loaded can be seen."""

import resource
import signal
from contextlib import contextmanager

import pytest
from osgeo import ogr
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from holecut.tests.harness.toolbox import Log, algorithm, column, run, scratch

POINTS = ["Point(501000 5e6)", "Point(500000 5000300)"]


@pytest.mark.parametrize(
    ("field", "values", "suffix", "kept_as"),
    [
        ("fid:integer", [7, 7], "gpkg", "fid_in"),
        ("FID:string", ["a", "b"], "gpkg", "FID_in"),
        ("fid:double", [1.5, 2.5], "gpkg", "fid_in"),
        ("fid:integer", [7, 9], "gpkg", "fid"),
        ("fid:integer", [7, 7], "shp", "fid"),
        ("geom:string", ["a", "b"], "gpkg", "geom_in"),
        ("geometry:string", ["a", "b"], "sqlite", "geometry_in"),
    ],
)
def test_a_field_that_a_format_keeps_for_itself_is_renamed(
    lanes, tmp_path, field, values, suffix, kept_as
):
    targets = scratch("Point", "EPSG:32630", POINTS, f"&field={field}", [[v] for v in values])

    output = run("solvemany", lanes, TARGETS=targets, OUTPUT=str(tmp_path / f"many.{suffix}"))

    assert column(QgsVectorLayer(output["OUTPUT"]), kept_as) == values


def test_spatialite_gets_numbers_for_booleans(lanes, tmp_path):
    path = str(tmp_path / "town.sqlite")
    ogr.GetDriverByName("SQLite").CreateDataSource(path, ["SPATIALITE=YES"])
    table = f"dbname='{path}' table=\"many\" (geom)"
    targets = scratch("Point", "EPSG:32630", [*POINTS, ""])

    run("solvemany", lanes, TARGETS=targets, OUTPUT=f"spatialite://{table}")

    assert column(QgsVectorLayer(table, "many", "spatialite"), "proven") == [1, 1, 0]


@contextmanager
def room_for(size):
    """As on a full disk, no file of this process grows past so many bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "kml"])
def test_a_file_that_is_cut_short_fails_the_run(lanes, tmp_path, suffix):
    with pytest.raises(QgsProcessingException, match="PATHS cannot be written"), room_for(250):
        run("solve", lanes, PATHS=str(tmp_path / f"paths.{suffix}"))


@pytest.mark.parametrize("is_hidden", [True, False])
def test_an_output_does_not_stay_in_a_hidden_group(qtbot, lanes, project, is_hidden):
    context, root = QgsProcessingContext(), project.layerTreeRoot()
    context.setProject(project)
    holes = QgsProcessingOutputLayerDefinition("memory:", project)
    output = algorithm("solve").run({**lanes, "HOLES": holes}, context, Log())[0]["HOLES"]
    assert list(context.layersToLoadOnCompletion()) == [output]
    layer = context.takeResultLayer(QgsProcessingUtils.mapLayerFromString(output, context).id())
    group = root.addGroup("Outer").addGroup("Inner")
    group.parent().setItemVisibilityChecked(not is_hidden)
    group.addLayer(project.addMapLayer(layer, False))

    finisher = context.layerToLoadOnCompletionDetails(output).postProcessor()
    finisher.postProcessLayer(layer, context, Log())
    qtbot.wait(1)

    node = root.findLayer(output)
    assert node.isVisible() and node.parent() is (root if is_hidden else group)
    assert project.mapLayer(output) is layer
