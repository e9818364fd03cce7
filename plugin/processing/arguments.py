"""From a run's parameters to the values and the items that the dock would have asked with."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsProcessingContext,
    QgsProcessingParameters,
    QgsProperty,
)

from ...solver import QueryError
from ..analyses import Analysis
from ..common.crs import Crs
from ..common.features import Mover, Point
from ..common.i18n import tr
from ..model.scenario import Item, Role
from ..model.setting import Kind, Setting
from ..road_layer import name_of
from . import parameters
from .call import Call


def values(call: Call, analysis: Analysis) -> dict[str, Any]:
    """Of the scenario's settings and the analysis's inputs, by name.

    QGIS's own message for a number out of range names neither the range nor the mend, and in a
    model it takes the default for a choice that does not exist.
    """
    settings = {each.name: each for each in parameters.settings_of(analysis)}
    found = {name: _value(call, each) for name, each in settings.items()}
    if Role.PROTECTED in analysis.depends and not _is_each_its_own(call):
        _number(call, parameters.PROTECTED_RADIUS)
    rising = [name for name in analysis.rising if name in found]
    for low, high in zip(rising, rising[1:]):
        if found[low] >= found[high]:
            message = tr(
                "{high} is {small:g}, but must be larger than {low}, which is {large:g}. "
                "Raise the one or lower the other."
            )
            names = {"low": _label(call, settings[low]), "high": _label(call, settings[high])}
            raise QueryError(message.format(**names, small=found[high], large=found[low]))
    return found


def items(call: Call, analysis: Analysis, crs: Crs) -> Iterator[Item]:
    """In this CRS."""
    for role, (name, _) in parameters.POINTS.items():
        if role in analysis.depends:
            yield Item.at(role, _point(call, name, crs))
    for role, layer in parameters.LAYERS.items():
        if role in analysis.depends and call.raw(layer.parameter) is not None:
            yield from _protected(call, crs)


def _value(call: Call, setting: Setting) -> Any:
    name, given = setting.parameter, call.raw(setting.parameter)
    if setting.is_number:
        return _number(call, setting)
    if setting.kind is Kind.FLAG:
        return call.get("Boolean", name)
    if setting.kind is not Kind.CHOICE:
        # parameterAsExpression would drop an expression that does not parse, without a word.
        return "" if given is None else name if setting.kind is Kind.LAYER else str(given)
    if given is not None and not call.algorithm.parameterDefinition(name).checkValueIsAcceptable(
        given
    ):
        message = tr("{name} is “{value}”. Give a number from 0 to {last}.")
        raise QueryError(message.format(name=name, value=given, last=len(setting.choices) - 1))
    return list(setting.choices)[call.get("Enum", name)]


def _number(call: Call, setting: Setting) -> float | None:
    given = call.raw(setting.parameter)
    if given is None:
        return setting.default
    try:
        value = float(given)
    except (TypeError, ValueError):
        message = tr("{name} is “{value}”. Give a plain number, such as 1500 or 0.5.")
        raise QueryError(message.format(name=_label(call, setting), value=given)) from None
    if wanted := _wanted(setting, value):
        message = tr("{name} is {value:g}. Give {wanted}.")
        raise QueryError(message.format(name=_label(call, setting), value=value, wanted=wanted))
    return int(value) if setting.kind is Kind.COUNT else value


def _wanted(setting: Setting, value: float) -> str:
    """What the value should have been. Empty if it is sound."""
    if not math.isfinite(value):
        return tr("a finite number")
    if setting.kind is Kind.COUNT:
        return setting.complaint(value)
    low, high = parameters.range_of(setting)
    is_positive = setting.limits[0] > 0
    if low <= value <= high and (value > 0 or not is_positive):
        return ""
    if not is_positive:
        wanted = tr("{low:g} or more").format(low=low)
    else:
        wanted = tr("a length above 0") if setting.kind is Kind.LENGTH else tr("a number above 0")
    capped = tr("{wanted} and at most {high:g}")
    return capped.format(wanted=wanted, high=high) if high < math.inf else wanted


def _label(call: Call, setting: Setting) -> str:
    description = call.algorithm.parameterDefinition(setting.parameter).description()
    return f"“{description}” ({setting.parameter})"


def _point(call: Call, name: str, crs: Crs) -> Point:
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


def _protected(call: Call, crs: Crs) -> Iterator[Item]:
    layer = call.layer("PROTECTED")
    source = call.get("Source", "PROTECTED")
    expressions = call.algorithm.createExpressionContext(call.parameters, call.context, source)
    mover = Mover(layer.crs, crs, call.context.transformContext())
    used = skipped = 0
    for feature in layer.read():
        if feature.geometry().isEmpty():
            skipped += 1
            continue
        used += 1
        what = tr("Feature {id} of PROTECTED").format(id=feature.id())
        parts, name = mover.parts(feature.geometry(), what), name_of(feature)
        for centre in parts.points:
            yield Item.at(Role.PROTECTED, centre, name, _radius(call, feature, expressions, what))
        yield from (Item(Role.PROTECTED, p.asWkt(), name) for p in parts.lines + parts.polygons)
    if skipped:
        call.warn(tr("Protected features with no geometry, left out: {n}.").format(n=skipped))
    if not used:
        call.warn(tr("PROTECTED has no features, so only source and target are protected."))


def _is_each_its_own(call: Call) -> bool:
    return isinstance(call.parameters.get("PROTECTED_RADIUS"), QgsProperty)


def _radius(call: Call, feature: QgsFeature, expressions: Any, what: str) -> float:
    if not _is_each_its_own(call):
        return _number(call, parameters.PROTECTED_RADIUS) or call.get("Double", "PROTECTION_RADIUS")
    expressions.setFeature(feature)
    radius = call.parameters["PROTECTED_RADIUS"].valueAsDouble(expressions, math.nan)[0]
    if not 0 < radius < math.inf:
        message = tr("{what} has no radius above 0. Correct it, or PROTECTED_RADIUS.")
        raise QueryError(message.format(what=what))
    return radius
