import pytest
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsGeometry, QgsRectangle

from holecut.plugin.model.ruler import Ruler, width_of

DEGREES = Crs("EPSG:4326")


@pytest.mark.parametrize(
    ("canvas", "centre", "width"),
    [
        ("EPSG:3857", (10, 60), 3990),  # Mercator doubles lengths at this latitude
        ("EPSG:2263", (-74, 40.7), 2000 / 0.3048),  # feet
        ("EPSG:4326", (179.999, 0), 2000 / 111_319.5),  # across the 180th meridian
        ("EPSG:3031", (0, -90), 2000 * 0.9728),
    ],
)
def test_a_ring_has_its_true_size_on_any_canvas(canvas, centre, width):
    ring = Ruler(DEGREES, Crs(canvas)).ring(centre, 1000)
    assert ring.boundingBox().width() == pytest.approx(width, rel=2e-3)


def test_distances_are_metres_on_the_ground():
    ruler = Ruler(Crs("EPSG:3857"), DEGREES)
    assert ruler.metres_between((0, 8_399_738), (2000, 8_399_738)) == pytest.approx(1002.5, abs=1)


def test_a_place_off_the_map_has_no_ring():
    assert Ruler(DEGREES, Crs("EPSG:32632")).ring((500_000, 5_000_000), 1000) is None


def test_a_wide_ring_is_true_all_the_way_round():
    ruler = Ruler(DEGREES, Crs("EPSG:3857"))
    for corner in ruler.ring((10, 55), 300_000).asPolyline():
        distance = ruler.metres_between((10, 55), ruler.from_canvas(corner))
        assert distance == pytest.approx(300_000, rel=1e-4)


@pytest.mark.parametrize(
    ("canvas", "place", "better"),
    [
        ("EPSG:32630", (-77, 40), "EPSG:32618"),  # turned
        ("EPSG:4326", (151, -34), "EPSG:32756"),  # stretched
        ("EPSG:4326", (30, 2), None),
        ("EPSG:3857", (10, 70), None),
        ("EPSG:4326", (10, 88), None),
    ],
)
def test_a_skewed_canvas_gets_a_better_crs(canvas, place, better):
    found = Ruler(DEGREES, Crs(canvas)).better_crs(place)
    assert (None if found is None else found.authid()) == better


@pytest.mark.parametrize(("unit", "metres"), [("metre", 1), ("foot", 0.3048), ("link", 0.201168)])
def test_a_site_grid_is_measured_in_its_own_unit(unit, metres):
    grid = Crs(f'WKT:LOCAL_CS["Works",UNIT["{unit}",{metres}]]')
    assert Ruler(grid, grid).metres_between((0, 0), (0, 1000)) == pytest.approx(1000 * metres)


def test_the_width_of_areas_is_that_of_their_union():
    disk = QgsGeometry.fromWkt("Point(500000 5000000)").buffer(1000, 30)
    halves = [
        disk.intersection(QgsGeometry.fromRect(QgsRectangle(west, 0, west + 1000, 6e6)))
        for west in (499_000, 500_000)
    ]
    for areas in ([disk], halves, [disk, *halves]):
        assert width_of(Crs("EPSG:32630"), areas) == pytest.approx(500, rel=0.02)
