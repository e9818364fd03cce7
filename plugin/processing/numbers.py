"""Refuses numbers out of range before any road is read, naming the parameter and the mend."""

from __future__ import annotations

import math

from ...solver import QueryError
from ..common.i18n import tr
from .call import Call

MAY_BE_ZERO = ("TOLERANCE", "TIME_BUDGET")
# The first of each pair must be below the second.
ORDERED = (
    ("HOLE_RADIUS", "PROTECTION_RADIUS"),
    ("MIN_RADIUS", "MAX_RADIUS"),
    ("MAX_RADIUS", "PROTECTION_RADIUS"),
)


def check(call: Call) -> None:
    values = _numbers(call)
    for name, value in values.items():
        wanted = _wanted(name, value)
        if wanted:
            message = tr("{name} is {value:g}. Give {wanted}.")
            raise QueryError(message.format(name=_label(call, name), value=value, wanted=wanted))
    for low, high in ORDERED:
        if values.get(low, -math.inf) >= values.get(high, math.inf):
            message = tr(
                "{high} is {small:g}, but must be larger than {low}, which is {large:g}. "
                "Raise the one or lower the other."
            )
            names = {"low": _label(call, low), "high": _label(call, high)}
            raise QueryError(message.format(**names, small=values[high], large=values[low]))


def _numbers(call: Call) -> dict[str, float]:
    values = {}
    for definition in call.algorithm.parameterDefinitions():
        name = definition.name()
        given = call.raw(name) if definition.type() == "number" else None
        value = definition.defaultValue() if given is None else given
        if definition.type() != "number" or not isinstance(value, (int, float, str)):
            continue
        try:
            values[name] = float(value)
        except ValueError:
            if not definition.isDynamic():  # whose text may name a field or an expression
                message = tr("{name} is “{value}”. Give a plain number, such as 1500 or 0.5.")
                raise QueryError(message.format(name=_label(call, name), value=value)) from None
    return values


def _wanted(name: str, value: float) -> str:
    """What the value should have been. Empty if it is sound."""
    if not math.isfinite(value):
        return tr("a finite number")
    if name == "BEARING":
        return ""
    if name == "ASPECT":
        return "" if 0 < value <= 1 else tr("a number above 0 and at most 1")
    if name == "COUNT":
        return "" if value >= 1 and value.is_integer() else tr("a whole number, 1 or more")
    if name in MAY_BE_ZERO:
        return "" if value >= 0 else tr("0 or more")
    return "" if value > 0 else tr("a length above 0")


def _label(call: Call, name: str) -> str:
    description = call.algorithm.parameterDefinition(name).description()
    return f"“{description}” ({name})"
