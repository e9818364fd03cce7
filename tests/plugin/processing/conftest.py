import pytest

from holecut.tests.harness.toolbox import EXAMPLE, load_provider, scratch


@pytest.fixture(scope="module", autouse=True)
def _provider(qapp):
    shell = load_provider()
    yield
    shell.unload()


@pytest.fixture
def town():
    """The example's question, whose cut is 3."""
    return {
        "INPUT": str(EXAMPLE / "roads.geojson"),
        "SOURCE": "498479,5020184",
        "TARGET": "501622,5019844",
        "HOLE_RADIUS": 200,
        "PROTECTION_RADIUS": 500,
    }


@pytest.fixture
def lanes():
    """Two roads, 600 m apart, round a block 2 km long. The cut is 2."""
    north = "LineString(499000 5000000, 499000 5000300, 501000 5000300, 501000 5000000)"
    south = "LineString(499000 5000000, 499000 4999700, 501000 4999700, 501000 5000000)"
    rows = [["North Road"], ["South Road"]]
    return {
        "INPUT": scratch("LineString", "EPSG:32630", [north, south], "&field=name:string", rows),
        "SOURCE": "499000,5000000",
        "TARGET": "501000,5000000",
        "HOLE_RADIUS": 50,
        "PROTECTION_RADIUS": 500,
    }
