"""Every test here runs inside QGIS, on a project of its own."""

import pytest
from qgis.core import QgsProject


@pytest.fixture(scope="session", autouse=True)
def _qgis(qapp):
    """Start QGIS before any fixture of a wider scope makes a layer."""


@pytest.fixture(autouse=True)
def project(qapp):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def example_town(project):
    from holecut.tools.driving.town import Town

    return Town(project)
