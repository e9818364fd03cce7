"""The dock's table of bridges: sorting, picking a row, and its two buttons."""

import pytest
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from holecut.plugin.model.scenario import Role
from holecut.tests.harness.toolbox import column, scratch
from holecut.tools.driving.planner import LEFT, NO_KEY
from holecut.tools.driving.town import BRIDGES


class Table:
    def __init__(self, planner):
        self.planner, self.panel = planner, planner.dock.result.ranked

    @property
    def keys(self):
        return [each.key for each in self.panel.ranking.columns]

    def cells(self, key=None):
        model, place = self.panel.table.model(), 1 + self.keys.index(key) if key else 0
        return [model.index(row, place).data() for row in range(model.rowCount())]

    def sort_by(self, key=None):
        view, place = (self.panel.table, 1 + self.keys.index(key)) if key else (self.panel.names, 0)
        view.scrollTo(view.model().index(0, place))
        header = view.horizontalHeader()
        at = QPoint(header.sectionViewportPosition(place) + 10, 10)
        QTest.mouseClick(header.viewport(), LEFT, NO_KEY, at)
        self.planner.rest()

    def pick(self, name):
        view = self.panel.names
        index = view.model().index(self.cells().index(name), 0)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, NO_KEY, view.visualRect(index).center())
        self.planner.rest()

    @property
    def picked(self):
        return self.planner.dock.on_map.layers.layers("", "picked")


@pytest.fixture
def table(planner):
    planner.ask("impacts", places="People")
    return Table(planner)


def test_it_can_be_asked_with_no_ends(planner):
    planner.dock.document.edit(planner.scenario.without(Role.SOURCE, Role.TARGET))

    planner.ask("impacts")

    assert Table(planner).keys == ["way_round_m", "way_round_minutes"]
    assert Table(planner).cells()[0] == "Mill Bridge" and set(planner.layers()) == {"failures"}


def test_the_sentence_the_map_and_the_figure_follow_the_column(planner, table):
    assert planner.finding.result.ranked_by == "detour_km" and "Market Bridge" in planner.answer()

    table.sort_by("cut_if_lost")

    assert table.cells("cut_if_lost") == ["2", "2", "3", "3"]
    assert table.cells()[0] == "Ferry Bridge" and "Ferry Bridge or Mill Bridge" in planner.answer()
    layer = planner.layers()["failures"]
    assert column(layer, "name") == table.cells() and column(layer, "severity") == [2, 2, 6, 6]
    assert len(layer.renderer().legendSymbolItems()) == 2
    assert planner.finding.figure().lead == planner.answer()
    planner.ask()
    assert planner.finding.result.ranked_by == "cut_if_lost"


def test_every_column_ranks_the_same_numbers(planner, table):
    def numbers():
        return sorted(zip(table.cells(), *map(table.cells, table.keys)))

    first, sentences = numbers(), set()
    for key in table.keys:
        table.sort_by(key)
        sentences.add(planner.answer())
        assert numbers() == first and planner.finding.result.ranked_by == key
    assert len(sentences) == 7


def test_turning_it_round_or_sorting_by_name_leaves_the_answer(planner, table):
    found, names = planner.finding, table.cells()

    table.sort_by("detour_km")
    assert table.cells() == names[::-1]
    table.sort_by()
    assert table.cells() == sorted(names) and planner.finding is found
    table.pick("Old Bridge")
    assert table.panel.text.text() == "Old Bridge"


def test_a_row_shows_whom_its_bridge_serves_and_their_way_round(planner, table):
    table.pick("Ferry Bridge")

    assert set(table.picked) == {"picked_failure", "way_round", "served", "diversions"}
    assert table.picked["served"].extent().xMaximum() < BRIDGES["Ferry Bridge"][0]
    assert planner.canvas.extent().contains(table.picked["diversions"].extent())
    QTest.keyClick(table.panel.names, Qt.Key.Key_Up)
    planner.rest()
    assert table.picked["picked_failure"].extent().yMinimum() > BRIDGES["Ferry Bridge"][1] + 500
    planner.turn_to("solve")
    assert not table.picked


def test_a_click_on_the_map_picks_the_row_and_moves_nothing(planner, table, desktop):
    planner.use("Move")
    extent = planner.canvas.extent()

    desktop.click(BRIDGES["Mill Bridge"])
    planner.rest()

    assert table.panel.text.text() == "Mill Bridge" and "served" in table.picked
    assert planner.canvas.extent() == extent


@pytest.mark.parametrize(
    ("button", "name", "key"),
    [
        ("Protect this", "Market Bridge", "cut_if_protected"),
        ("Close this", "Mill Bridge", "cut_if_lost"),
    ],
)
def test_a_button_gives_the_cut_that_the_table_promised(planner, table, button, name, key):
    promised = table.cells(key)[table.cells().index(name)]
    table.pick(name)

    planner.press_text(button)

    assert planner.answer() and planner.study.analysis == "impacts"
    assert planner.finding.result.cut.text == promised != "3"
    assert planner.verdict.change.text().endswith(f"3 → {promised}.")
    assert table.cells()[-1].startswith(f"{name} (")
    table.pick(table.cells()[-1])
    assert button not in [each.text() for each in planner.dock.result.buttons]
    planner.turn_to("solve")
    assert planner.run() == promised


def test_an_event_can_be_protected(planner):
    planner.set("fails", "Listed")
    planner.set("events", "Flood plain")
    planner.ask("impacts", places="People")
    table = Table(planner)
    assert table.cells("cut_if_protected") == ["∞"] and table.cells("cut_off") != ["0"]
    table.pick(table.cells()[0])

    planner.press_text("Protect this")

    planner.answer()
    assert table.cells("cut_off") == ["0"] and planner.finding.result.cut.text == "∞"


def test_an_outdated_table_cannot_be_used(planner, table):
    table.pick("Mill Bridge")

    planner.set("hole_radius", 150)

    assert not table.panel.isEnabled() and not table.picked


def test_a_saved_table_can_be_sorted_picked_and_acted_on(planner, table, project, tmp_path):
    table.sort_by("way_round_m")
    sentence, cells = planner.answer(), table.cells("way_round_m")
    assert project.write(str(tmp_path / "bridges.qgz")) and project.read()

    assert planner.answer() == sentence and table.cells("way_round_m") == cells
    table.sort_by("cut_if_protected")
    assert column(planner.layers()["failures"], "name") == table.cells()
    table.pick("Market Bridge")
    assert set(table.picked) == {"picked_failure", "way_round"}
    planner.press_text("Protect this")
    assert planner.answer() and planner.finding.result.cut.text == "4"


def test_a_bridge_with_no_way_round_never_reads_as_harmless(planner, project):
    parts = (each.geometry() for each in planner.road_layer.getFeatures("name = 'Saltings Road'"))
    lane = max(parts, key=lambda part: part.length())
    shapes = [
        lane.interpolate(lane.length() / 2).asWkt(),
        "Point({} {})".format(*BRIDGES["Old Bridge"]),
    ]
    inventory = scratch("Point", "EPSG:32630", shapes, "&field=name:string", [["<b>Lone"], ["Old"]])
    project.addMapLayer(inventory).setName("Inventory")
    planner.set("bridges", "Inventory")
    planner.ask("impacts", places="People")
    table = Table(planner)

    for key in ("detour_km", "way_round_m", "way_round_minutes"):
        table.sort_by(key)
        assert table.cells()[0] == "<b>Lone" and not any(map(str.isdigit, table.cells(key)[0]))
        assert column(planner.layers()["failures"], "severity")[0] == 1
