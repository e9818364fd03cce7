import runpy
import shlex

from qgis.core import QgsApplication

from holecut.tests.harness.command_line import QgisProcess
from holecut.tests.harness.manual import examples
from holecut.tests.harness.toolbox import Log, run
from holecut.tools.folders import ROOT

PAGE = "docs/processing.md"


def test_the_page_names_every_parameter_and_output():
    text = (ROOT / PAGE).read_text(encoding="utf-8")

    for found in QgsApplication.processingRegistry().providerById("holecut").algorithms():
        assert f"## {found.id()}\n" in text
        for item in [*found.parameterDefinitions(), *found.outputDefinitions()]:
            assert f"`{item.name()}`" in text


def test_its_examples_run(tmp_path, monkeypatch):
    (tmp_path / "resources").symlink_to(ROOT / "resources")
    monkeypatch.chdir(tmp_path)
    (command,), (script,) = examples(PAGE, "sh"), examples(PAGE, "python")
    (tmp_path / "example.py").write_text(script)

    done = QgisProcess(tmp_path).call(*shlex.split(command.replace("\\\n", ""))[1:])

    assert done.returncode == 0 and "MIN_CUT:\t3" in done.stdout, done.stdout + done.stderr
    assert all((tmp_path / name).exists() for name in ("paths.gpkg", "holes.gpkg", "cut.png"))
    assert runpy.run_path("example.py")["result"]["PROVEN"]


def test_the_worked_examples_report_what_the_manual_says(tmp_path, monkeypatch):
    """In this process, since `qgis_process` takes longer to start than they take to run."""
    (tmp_path / "resources").symlink_to(ROOT / "resources")
    monkeypatch.chdir(tmp_path)
    commands, reports = examples("docs/analyses.md", "sh"), examples("docs/analyses.md", "text")
    assert len(commands) == len(reports) > 0
    for command, report in zip(commands, reports):
        _, _, algorithm, _, *words = shlex.split(command.replace("\\\n", ""))
        parameters, log = dict(word.split("=", 1) for word in words), Log()
        run(algorithm.removeprefix("holecut:"), parameters, log)
        assert report.strip() in " ".join(log.infos) and not log.warnings
        if "FIGURE" in parameters:
            assert (tmp_path / parameters["FIGURE"]).stat().st_size > 50_000
