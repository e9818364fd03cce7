"""Parts of a scenario that come from the user's layers, and moving a scenario to another layer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)

from ...solver import QueryError
from ...solver.internal import MAX_GROUND_PARTS
from ..common.crs import crs_text
from ..common.i18n import tr
from ..features import Mover, Parts
from ..road_layer.attributes import name_of
from ..scenario import Disk, Ground, Point, Scenario
from ..sentences import MOST_NAMES
from .places import with_disks, with_grounds


def with_protection_from(scenario: Scenario, layer: QgsVectorLayer, radius: float) -> Scenario:
    """With the layer's selected features protected, or all if none is selected.

    Points become disks of this radius. All the lines become one piece of protected ground, and all
    the polygons another.
    """
    if not layer.crs().isValid():
        message = tr("“{layer}” has no CRS. Set it in the layer's properties.")
        raise QueryError(message.format(layer=layer.name()))
    scenario = replace(scenario, crs=scenario.crs or crs_text(layer.crs()))
    found = list(_named_parts(layer, scenario.reference_system()))
    if not found:
        message = tr("“{layer}” has no feature with a geometry. Choose another layer.")
        raise QueryError(message.format(layer=layer.name()))
    disks = [Disk(*centre, radius, name) for name, parts in found for centre in parts.points]
    lines = [(name, line) for name, parts in found for line in parts.lines]
    polygons = [(name, polygon) for name, parts in found for polygon in parts.polygons]
    grounds = [_ground(named, layer.name()) for named in (lines, polygons) if named]
    return with_grounds(with_disks(scenario, *disks), *grounds)


def _reprojected(scenario: Scenario, crs: QgsCoordinateReferenceSystem) -> Scenario:
    """The same places, in the coordinates of another CRS. May raise `QgsCsException`."""
    transform = QgsCoordinateTransform(scenario.reference_system(), crs, QgsProject.instance())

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
        moved = _reprojected(scenario, layer.crs())
    except QgsCsException:
        return None
    extent = layer.extent()
    near = extent.buffered(max(extent.width(), extent.height()) / 2)
    ends = [QgsPointXY(*end) for end in (moved.source, moved.target) if end]
    return moved if all(near.contains(end) for end in ends) else None


def _named_parts(
    layer: QgsVectorLayer, crs: QgsCoordinateReferenceSystem
) -> Iterator[tuple[str, Parts]]:
    mover = Mover(layer.crs(), crs, QgsProject.instance().transformContext())
    features = layer.getSelectedFeatures() if layer.selectedFeatureCount() else layer.getFeatures()
    vertex_count = 0
    for feature in features:
        if feature.geometry().isEmpty():
            continue
        vertex_count += feature.geometry().constGet().nCoordinates()
        if vertex_count > MAX_GROUND_PARTS:
            message = tr("“{layer}” has over {most} vertices. Select only the features to protect.")
            raise QueryError(message.format(layer=layer.name(), most=MAX_GROUND_PARTS))
        what = tr("Feature {id} of “{layer}”").format(id=feature.id(), layer=layer.name())
        yield name_of(feature), mover.parts(feature.geometry(), what)


def _ground(named: list[tuple[str, QgsGeometry]], layer_name: str) -> Ground:
    names = list(dict.fromkeys(name for name, _ in named if name))
    whole = QgsGeometry.collectGeometry([geometry for _, geometry in named])
    return Ground(whole.asWkt(), ", ".join(names) if 0 < len(names) <= MOST_NAMES else layer_name)
