"""The algorithms as the toolbox, the modeller and qgis_process run them."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QImage

from holecut.plugin.common.compat import is_null
from holecut.plugin.layers import is_result
from holecut.tests.harness.command_line import QgisProcess
from holecut.tests.harness.toolbox import EXAMPLE, Log, algorithm, run


def run_as_task(qtbot, runnable, parameters, context):
    log = Log()
    task = QgsProcessingAlgRunnerTask(runnable, parameters, context, log)
    with qtbot.waitSignal(task.executed, timeout=120_000) as executed:
        QgsApplication.taskManager().addTask(task)
    succeeded, results = executed.args
    assert succeeded, log.textLog()
    return results


def child(name, parameters, **linked):
    step = QgsProcessingModelChildAlgorithm(f"holecut:{name}")
    step.setChildId(name)
    for key, value in parameters.items():
        step.addParameterSources(
            key, [QgsProcessingModelChildParameterSource.fromStaticValue(value)]
        )
    for key, output in linked.items():
        source = QgsProcessingModelChildParameterSource.fromChildOutput(*output)
        step.addParameterSources(key, [source])
    return step


def test_every_algorithm_and_input_has_help():
    for found in QgsApplication.processingRegistry().providerById("holecut").algorithms():
        assert len(found.shortHelpString()) > 200
        inputs = [item for item in found.parameterDefinitions() if not item.isDestination()]
        assert all(item.help() for item in inputs)


def test_the_toolbox_runs_it_in_a_thread_and_styles_what_it_loads(qtbot, town, project, tmp_path):
    context = QgsProcessingContext()
    context.setProject(project)
    holes = QgsProcessingOutputLayerDefinition("memory:", project)
    parameters = {**town, "HOLES": holes, "FIGURE": str(tmp_path / "map.png")}

    results = run_as_task(qtbot, algorithm("solve"), parameters, context)

    assert results["MIN_CUT"] == 3 and QImage(results["FIGURE"]).width() > 1000
    layer = QgsProcessingUtils.mapLayerFromString(results["HOLES"], context)
    styler = context.layerToLoadOnCompletionDetails(results["HOLES"]).postProcessor()
    styler.postProcessLayer(layer, context, Log())
    assert is_result(layer) and layer.labelsEnabled()


def test_a_model_feeds_a_suggestion_into_a_solve(qtbot, lanes, project, tmp_path):
    lanes["INPUT"] = project.addMapLayer(lanes["INPUT"]).id()
    model, context = QgsProcessingModelAlgorithm("protect"), QgsProcessingContext()
    context.setProject(project)
    model.addChildAlgorithm(child("suggest", {**lanes, "COUNT": 1, "RADIUS": 900}))
    solve = {**lanes, "PROTECTED_RADIUS": 900}
    model.addChildAlgorithm(child("solve", solve, PROTECTED=("suggest", "PROTECTION")))
    model.toFile(str(tmp_path / "protect.model3"))
    reopened = QgsProcessingModelAlgorithm()
    assert reopened.fromFile(str(tmp_path / "protect.model3"))

    results = run_as_task(qtbot, reopened, {}, context)

    solved = results["CHILD_RESULTS"]["solve"]
    assert is_null(solved["MIN_CUT"]) and solved["PROVEN"]  # without the disk, the cut is 2


def test_a_model_does_not_take_a_default_for_a_bad_choice(town):
    model, log = QgsProcessingModelAlgorithm("bad"), Log()
    model.addChildAlgorithm(child("solve", {**town, "JUNCTIONS": 7}))

    assert not model.run({}, QgsProcessingContext(), log)[1]
    assert "JUNCTIONS is “7”" in log.textLog()


@pytest.mark.parametrize(
    ("name", "own"),
    [
        ("weakzones", {}),
        ("suggest", {"RADIUS": 900}),
        ("sweep", {"MIN_RADIUS": 100, "MAX_RADIUS": 400, "PRECISION": 20}),
        ("solvemany", {"TARGETS": str(EXAMPLE / "villages.geojson")}),
    ],
)
def test_every_analysis_has_a_figure(lanes, tmp_path, name, own):
    results = run(name, lanes, FIGURE=str(tmp_path / "figure.svg"), **own)

    assert results["FIGURE"] == str(tmp_path / "figure.svg")
    assert "<path" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_qgis_process_answers_draws_and_fails_clearly(town, tmp_path):
    program = QgisProcess(tmp_path)

    results = program.run("holecut:solve", **town, PATHS="paths.gpkg", FIGURE="map.pdf")

    assert (results["MAX_FLOW"], results["MIN_CUT"], results["PROVEN"]) == (3, 3, True)
    assert QgsVectorLayer(str(tmp_path / "paths.gpkg")).featureCount() == 3
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    safe = program.run("holecut:solve", **{**town, "PROTECTION_RADIUS": 5000})
    assert (safe["MAX_FLOW"], safe["MIN_CUT"], safe["PROVEN"]) == (None, None, True)
    for changes, cause in [
        ({"TARGET": town["SOURCE"]}, "same place"),
        ({"HOLE_RADIUS": 0}, "above 0"),
    ]:
        failed = program.attempt("holecut:solve", **{**town, **changes})
        printed = failed.stdout + failed.stderr
        assert failed.returncode == 1 and cause in printed and "Traceback" not in printed
