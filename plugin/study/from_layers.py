"""Parts of a scenario that come from the user's layers, and moving a scenario to another layer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...solver.errors import QueryError
from ...solver.limits import MAX_GROUND_PARTS
from ..compat import is_null
from ..i18n import tr
from ..scenario import Disk, Ground, Point, Scenario, crs_text
from .places import with_disks, with_grounds
from .ranges import MAX_DISKS

MOST_NAMES = 3


def with_protection_from(scenario: Scenario, layer: QgsVectorLayer, radius: float) -> Scenario:
    """With the layer's selected features protected, or all if none is selected.

    Points become disks of this radius. Lines or polygons become one piece of protected ground.
    """
    if not layer.crs().isValid():
        message = tr("“{layer}” has no CRS. Set it in the layer's properties.")
        raise QueryError(message.format(layer=layer.name()))
    scenario = replace(scenario, crs=scenario.crs or crs_text(layer.crs()))
    found = list(_named_geometries(layer, scenario.reference_system()))
    if not found:
        message = tr("“{layer}” has no feature with a geometry. Choose another layer.")
        raise QueryError(message.format(layer=layer.name()))
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        corners = [(name, corner) for name, geometry in found for corner in geometry.vertices()]
        return with_disks(scenario, *(Disk(at.x(), at.y(), radius, name) for name, at in corners))
    names = list(dict.fromkeys(name for name, _ in found if name))
    name = ", ".join(names) if 0 < len(names) <= MOST_NAMES else layer.name()
    whole = QgsGeometry.collectGeometry([geometry for _, geometry in found])
    return with_grounds(scenario, Ground(whole.asWkt(), name))


def reprojected(scenario: Scenario, crs: QgsCoordinateReferenceSystem) -> Scenario:
    """The same places, in the coordinates of another CRS. May raise `QgsCsException`."""
    transform = _transform(scenario.reference_system(), crs)

    def point(xy: Point) -> Point:
        moved = transform.transform(QgsPointXY(*xy))
        return (moved.x(), moved.y())

    def ground(item: Ground) -> Ground:
        geometry = QgsGeometry.fromWkt(item.wkt)
        geometry.transform(transform)
        return replace(item, wkt=geometry.asWkt())

    return replace(
        scenario,
        crs=crs_text(crs),
        source=point(scenario.source) if scenario.source else None,
        target=point(scenario.target) if scenario.target else None,
        disks=tuple(Disk(*point(d.centre), d.radius, d.name, d.enabled) for d in scenario.disks),
        grounds=tuple(map(ground, scenario.grounds)),
    )


def carried_to(scenario: Scenario, layer: QgsVectorLayer) -> Scenario | None:
    """The scenario in the layer's CRS, or None if it is about another part of the world."""
    if not layer.crs().isValid():
        return scenario  # a run will say what is wrong
    try:
        moved = reprojected(scenario, layer.crs())
    except QgsCsException:
        return None
    extent = layer.extent()
    near = extent.buffered(max(extent.width(), extent.height()) / 2)
    ends = [QgsPointXY(*end) for end in (moved.source, moved.target) if end]
    return moved if all(near.contains(end) for end in ends) else None


def _named_geometries(
    layer: QgsVectorLayer, crs: QgsCoordinateReferenceSystem
) -> Iterator[tuple[str, QgsGeometry]]:
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    most = MAX_DISKS if is_points else MAX_GROUND_PARTS
    transform = _transform(layer.crs(), crs)
    name_field = layer.fields().lookupField("name")
    features = layer.getSelectedFeatures() if layer.selectedFeatureCount() else layer.getFeatures()
    vertex_count = 0
    for feature in features:
        if feature.geometry().isEmpty():
            continue
        geometry = _flat_geometry(feature, transform, layer.name())
        vertex_count += geometry.constGet().nCoordinates()
        if vertex_count > most:
            message = tr("“{layer}” has over {most} vertices. Select only the features to protect.")
            raise QueryError(message.format(layer=layer.name(), most=most))
        name = feature[name_field] if name_field >= 0 else None
        yield ("" if is_null(name) else str(name)), geometry


def _flat_geometry(
    feature: QgsFeature, transform: QgsCoordinateTransform, layer_name: str
) -> QgsGeometry:
    flat = feature.geometry().constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    try:
        flat.transform(transform)
        is_placed = flat.boundingBox().isFinite()
    except QgsCsException:
        is_placed = False
    if not is_placed:
        message = tr("Feature {id} of “{layer}” is off the map. Check the layer's CRS.")
        raise QueryError(message.format(id=feature.id(), layer=layer_name))
    return QgsGeometry(flat)


def _transform(
    origin: QgsCoordinateReferenceSystem, destination: QgsCoordinateReferenceSystem
) -> QgsCoordinateTransform:
    return QgsCoordinateTransform(origin, destination, QgsProject.instance())
