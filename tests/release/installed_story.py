"""In the desktop: solve the example from the dock, then from the toolbox's own dialog."""

from pathlib import Path

from qgis.core import QgsApplication, QgsProject


def story(desktop):
    import holecut

    workbench = desktop.plugin.workbench
    workbench.load_example()
    desktop.wait_until(workbench.dock.run_bar.run.isEnabled)
    desktop.press(workbench.dock.run_bar.run)
    desktop.wait_until(lambda: workbench.desk.solving.current(workbench.desk.case))
    return {
        "folder": Path(holecut.__file__).parent,
        "sentence": workbench.dock.verdict.sentence.text(),
        "dialogs": open_every_dialog(desktop),
        "loaded": solve_in_the_toolbox(desktop),
    }


def open_every_dialog(desktop):
    import processing

    algorithms = QgsApplication.processingRegistry().providerById("holecut").algorithms()
    for algorithm in algorithms:
        dialog = processing.createAlgorithmDialog(algorithm.id())
        dialog.show()
        desktop.wait(0.05)
        dialog.close()
    return len(algorithms)


def solve_in_the_toolbox(desktop):
    """The layers that the run adds: how many features each has, and whether it is styled."""
    import processing

    from holecut.plugin.example import SCENARIO
    from holecut.plugin.results import is_result

    project = QgsProject.instance()
    question = {
        "INPUT": project.mapLayersByName("Aldermouth roads")[0],
        "SOURCE": "{},{} [{}]".format(*SCENARIO.source, SCENARIO.crs),
        "TARGET": "{},{} [{}]".format(*SCENARIO.target, SCENARIO.crs),
        "HOLE_RADIUS": SCENARIO.hole_radius,
        "PROTECTION_RADIUS": SCENARIO.protection_radius,
    }
    dialog = processing.createAlgorithmDialog("holecut:solve", question)
    dialog.show()
    dialog.grab().save(str(desktop.folder / "dialog.png"))
    desktop.press(dialog.runButton())
    desktop.wait_until(dialog.wasExecuted)
    dialog.close()
    desktop.screenshot("toolbox")
    layers = [project.mapLayersByName(name)[0] for name in ("Holes", "Paths")]
    return {layer.name(): [layer.featureCount(), is_result(layer)] for layer in layers}
