import pytest

from holecut.plugin.layers import ResultLayers


@pytest.fixture
def results(project):
    layers = ResultLayers(project)
    yield layers
    project.clear()
    layers.close()
