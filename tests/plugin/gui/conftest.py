"""The real dock and a real map canvas, in a bare window in place of QGIS's own."""

import pytest
from qgis.core import QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas, QgsMapToolPan, QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QMainWindow, QMenu

from holecut.plugin.common.compat import QAction
from holecut.plugin.gui.workbench import Workbench
from holecut.tools.driving.inside_desktop import Desktop
from holecut.tools.driving.planner import Planner


class Window(QMainWindow):
    """As much of `iface` as the plugin uses."""

    def __init__(self):
        super().__init__()
        project, canvas = QgsProject.instance(), QgsMapCanvas(self)
        canvas.freeze(True)  # no test looks at the picture
        self.setCentralWidget(canvas)
        self.resize(1100, 640)
        self._bridge = QgsLayerTreeMapCanvasBridge(project.layerTreeRoot(), canvas, self)
        self._bridge.setAutoSetupOnFirstLayer(False)
        project.crsChanged.connect(self._follow_crs)
        self._menu, self._bar, self._pan = QMenu(self), QgsMessageBar(), QAction(self)
        pan_tool = QgsMapToolPan(canvas)
        self._pan.triggered.connect(lambda: canvas.setMapTool(pan_tool))
        self.addToolBarIcon, self.removeToolBarIcon = self.addAction, self.removeAction
        self.mainWindow, self.mapCanvas = lambda: self, self.centralWidget
        self.pluginMenu, self.messageBar = lambda: self._menu, lambda: self._bar
        self.actionPan, self.activeLayer = lambda: self._pan, lambda: None

    def close_for_good(self):
        QgsProject.instance().crsChanged.disconnect(self._follow_crs)
        sip.delete(self)

    def _follow_crs(self):
        self.centralWidget().setDestinationCrs(QgsProject.instance().crs())


class BareDesktop(Desktop):
    plugin = property(lambda self: self)

    def __init__(self, folder):
        self.iface, self.folder = Window(), folder
        self.canvas = self.iface.mapCanvas()
        self.workbench = Workbench(self.iface)
        self.iface.show()
        self.iface.activateWindow()


@pytest.fixture
def open_planner(project, qtbot, tmp_path):
    """Call it for a planner at an open, empty dock."""
    desktops = []

    def start():
        desktops.append(BareDesktop(tmp_path))
        planner = Planner(desktops[-1])
        planner.open_dock()
        return planner

    yield start
    project.clear()
    for desktop in desktops:
        desktop.workbench.unload()
        desktop.wait(0)
        desktop.iface.close_for_good()


@pytest.fixture
def planner(open_planner):
    """With the example loaded, and not yet run."""
    made = open_planner()
    made.press(made.dock.load_example)
    made.settle()
    return made


@pytest.fixture
def desktop(planner):
    return planner.desktop
