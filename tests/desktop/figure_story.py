"""The export dialog by real clicks: a refusal, a file, the remembered page, and the designer."""

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QApplication

from holecut.plugin.figure import FigureDialog
from holecut.tools.driving.planner import Planner
from holecut.tools.driving.town import AWKWARD_NAME


class PaintedWhileBusy(QObject):
    """The texts that a label has shown under a busy cursor."""

    def __init__(self, label):
        super().__init__()
        self.texts = []
        label.installEventFilter(self)

    def eventFilter(self, label, event):
        if event.type() == QEvent.Type.Paint and QApplication.overrideCursor():
            self.texts.append(label.text())
        return False


def story(desktop):
    planner = Planner(desktop)
    planner.open_dock()
    planner.press(planner.dock.load_example)
    planner.rename(AWKWARD_NAME)
    planner.run()
    for chapter in (export, open_designer):
        planner.press(planner.dock.export_figure)
        chapter(desktop, planner, planner.dialog(FigureDialog))


def export(desktop, planner, dialog):
    assert dialog.title.text() == AWKWARD_NAME
    assert dialog.file.filePath().endswith("/b-A-B-b-1-1.png")
    assert dialog.credit.text().startswith("Aldermouth")
    planner.choose(dialog.file_type, "PDF")
    assert dialog.file.filePath().endswith("/b-A-B-b-1-1.pdf")
    planner.choose(dialog.paper, "A5")
    dialog.dpi.setValue(127)
    dialog.file.setFilePath(str(desktop.folder / "missing" / "town.png"))
    planner.press(dialog.export_button)
    assert dialog.isVisible() and "does not exist" in dialog.problem.text()
    dialog.file.setFilePath(str(desktop.folder / "town"))
    painted = PaintedWhileBusy(dialog.problem)
    planner.press(dialog.export_button)
    assert painted.texts[0].startswith("Drawing the figure")
    assert not QApplication.overrideCursor()
    assert QImage(str(desktop.folder / "town.png")).width() == 1050
    assert planner.outcome, "drawing the roads must not count as changing them"


def open_designer(desktop, planner, dialog):
    assert (dialog.paper.currentText(), dialog.dpi.value()) == ("A5", 127)
    dialog.file.setFilePath("town.png")
    assert "eplace" in dialog.export_button.text()
    planner.press(dialog.designer_button)
    (designer,) = desktop.wait_until(desktop.iface.openLayoutDesigners)
    assert designer.masterLayout().name() == AWKWARD_NAME
    assert designer.layout().itemById("title").currentText() == AWKWARD_NAME
    desktop.wait(1.5)  # for the map's preview
    designer.window().grab().save(str(desktop.folder / "designer.png"))
    designer.close()

    project, path = QgsProject.instance(), str(desktop.folder / "town.qgz")
    assert project.write(path) and desktop.iface.addProject(path)
    desktop.wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    shown = project.layoutManager().layoutByName(AWKWARD_NAME).itemById("map").layers()
    assert len(shown) == 8 and all(layer.featureCount() for layer in shown)
