"""Which of the Python packages that HoleCut needs are missing, and how to get them here."""

from __future__ import annotations

import os
import sys
from importlib import import_module

from .common.i18n import tr

# Package: a module of it that loads its compiled parts, so that a broken install is noticed too.
_REQUIRED = {
    "NumPy": "numpy",
    "SciPy": "scipy.sparse.csgraph",
    "Shapely": "shapely.geometry",
    "GDAL": "osgeo.gdal",
}


def complaint() -> str:
    """What to tell the user, as plain text. Empty if nothing is missing."""
    missing = [package for package, module in _REQUIRED.items() if not _loads(module)]
    if not missing:
        return ""
    text = tr(
        "HoleCut needs Python packages that QGIS cannot load: {names}. {how} Then restart QGIS."
    )
    return text.format(names=", ".join(missing), how=_how_to_install(missing))


def _how_to_install(packages: list[str]) -> str:
    plain = " ".join(package.lower() for package in packages)
    prefixed = " ".join(f"python3-{package.lower()}" for package in packages)
    if sys.platform == "win32":
        text = tr("Run OSGeo4W Setup, choose Advanced Install, and select: {prefixed}.")
    elif sys.platform == "darwin":
        text = tr("Install the current QGIS for macOS, which includes them.")
    elif "FLATPAK_ID" in os.environ:
        text = tr("In a terminal, run “flatpak run --command=pip3 {app} install --user {plain}”.")
    elif "CONDA_PREFIX" in os.environ:
        text = tr("In QGIS's environment, run “conda install {plain}”.")
    else:
        text = tr("Use your package manager, such as “sudo apt install {prefixed}”.")
    return text.format(plain=plain, prefixed=prefixed, app=os.environ.get("FLATPAK_ID"))


def _loads(module: str) -> bool:
    try:
        import_module(module)
    except Exception:  # a package built for another NumPy or GEOS fails in many ways
        return False
    return True
