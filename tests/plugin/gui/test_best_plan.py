import json
from dataclasses import replace

import pytest

from holecut.plugin.analyses import ANALYSES, Question, find
from holecut.plugin.analyses.impacts.styles import FAILURES
from holecut.plugin.figure import FigureDialog, export
from holecut.plugin.jobs.stored_finding import finding_from_json, finding_to_json
from holecut.plugin.model.scenario import Role
from holecut.plugin.model.scenario_file import Fields
from holecut.solver import Cancelled
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.town import Town

LISTS = {"protect": "Works to protect", "build": "Works to build"}


def note(finding, code):
    return next(each for each in finding.notes if each.code == code)


def test_one_click_makes_the_plan_a_scenario(planner):
    assert "(Strengthen Market Bridge, North Bridge)" in planner.ask("plan", budget=11, **LISTS)
    assert "North Bridge (to build). It costs 10." in note(planner.finding, "chosen").text
    assert planner.count("works") == 2
    others = set(planner.finding.table("other_works").column("name"))
    assert "Eastwick to Saltby link" in others and "North Bridge" not in others
    titles = [entry.title for entry in planner.finding.entries()]
    assert titles[:3] == ["Strengthen Market Bridge", "North Bridge", "For a budget of 4"]
    assert others <= set(titles[3:])
    planner.press_text("Make it a scenario")
    assert planner.cut() == "5" and len(planner.study.cases) == 2


def test_the_second_goal_asks_for_people_and_leads_to_the_worst_disaster(planner):
    planner.turn_to("plan")
    places = planner.dock.question.inputs["plan"].boxes["places"]
    assert not places.isVisible()
    sentence = planner.ask(goal="Fewest", places="People", **LISTS)
    assert "Eastwick to Saltby link" in sentence and "people" in sentence
    after = planner.finding.result.after
    planner.press_text("Make it a scenario")
    planner.answer()
    assert planner.finding.result.worst == pytest.approx(after)


def test_the_hint_gives_its_room_to_a_plan_and_comes_back_with_a_step(planner):
    hint = planner.dock.question.hint
    planner.ask("plan", budget=11, protect=LISTS["protect"])
    works = note(planner.finding, "chosen").values["works"]
    assert works.startswith("protect ") and "(to protect)" not in works
    assert not hint.isVisible()
    planner.use("Close")
    assert hint.isVisible() and "close" in hint.text()


def test_cancel_leaves_the_best_so_far_which_can_be_stored(project):
    town = Town(project)
    question = Question(ANALYSES["plan"], town.scenario(), {"budget": 2.0})
    with pytest.raises(Cancelled) as stop:
        find(question, town.roads, lambda share: share > 0.7)
    (partial,) = stop.value.results
    for finding in (partial, find(question, town.roads)):
        stored = finding_from_json(Fields(json.loads(json.dumps(finding_to_json(finding)))))
        assert (stored.sentence, stored.remarks) == (finding.sentence, finding.remarks)
        assert stored.result.after > 3 and stored.actions()
    assert note(finding, "chosen").text.count(" m long)") == len(finding.result.works) > 0


def test_the_second_goal_neither_asks_for_a_source_nor_draws_one(planner):
    planner.turn_to("plan")
    planner.set("goal", "Fewest")
    assert [item.role for item in planner.dock.placing.overlay.view.items.values()] == [Role.TARGET]
    planner.set("goal", "Hardest")
    planner.dock.items.table.show_selection(0)
    planner.dock.items.table.remove_selected()
    planner.turn_to("solve")
    planner.turn_to("plan")
    assert "Click the source" in planner.dock.question.hint.text()
    planner.set("goal", "Fewest")
    planner.set("places", "None")
    assert planner.dock.question.hint.text() == "To count people, choose Places. Then Run."
    assert planner.ask(**LISTS) and "counts_roads" in planner.codes


def test_a_budget_below_every_cost_is_not_taken_for_a_number_of_works(planner):
    sentence = planner.ask("plan", budget=0.5, **LISTS)
    assert sentence.startswith("The cheapest work costs ") and "with_all" in planner.codes


