"""A bridge on a road that has only a number is "170 bridge" in fields, and more for a reader."""

from __future__ import annotations

import re

from qgis.core import QgsExpression

from .i18n import tr


def titled(name: str) -> str:
    """Return such as "Road 170 bridge". Any other name stays as it is."""
    return re.sub(_pattern(), _title(), name)


def titled_in_label(expression: str) -> str:
    """Return the same for a QGIS expression."""
    pattern, title = map(QgsExpression.quotedString, (_pattern(), _title()))
    return f"regexp_replace({expression}, {pattern}, {title})"


def _pattern() -> str:
    names = tr("{road} bridge"), tr("{road} tunnel")
    number = "[0-9]+[A-Za-z]?(?: ?[;/] ?[0-9]+[A-Za-z]?)*"
    either = "|".join(number.join(map(re.escape, name.split("{road}"))) for name in names)
    return f"^({either})"


def _title() -> str:
    return tr("Road {name}").format(name=r"\1")
