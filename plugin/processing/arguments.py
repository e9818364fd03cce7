"""From a run's parameters to the values of settings, checked before any road is read."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsProperty,
)

from ...solver import QueryError
from ..analyses import Analysis
from ..common.i18n import tr
from ..model.scenario import Role
from ..model.setting import Kind, Setting
from . import parameters
from .call import Call


def values(call: Call, analysis: Analysis) -> dict[str, Any]:
    """Of the scenario's settings and the analysis's inputs, by name.

    QGIS's own message for a number out of range names neither the range nor the mend, and in a
    model it takes the default for a choice that does not exist.
    """
    settings = {each.name: each for each in parameters.settings_of(analysis)}
    found = {name: _value(call, each) for name, each in settings.items()}
    radius = call.parameters.get("PROTECTED_RADIUS")
    if Role.PROTECTED in analysis.depends and not isinstance(radius, QgsProperty):
        number(call, parameters.PROTECTED_RADIUS)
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


def _value(call: Call, setting: Setting) -> Any:
    name, given = setting.parameter, call.raw(setting.parameter)
    if setting.is_number:
        return number(call, setting)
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


def number(call: Call, setting: Setting) -> float | None:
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