def test_places_that_play_no_part_are_taken_over_and_outdate_nothing(planner):
    planner.ask("plan", **LISTS)
    planner.turn_to("isolation")
    planner.set("places", "People")
    planner.turn_to("plan")
    assert planner.finding and "people" in planner.ask(goal="Fewest")
    assert "spread evenly" in " ".join(planner.finding.figure().notes)
    planner.turn_to("solvemany")
    assert planner.dock.findings.asked["weight"] == "people"


def test_with_no_source_the_goal_is_the_fewest_cut_off_and_stays_so(planner):
    planner.dock.items.table.show_selection(0)
    planner.dock.items.table.remove_selected()
    planner.ask("isolation", places="People")
    planner.show_tab("Settings")
    planner.press(planner.dock.settings.boxes["count_near"])
    planner.ask("plan", budget=100, **LISTS)
    assert {"money_left", "other_worst", "at_risk"} <= set(planner.codes)
    assert "struck" not in planner.codes, "two disasters' numbers are no change"
    assert note(planner.finding, "near_not_counted") in planner.finding.warnings
    planner.turn_to("solve")
    planner.use("Source")
    planner.desktop.click((498_479, 5_020_184))
    planner.turn_to("plan")
    assert planner.finding


def test_a_plan_that_is_taken_over_counts_as_done_in_the_next(planner):
    planner.ask("plan", budget=11, **LISTS)
    planner.press_text("Make it a scenario")
    planner.cut()
    first, second = (case.scenario.name for case in planner.study.cases)
    for name in (first, second):
        planner.choose(planner.dock.scenario_bar.scenarios, name)
    assert planner.study.analysis == "solve", "its copy of the plan is outdated"
    assert planner.ask("plan") and "taken_as_done" in planner.codes
    assert "Built: North Bridge." in planner.finding.figure().subtitle
    assert "North Bridge" not in planner.finding.table("other_works").column("name")


def test_a_cut_that_rings_an_end_is_named_as_the_reason_why_nothing_helps(open_planner, project):
    lines = ["LineString(500000 5e6, 503000 5e6)"]
    roads = project.addMapLayer(scratch("LineString", "EPSG:32630", lines))
    project.setCrs(roads.crs())
    planner = open_planner()
    work = scratch("LineString", "EPSG:32630", ["LineString(500900 5e6, 503000 5e6)"])
    project.addMapLayer(work).setName("Works")
    planner.dock.framing.zoom_to(roads.extent(), roads.crs(), 1.2)
    for end in (500_000, 503_000):
        planner.desktop.click((end, 5e6))
    assert planner.ask("plan", protect="Works").startswith("Nothing among")
    assert ": 1 disaster of " in planner.finding.sentence and "cut_round_an_end" in planner.codes
    planner.press_text("Use radii")
    assert planner.answer().startswith("With the best plan")


def test_a_link_to_a_stranded_village_is_offered_and_stored(planner):
    planner.choose_in_menu("Target", "“Hospitals”")
    road = planner.road_layer.getFeatures("name = 'Saltings Road'")
    planner.road_layer.selectByIds([feature.id() for feature in road])
    planner.choose_in_menu("Close", "selected in “Aldermouth roads”")
    planner.rest()
    sentence = planner.ask("plan", goal="Fewest", places="People", build=LISTS["build"])
    found = planner.finding
    assert "Building Eastwick to Saltby link would reconnect" in sentence
    stored = finding_from_json(Fields(json.loads(json.dumps(finding_to_json(found)))))
    assert stored.sentence == found.sentence
    planner.press_text("Reconnect them")
    planner.answer()
    stranded = found.result.no_route[0] - found.result.reconnected
    assert planner.finding.result.no_route == pytest.approx(stranded)


