"""Every test here runs inside QGIS, on a project of its own."""

import errno
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from qgis.core import QgsProject

from holecut.plugin.common import files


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


@pytest.fixture(autouse=True)
def _open_files_are_locked(monkeypatch):
    """As on Windows, a file that is open can be neither moved, replaced nor deleted."""

    def refusing(function):
        def call(*paths, **options):
            handles = Path("/proc/self/fd").glob("*")
            for path in {*map(os.path.realpath, paths)} & {*map(os.path.realpath, handles)}:
                raise PermissionError(errno.EACCES, f"{path} is open")
            return function(*paths, **options)

        return call

    windows = SimpleNamespace(**vars(os))
    windows.replace, windows.remove = refusing(os.replace), refusing(os.remove)
    monkeypatch.setattr(files, "os", windows)
