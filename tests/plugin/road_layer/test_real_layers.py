"""Real layers as they come, with the default settings."""

from qgis.core import QgsVectorLayer

from holecut.tests.plugin.road_layer.drawings import prepare


def test_the_default_tolerance_joins_ends_that_miss_by_a_hair(data_dir):
    layer = QgsVectorLayer(str(data_dir / "digiroad_zm.shp"))
    as_drawn = prepare(layer, tolerance=0).check()
    assert len(as_drawn.pieces) > 2900
    assert len(prepare(layer, tolerance=as_drawn.advice[0].settings.tolerance).check().pieces) < 400
    assert len(prepare(layer).check().pieces) <= 62