def test_those_with_no_route_are_left_out_of_every_number_that_a_reader_sees(open_planner, project):
    """Three dead ends of 200, 160 and 80 people, each behind a bridge, and an island of 40."""
    planner = villages(open_planner, project)
    sentence = planner.ask("plan", places="Villages", budget=2)
    found = planner.finding
    assert "cuts 80 people off" in sentence and sentence.endswith("not 200 people.")
    assert (found.result.before, found.result.after) == (240, 120), "as Processing gives them"
    assert found.sheet().rows == [["None", 200], ["A: Ash Bridge", 160], ["+B: Birch Bridge", 80]]
    texts = [entry.text for entry in found.entries()]
    assert texts[:3] == ["200 without it", "160 without it", "160 people: Ash Bridge"]
    assert planner.dock.compare.sheet().rows[0][1:5] == [80, 2, 200, 40]
    assert "160 people cut off" in " ".join(found.figure().notes)


def test_the_sentence_says_when_fewer_works_suffice(open_planner, project):
    planner = villages(open_planner, project)
    sentence = planner.ask("plan", places="Villages", budget=4)
    assert sentence.startswith("3 works suffice: with ") and len(sentence.split()) <= 25
    assert planner.ask(budget=3).startswith("With the best plan")


def test_a_plan_with_no_works_says_how_many_stay_at_risk(open_planner, project):
    planner = villages(open_planner, project)
    planner.set("fails", "Disasters")
    sentence = planner.ask("plan", places="Villages")
    assert sentence.startswith("Protecting every bridge and tunnel would not help against the")
    assert sentence.endswith("which cuts off 440 people.") and len(sentence.split()) <= 25
    assert planner.finding.sheet() == (["Worst case", "Cut off (people)"], [["High Street", 440]])


def test_the_letters_of_the_works_follow_the_table(open_planner, project):
    planner = villages(open_planner, project)
    planner.ask("plan", places="Villages", budget=3)
    marks = planner.finding.figure().panels[0].tables[0]
    assert [row[0] for row in planner.finding.sheet().rows[1:]] == [
        *("A: Ash Bridge", "+B: Birch Bridge", "+C: Cedar Bridge")
    ]
    assert marks.column("mark") == ["A", "B", "C"]
    assert [shape.asPoint().x() for shape, _ in marks.rows] == [501_000, 502_000, 503_000]


def test_a_plan_that_is_not_needed_says_why_and_lists_no_bridges(open_planner, project):
    planner = villages(open_planner, project)
    planner.use("Source")
    planner.desktop.click((503_500, 5e6))
    sentence = planner.ask("plan", goal="Hardest")
    assert sentence.startswith("No work is needed: no number of bridge or tunnel failures can cut")
    assert not planner.finding.entries() and not planner.finding.actions()


def test_a_source_that_the_plan_ignores_plays_no_part_in_its_choices(open_planner, project):
    planner = villages(open_planner, project)
    planner.use("Source")
    planner.desktop.click((503_500, 5e6))
    planner.ask("plan", goal="Fewest", places="Villages", budget=2)
    planner.press_text("Compare the choices")
    planner.rest()
    assert [row[1] for row in offered_first(planner).table().rows] == [200, 160, 80]


@pytest.mark.parametrize("has_source", [False, True])
def test_a_plan_and_its_choices_have_the_same_letters(open_planner, project, has_source):
    planner = villages(open_planner, project, people=(80, 160, 200, 240), last=(504_000, 5_001_000))
    if has_source:
        planner.use("Source")
        planner.desktop.click((503_500, 5e6))
    planner.ask("plan", goal="Fewest", places="Villages", budget=4)
    names = [row[0].partition(": ")[2] for row in planner.finding.sheet().rows[1:]]
    planner.press_text("Compare the choices")
    planner.rest()
    assert names == [f"{name} Bridge" for name in ("Elm", "Cedar", "Birch", "Ash")]
    assert offered_first(planner).panels[0].tables[0].column("key") == names


