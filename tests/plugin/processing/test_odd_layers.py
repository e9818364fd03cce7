"""Made-up layers with the habits of real data, from their files to the numbers and the log."""

import json
import re
import shlex
from pathlib import Path

import pytest

from holecut.tests.harness.command_line import QgisProcess
from holecut.tests.harness.toolbox import Log, run

ODD = Path(__file__).parents[2] / "fixtures" / "odd_layers"
CASES = {
    case["parameters"]["INPUT"].partition(".")[0]: case
    for case in map(json.loads, (ODD / "cases.jsonl").read_text().splitlines())
}


def question(name):
    given = CASES[name]["parameters"]
    return {**given, "INPUT": str(ODD / given["INPUT"])}


@pytest.mark.parametrize("name", CASES)
def test_driving_is_right_and_scripts_are_warned_if_they_are_not(name):
    case, log, script_log = CASES[name], Log(), Log()
    driving = run("solve", question(name), log, PROFILE=1)
    assert (driving["MIN_CUT"], driving["PROVEN"]) == (case["min_cut"], True)
    assert re.search(case["says"] or "", " ".join(log.warnings))
    assert re.search(r"\d lines? for driving", " ".join(log.infos))
    is_wrong = run("solve", question(name), script_log)["MIN_CUT"] != case["min_cut"]
    assert ("PROFILE=1" in " ".join(script_log.warnings)) == is_wrong


@pytest.mark.parametrize("name", ["site_grid", "unlisted_degrees", "point_first"])
def test_an_odd_layer_has_a_figure_and_routes_of_the_right_length(tmp_path, name):
    found = run("solve", question(name), PROFILE=1, FIGURE=str(tmp_path / "cut.png"))
    lengths = [path["length_m"] for path in found["PATHS"].getFeatures()]
    assert lengths == pytest.approx([10_000] * 2, rel=0.01)
    assert (tmp_path / "cut.png").stat().st_size > 10_000


def test_advice_can_be_pasted_into_the_command_line(tmp_path):
    log = Log()
    run("solve", question("wide_gaps"), log, PROFILE=1)
    words = shlex.split(re.search(r"TOLERANCE=.*", " ".join(log.warnings))[0])
    advice = dict(word.split("=") for word in words)
    program = QgisProcess(tmp_path)
    assert (
        program.run("holecut:solve", **question("wide_gaps"), PROFILE=1, **advice)["MIN_CUT"] == 1
    )
