"""Processing's parameters, made from declarations, and their values, checked before any work.

Their names are public for good.
"""

from __future__ import annotations

import math
from dataclasses import replace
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
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProperty,
    QgsPropertyDefinition,
)

from ...solver import QueryError
from ..analyses import Analysis, Output, Question
from ..analyses.core.analysis import needs_radius
from ..analyses.core.failure_inputs import MIN_DEPTH
from ..common import lengths
from ..common.i18n import tr
from ..figure import FILE_FILTER
from ..input_layer import refuse_raster
from ..model.from_layers import dimensions_read
from ..model.scenario import OF_PEOPLE, SETTINGS, Fails, Role, Scenario
from ..model.setting import RADIUS, Kind, Setting
from ..road_layer import Profile
from .algorithm import Call

LINES = QgsProcessing.SourceType.TypeVectorLine
_SHAPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": LINES,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "table": QgsProcessing.SourceType.TypeVector,
    "any": QgsProcessing.SourceType.TypeVectorAnyGeometry,
}
_PROTECTION = "protection_radius"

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
        tr(
            "A point closes the road that it lies on, a line the roads that run along it, and a "
            "polygon those within it."
        ),
    ),
    Role.ADDED: (
        "ADDED",
        tr("New roads"),
        tr("Each line joins the nearest road at both ends, and passes over whatever it crosses."),
    ),
}
RASTERS = {
    Role.HAZARD: ("HAZARD_DEPTH", tr("Or hazard zones from a depth raster")),
    Role.CLOSED: ("CLOSED_DEPTH", tr("Or roads closed by a depth raster")),
}
POINTS = {Role.SOURCE: ("SOURCE", tr("Source")), Role.TARGET: ("TARGET", tr("Target"))}
PROTECTED_RADIUS = Setting(
    "protected_radius",
    Kind.LENGTH,
    tr("Radius of protected points"),
    tr(
        "If not set, the protection radius, or only the bridge at the point if failures are "
        "listed. A field or an expression gives each its own."
    ),
    limits=RADIUS,
    parameter="PROTECTED_RADIUS",
)


def _settings_of(analysis: Analysis) -> list[Setting]:
    """Those of the scenario that it depends on, and its own inputs."""
    names = analysis.depends - {"fails"} if analysis.needs_radius else analysis.depends
    names = names if analysis.may_skip_shortening else names - {"shorten"}
    shared = [each for each in SETTINGS.values() if each.name in names]
    return [each for each in (*shared, *analysis.inputs) if each.parameter]


FIND_WAYS_OUT = Setting(
    "find_ways_out",
    Kind.FLAG,
    tr("Find the ways out, as the dock does"),
    tr("Roads that were clipped at the boundary lead out too, and dead ends there do not."),
    default=False,
    parameter="FIND_WAYS_OUT",
)


def outer_end(analysis: Analysis) -> Role | None:
    """The end that can be any way out."""
    if Role.OUTSIDE not in analysis.depends:
        return None
    return Role.TARGET if Role.TARGET in analysis.depends else Role.SOURCE


def _layer(role: Role) -> Setting:
    name, title, text = LAYERS[role]
    shapes = tuple(("point", "line", "polygon")[dimension] for dimension in dimensions_read(role))
    layer = Setting(name, Kind.LAYER, title, text, parameter=name, shapes=shapes, is_optional=True)
    return replace(layer, or_raster=RASTERS.get(role))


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
    made = [with_help(roads, tr("A line layer, in any CRS. It is never changed."))]
    text = tr("Snaps to the nearest road. In the roads' CRS, unless written as x,y [EPSG:4326].")
    for role, (name, title) in POINTS.items():
        if role in analysis.depends:
            made.append(with_help(QgsProcessingParameterPoint(name, title, optional=True), text))
            made.append(parameter_of(_layer(role), analysis))
            if role is outer_end(analysis):
                made += (parameter_of(each, analysis) for each in (_outside(role), FIND_WAYS_OUT))
    own = sorted(_settings_of(analysis), key=_place_in_dialog)
    made += (parameter for each in own for parameter in _with_raster(each, analysis))
    for role in LAYERS:
        if role in analysis.depends and role not in POINTS:
            made += _with_raster(_layer(role), analysis)
            made += [_protected_radius()] if role is Role.PROTECTED else []
    if MIN_DEPTH not in own and not analysis.depends.isdisjoint(RASTERS):
        made.append(parameter_of(MIN_DEPTH, analysis))
    if "least_protection" in analysis.depends:
        _offer_least_protection(
            next(it for it in made if it.name() == "PROTECTION_RADIUS"), analysis
        )
    return made


