"""The dock when only bridges fail, or only listed events."""

import math

from holecut.plugin.analyses import ANALYSES
from holecut.plugin.gui.notices import Tone
from holecut.plugin.gui.widgets import Text
from holecut.plugin.model.scenario import Fails, Role


def test_with_bridges_alone_there_is_no_radius_and_no_question_that_needs_one(planner):
    planner.turn_to("sweep")

    planner.set("fails", "Bridges")

    assert planner.study.analysis == "solve" and planner.run() == "4"
    assert not planner.dock.settings.boxes["hole_radius"].isVisible()
    offered = set(planner.dock.question.list.question.values)
    assert offered == {"solve", "impacts", "onewayout", "plan"}
    assert planner.dock.question.list.cause.values == ["onewayout"]
    assert {entry.text for entry in planner.finding.entries()[:4]} == set(
        planner.finding.table("bridges").column("name")
    )
    assert planner.count("protection") == 0
    planner.undo()
    assert planner.scenario.fails is Fails.ANYWHERE
    assert "isolation" in planner.dock.question.list.question.values


def test_protect_this_takes_the_bridge_and_the_answer_follows(planner):
    planner.set("fails", "Bridges")
    planner.run()
    name = planner.finding.entries()[0].text

    planner.press_text("Protect this")

    assert planner.cut() == "∞" and planner.verdict.change.text().startswith("4 → ∞")
    (item,) = planner.scenario.active(Role.PROTECTED)
    assert item.name == name and item.point is None


def test_events_serve_every_question_and_are_saved_with_the_project(planner, project, tmp_path):
    planner.set("fails", "Listed")
    assert planner.dock.findings.asked.missing
    planner.set("events", "Flood plain")
    assert planner.run() == "1"
    planner.ask("solvemany", targets="Villages")
    sentence = planner.answer()

    assert project.write(str(tmp_path / "flood.qgz")) and project.read()

    assert planner.answer() == sentence and "listed event" in sentence
    planner.turn_to("solve")
    planner.press_text("Protect this")
    planner.rest()
    assert planner.cut() == "∞" and math.isinf(planner.finding.result.max_flow)


def test_a_plan_lists_the_bridges_that_it_weighed(planner):
    planner.ask("plan", budget=1)

    listed = {entry.title for entry in planner.finding.entries()}
    assert listed == {bridge["name"] for bridge in planner.layers()["bridges"].getFeatures()}
    assert planner.count("bridges") == planner.finding.result.count


def test_protection_that_gains_nothing_leads_to_a_question_with_no_radius(planner):
    planner.set("fails", "Bridges")
    assert planner.run() == "4"
    planner.choose_in_menu("Protect", "Click disks")
    x, y = planner.scenario.active(Role.SOURCE)[0].point
    planner.desktop.click((x, y + 600))
    assert planner.cut() == "4"

    planner.press_text(ANALYSES["plan"].asks)

    assert planner.answer() and planner.finding.question.analysis is ANALYSES["plan"]


def test_many_long_warnings_are_folded_behind_the_first(planner):
    board, warnings = planner.dock.board, [f"{letter * 150}." for letter in "abc"]
    board.inform("\n".join(warnings), Tone.WARNING)
    (text,) = board.newest.findChildren(Text)
    assert text.text() == warnings[0]

    planner.press_text("Show 2 more")

    assert text.text().split("\n") == warnings
