"""Run by QGIS for `make run`, once its window is up."""

import qgis.utils
from qgis.PyQt.QtCore import QTimer


def open_example():
    workbench = qgis.utils.plugins["holecut"].workbench
    workbench.open()
    workbench.load_example()


QTimer.singleShot(0, open_example)
