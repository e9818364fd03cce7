from dataclasses import replace

from qgis.core import QgsCoordinateReferenceSystem

from holecut.plugin.results import Output, is_result, tables
from holecut.tools.driving.town import AWKWARD_NAME

ALWAYS = [Output.ENDS, Output.HOLES, Output.PATHS, Output.PROTECTION]


def group_of(project, layer):
    return project.layerTreeRoot().findLayer(layer).parent()


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def test_a_result_is_a_group_of_styled_layers_on_top(project, results, example_town):
    results.show("a", example_town.protecting("Ferry Bridge", AWKWARD_NAME))
    layers = results.layers("a")
    group = project.layerTreeRoot().children()[0]
    assert group.name() == "HoleCut: Hospital to station"
    assert [node.layer() for node in group.children()] == [layers[output] for output in ALWAYS]
    assert [layers[output].featureCount() for output in ALWAYS] == [2, 4, 4, 6]
    assert all(map(is_result, layers.values())) and not is_result(example_town.layer)
    assert f"Protective disk: {AWKWARD_NAME}" in legend(layers[Output.PROTECTION])
    routes = layers[Output.PATHS].renderer().legendSymbolItems()
    assert len({item.symbol().symbolLayer(2).color().name() for item in routes}) == 4
    assert all(item.label().endswith(" km") for item in routes)


def test_running_again_replaces_the_result(project, results, example_town):
    results.show("a", example_town.answer(grounds=(example_town.ground("Mill Bridge"),)))
    before = results.layers("a")
    assert before[Output.PROTECTED_LINES].featureCount() == 1
    count = project.count()
    results.show("a", example_town.answer())
    assert results.layers("a") == {output: before[output] for output in ALWAYS}
    assert project.count() == count - 1
    assert before[Output.PATHS].featureCount() == len(legend(before[Output.PATHS])) == 3


def test_the_users_own_styling_outlasts_a_run(results, example_town):
    results.show("a", example_town.answer())
    holes = results.layers("a")[Output.HOLES]
    holes.renderer().rootRule().children()[0].setLabel("Flood")
    results.show("a", example_town.protecting("Old Bridge"))
    assert legend(holes) == ["Flood"] and holes.featureCount() == 4


def test_layers_follow_a_change_of_crs(results, example_town):
    table = tables.paths(example_town.answer())
    results.show_tables("a", "", [table])
    other = QgsCoordinateReferenceSystem("EPSG:32631")
    results.show_tables("a", "", [replace(table, crs=other)])
    layer = results.layers("a")[Output.PATHS]
    assert (layer.crs(), layer.featureCount()) == (other, 3)


def test_an_outdated_result_looks_so_until_the_next(project, results, example_town):
    results.show("a", example_town.answer())
    holes = results.layers("a")[Output.HOLES]
    results.set_outdated("a", True)
    results.rename("a", AWKWARD_NAME)
    assert holes.opacity() < 0.5 and not holes.labelsEnabled()
    assert group_of(project, holes).name() == f"HoleCut: {AWKWARD_NAME} (outdated)"
    results.show("a", example_town.answer())
    assert holes.opacity() == 1 and holes.labelsEnabled()
    assert "outdated" not in group_of(project, holes).name()


def test_two_scenarios_are_seen_together_and_told_apart(project, results, example_town):
    for key in "abc":
        results.show(key, example_town.answer())
    results.show_tables("survey", "Survey", [tables.holes(example_town.answer())])

    def look(key):
        layer = results.layers(key)[Output.PATHS]
        stroke = layer.renderer().rootRule().children()[0].symbol().symbolLayers()[-1]
        return group_of(project, layer).isVisible(), stroke.useCustomDashPattern()

    results.set_shown("a", "b")
    assert [look(key) for key in "abc"] == [(True, False), (True, True), (False, False)]
    results.set_shown("b")
    assert [look(key) for key in "abc"] == [(False, False), (True, False), (False, False)]
    assert group_of(project, results.layers("survey")[Output.HOLES]).isVisible()


def test_what_the_user_removes_comes_back_and_what_they_add_stays(project, results, example_town):
    found = example_town.answer()
    results.show("a", found)
    layers = results.layers("a")
    group = group_of(project, layers[Output.PATHS])
    copy = project.addMapLayer(layers[Output.PATHS].clone(), False)
    group.addLayer(copy)
    project.removeMapLayer(layers[Output.HOLES])
    results.show("a", example_town.protecting("Old Bridge"))
    assert results.layers("a")[Output.HOLES].featureCount() == 4 and copy.featureCount() == 3
    results.remove("a")
    assert not results.has("a") and group.findLayerIds() == [copy.id()]
    results.set_outdated("a", True)
    assert copy.opacity() == 1


def test_a_group_from_a_later_version_is_left_alone(project, results, example_town):
    results.show("a", example_town.answer())
    paths = results.layers("a")[Output.PATHS]
    group_of(project, paths).setCustomProperty("holecut/version", "2")
    results.show("a", example_town.protecting("Old Bridge"))
    assert paths.featureCount() == 3 and results.layers("a")[Output.PATHS].featureCount() == 4
