"""From a run's points and layers to the items that the dock would have asked with."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Callable

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingParameters,
    QgsProperty,
)

from ...solver import QueryError
from ...solver.internal import Progress
from ..analyses import Analysis
from ..common.crs import Crs
from ..common.features import Mover, Point
from ..common.i18n import tr
from ..model.from_layers import usable
from ..model.scenario import ENDS, Item, Role
from .algorithm import Call
from .parameters import LAYERS, POINTS, PROTECTED_RADIUS, number, outer_end

_YES, _NO = ("true", "1", "yes"), ("false", "0", "no", "none")
_MOST_WARNINGS = 20


def items(call: Call, analysis: Analysis, values: Mapping[str, Any], crs: Crs) -> Iterator[Item]:
    """In this CRS. The values are those of the analysis's inputs."""
    depends = analysis.depends.difference(analysis.idle(values))
    for role, (layer, *_) in LAYERS.items():
        if role in POINTS and role in depends:
            yield from _end(call, role, crs, role is outer_end(analysis))
        elif role in depends and call.raw(layer) is not None:
            yield from _from_layer(call, layer, role, crs)


def _end(call: Call, role: Role, crs: Crs, may_be_outside: bool) -> Iterator[Item]:
    point, layer = POINTS[role][0], LAYERS[role][0]
    has_point, has_layer = call.raw(point) is not None, call.raw(layer) is not None
    flag = f"{point}_OUTSIDE"
    outside = str(call.raw(flag) if may_be_outside else None).lower()
    is_outside, has_boundary = outside in _YES, outside not in _YES + _NO
    names = {"point": point, "layer": layer, "flag": flag}
    if has_point and has_layer and not is_outside:
        raise QueryError(tr("Both {point} and {layer} are given. Clear one.").format(**names))
    if is_outside and not has_layer:
        message = tr("{flag} needs the town's boundary. Give its polygons as {layer}.")
        raise QueryError(message.format(**names))
    if not (has_point or has_layer or has_boundary):
        raise QueryError(tr("{point} is missing. Give it as x,y, or give {layer}.").format(**names))
    if has_point:
        yield Item.at(role, _point(call, point, crs))
    if has_layer:
        yield from _from_layer(call, layer, Role.OUTSIDE if is_outside else role, crs)
    if has_boundary:
        given = replace(call, parameters={**call.parameters, layer: call.parameters[flag]})
        yield from _from_layer(given, layer, Role.OUTSIDE, crs, flag)


def _point(call: Call, name: str, crs: Crs) -> Point:
    value, definition = call.raw(name), call.algorithm.parameterDefinition(name)
    if not definition.checkValueIsAcceptable(value):
        raise QueryError(tr("{name} is not a point. Give it as x,y.").format(name=name))
    # With no project in the context, a bare x,y is not taken to be in the project's CRS.
    given = QgsProcessingParameters.parameterAsPointCrs(definition, value, QgsProcessingContext())
    if not given.isValid() and isinstance(value, str) and "[" in value.replace("[]", ""):
        message = tr("QGIS does not know the CRS of {name}. Write it as in x,y [EPSG:4326].")
        raise QueryError(message.format(name=name))
    point = QgsProcessingParameters.parameterAsPoint(definition, value, call.context)
    mover = Mover(given if given.isValid() else crs, crs, call.context.transformContext())
    return mover.parts(QgsGeometry.fromPointXY(point), name).points[0]


def _from_layer(call: Call, parameter: str, role: Role, crs: Crs, called: str = "") -> list[Item]:
    """A feature that cannot be used is named and left out, unless that leaves none."""
    layer = call.layer(parameter, called)
    mover = Mover(layer.crs, crs, call.context.transformContext())
    progress, radius_of = Progress(lambda _: call.feedback.isCanceled()), _radii(call)
    found, faults = usable(layer, layer.name, role, mover, progress)
    is_numbered = role in (Role.SOURCE, Role.TARGET, Role.HAZARD) and len(found) + len(faults) > 1
    made: list[Item] = []
    for feature, name, what, points, shapes in found:
        progress()
        name = name or (tr("Feature {id}").format(id=feature.id()) if is_numbered else "")
        radius = radius_of(feature, what) if role is Role.PROTECTED and points else 0.0
        made += (Item.at(role, point, name, radius) for point in points)
        made += (Item(role, shape.asWkt(), name) for shape in shapes)
    if faults and not made and role is not Role.PROTECTED:
        raise QueryError(faults[0])
    call.warn(*(f"{fault} {tr('It is left out.')}" for fault in faults[:_MOST_WARNINGS]))
    if len(faults) > _MOST_WARNINGS:
        text = tr("Features of {layer} that are left out: {count:,} in all.")
        call.warn(text.format(layer=layer.name, count=len(faults)))
    if not made and role is Role.PROTECTED:
        call.warn(tr("PROTECTED has no features, so only source and target are protected."))
    elif not made:
        text = tr("{layer} has no features. Choose another layer, or widen its filter.")
        raise QueryError(text.format(layer=layer.name))
    origin = call.get("Source", parameter).sourceName()
    return [replace(item, layer=origin) for item in made] if role in ENDS else made


def _radii(call: Call) -> Callable[[QgsFeature, str], float]:
    """For a protected point and its description, the radius of its disk."""
    given = call.parameters.get("PROTECTED_RADIUS")
    if not isinstance(given, QgsProperty):
        shared = number(call, PROTECTED_RADIUS) or call.get("Double", "PROTECTION_RADIUS")
        return lambda feature, what: shared
    source = call.get("Source", "PROTECTED")
    expressions = call.algorithm.createExpressionContext(call.parameters, call.context, source)

    def own(feature: QgsFeature, what: str) -> float:
        expressions.setFeature(feature)
        radius = given.valueAsDouble(expressions, math.nan)[0]
        if not 0 < radius < math.inf:
            message = tr("{what} has no radius above 0. Correct it, or PROTECTED_RADIUS.")
            raise QueryError(message.format(what=what))
        return radius

    return own
