"""A polygon's side is straight in its own layer's CRS, however long it is."""

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
)

from holecut.plugin.common.crs import spans_half_the_globe
from holecut.tests.harness.toolbox import run, scratch


def north_of(latitude):
    """Its south side, drawn straight on the ground, would pass nearly 2 km further north."""
    ring = f"-5 {latitude}, -1 {latitude}, -1 47, -5 47, -5 {latitude}"
    return scratch("Polygon", "EPSG:4326", [f"Polygon(({ring}))"])


@pytest.fixture(params=["EPSG:32630", "EPSG:4326"])
def question(request, lanes):
    """The roads lie between latitudes 45.1508 and 45.1562."""
    crs = QgsCoordinateReferenceSystem(request.param)
    moving = QgsFeatureRequest().setDestinationCrs(crs, QgsProject.instance().transformContext())
    ends = {end: f"{lanes[end]} [EPSG:32630]" for end in ("SOURCE", "TARGET")}
    return {**lanes, **ends, "INPUT": lanes["INPUT"].materialize(moving)}


def test_a_long_side_runs_along_its_parallel(question):
    assert run("solve", question, HAZARD=north_of(45.149))["MIN_CUT"] == 2
    assert run("solve", question, CLOSED=north_of(45.155))["MIN_CUT"] == 1


@pytest.mark.parametrize("box", [(-180, -90, 180, 90), (-170, -80, 170, 80), (-100, 40, 100, 50)])
def test_a_polygon_over_half_the_globe_is_refused_with_its_mend(question, box):
    world = scratch("Polygon", "EPSG:4326", [QgsRectangle(*box).asWktPolygon()])
    for given in ({"HAZARD": world}, {"TARGET": None, "TARGET_LAYER": world}):
        with pytest.raises(QgsProcessingException, match="spans over half the globe. Clip it"):
            run("solve", question, **given)


@pytest.mark.parametrize(
    "wkt",
    [
        "Polygon((179 -17, -179 -17, -179 -16, 179 -17))",
        "MultiPolygon(((179 0, 180 0, 180 1, 179 0)), ((-180 0, -179 0, -180 1, -180 0)))",
        "Polygon((-120 -89, 0 -89.5, 120 -89, -120 -89))",
    ],
)
def test_a_small_polygon_on_the_180th_meridian_is_not_too_wide(wkt):
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    assert not spans_half_the_globe(QgsGeometry.fromWkt(wkt), degrees)
