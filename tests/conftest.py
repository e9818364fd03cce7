"""Fixtures for all tests. Nothing here imports QGIS until a test asks for it."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

os.environ["QT_QPA_PLATFORM"] = "offscreen"


def _import_checkout():
    """Make `holecut` this checkout, whatever its folder is called."""
    spec = importlib.util.spec_from_file_location("holecut", ROOT / "__init__.py")
    sys.modules["holecut"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["holecut"])


_import_checkout()


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real road networks, which are not part of the project."""
    from holecut.tools.folders import DATA

    if not DATA.is_dir():
        pytest.skip("no real road networks: set HOLECUT_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def qapp(tmp_path_factory):
    """A running QgsApplication with an empty profile, in place of pytest-qt's QApplication."""
    from holecut.tools.driving.application import start_qgis

    return start_qgis(tmp_path_factory.mktemp("profile"))
