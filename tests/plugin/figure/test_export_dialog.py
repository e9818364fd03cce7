from types import SimpleNamespace

from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import Qt

from holecut.plugin.figure import FigureDialog
from holecut.tests.harness.drawing import answer, figure_of, roads_of, streets


def test_unloading_stops_an_export_that_waits_for_the_window(qtbot, tmp_path):
    layer, bar = streets(), QgsMessageBar()
    figures = [figure_of(answer(), roads_of(layer))]
    dialog = FigureDialog(SimpleNamespace(messageBar=lambda: bar), figures, layer, bar)
    dialog.show()
    dialog.file.setFilePath(str(tmp_path / "town.pdf"))
    qtbot.mouseClick(dialog.export_button, Qt.MouseButton.LeftButton)
    FigureDialog.close_all()
    qtbot.waitUntil(lambda: "Cancelled" in dialog.problem.text())
    assert not list(tmp_path.iterdir()) and dialog.export_button.isEnabled()
    dialog.reject()
