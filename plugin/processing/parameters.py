"""The parameters and outputs that several algorithms have. Their names are public for good."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsPropertyDefinition,
)

from ..common.i18n import tr
from ..figure import FILE_FILTER
from ..road_layer import Junctions, RoadSettings
from ..scenario import HoleShape, Scenario, ShapeKind

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector

# A choice is stored in models and scripts as its index: append, and never reorder.
JUNCTIONS = (Junctions.VERTICES, Junctions.ENDS, Junctions.CROSSINGS)
SHAPES = (ShapeKind.DISK, ShapeKind.SQUARE, ShapeKind.ELLIPSE, ShapeKind.RECTANGLE)

Parameter = Any  # a QgsProcessingParameterDefinition


def roads() -> Parameter:
    parameter = QgsProcessingParameterFeatureSource("INPUT", tr("Roads"), [LINES])
    return helped(parameter, tr("A line layer, in any CRS. It is never changed."))


def road_settings() -> list[Parameter]:
    joins = [tr("At shared vertices"), tr("At line ends only"), tr("At every crossing")]
    return [
        number(
            "TOLERANCE",
            tr("Tolerance in metres"),
            tr("Vertices this close are one. 0 joins only those that differ by rounding."),
            RoadSettings().tolerance,
        ),
        helped(
            QgsProcessingParameterEnum("JUNCTIONS", tr("Roads meet"), joins, defaultValue=0),
            tr("Lines that cross without meeting are taken for bridges and tunnels."),
        ),
        _expression(
            "EXPRESSION",
            tr("Use only roads where"),
            tr("True for the features that are roads, so that footpaths can be left out."),
        ),
        _expression(
            "LEVEL",
            tr("Level"),
            tr("0 or NULL on the ground, and another value on a bridge or in a tunnel."),
        ),
    ]


def source() -> Parameter:
    return _point("SOURCE", tr("Source"))


def target() -> Parameter:
    return _point("TARGET", tr("Target"))


def hole_radius() -> Parameter:
    text = tr("A disaster destroys every road within this distance of its centre.")
    return number("HOLE_RADIUS", tr("Hole radius in metres"), text, Scenario().hole_radius)


def protection() -> list[Parameter]:
    ends = number(
        "PROTECTION_RADIUS",
        tr("Protection radius in metres"),
        tr("No hole is centred this close to source or target. Larger than the hole radius."),
        Scenario().protection_radius,
    )
    layer = helped(
        QgsProcessingParameterFeatureSource(
            "PROTECTED", tr("Protected places"), [POINTS, LINES, POLYGONS], optional=True
        ),
        tr(
            "Points are the centres of protective disks. No hole is centred inside a disk or a "
            "polygon, and no hole touches a line."
        ),
    )
    radius = number(
        "PROTECTED_RADIUS",
        tr("Radius of protected points in metres"),
        tr("The protection radius, if not set. A field or an expression gives each its own."),
    )
    radius.setIsDynamic(True)
    radius.setDynamicLayerParameterName("PROTECTED")
    positive = QgsPropertyDefinition.StandardPropertyTemplate.DoublePositive
    radius.setDynamicPropertyDefinition(QgsPropertyDefinition("radius", tr("Radius"), positive))
    return [ends, layer, radius]


def fine_points() -> list[Parameter]:
    """The hole's shape, and the time for a proof."""
    shapes = [tr("Disk"), tr("Square"), tr("Ellipse"), tr("Rectangle")]
    bearing = number(
        "BEARING",
        tr("Bearing in degrees"),
        tr("Of the hole's long axis, clockwise from north."),
        HoleShape().bearing,
    )
    bearing.setMinimum(-360)
    return [
        helped(
            QgsProcessingParameterEnum("SHAPE", tr("Hole shape"), shapes, defaultValue=0),
            tr("The hole radius is half of the shape's length."),
        ),
        number(
            "ASPECT",
            tr("Width over length"),
            tr("Of an ellipse or a rectangle: above 0, and at most 1."),
            HoleShape().aspect,
        ),
        bearing,
        number(
            "TIME_BUDGET",
            tr("Time for a proof in seconds"),
            tr("About how long each solve may try to close a gap that overpasses leave."),
            Scenario().time_budget,
        ),
    ]


def number(name: str, title: str, text: str, default: float | None = None) -> Parameter:
    """A number that is not negative. With no default, it is optional."""
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, title, kind, default, default is None, 0)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})  # to the millimetre
    return helped(parameter, text)


def sink(name: str, title: str, kind: Any) -> Parameter:
    """An output layer, which is made unless the user skips it."""
    return QgsProcessingParameterFeatureSink(name, title, kind, None, True, True)


def figure(text: str) -> Parameter:
    destination = QgsProcessingParameterFileDestination(
        "FIGURE", tr("Figure"), FILE_FILTER, optional=True, createByDefault=False
    )
    return helped(destination, text)


def numbers() -> list[Any]:
    """The outputs that `on_roads.numbers_of` fills."""
    return [
        QgsProcessingOutputNumber("MAX_FLOW", tr("Max-flow: routes that no hole hits two of")),
        QgsProcessingOutputNumber("MIN_CUT", tr("Min-cut: holes that cut the target off")),
        QgsProcessingOutputBoolean("PROVEN", tr("Both numbers are proven optimal")),
    ]


def helped(parameter: Parameter, text: str) -> Parameter:
    parameter.setHelp(text)
    return parameter


def advanced(parameters: list[Parameter]) -> list[Parameter]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameters


def _point(name: str, title: str) -> Parameter:
    text = tr("Snaps to the nearest road. In the roads' CRS, unless written as x,y [EPSG:4326].")
    return helped(QgsProcessingParameterPoint(name, title), text)


def _expression(name: str, title: str, text: str) -> Parameter:
    return helped(QgsProcessingParameterExpression(name, title, None, "INPUT", True), text)
