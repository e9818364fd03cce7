"""From a run's points and layers to the items that the dock would have asked with."""

from __future__ import annotations

import math
from collections.abc import Iterator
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
from ..analyses import Analysis, Question
from ..common.crs import Crs
from ..common.geometries import Point
from ..common.i18n import tr
from ..common.notes import warning
from ..input_layer import Transformer
from ..input_layer.failures import ON_A_BRIDGE
from ..input_layer.shapes import UnusableError
from ..model.from_layers import LayerItems
from ..model.scenario import Item, Role, Scenario
from ..model.ways_out import with_ways_out
from ..road_layer import Roads
from .algorithm import Call
from .parameters import FIND_WAYS_OUT, LAYERS, POINTS, PROTECTED_RADIUS, number, outer_end

_YES, _NO = ("true", "1", "yes"), ("false", "0", "no", "none")


def items(call: Call, question: Question, roads: Roads) -> Iterator[Item]:
    """In the roads' CRS, for a question that has none yet."""
    analysis = question.analysis
    depends = analysis.depends.difference(question.idle)
    for role, (layer, *_) in LAYERS.items():
        if role in POINTS and role in depends:
            yield from _end(call, role, roads, analysis)
        elif role in depends and call.raw(layer) is not None:
            yield from _from_layer(call, layer, role, roads, scenario=question.scenario)


def _end(call: Call, role: Role, roads: Roads, analysis: Analysis[Any]) -> Iterator[Item]:
    point, layer = POINTS[role][0], LAYERS[role][0]
    has_point, has_layer = call.raw(point) is not None, call.raw(layer) is not None
    flag = f"{point}_OUTSIDE"
    is_outside, has_boundary = _way_out(call.raw(flag) if role is outer_end(analysis) else None)
    names = {"point": point, "layer": layer, "flag": flag}
    if has_point and has_layer and not is_outside:
        raise QueryError(tr("Both {point} and {layer} are given. Clear one.").format(**names))
    if is_outside and not has_layer:
        message = tr("{flag} needs the town's boundary. Give its polygons as {layer}.")
        raise QueryError(message.format(**names))
    if analysis.needs_ends and not (has_point or has_layer or has_boundary):
        raise QueryError(tr("{point} is missing. Give it as x,y, or give {layer}.").format(**names))
    if has_point:
        yield Item.at(role, _point(call, point, roads.crs))
    boundary: list[Item] = []
    if has_layer and is_outside:
        boundary = _from_layer(call, layer, Role.OUTSIDE, roads)
    elif has_layer:
        yield from _from_layer(call, layer, role, roads)
    if has_boundary:
        given = call.with_values({layer: call.parameters[flag]})
        boundary = _from_layer(given, layer, Role.OUTSIDE, roads, flag)
    if boundary and call.get("Boolean", FIND_WAYS_OUT.parameter):
        boundary, notes = with_ways_out(boundary, roads, roads.crs)
        call.report(notes)
    yield from boundary


def _way_out(given: object) -> tuple[bool, bool]:
    """Return whether the flag is set, and whether it holds a boundary's layer instead."""
    text = str(given).lower()
    return text in _YES, text not in _YES + _NO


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
    start = given if given.isValid() else crs
    try:
        transformer = Transformer(start, crs, call.context.transformContext())
        return transformer.parts(QgsGeometry.fromPointXY(point)).points[0]
    except UnusableError as error:
        raise QueryError(f"{name}: {error}") from None


def _from_layer(
    call: Call,
    parameter: str,
    role: Role,
    roads: Roads,
    called: str = "",
    scenario: Scenario | None = None,
) -> list[Item]:
    layer, progress = call.layer(parameter, called), Progress(lambda _: call.feedback.isCanceled())
    radii = _radii(call, scenario or Scenario())
    found = LayerItems.read(layer, role, roads, roads.crs, radii, progress)
    call.report(found.notes)
    if not found.feature_count:
        text = tr("PROTECTED has no features, so only source and target are protected.")
        call.report([warning("nothing_protected", text)])
    return found.one_by_one()


def _radii(call: Call, scenario: Scenario) -> Callable[[QgsFeature, str], float]:
    """For a protected point and its description, the radius of its disk."""
    given = call.parameters.get("PROTECTED_RADIUS")
    if not isinstance(given, QgsProperty):
        usual = ON_A_BRIDGE if scenario.is_listed else scenario.disk_radius
        shared = number(call, PROTECTED_RADIUS) or usual
        return lambda feature, what: shared
    source = call.get("Source", "PROTECTED")
    expressions = call.algorithm.createExpressionContext(call.parameters, call.context, source)

    def own(feature: QgsFeature, what: str) -> float:
        expressions.setFeature(feature)
        radius = given.valueAsDouble(expressions, math.nan)[0]
        if not 0 < radius < math.inf:
            message = tr(
                "{what} of PROTECTED has no radius above 0. Correct it, or PROTECTED_RADIUS."
            )
            raise QueryError(message.format(what=what))
        return radius

    return own
