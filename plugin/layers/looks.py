"""The ways in which a table can be drawn, and the fields that each reads. [These] are optional."""

from __future__ import annotations

from enum import Enum

from qgis.core import QgsMapLayer

from ..common.i18n import tr

# The custom properties by which HoleCut knows its layers and groups in a reopened project.
VERSION = "2"  # of the marks, and of the fields that styles read
KNOWN_VERSIONS = ("1", VERSION)  # version 1 has one group for a scenario, and names no analysis
VERSION_KEY = "holecut/version"
LOOK_KEY = "holecut/output"


class Look(Enum):
    """In drawing order, topmost first. The values are stored in projects and GeoPackages."""

    ENDS = "ends", tr("Source and target")  # points: role (source or target), [name]
    PLAIN = "plain", tr("Result")  # anything, under the table's title: [name]
    SUGGESTED_CENTRES = "suggested_centres", tr("Suggested places to protect")  # rank
    NEAR_MISSES = "near_misses", tr("Near misses")
    CROSSINGS = "crossings", tr("Crossings without a junction")
    PIECES = "pieces", tr("Separate pieces")  # piece
    LEFT_OUT = "left_out", tr("Lines left out")  # lines: reason
    WEAK_ZONES = "weak_zones", tr("Weak zones")
    RANKED_HOLES = "ranked_holes", tr("Worst disasters")  # rank, roads, [label]
    HOLES = "holes", tr("Disasters")  # hole, roads
    SELECTION = "selection", tr("Cut off by this disaster")  # anything
    CLOSED_ROADS = "closed_roads", tr("Closed roads")  # name
    PATHS = "paths", tr("Routes")  # path, length_m
    ADDED_ROADS = "added_roads", tr("New roads")  # name
    WORKS = "works", tr("Chosen works")  # lines: name, [kind (protect or build)]
    WORK_AREAS = "work_areas", tr("Chosen protection")  # name
    SUGGESTED_DISKS = "suggested_disks", tr("Suggested protection")  # rank
    PROTECTED_LINES = "protected_lines", tr("Protected roads")  # name
    # points or polygons: min_cut, proven, [or_more], [false_comfort], [name]
    TARGETS = "targets", tr("Disasters needed to cut off")
    # points or polygons: state, as in `grades.by_state`
    PLACES_AT_RISK = "places_at_risk", tr("Places that one disaster can cut off")
    # [rank of the disaster that cuts it off], [state (no_route)]
    ROADS_AT_RISK = "roads_at_risk", tr("Roads that one disaster can cut off")
    # kind (end, disk, ground, or safe for an inner ring), name
    PROTECTION = "protection", tr("Protection")
    # role (source, target, or outside for the town's limit), [name]
    END_AREAS = "end_areas", tr("Source and target areas")
    CLOSED_AREAS = "closed_areas", tr("Closed areas")  # name
    HAZARD = "hazard", tr("Hazard zones")
    # under a figure: main, density (millimetres of road in a square one)
    ROADS = "roads", tr("Roads")

    title: str  # of its layer

    def __new__(cls, value: str, title: str = "") -> Look:
        look = object.__new__(cls)
        look._value_, look.title = value, title
        return look

    @property
    def depth(self) -> int:
        return list(Look).index(self)

    @property
    def is_setting(self) -> bool:
        """Whether it may reach far beyond the result, and so has no say in a map's extent."""
        return self in (Look.HAZARD, Look.CLOSED_AREAS, Look.LEFT_OUT)


DISASTERS = (Look.HOLES, Look.RANKED_HOLES)


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(LOOK_KEY))


def look_of(layer: QgsMapLayer) -> Look:
    stored = layer.customProperty(LOOK_KEY)
    return next((look for look in Look if look.value == stored), Look.PLAIN)
