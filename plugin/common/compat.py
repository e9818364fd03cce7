"""What differs between QGIS 3.22 and 4.x, and between Qt 5 and Qt 6."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore, QtGui, QtWidgets

_VERSION: int = Qgis.QGIS_VERSION_INT

# Qt 6 moved it from QtWidgets to QtGui.
QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction


def field(name: str, kind: type) -> QgsField:
    """A field that holds `int`, `float`, `str` or `bool`."""
    if _VERSION >= 33800:
        meta = QtCore.QMetaType.Type
        types = {int: meta.Int, float: meta.Double, str: meta.QString, bool: meta.Bool}
    else:
        variant = QtCore.QVariant
        types = {int: variant.Int, float: variant.Double, str: variant.String, bool: variant.Bool}
    return QgsField(name, types[kind])


def is_null(value: object) -> bool:
    """Whether an attribute is NULL, which is a QVariant under Qt 5 and None under Qt 6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def moved_enum(name: str, old_class: Any, old_name: str) -> Any:
    """An enum that later versions moved from its own class to `Qgis`."""
    return getattr(Qgis, name, None) or getattr(old_class, old_name)


def set_label_format(label: Any, text: Any) -> None:
    """Give a layout's label a `QgsTextFormat`."""
    if _VERSION >= 32400:
        label.setTextFormat(text)
    else:
        label.setFont(text.toQFont())
        label.setFontColor(text.color())


def set_legend_format(legend: Any, part: Any, text: Any) -> None:
    """Give one part of a layout's legend a `QgsTextFormat`."""
    if _VERSION >= 33000:
        legend.rstyle(part).setTextFormat(text)
    else:
        legend.setStyleFont(part, text.toQFont())
        legend.setFontColor(text.color())


def detach_legend(legend: Any) -> None:
    """Give a layout's legend a layer tree of its own, in place of the project's."""
    if hasattr(legend, "setSyncMode"):  # QGIS 4.0
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)


def full_box(icons: Any) -> Any:
    """The filled square of `QgsRubberBand.IconType`, whose old name QGIS 4.4 left out."""
    return icons.BoxFilled if hasattr(icons, "BoxFilled") else icons.ICON_FULL_BOX
