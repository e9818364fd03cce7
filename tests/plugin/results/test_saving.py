import zipfile

import pytest
from osgeo import ogr
from qgis.core import QgsProject, QgsVectorLayer

from holecut.plugin.results import Output, ResultMap, is_result, tables
from holecut.solver import HoleCutError
from holecut.tools.driving.town import AWKWARD_NAME


def content(layers):
    """All that a reader sees of each layer, by its name."""
    return {
        layer.name(): (
            layer.crs().authid(),
            [item.label() for item in layer.renderer().legendSymbolItems()],
            layer.labelsEnabled(),
            [feature.geometry().asWkt(3) for feature in layer.getFeatures()],
        )
        for layer in layers
        if is_result(layer)
    }


def without_holecut(path):
    project = QgsProject()
    assert project.read(str(path))
    return content(project.mapLayers().values())


@pytest.mark.parametrize("suffix", ["qgz", "qgs"])
def test_results_survive_saving_again_and_again(project, results, example_town, tmp_path, suffix):
    path = tmp_path / f"town.{suffix}"
    plain, protected = example_town.answer(), example_town.protecting("Old Bridge", AWKWARD_NAME)
    for found in (plain, protected, plain):
        results.show("a", found)
        shown = content(results.layers("a").values())
        assert len(shown[Output.PATHS.title()][-1]) == found.max_flow
        for _ in range(2):
            assert project.write(str(path)) and not project.isDirty()
        assert content(results.layers("a").values()) == shown
        project.clear()
        assert without_holecut(path) == shown
        assert project.read(str(path))
        assert {layer.providerType() for layer in project.mapLayers().values()} == {"memory"}
        assert content(results.layers("a").values()) == shown
    (archive,) = [file for file in tmp_path.iterdir() if file.suffix in (".qgz", ".zip")]
    with zipfile.ZipFile(archive) as files:
        assert sum("holecut" in name for name in files.namelist()) == 1


def test_results_outlive_the_plugin(project, example_town, tmp_path):
    results = ResultMap(project)
    results.show("a", example_town.answer())
    project.addMapLayer(tables.suggested_centres(example_town.answer()).layer())  # is empty
    shown = content(project.mapLayers().values())
    results.close()
    assert project.write(str(tmp_path / "town.qgz"))
    assert without_holecut(tmp_path / "town.qgz") == shown


def table_names(path):
    source = ogr.Open(str(path))
    return {layer.GetName() for layer in source} - {"layer_styles"}


def test_one_geopackage_holds_the_layers_and_their_styles(results, example_town, tmp_path):
    path = tmp_path / "results.gpkg"
    results.show("a", example_town.protecting("Old Bridge", AWKWARD_NAME))
    results.save_geopackage(["a"], path)
    assert table_names(path) == {"ends", "holes", "paths", "protection"}
    for output, layer in results.layers("a").items():
        saved = QgsVectorLayer(f"{path}|layername={output.value}", layer.name())
        assert content([saved]) == content([layer])

    results.show("b", example_town.answer(name=AWKWARD_NAME))
    results.set_outdated("b", True)
    results.save_geopackage(["a", "b"], path)
    assert {"hospital_to_station_1_paths", "b_a_b_b_1_1_2_paths_outdated"} < table_names(path)
    assert [file.name for file in tmp_path.iterdir() if file.is_dir()] == []


def test_a_geopackage_that_cannot_be_saved_harms_nothing(project, results, example_town, tmp_path):
    path = tmp_path / "results.gpkg"
    with pytest.raises(HoleCutError, match="no result"):
        results.save_geopackage(["a"], path)
    results.show("a", example_town.answer())
    with pytest.raises(HoleCutError, match="another folder"):
        results.save_geopackage(["a"], tmp_path / "missing" / "results.gpkg")
    results.save_geopackage(["a"], path)
    project.addMapLayer(QgsVectorLayer(f"{path}|layername=paths"))
    with pytest.raises(HoleCutError, match="holds a layer of this project"):
        results.save_geopackage(["a"], path)
