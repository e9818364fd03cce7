"""Processing's parameters and outputs, made from declarations. Their names are public for good."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsPropertyDefinition,
)

from ..analyses import Analysis, Output
from ..common.i18n import tr
from ..figure import FILE_FILTER
from ..model.scenario import SETTINGS, Role, dimensions_of
from ..model.setting import RADIUS, Kind, Setting
from ..road_layer import Profile

LINES = QgsProcessing.SourceType.TypeVectorLine
_SHAPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": LINES,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "table": QgsProcessing.SourceType.TypeVector,
    "any": QgsProcessing.SourceType.TypeVectorAnyGeometry,
}

Parameter = Any  # a QgsProcessingParameterDefinition


# The layer that gives a scenario its items of each role: its parameter, title and help.
LAYERS = {
    Role.SOURCE: (
        "SOURCE_LAYER",
        tr("Or sources from a layer"),
        tr("Points or areas, in place of the source. Starting from any of them counts."),
    ),
    Role.TARGET: (
        "TARGET_LAYER",
        tr("Or targets from a layer"),
        tr("Points or areas, in place of the target. Reaching any of them counts."),
    ),
    Role.HAZARD: (
        "HAZARD",
        tr("Hazard zones"),
        tr("Polygons. If they are given, disasters are centred only inside them."),
    ),
    Role.PROTECTED: (
        "PROTECTED",
        tr("Protected places"),
        tr(
            "Points are the centres of protective disks. No disaster is centred inside a disk or "
            "a polygon, and none touches a line."
        ),
    ),
    Role.CLOSED: (
        "CLOSED",
        tr("Closed roads"),
        tr("A line closes the roads that run along it, and a polygon those within it."),
    ),
    Role.ADDED: (
        "ADDED",
        tr("New roads"),
        tr("Each line joins the nearest road at both ends, and passes over whatever it crosses."),
    ),
}
POINTS = {Role.SOURCE: ("SOURCE", tr("Source")), Role.TARGET: ("TARGET", tr("Target"))}
PROTECTED_RADIUS = Setting(
    "protected_radius",
    Kind.LENGTH,
    tr("Radius of protected points"),
    tr("The protection radius, if not set. A field or an expression gives each its own."),
    limits=RADIUS,
    parameter="PROTECTED_RADIUS",
)


def settings_of(analysis: Analysis) -> list[Setting]:
    """Those of the scenario that it depends on, and its own inputs."""
    shared = [each for each in SETTINGS.values() if each.name in analysis.depends]
    return [each for each in (*shared, *analysis.inputs) if each.parameter]


def outer_end(analysis: Analysis) -> Role | None:
    """The end that can be any way out."""
    if Role.OUTSIDE not in analysis.depends:
        return None
    return Role.TARGET if Role.TARGET in analysis.depends else Role.SOURCE


def _layer(role: Role) -> Setting:
    name, title, text = LAYERS[role]
    shapes = tuple(("point", "line", "polygon")[dimension] for dimension in dimensions_of(role))
    return Setting(name, Kind.LAYER, title, text, parameter=name, shapes=shapes, is_optional=True)


def _outside(end: Role) -> Setting:
    title = tr("Any way out of its polygons")
    text = tr(
        "Takes all that lies outside the polygons of the layer above, such as the town's boundary. "
        "A script may also give that layer here."
    )
    return Setting("outside", Kind.FLAG, title, text, False, parameter=f"{POINTS[end][0]}_OUTSIDE")


def inputs(analysis: Analysis) -> list[Parameter]:
    """In the order of the dialog: where, how large, and then what else is on the map."""
    roads = QgsProcessingParameterFeatureSource("INPUT", tr("Roads"), [LINES])
    made = [helped(roads, tr("A line layer, in any CRS. It is never changed."))]
    text = tr("Snaps to the nearest road. In the roads' CRS, unless written as x,y [EPSG:4326].")
    for role, (name, title) in POINTS.items():
        if role in analysis.depends:
            made.append(helped(QgsProcessingParameterPoint(name, title, optional=True), text))
            made.append(_parameter(_layer(role), analysis))
            made += [_parameter(_outside(role), analysis)] if role is outer_end(analysis) else []
    own = sorted(settings_of(analysis), key=lambda each: each.kind not in (Kind.LAYER, Kind.FIELD))
    made += (_parameter(each, analysis) for each in own)
    for role in LAYERS:
        if role in analysis.depends and role not in POINTS:
            made.append(_parameter(_layer(role), analysis))
            made += [_protected_radius()] if role is Role.PROTECTED else []
    return made


def destinations(analysis: Analysis) -> list[Parameter]:
    """Each layer is made unless the user skips it."""
    made = [
        QgsProcessingParameterFeatureSink(name, title, _SHAPES[kind], None, True, True)
        for name, title, kind, _ in analysis.outputs
        if isinstance(kind, str)
    ]
    if analysis.figure_help:
        figure = QgsProcessingParameterFileDestination(
            "FIGURE", tr("Figure"), FILE_FILTER, optional=True, createByDefault=False
        )
        made.append(helped(figure, analysis.figure_help))
    return made


def plain_output(output: Output) -> Any:
    kinds: dict[Any, Any] = {bool: QgsProcessingOutputBoolean, str: QgsProcessingOutputString}
    return kinds.get(output.kind, QgsProcessingOutputNumber)(output.parameter, output.title)


def helped(parameter: Parameter, text: str) -> Parameter:
    parameter.setHelp(text)
    return parameter


def range_of(setting: Setting) -> tuple[float, float]:
    """A script may go beyond what a box in the dock offers."""
    if setting.kind is Kind.COUNT:
        return setting.limits
    return setting.accepts or (min(setting.limits[0], 0), math.inf)


def _parameter(setting: Setting, analysis: Analysis) -> Parameter:
    name, title, default = setting.parameter, setting.title, setting.default
    if setting.is_number:
        parameter = _number(setting)
    elif setting.kind is Kind.CHOICE:
        members, titles = list(setting.choices), list(setting.choices.values())
        parameter = QgsProcessingParameterEnum(name, title, titles, False, members.index(default))
        if setting.name == "profile":  # a script keeps every line, as it always has
            parameter.setGuiDefaultValueOverride(members.index(Profile.DRIVING))
    elif setting.kind is Kind.FLAG:
        parameter = QgsProcessingParameterBoolean(name, title, default)
    elif setting.kind is Kind.EXPRESSION:
        parameter = QgsProcessingParameterExpression(name, title, None, "INPUT", True)
    elif setting.kind is Kind.LAYER:
        shapes = [_SHAPES[shape] for shape in setting.shapes]
        parameter = QgsProcessingParameterFeatureSource(
            name, title, shapes, None, setting.is_optional
        )
    else:
        layer = next(each.parameter for each in analysis.inputs if each.name == setting.of)
        parameter = QgsProcessingParameterField(
            name, title, None, layer, optional=setting.is_optional
        )
    if setting.is_advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return helped(parameter, setting.help)


def _number(setting: Setting) -> Parameter:
    kinds, default = QgsProcessingParameterNumber.Type, setting.default
    kind = kinds.Integer if setting.kind is Kind.COUNT else kinds.Double
    unit = tr("metres") if setting.kind is Kind.LENGTH else setting.unit
    title = (
        tr("{title} in {unit}").format(title=setting.title, unit=unit) if unit else setting.title
    )
    lowest = range_of(setting)[0]
    number = QgsProcessingParameterNumber(
        setting.parameter, title, kind, default, default is None, lowest
    )
    if setting.kind is not Kind.COUNT:
        number.setMetadata({"widget_wrapper": {"decimals": 3}})  # to the millimetre
    return number


def _protected_radius() -> Parameter:
    radius = helped(_number(PROTECTED_RADIUS), PROTECTED_RADIUS.help)
    radius.setIsDynamic(True)
    radius.setDynamicLayerParameterName("PROTECTED")
    positive = QgsPropertyDefinition.StandardPropertyTemplate.DoublePositive
    radius.setDynamicPropertyDefinition(QgsPropertyDefinition("radius", tr("Radius"), positive))
    return radius
