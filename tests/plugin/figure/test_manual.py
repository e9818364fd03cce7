import shlex

import pytest

from holecut.tests.harness import toolbox
from holecut.tests.harness.folders import ROOT
from holecut.tests.harness.manual import examples

PAGE = "docs/analyses.md"


@pytest.fixture
def provider():
    shell = toolbox.load_provider()
    yield
    shell.unload()


def test_the_worked_examples_report_what_the_manual_says(provider, tmp_path, monkeypatch):
    """In this process, since `qgis_process` takes longer to start than they take to run."""
    (tmp_path / "resources").symlink_to(ROOT / "resources")
    monkeypatch.chdir(tmp_path)
    commands, reports = examples(PAGE, "sh"), examples(PAGE, "text")
    assert len(commands) == len(reports) == 6
    for command, report in zip(commands, reports):
        _, _, algorithm, _, *words = shlex.split(command.replace("\\\n", ""))
        parameters, log = dict(word.split("=", 1) for word in words), toolbox.Log()
        toolbox.run(algorithm.removeprefix("holecut:"), parameters, log)
        assert report.strip() in " ".join(log.infos) and not log.warnings
        assert (tmp_path / parameters["FIGURE"]).stat().st_size > 50_000
