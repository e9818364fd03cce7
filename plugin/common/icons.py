"""The plugin's icons. Their mid tones and white rims read on light and on dark themes."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).parents[2] / "resources" / "icons"
LOGO = FOLDER / "holecut.svg"


def icon(name: str) -> QIcon:
    return QIcon(str(FOLDER / f"{name}.svg"))
