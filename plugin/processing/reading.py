"""From a run's parameters to the roads and the `Scenario` that the dock would have asked for."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameters,
    QgsProperty,
    QgsVectorLayer,
)

from ...solver import QueryError
from ..common.crs import crs_text
from ..common.i18n import tr
from ..features import Mover
from ..road_layer import RoadRequest, RoadSettings
from ..road_layer.snapshot import unreadable
from ..scenario import Disk, Ground, HoleShape, Point, Scenario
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


def road_request(call: Call) -> RoadRequest:
    """For INPUT, with its selection, filter and limit.

    Processing's own source is passed by: it rejects lines that are invalid but harmless here.
    """
    settings, given, limit = road_settings(call), call.parameters.get("INPUT"), -1
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        tests = [settings.expression.strip(), getattr(given, "filterExpression", "")]
        expression = "({}\n) AND ({}\n)".format(*tests) if all(tests) else "".join(tests)
        settings = replace(
            settings, expression=expression, selected_only=given.selectedFeaturesOnly
        )
        limit = given.featureLimit
    layer = road_layer(call)
    if layer is None:
        source = str(_whole_input(call))
        raise unreadable(os.path.basename(source), source)
    expressions, transforms = call.context.expressionContext(), call.context.transformContext()
    return RoadRequest(layer, settings, context=expressions, transforms=transforms, limit=limit)


def road_layer(call: Call) -> QgsVectorLayer | None:
    """The whole of INPUT. None if it cannot be opened, or has been removed meanwhile."""
    parameters = {"INPUT": _whole_input(call)}
    return call.algorithm.parameterAsVectorLayer(parameters, "INPUT", call.context)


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


def _whole_input(call: Call) -> Any:
    given = call.parameters.get("INPUT")
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        return given.source.valueAsString(call.context.expressionContext())[0]
    return given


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
    mover = Mover(given if given.isValid() else crs, crs, call.context.transformContext())
    return mover.point(QgsGeometry(QgsPoint(point.x(), point.y())), name)


def _protected(call: Call, crs: QgsCoordinateReferenceSystem) -> Iterator[Disk | Ground]:
    source = call.source("PROTECTED")
    expressions = call.algorithm.createExpressionContext(call.parameters, call.context, source)
    mover = Mover(source.sourceCrs(), crs, call.context.transformContext())
    used = skipped = 0
    for feature in call.features(source):
        if feature.geometry().isEmpty():
            skipped += 1
            continue
        used += 1
        what = tr("Feature {id} of PROTECTED").format(id=feature.id())
        parts = mover.parts(feature.geometry(), what)
        for centre in parts.points:
            yield Disk(*centre, _radius(call, feature, expressions, what))
        yield from (Ground(part.asWkt()) for part in parts.lines + parts.polygons)
    if skipped:
        call.warn(tr("Protected features with no geometry, left out: {n}.").format(n=skipped))
    if not used:
        call.warn(tr("PROTECTED has no features, so only source and target are protected."))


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
