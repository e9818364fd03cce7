import pytest

from holecut.plugin.road_layer import clear_cache


@pytest.fixture(autouse=True)
def _empty_cache():
    yield
    clear_cache()
