import pytest

from holecut.plugin.results import ResultMap


@pytest.fixture
def results(project):
    result_map = ResultMap(project)
    yield result_map
    project.clear()
    result_map.close()
