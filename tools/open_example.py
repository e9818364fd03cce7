"""Run by QGIS for `make run`, once its window is up."""

import qgis.utils
from qgis.PyQt.QtCore import QTimer

SETTLING_MS = 500  # the map is framed to its size, so the window must have reached its own


def open_dock() -> None:
    workbench = qgis.utils.plugins["holecut"].workbench
    qgis.utils.iface.mainWindow().showMaximized()
    workbench.open()
    QTimer.singleShot(SETTLING_MS, workbench.load_example)


QTimer.singleShot(0, open_dock)