def _with_raster(setting: Setting, analysis: Analysis) -> list[Parameter]:
    """No one parameter takes both a raster and a selection of features."""
    if setting.or_raster is None:
        return [parameter_of(setting, analysis)]
    raster = QgsProcessingParameterRasterLayer(*setting.or_raster, optional=True)
    layer = parameter_of(replace(setting, is_optional=True), analysis)
    text = MIN_DEPTH.help if setting.or_raster in RASTERS.values() else setting.help
    return [layer, with_help(raster, text)]


def raster_inputs(analysis: Analysis) -> list[Setting]:
    """The layers that may be rasters."""
    of_roles = (_layer(role) for role in LAYERS if role in analysis.depends)
    return [each for each in (*analysis.inputs, *of_roles) if each.or_raster]


def _place_in_dialog(setting: Setting) -> int:
    """An analysis's own layers, then what fails, then the rest."""
    if setting.name == "fails" or setting.is_shared:
        return 1
    return 0 if setting.kind in (Kind.LAYER, Kind.FIELD) else 2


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
        made.append(with_help(figure, analysis.figure_help))
    return made


def plain_output(output: Output) -> Any:
    kinds: dict[Any, Any] = {bool: QgsProcessingOutputBoolean, str: QgsProcessingOutputString}
    return kinds.get(output.kind, QgsProcessingOutputNumber)(output.parameter, output.title)


def with_help(parameter: Parameter, text: str) -> Parameter:
    parameter.setHelp(text)
    return parameter


def _range_of(setting: Setting) -> tuple[float, float]:
    """A script may go beyond what a box in the dock offers."""
    if setting.kind is Kind.COUNT:
        return setting.limits
    return setting.accepts or (min(setting.limits[0], 0), math.inf)


def parameter_of(setting: Setting, analysis: Analysis) -> Parameter:
    name, title, default = setting.parameter, setting.title, setting.default
    if setting.is_number:
        parameter = _number(setting)
    elif setting.kind is Kind.CHOICE:
        members, titles = list(setting.choices), list(setting.choices.values())
        parameter = QgsProcessingParameterEnum(name, title, titles, False, members.index(default))
        if setting.name == "profile":  # a script that omits it keeps every line
            parameter.setGuiDefaultValueOverride(members.index(Profile.DRIVING))
    elif setting.kind is Kind.FLAG:
        parameter = QgsProcessingParameterBoolean(name, title, default)
        if setting.name in (
            proposed := {**dict.fromkeys(OF_PEOPLE, True), **analysis.proposed(Scenario())}
        ):
            parameter.setGuiDefaultValueOverride(proposed[setting.name])
    elif setting.kind is Kind.EXPRESSION:
        parameter = QgsProcessingParameterExpression(name, title, None, "INPUT", True)
    elif setting.kind is Kind.LAYER:
        shapes = [_SHAPES[shape] for shape in setting.shapes]
        parameter = QgsProcessingParameterFeatureSource(
            name, title, shapes, None, setting.is_optional
        )
    elif setting.kind is Kind.RASTERS:
        rasters = QgsProcessing.SourceType.TypeRaster
        parameter = QgsProcessingParameterMultipleLayers(name, title, rasters, None, True)
    else:
        layer = next(each.parameter for each in analysis.inputs if each.name == setting.of)
        parameter = QgsProcessingParameterField(
            name, title, None, layer, optional=setting.is_optional
        )
    if setting.is_advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return with_help(parameter, setting.help)


def _offer_least_protection(radius: Parameter, analysis: Analysis) -> None:
    least = tr("Where all who are cut off count, 0 protects only the targets themselves.")
    radius.setHelp(f"{radius.help()} {least}")
    if Role.SOURCE not in analysis.depends:
        radius.setGuiDefaultValueOverride(0)


def _number(setting: Setting) -> Parameter:
    kinds, default = QgsProcessingParameterNumber.Type, setting.default
    kind = kinds.Integer if setting.kind is Kind.COUNT else kinds.Double
    unit = tr("metres") if setting.kind is Kind.LENGTH else setting.unit
    title = (
        tr("{title} in {unit}").format(title=setting.title, unit=unit) if unit else setting.title
    )
    lowest = _range_of(setting)[0]
    number = QgsProcessingParameterNumber(
        setting.parameter, title, kind, default, default is None, lowest
    )
    if setting.kind is not Kind.COUNT:
        number.setMetadata({"widget_wrapper": {"decimals": 3}})  # to the millimetre
    return number


def _protected_radius() -> Parameter:
    radius = with_help(_number(PROTECTED_RADIUS), PROTECTED_RADIUS.help)
    radius.setIsDynamic(True)
    radius.setDynamicLayerParameterName("PROTECTED")
    positive = QgsPropertyDefinition.StandardPropertyTemplate.DoublePositive
    radius.setDynamicPropertyDefinition(QgsPropertyDefinition("radius", tr("Radius"), positive))
    return radius


