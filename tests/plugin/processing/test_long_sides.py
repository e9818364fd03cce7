"""A polygon's side is straight in its own layer's CRS, however long it is."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProject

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
