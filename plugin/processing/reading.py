"""From a run's parameters to the `Scenario` that the dock would have made, in the roads' CRS."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsProcessingContext,
    QgsProcessingParameters,
    QgsProperty,
)

from ...solver.errors import QueryError
from ..i18n import tr
from ..roads import RoadSettings
from ..roads.plane import label, transform
from ..scenario import Disk, Ground, HoleShape, Point, Scenario, crs_text
from .call import Call
from .parameters import JUNCTIONS, SHAPES


def road_settings(call: Call) -> RoadSettings:
    # parameterAsExpression would drop an expression that does not parse, without a word.
    return RoadSettings(
        tolerance=call.get("Double", "TOLERANCE"),
        junctions=JUNCTIONS[call.choice("JUNCTIONS")],
        expression=str(call.raw("EXPRESSION") or ""),
        level_expression=str(call.raw("LEVEL") or ""),
    )


def scenario(call: Call, crs: QgsCoordinateReferenceSystem) -> Scenario:
    """An algorithm with no TARGET or no HOLE_RADIUS leaves that at its default."""
    kind = SHAPES[call.choice("SHAPE")]
    found = Scenario(
        crs=crs_text(crs),
        source=_point(call, "SOURCE", crs),
        protection_radius=call.get("Double", "PROTECTION_RADIUS"),
        shape=HoleShape(kind, call.get("Double", "ASPECT"), call.get("Double", "BEARING")),
        time_budget=call.get("Double", "TIME_BUDGET"),
        roads=road_settings(call),
    )
    if call.algorithm.parameterDefinition("TARGET"):
        found = replace(found, target=_point(call, "TARGET", crs))
    if call.algorithm.parameterDefinition("HOLE_RADIUS"):
        found = replace(found, hole_radius=call.get("Double", "HOLE_RADIUS"))
    places = list(_protected(call, crs)) if call.raw("PROTECTED") is not None else []
    return replace(
        found,
        disks=tuple(place for place in places if isinstance(place, Disk)),
        grounds=tuple(place for place in places if isinstance(place, Ground)),
    )


def moved(
    call: Call,
    geometry: QgsGeometry,
    start: QgsCoordinateReferenceSystem,
    end: QgsCoordinateReferenceSystem,
    what: str,
) -> QgsGeometry:
    """A flat copy in another CRS. QGIS's own readers keep the old coordinates when they fail."""
    copy = QgsGeometry(geometry.constGet().segmentize())
    copy.get().dropZValue()
    copy.get().dropMValue()
    if copy.isEmpty() or not all(math.isfinite(at.x() + at.y()) for at in copy.vertices()):
        message = tr("{what} has a coordinate that is not a finite number. Correct it.")
        raise QueryError(message.format(what=what))
    if start != end and not transform(copy, start, end, call.context.transformContext()):
        message = tr(
            "{what} cannot be in {crs}, or lies too far from the roads. "
            "Check its coordinates and their CRS."
        )
        raise QueryError(message.format(what=what, crs=label(start)))
    return copy


def _point(call: Call, name: str, crs: QgsCoordinateReferenceSystem) -> Point:
    value, definition = call.raw(name), call.algorithm.parameterDefinition(name)
    if value is None or not definition.checkValueIsAcceptable(value):
        raise QueryError(tr("{name} is not a point. Give it as x,y.").format(name=name))
    # With no project in the context, a bare x,y is not taken to be in the project's CRS.
    given = QgsProcessingParameters.parameterAsPointCrs(definition, value, QgsProcessingContext())
    if not given.isValid() and isinstance(value, str) and "[" in value.replace("[]", ""):
        message = tr("QGIS does not know the CRS of {name}. Write it as in x,y [EPSG:4326].")
        raise QueryError(message.format(name=name))
    point = QgsProcessingParameters.parameterAsPoint(definition, value, call.context)
    geometry = QgsGeometry(QgsPoint(point.x(), point.y()))
    place = moved(call, geometry, given if given.isValid() else crs, crs, name).vertexAt(0)
    return (place.x(), place.y())


def _protected(call: Call, crs: QgsCoordinateReferenceSystem) -> Iterator[Disk | Ground]:
    source = call.source("PROTECTED")
    expressions = call.algorithm.createExpressionContext(call.parameters, call.context, source)
    used = skipped = 0
    for feature in call.features(source):
        if feature.geometry().isEmpty():
            skipped += 1
            continue
        used += 1
        what = tr("Feature {id} of PROTECTED").format(id=feature.id())
        geometry = moved(call, feature.geometry(), source.sourceCrs(), crs, what)
        for part in _parts(geometry):
            if isinstance(part.constGet(), QgsPoint):
                radius = _radius(call, feature, expressions, what)
                yield Disk(part.constGet().x(), part.constGet().y(), radius)
            else:
                yield Ground(part.asWkt())
    if skipped:
        call.warn(tr("Protected features with no geometry, left out: {n}.").format(n=skipped))
    if not used:
        call.warn(tr("PROTECTED has no features, so only source and target are protected."))


def _parts(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    if not geometry.isMultipart():
        yield geometry
        return
    for part in geometry.asGeometryCollection():
        if not part.isEmpty():
            yield from _parts(part)


def _radius(call: Call, feature: QgsFeature, expressions: Any, what: str) -> float:
    given = call.parameters.get("PROTECTED_RADIUS")
    if not isinstance(given, QgsProperty):
        radius = call.optional_number("PROTECTED_RADIUS")
        return call.get("Double", "PROTECTION_RADIUS") if radius is None else radius
    expressions.setFeature(feature)
    radius = given.valueAsDouble(expressions, math.nan)[0]
    if not 0 < radius < math.inf:
        message = tr("{what} has no radius above 0. Correct it, or PROTECTED_RADIUS.")
        raise QueryError(message.format(what=what))
    return radius