def values(call: Call, analysis: Analysis) -> dict[str, Any]:
    """Of the scenario's settings and the analysis's inputs, by name.

    QGIS's own message for a number out of range names neither the range nor the fix, and in a
    model it takes the default for a choice that does not exist.
    """
    for each in call.algorithm.parameterDefinitions():
        if each.type() == "source":
            refuse_raster(call.raw(each.name()), each.name(), call.context.project())
    settings = {each.name: each for each in _settings_of(analysis)}
    found = {name: value_of(call, each) for name, each in settings.items() if name != _PROTECTION}
    if _is_least_protection(call, analysis, found):
        found["least_protection"] = True
    elif _PROTECTION in settings:
        found[_PROTECTION] = value_of(call, settings[_PROTECTION])
    radius = call.parameters.get("PROTECTED_RADIUS")
    if Role.PROTECTED in analysis.depends and not isinstance(radius, QgsProperty):
        number(call, PROTECTED_RADIUS)
    if not analysis.depends.isdisjoint(RASTERS):
        number(call, MIN_DEPTH)
    if analysis.needs_radius and str(call.raw("FAILS") or 0) != "0":
        raise QueryError(needs_radius())
    if found.get("fails", Fails.ANYWHERE) is Fails.ANYWHERE:
        _check_rising(call, [settings[name] for name in analysis.rising if name in found], found)
    return found


def _is_least_protection(call: Call, analysis: Analysis, found: dict[str, Any]) -> bool:
    """Whether the protection radius is 0 or not given, in a question that can set it itself."""
    given = call.raw(SETTINGS[_PROTECTION].parameter)
    if "least_protection" not in analysis.depends or _in_metres(given) not in (None, 0):
        return False
    settings = {name: value for name, value in found.items() if name in SETTINGS}
    question = Question(analysis, Scenario(**settings, least_protection=True), found)
    return _PROTECTION in question.fixed


def _check_rising(call: Call, rising: list[Setting], found: dict[str, Any]) -> None:
    for low, high in zip(rising, rising[1:]):
        if found[low.name] >= found[high.name]:
            message = tr(
                "{high} is {small:g}, but must be larger than {low}, which is {large:g}. "
                "Raise the one or lower the other."
            )
            names = {"low": _label(call, low), "high": _label(call, high)}
            raise QueryError(message.format(**names, small=found[high.name], large=found[low.name]))


def value_of(call: Call, setting: Setting) -> Any:
    name, given = setting.parameter, call.raw(setting.parameter)
    if setting.is_number:
        return number(call, setting)
    if setting.kind is Kind.FLAG:
        return call.get("Boolean", name)
    if setting.or_raster and call.raw(setting.raster_parameter) is not None:
        return setting.raster_parameter
    if setting.kind is Kind.RASTERS:
        return "" if given is None or given == [] else name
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
        value = float(_in_metres(given) if setting.kind is Kind.LENGTH else given)
    except (TypeError, ValueError):
        message = tr("{name} is “{value}”. Give a plain number, such as 1500 or 0.5.")
        raise QueryError(message.format(name=_label(call, setting), value=given)) from None
    if wanted := _wanted(setting, value):
        message = tr("{name} is {value:g}. Give {wanted}.")
        raise QueryError(message.format(name=_label(call, setting), value=value, wanted=wanted))
    return int(value) if setting.kind is Kind.COUNT else value


def with_metres(given: dict[str, Any], analysis: Analysis) -> dict[str, Any]:
    """For QGIS's own check of the parameters, which would refuse "2 km"."""
    settings = (*_settings_of(analysis), PROTECTED_RADIUS)
    names = {each.parameter for each in settings if each.kind is Kind.LENGTH}
    return {name: _in_metres(value) if name in names else value for name, value in given.items()}


def _in_metres(given: Any) -> Any:
    metres = lengths.parse(given) if isinstance(given, str) else None
    return given if metres is None else metres


def _wanted(setting: Setting, value: float) -> str:
    """What the value should have been. Empty if it is sound."""
    if not math.isfinite(value):
        return tr("a finite number")
    if setting.kind is Kind.COUNT:
        return setting.complaint(value)
    low, high = _range_of(setting)
    is_positive = setting.limits[0] > 0
    if low <= value <= high and (value > 0 or not is_positive):
        return ""
    if not is_positive or low > 0:
        wanted = tr("{low:g} or more").format(low=low)
    else:
        wanted = tr("a length above 0") if setting.kind is Kind.LENGTH else tr("a number above 0")
    capped = tr("{wanted} and at most {high:g}")
    return capped.format(wanted=wanted, high=high) if high < math.inf else wanted


def _label(call: Call, setting: Setting) -> str:
    description = call.algorithm.parameterDefinition(setting.parameter).description()
    return f"“{description}” ({setting.parameter})"