def test_nameless_works_go_by_their_streets(open_planner, project):
    planner = villages(open_planner, project)
    lines = [f"LineString({x} 5000003, {x + 300} 5000003)" for x in (501_200, 502_200, 503_200)]
    project.addMapLayer(scratch("LineString", "EPSG:32630", lines)).setName("Paths")
    planner.ask("plan", places="Villages", protect="Paths")
    names = planner.finding.table("other_works").column("name")
    assert len(set(names)) == 3 and names[0] == "High Street"
    assert all(name.startswith("High Street") for name in names)
    assert "line_beside_road" not in [note.code for note in planner.finding.warnings]


def test_works_that_no_smaller_budget_buys_leave_no_blank_in_the_table(open_planner, project):
    planner = villages(open_planner, project, people=(200, 160, 150, 40))
    planner.ask("plan", places="Villages", budget=3)
    found = planner.finding
    steps = found.table("budgets")
    skipped = replace(steps, rows=(steps.rows[0], steps.rows[-1]))
    content = tuple(skipped if table is steps else table for table in found.content)
    assert replace(found, content=content).sheet().rows == [
        *(["None", 200], ["All 3", 0], ["Without A: Ash Bridge", 200]),
        *(["Without B: Birch Bridge", 160], ["Without C: Cedar Bridge", 150]),
    ]


def offered_first(planner):
    planner.press(planner.dock.export.export_figure)
    dialog = planner.dialog(FigureDialog)
    figure = dialog.form.figure()
    dialog.reject()
    return figure


def test_one_button_compares_the_choices_and_their_page_comes_first(open_planner, project):
    planner = villages(open_planner, project)
    planner.ask("plan", places="Villages", budget=2)
    for _ in range(2):  # the second time adds no scenario
        planner.turn_to("plan")
        planner.show_tab("Result")
        planner.press_text("Compare the choices")
        planner.rest()
        assert planner.dock.compare.isVisible() and len(planner.study.cases) == 4
    assert [row[1:4] for row in planner.dock.compare.sheet().rows] == [
        [200, 0, 40],
        [160, 1, 40],
        [200, 1, 40],
        [80, 2, 40],
    ]
    assert not planner.finding.result.ranks_apart, "the plan counted the data's edge too"
    figure = offered_first(planner)
    assert figure.panels[3].heading == "2 works: Ash Bridge, Birch Bridge"
    assert [(panel.keyed_heading, panel.answer) for panel in figure.panels] == [
        *(("Today", "200 people"), ("Work A", "160 people")),
        *(("Work B", "200 people"), ("Works A+B", "80 people")),
    ]
    assert figure.table() == (
        ["Choice", "Cut off at worst (people)", "Gain"],
        [["Today", 200, None], ["A", 160, 40], ["B", 200, 0], ["A+B", 80, 120]],
    )
    failures = [table for it in figure.panels for table in it.tables if table.style is FAILURES]
    assert [table.column("legend") for table in failures] == [["Worst failure"]] * 4
    assert figure.lead.startswith("With Ash Bridge and Birch Bridge, the worst bridge or tunnel")
    assert "cuts 80 people off" in figure.lead and figure.lead.endswith(", not 200 people.")
    planner.show_tab("Result")
    assert offered_first(planner).of_some is None


def test_priced_choices_for_a_cut_are_compared_with_their_costs(planner, tmp_path):
    planner.ask("plan", budget=11, **LISTS)
    planner.press_text("Compare the choices")
    planner.rest()
    figure = offered_first(planner)
    assert figure.table() == (
        ["Choice", "Cost", "Disasters needed", "Gain"],
        [["Today", 0, 3, None], ["A", 4, 4, 1], ["B", 6, 4, 1], ["A+B", 10, 5, 2]],
    )
    assert "and North Bridge (cost 10), it takes 5 disasters of 200 m radius" in figure.lead
    export(figure, tmp_path / "a.svg")
    lines = lines_of_text(tmp_path / "a.svg")
    assert {"Works A+B", "5 disasters", "Gain", "Strengthen Market Bridge"} < set(lines)
    assert len(" ".join(lines).split()) <= 130 and lines.count("Station") == 1
    planner.undo()
    assert len(planner.study.cases) == 1, "all in one step"


