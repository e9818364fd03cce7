"""The README's five tasks, each from loaded layers to its page in at most six steps."""

import pytest

from holecut.plugin.gui.example import TOWN, load_example
from holecut.plugin.model.example import EXAMPLE
from holecut.tests.harness.svg import lines_of_text
from holecut.tools.driving.town import BRIDGES

SOURCE, TARGET = (item.point for item in EXAMPLE.items)


@pytest.fixture
def town(open_planner, project):
    """The example's layers, with nothing placed or chosen."""
    roads = load_example(project)["roads"]
    planner = open_planner()
    planner.choose(planner.dock.layer, roads.name())
    planner.dock.framing.zoom_to(TOWN, roads.crs(), 1)
    planner.rest()
    return planner


@pytest.fixture
def page_after(town, tmp_path):
    """The page's text. Each step is one click or one choice, and the export is the last."""
    lists = town.dock.question.list
    acts = {
        "click": town.desktop.click,
        "press": town.press_text,
        "take": lambda button, layer: town.choose_in_menu(button, f"“{layer}”"),
        "ask": lambda text: town.choose(lists.question, text),
        "cut off by": lambda text: town.choose(lists.cause, text),
        "set": town.set,
    }

    def play(*steps):
        assert len(steps) + 1 <= 6
        for act, *arguments in steps:
            acts[act](*arguments)
            town.rest()
        town.export_figure(tmp_path / "page.svg")
        return " ".join(lines_of_text(tmp_path / "page.svg"))

    return play


def test_how_many_disasters_and_on_which_bridges(town, page_after):
    page = page_after(("click", SOURCE), ("click", TARGET), ("press", "Run"))
    assert town.answer() in page and "the target" not in town.answer()
    assert "Mill Bridge" in page and "Ferry Bridge" in page


def test_protect_a_bridge_and_rank_them_all(town, page_after):
    page = page_after(
        *(("click", SOURCE), ("click", TARGET)),
        *(("press", "Protect"), ("click", BRIDGES["Old Bridge"])),
        ("ask", "Which bridges matter most?"),
    )
    assert town.study.analysis == "impacts" and town.answer() in page
    assert "Protected: Old Bridge" in page and "4 Old Bridge" not in page  # it has no rank
    town.turn_to("solve")
    assert town.verdict.change.text().startswith("3 → 4")


def test_who_has_only_one_way_out(town, page_after):
    page = page_after(
        *(("ask", "Who can be cut off?"), ("cut off by", "One blocked road")),
        *(("take", "Target", "Hospitals"), ("press", "Run")),
    )
    assert town.answer() in page and "people" in town.answer() and "one way out" in town.answer()


def test_whom_a_flood_cuts_off(town, page_after):
    page = page_after(
        ("take", "Close", "Flood plain"), ("take", "Target", "Hospitals"), ("press", "Run")
    )
    assert town.study.analysis == "cutoffnow" and town.answer() in page
    assert "people" in town.answer()


def test_three_works_and_their_choices_on_one_page(town, page_after):
    page = page_after(
        *(
            ("take", "Target", "Hospitals"),
            ("ask", "Which works"),
            ("set", "build", "Works to build"),
        ),
        *(("press", "Run"), ("press", "Compare the choices")),
    )
    assert len(town.study.cases) > 1 and "Today" in page and "people" in page


def test_before_is_the_cut_that_was_on_the_map(town, page_after):
    """Here the disaster only moves along, so its new place would be as good a cut before."""
    page = page_after(
        *(("click", SOURCE), ("click", TARGET)),
        *(("press", "Protect"), ("click", BRIDGES["Mill Bridge"])),
    )
    assert "Beacon Road" in town.verdict.change.text() and "nothing is gained" in page
    assert page.count("Beacon Road") == 1
