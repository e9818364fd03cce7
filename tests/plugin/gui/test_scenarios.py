"""Comparing, importing, exporting, saving and reopening."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QDialog, QPlainTextEdit, QPushButton

from holecut.plugin.jobs import findings
from holecut.plugin.model.scenario import Fails, Role
from holecut.plugin.model.scenario_file import write_scenarios
from holecut.tests.harness.svg import lines_of_text
from holecut.tools.driving.town import AWKWARD_NAME, BRIDGES
from holecut.tools.folders import ROOT


def second_scenario(planner):
    planner.run()
    planner.choose_in_menu("Scenario", "Duplicate")
    assert planner.finding, "a duplicate has the answer of its original"
    planner.rename(AWKWARD_NAME)
    planner.choose_in_menu("Protect", "Click disks")
    planner.desktop.click(BRIDGES["Ferry Bridge"])
    assert planner.cut() == "4"


def import_file(planner, path):
    planner.choose_in_menu("Scenario", "Import")
    planner.give_file(path)


def reopen(planner, path):
    project = QgsProject.instance()
    assert project.write(str(path))
    planner.rest()
    assert not project.isDirty()
    project.clear()
    planner.rest()
    assert planner.study.is_blank and not planner.verdict.sentence.text()
    assert project.read(str(path))
    planner.rest()


def test_two_scenarios_are_compared(planner, tmp_path):
    second_scenario(planner)
    first, second = (case.key for case in planner.study.cases)
    planner.show_tab("Compare")
    table = planner.dock.compare.table
    assert [[table.item(row, column).text() for column in range(3)] for row in (0, 1)] == [
        ["Hospital to station\nThe roads as they are", "3", "3"],
        [f"{AWKWARD_NAME}\nProtection: Ferry Bridge", "4", "4"],
    ]
    assert not planner.is_on_map(first)
    planner.choose(planner.dock.compare.beside, "Also draw Hospital")
    assert planner.is_on_map(first) and planner.is_on_map(second)
    assert len(planner.export_figure(tmp_path / "pair.svg")) == 3
    planner.press(planner.dock.export.save_layers)
    planner.give_file(tmp_path / "layers.gpkg")
    assert QgsVectorLayer(str(tmp_path / "layers.gpkg")).featureCount() > 0
    planner.choose_in_menu("Scenario", "Delete")
    assert not planner.layers(second)
    planner.undo()
    assert planner.count("holes", second) == 4


def test_run_all_goes_past_a_failure_and_names_it(planner, tmp_path):
    sound = planner.scenario
    broken = replace(sound, name="Too large", hole_radius=900.0)
    write_scenarios(tmp_path / "more.json", [broken, replace(sound, name="Last")])
    import_file(planner, tmp_path / "more.json")
    planner.show_tab("Compare")
    planner.press(planner.dock.compare.run_all)
    planner.rest()
    assert "“Too large” has no answer. The protection radius" in planner.notices
    planner.choose_in_menu("Copy or save", "CSV")
    planner.give_file(tmp_path / "table.csv")
    rows = list(csv.reader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))
    assert [row[1] for row in rows] == ["Disasters needed", "3", "", "3"]
    assert rows[0][3] == "Total length (km)" and float(rows[1][3]) > 10
    assert rows[2][4] == "Failed. Disaster radius: 900 m"


def test_the_comparison_shows_that_an_end_has_moved(planner):
    planner.choose_in_menu("Scenario", "Duplicate")
    target = planner.scenario.active(Role.TARGET)[0]
    planner.type_cell(planner.scenario.items.index(target), 3, target.point[0] - 400)
    planner.show_tab("Compare")

    first, second = (row[-1] for row in planner.dock.compare.sheet().rows)

    assert "moved" not in first and second.endswith(", moved 400 m")


def test_a_file_is_imported_whole_or_not_at_all(planner, tmp_path):
    second_scenario(planner)
    planner.choose_in_menu("Scenario", "Export")
    planner.give_file(tmp_path / "all.json")
    stored, study = json.loads((tmp_path / "all.json").read_text(encoding="utf-8")), planner.study
    (tmp_path / "newer.json").write_text(json.dumps({**stored, "version": 99}))
    import_file(planner, tmp_path / "newer.json")
    assert "newer HoleCut" in planner.notices and planner.study == study
    import_file(planner, tmp_path / "all.json")
    assert len(planner.study.cases) == 4 and planner.run() == "4"


@pytest.mark.parametrize(
    ("answer", "is_imported", "is_evaluated"),
    [("Cancel", False, False), ("Import without", True, False), ("Allow", True, True)],
)
def test_an_imported_expression_that_writes_waits_for_a_yes(
    planner, tmp_path, answer, is_imported, is_evaluated
):
    with closing(sqlite3.connect(tmp_path / "own.sqlite")) as database, database:
        database.execute("CREATE TABLE counter AS SELECT 'a' AS id, 0 AS n")
    arguments = f"'{tmp_path / 'own.sqlite'}', 'counter', 'n', 'id', 'a'"
    writing = f"$id > 1 OR sqlite_fetch_and_increment({arguments}) > 0"
    write_scenarios(tmp_path / "theirs.json", [replace(planner.scenario, expression=writing)])
    planner.run()
    planner.use("Move")  # with which the roads are read unasked
    import_file(planner, tmp_path / "theirs.json")
    dialog = planner.dialog(QDialog)
    assert writing in dialog.findChild(QPlainTextEdit).toPlainText()
    planner.press(
        next(b for b in dialog.findChildren(QPushButton) if answer in b.text().replace("&", ""))
    )
    planner.rest()
    assert len(planner.study.cases) == 1 + is_imported
    with closing(sqlite3.connect(tmp_path / "own.sqlite")) as database:
        assert (database.execute("SELECT max(n) FROM counter").fetchone()[0] > 0) == is_evaluated


def test_every_finding_is_reopened_and_exported_without_a_run(planner, tmp_path, monkeypatch):
    planner.ask("solvemany", targets="Villages")
    said = {
        name: planner.ask(name) for name in ("solvemany", "weakzones", "suggest", "sweep", "solve")
    }
    study, layer_count = planner.study, QgsProject.instance().count()
    reopen(planner, tmp_path / "town.qgz")
    assert planner.study == study and QgsProject.instance().count() == layer_count
    assert "As saved" in planner.verdict.terms.text() and not QgsProject.instance().isDirty()
    assert "proven" in planner.verdict.remarks.text()
    monkeypatch.setattr(findings, "find", None)
    for name, sentence in said.items():
        planner.turn_to(name)
        assert planner.answer() == sentence and planner.is_on_map()
    planner.turn_to("weakzones")
    assert len(planner.export_figure(tmp_path / "zones.svg")) == 8
    assert "weak zone" in " ".join(lines_of_text(tmp_path / "zones.svg")).lower()


def test_what_was_outdated_is_reopened_as_outdated(planner, tmp_path):
    planner.ask("weakzones")
    planner.road_layer.setSubsetString("\"kind\" <> 'lane'")
    reopen(planner, tmp_path / "town.qgz")
    assert planner.finding is None and "Outdated" in planner.verdict.terms.text()
    assert planner.layers()["weak_zones"].opacity() < 1


def test_a_project_of_the_first_release_opens(open_planner, project, tmp_path):
    planner = open_planner()
    assert project.read(shutil.copy(ROOT / "tests" / "fixtures" / "project_v1.qgz", tmp_path))
    assert planner.scenario.name == AWKWARD_NAME and planner.cut() == "4"
    assert planner.answer().startswith("4 disasters of 200 m radius can cut")
    assert (planner.count("holes"), len(planner.finding.entries())) == (4, 8)
    planner.export_figure(tmp_path / "old.svg")
    reopen(planner, tmp_path / "again.qgz")
    assert planner.cut() == "4"
    planner.press(planner.dock.result.buttons[1])  # Protect this, at Mill Bridge
    planner.rest()
    assert planner.scenario.active(Role.PROTECTED)[-1].name == "Mill Bridge"
    planner.choose(planner.dock.scenario_bar.scenarios, "Hospital")
    assert planner.run() == "3" and "As saved" not in planner.verdict.terms.text()


def test_a_project_of_the_second_format_opens_with_every_finding(open_planner, project, tmp_path):
    planner = open_planner()
    assert project.read(shutil.copy(ROOT / "tests" / "fixtures" / "project_v2.qgz", tmp_path))
    said = {
        "solve": "3 disasters",
        "weakzones": "within 3 weak zones",
        "suggest": "from 3 to 5",
        "sweep": "and 2 at",
        "solvemany": "Eastwick",
        "plan": "Market Bridge",
        "check": "Separate pieces: 1",
    }
    for name, words in said.items():
        planner.turn_to(name)
        assert words in planner.answer() and "As saved" in planner.verdict.terms.text()
    planner.choose(planner.dock.scenario_bar.scenarios, "Flood")
    assert planner.finding, "it turns to a question that it has an answer to"
    planner.turn_to("isolation")
    assert "610 people off from every hospital" in planner.answer() and planner.is_on_map()
    roles = {item.role for item in planner.scenario.items}
    assert roles == set(Role) - {Role.OUTSIDE, Role.BOUNDARY, Role.PROTECTED}


def test_a_project_of_the_third_format_knows_the_layer_of_an_end(open_planner, project, tmp_path):
    planner = open_planner()
    assert project.read(shutil.copy(ROOT / "tests" / "fixtures" / "project_v3.qgz", tmp_path))
    assert "860 people off from every hospital" in planner.answer() and planner.is_on_map()
    assert {end.layer for end in planner.scenario.active(Role.TARGET)} == {"Hospitals"}
    assert "As saved" in planner.verdict.terms.text() and planner.finding.figure()


def test_a_project_of_the_fourth_format_knows_what_fails(open_planner, project, tmp_path):
    planner = open_planner()
    assert project.read(shutil.copy(ROOT / "tests" / "fixtures" / "project_v4.qgz", tmp_path))
    assert planner.scenario.fails is Fails.EVENTS and planner.cut() == "1"
    assert planner.run() == "1", "it finds its layer of events again"
    planner.choose(planner.dock.scenario_bar.scenarios, "Hospital to station")
    planner.turn_to("solve")
    assert planner.scenario.fails is Fails.STRUCTURES and planner.cut() == "4"
    planner.turn_to("impacts")
    assert "Market Bridge" in planner.answer() and planner.finding.result.ranked_by == "detour_km"
    assert planner.is_on_map() and planner.finding.figure()


def test_a_project_of_the_fourth_format_keeps_pockets_floods_and_ways_out(
    open_planner, project, tmp_path
):
    planner, saved = open_planner(), ROOT / "tests" / "fixtures" / "project_v4_pockets.qgz"
    assert project.read(shutil.copy(saved, tmp_path))
    for name, words in {"cutoffnow": "410", "onewayout": "1,800", "isolation": "1,000"}.items():
        planner.turn_to(name)
        assert words in planner.answer() and "As saved" in planner.verdict.terms.text()
        assert planner.is_on_map() and planner.finding.figure() and planner.finding.sheet().rows
    assert round(planner.finding.result.worst, -2) == 1000 and planner.scenario.count_near
    assert [item.is_flood for item in planner.scenario.active(Role.CLOSED)] == [True]
    planner.choose(planner.dock.scenario_bar.scenarios, "Ways out")
    assert planner.answer() and planner.scenario.active(Role.BOUNDARY)
    assert all(item.point and item.name for item in planner.scenario.active(Role.OUTSIDE))


def test_a_project_of_the_fourth_format_keeps_main_roads_links_and_water(
    open_planner, project, tmp_path
):
    planner, saved = open_planner(), ROOT / "tests" / "fixtures" / "project_v4_pages.qgz"
    assert project.read(shutil.copy(saved, tmp_path))
    found = {}
    for scenario, name, words in (
        ("Hospital to station", "solve", "No bridge"),
        ("Main roads", "onewayout", "1,700"),
        ("Links", "plan", "1,000"),
        ("Flood plain", "cutoffnow", "5,900"),
    ):
        planner.choose(planner.dock.scenario_bar.scenarios, scenario)
        planner.turn_to(name)
        assert words in planner.answer() and "As saved" in planner.verdict.terms.text()
        assert planner.is_on_map() and planner.finding.figure()
        found[name] = planner.finding
    assert "main road" in found["onewayout"].figure().subtitle
    assert len(found["plan"].table("second_ways").rows) == 6 and found["plan"].actions()
    assert found["cutoffnow"].result.cut_off_under_water > 0


def test_a_damaged_finding_costs_no_scenario(planner, project, tmp_path):
    planner.ask("check")
    planner.ask("solve")
    study = planner.study
    assert project.write(str(tmp_path / "town.qgz"))
    entry = json.loads(project.readEntry("HoleCut", "study")[0])
    entry["cases"][0]["findings"][0]["finding"]["tables"][0]["rows"] = "damaged"
    other = QgsProject()
    assert other.read(project.fileName())
    other.writeEntry("HoleCut", "study", json.dumps(entry))
    assert other.write(str(tmp_path / "damaged.qgz")) and project.read(other.fileName())
    assert "was not loaded" in planner.desktop.iface.messageBar().currentItem().text()
    assert planner.study == study and planner.finding is None
    planner.set("hole_radius", 100)
    assert planner.layers()["holes"].opacity() < 1, "its layers still go out of date"
    planner.turn_to("check")
    assert "Separate pieces: 1" in planner.answer()


def test_a_study_of_a_later_release_is_never_overwritten(open_planner, project, tmp_path):
    planner, other = open_planner(), QgsProject()
    entry = '{"format": "holecut-project", "version": 99}'
    other.writeEntry("HoleCut", "study", entry)
    assert other.write(str(tmp_path / "later.qgz")) and project.read(other.fileName())
    assert "newer HoleCut" in planner.desktop.iface.messageBar().currentItem().text()
    assert project.write() and project.readEntry("HoleCut", "study")[0] == entry
    planner.workbench.load_example()
    assert project.write() and project.readEntry("HoleCut", "unread_study")[0] == entry
