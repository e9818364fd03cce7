"""In a desktop that cannot import SciPy or Shapely."""

import qgis.utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject


def story(desktop):
    bar, window = desktop.iface.messageBar(), desktop.iface.mainWindow()
    registry = QgsApplication.processingRegistry()
    seen = {
        "at start": " ".join(item.text() for item in bar.items()),
        "in the toolbox": registry.providerById("holecut").warningMessage(),
    }
    desktop.screenshot("missing")
    bar.clearWidgets()
    action = window.findChild(QObject, "holecut_missing")
    desktop.press(desktop.iface.pluginToolBar().widgetForAction(action))
    seen["on click"] = bar.currentItem().text()
    qgis.utils.unloadPlugin("holecut")
    desktop.wait(0.05)
    remains = [window.findChild(QObject, "holecut_missing"), registry.providerById("holecut")]
    return {**seen, "left behind": [thing for thing in remains if thing is not None]}