def test_a_single_work_is_named_as_the_best_and_no_other_road_is_drawn(planner):
    planner.choose_in_menu("Target", "“Hospitals”")
    sentence = planner.ask("plan", goal="Fewest", places="People", budget=100, **LISTS)
    assert sentence.startswith("One work suffices: with Eastwick to Saltby link, ")
    plan = planner.finding.result
    planner.press_text("Compare the choices")
    planner.rest()
    figure = offered_first(planner)
    assert [row[2] for row in figure.table().rows] == [
        round(plan.before, -1),
        round(plan.after, -1),
    ]
    assert figure.lead.startswith("With Eastwick to Saltby link (cost 3), the worst disaster of")
    assert figure.subtitle == "No further work that was tried gains more."
    worst = [it for panel in figure.panels for it in panel.tables if "rank" in it.fields.names()]
    assert {rank for table in worst for rank in table.column("rank")} == {1}
    assert planner.finding.table("second_ways").rows
    assert "second_ways" not in {table.name for it in figure.panels for table in it.tables}


def test_choices_for_the_people_of_one_area_count_only_those(open_planner, project):
    planner = villages(open_planner, project)
    east = (
        "Polygon((501500 4999000, 505000 4999000, 505000 5003000, 501500 5003000, 501500 4999000))"
    )
    project.addMapLayer(scratch("Polygon", "EPSG:32630", [east])).setName("East")
    planner.ask("plan", places="Villages", within="East", budget=2)
    planner.press_text("Compare the choices")
    planner.rest()
    figure = offered_first(planner)
    assert figure.table().rows == [["Today", 160, None], ["A", 80, 80], ["A+B", 0, 160]]
    assert "1 work: Birch Bridge" in [panel.heading for panel in figure.panels]
    assert not figure.subtitle and "cuts nobody off" in figure.lead


def test_unnamed_plans_with_the_same_works_go_by_their_budgets(open_planner, project):
    planner = villages(open_planner, project)
    planner.ask("plan", places="Villages", budget=3)
    planner.choose_in_menu("Scenario", "Duplicate")
    planner.ask(budget=4)
    planner.show_tab("Compare")
    assert [row[-1] for row in planner.dock.compare.sheet().rows] == ["Budget: 3", "Budget: 4"]
    figure = offered_first(planner)
    assert [panel.heading[:9] for panel in figure.panels] == ["Budget: 3", "Budget: 4"]
    assert figure.lead.startswith("No choice is better than another")


def villages(open_planner, project, people=(200, 160, 80, 40), last=(500_000, 5_002_000)):
    lines, rows = ["LineString(500000 5e6, 501000 5e6, 502000 5e6, 503000 5e6, 504000 5e6)"], []
    rows.append(["High Street", None])
    for x, name in zip(range(501_000, 505_000, 1000), ("Ash", "Birch", "Cedar", "Elm")):
        lines += [f"LineString({x} 5e6, {x} 5000100)", f"LineString({x} 5000100, {x} 5001000)"]
        rows += [[f"{name} Bridge", "yes"], [f"{name} Lane", None]]
    lines.append("LineString(500000 5002000, 500500 5002000)")
    rows.append(["Island Road", None])
    fields = "&field=name:string&field=bridge:string"
    roads = project.addMapLayer(scratch("LineString", "EPSG:32630", lines, fields, rows))
    project.setCrs(roads.crs())
    planner = open_planner()
    points = [f"Point({x} 5001000)" for x in (501_000, 502_000, 503_000)]
    points.append("Point({} {})".format(*last))
    layer = scratch("Point", "EPSG:32630", points, "&field=people:int", [[it] for it in people])
    project.addMapLayer(layer).setName("Villages")
    planner.dock.framing.zoom_to(roads.extent(), roads.crs(), 1.2)
    planner.use("Target")
    planner.desktop.click((500_000, 5e6))
    planner.set("fails", "Bridges")
    return planner
