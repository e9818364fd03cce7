import pytest
from qgis.core import QgsFeature, QgsVectorLayer

from holecut.plugin.common import compat


@pytest.mark.parametrize("value", [3, 2.5, "bridge", True])
def test_a_field_holds_its_kind_and_null(value):
    layer = QgsVectorLayer("None", "table", "memory")
    layer.dataProvider().addAttributes([compat.field(name, type(value)) for name in "ab"])
    layer.updateFields()
    feature = QgsFeature(layer.fields())
    feature["a"] = value
    layer.dataProvider().addFeatures([feature])

    filled, empty = next(layer.getFeatures()).attributes()

    assert (filled, type(filled)) == (value, type(value))
    assert compat.is_null(empty) and not compat.is_null(filled)
