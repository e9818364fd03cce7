import pytest

from holecut.plugin import example
from holecut.tests.harness.toolbox import load_provider, scratch


@pytest.fixture(scope="module", autouse=True)
def _provider(qapp):
    shell = load_provider()
    yield
    shell.unload()


@pytest.fixture
def town():
    """The example's question, whose cut is 3."""
    scenario = example.SCENARIO
    return {
        "INPUT": str(example.FOLDER / "roads.geojson"),
        "SOURCE": "{},{}".format(*scenario.source),
        "TARGET": "{},{}".format(*scenario.target),
        "HOLE_RADIUS": scenario.hole_radius,
        "PROTECTION_RADIUS": scenario.protection_radius,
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
