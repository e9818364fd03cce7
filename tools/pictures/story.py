"""The pictures: the window after real clicks, and the figures that docs/analyses.md works out."""

from dataclasses import replace

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget

from holecut.plugin import analyses, figure
from holecut.plugin.maptool.tool import Mode
from holecut.plugin.results import tables
from holecut.plugin.results.table import Table
from holecut.plugin.scenario import HoleShape, ShapeKind
from holecut.tools.driving.inside_desktop import Desktop
from holecut.tools.driving.planner import Planner
from holecut.tools.driving.town import BRIDGES, Town

BRIDGE = "Ferry Bridge"
WIDE = figure.Page((297, 195), dpi=137)
SMALL = figure.Page((250, 177), dpi=112)


def story(desktop: Desktop) -> None:
    window(desktop)
    for name, drawn in figures(Town(QgsProject.instance())).items():
        page = WIDE if len(drawn.panels) > 1 else SMALL
        figure.export(drawn, desktop.folder / f"{name}.png", page)


def window(desktop: Desktop) -> None:
    planner = Planner(desktop)
    desktop.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    planner.open_dock()
    planner.press(planner.dock.load_example)
    planner.run()
    planner.use(Mode.DISK)
    desktop.click(BRIDGES[BRIDGE])
    planner.cut()
    planner.key_on_map(Qt.Key.Key_Escape)
    planner.show_tab("Result")
    desktop.screenshot("desktop")
    planner.press(planner.dock.export_figure)
    dialog = planner.dialog(figure.FigureDialog)
    dialog.file.setFilePath("Hospital-to-station.png")
    desktop.wait(0.2)
    dialog.grab().save(str(desktop.folder / "export.png"))
    dialog.reject()


def figures(town: Town) -> dict[str, figure.Figure]:
    roads, layer, scenario = town.roads, town.layer, town.scenario()
    plain, protected = town.answer(), town.protecting(BRIDGE, "Defences")
    track = HoleShape(ShapeKind.ELLIPSE, 0.2, 0)
    storm = town.answer(hole_radius=650, protection_radius=1000, shape=track)
    advised = analyses.with_suggestion(roads, scenario, 1, 400)
    sweep = analyses.sweep_radii(roads, scenario, 50, 450)
    assert advised.suggestion
    pair = figure.comparison_figure(plain, protected, layer)
    return {
        "figure": figure.result_figure(plain, layer),
        "before-after": replace(pair, title="Hospital to station: protecting Ferry Bridge"),
        "shapes": figure.result_figure(storm, layer),
        "bridge": figure.result_figure(town.answer(grounds=(town.ground("Old Bridge"),)), layer),
        "weak-zones": figure.result_figure(analyses.with_weak_zones(roads, scenario), layer),
        "suggestion": figure.comparison_figure(advised, advised.suggestion.after, layer),
        "sweep": figure.sweep_figure(sweep, scenario, roads.credit),
        "villages": figure.targets_figure(roads, scenario, villages(town), layer),
    }


def villages(town: Town) -> Table:
    layer = town.example.villages
    features = list(layer.getFeatures())
    points = [tuple(feature.geometry().asPoint()) for feature in features]
    found = analyses.cut_targets(town.roads, town.scenario(), points)
    return tables.targets(features, layer.fields(), layer.wkbType(), layer.crs(), found)
