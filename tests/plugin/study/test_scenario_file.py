import copy
import json
import random
import re

import pytest

from holecut.plugin.answer import answer
from holecut.plugin.example import load_example
from holecut.plugin.road_layer import Junctions, RoadRequest, RoadSettings
from holecut.plugin.scenario import Disk, Ground, HoleShape, Scenario, ShapeKind
from holecut.plugin.study.scenario_file import read_scenarios, write_scenarios
from holecut.plugin.study.stored_json import StorageError
from holecut.solver import HoleCutError
from holecut.tools.folders import ROOT

FIRST_RELEASE = ROOT / "tests" / "fixtures" / "scenarios_v1.json"
FULL = Scenario(
    name='<b>A & "B"</b> [% 1+1 %] Brücke',
    crs="EPSG:32630",
    source=(498479.2, 5020183.8),
    target=(501621.9, 5019843.6),
    hole_radius=200.0,
    protection_radius=500.0,
    disks=(Disk(499808.0, 5021037.0, 400.0, "Mill Bridge"), Disk(1.5, 2.5, 3.5, "", False)),
    grounds=(Ground("LineString (499900 5018930, 500020 5018910)", "Ferry Bridge"),),
    shape=HoleShape(ShapeKind.ELLIPSE, 0.25, 30.0),
    time_budget=2.5,
    roads=RoadSettings(0.5, Junctions.ENDS, "\"kind\" <> 'lane'", "layer", True),
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scenarios.json"


@pytest.fixture
def stored():
    return json.loads(FIRST_RELEASE.read_text(encoding="utf-8"))


def test_what_is_written_is_read(path):
    write_scenarios(path, [FULL, Scenario()])
    assert read_scenarios(path) == [FULL, Scenario()]


def test_a_file_of_the_first_release_opens():
    assert read_scenarios(FIRST_RELEASE) == [FULL]


def test_the_manuals_example_gives_its_answer(path, project):
    page = (ROOT / "docs" / "scenario-file.md").read_text(encoding="utf-8")
    path.write_text(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    (scenario,) = read_scenarios(path)
    roads = RoadRequest(load_example(project).roads, scenario.roads).prepare()
    assert f"gives a cut of {answer(roads, scenario).min_cut}." in page


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_saved_by_a_windows_editor_opens(path, encoding):
    text = FIRST_RELEASE.read_text(encoding="utf-8")
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_scenarios(path) == [FULL]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "line 1"),
        (b'{\n"format": }', "line 2"),
        (b"[]", "an object"),
        (b"[" * 100_000, "not JSON"),
        ('{"name": "Brücke"}'.encode("cp1252"), "UTF-8"),
        (b'{"type": "FeatureCollection"}', "does not hold HoleCut"),
        (b'{"format": "holecut-scenarios", "version": 2}', "newer HoleCut"),
        (b'{"format": "holecut-scenarios", "version": 1}', "at least one"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_refused(path, content, reason):
    path.write_bytes(content)
    with pytest.raises(StorageError, match=f"scenarios.json.*{reason}"):
        read_scenarios(path)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"hole_radius": 0}, "hole_radius"),
        ({"hole_radius": True}, "hole_radius"),
        ({"protection_radius": float("nan")}, "protection_radius"),
        ({"source": [1, 2, 3]}, "source"),
        ({"target": [10**400, 0]}, "target"),
        ({"crs": "EPSG:0"}, "crs"),
        ({"name": "\ud800"}, "name"),
        ({"disk": []}, "disk"),
        ({"disks": [{"x": 1, "y": 2}]}, "disks[0].radius"),
        ({"grounds": [{"wkt": "POINT(1 2)"}]}, "grounds[0].wkt"),
        ({"shape": {"kind": "star"}}, "kind"),
        ({"roads": {"tolerence": 1}}, "roads.tolerence"),
        ({"roads": {"junctions": "some"}}, "junctions"),
        ({"disks": [{"x": 1, "y": 2, "radius": 3}] * 1001}, "1000 disks"),
    ],
)
def test_damage_is_named(path, stored, change, named):
    stored["scenarios"][0].update(change)
    path.write_text(json.dumps(stored))
    with pytest.raises(StorageError, match=re.escape(named)):
        read_scenarios(path)


def test_any_damage_is_refused_or_else_kept_faithfully(path, stored):
    chance, refused = random.Random(0), 0
    junk = [None, True, -1, 0.5, 1e308, 10**30, "", "disk", [], [1, 2], [[]], {}, {"x": 1}]
    for _ in range(300):
        damaged = copy.deepcopy(stored)
        holder, key = chance.choice(list(_slots(damaged)))
        holder[key] = chance.choice(junk)
        path.write_text(json.dumps(damaged))
        try:
            scenarios = read_scenarios(path)
        except StorageError:
            refused += 1
        else:
            write_scenarios(path, scenarios)
            assert read_scenarios(path) == scenarios
    assert 150 < refused < 300


def test_files_that_cannot_be_reached_are_named(tmp_path):
    with pytest.raises(StorageError, match="absent.json.*cannot be opened"):
        read_scenarios(tmp_path / "absent.json")
    with pytest.raises(HoleCutError, match="could not be written"):
        write_scenarios(tmp_path / "absent" / "scenarios.json", [FULL])


def _slots(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], (dict, list)):
            yield from _slots(holder[key])
