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

    ENDS = "ends"  # points: role (source or target), [name]
    PLAIN = "plain"  # anything, under the table's title: [name]
    SUGGESTED_CENTRES = "suggested_centres"  # rank
    NEAR_MISSES = "near_misses"
    CROSSINGS = "crossings"
    PIECES = "pieces"  # piece
    LEFT_OUT = "left_out"  # lines: reason
    WEAK_ZONES = "weak_zones"
    RANKED_HOLES = "ranked_holes"  # rank, roads, [label]
    HOLES = "holes"  # hole, roads
    SELECTION = "selection"  # anything
    CLOSED_ROADS = "closed_roads"  # name
    PATHS = "paths"  # path, length_m
    ADDED_ROADS = "added_roads"  # name
    WORKS = "works"  # lines: name, [kind (protect or build)]
    WORK_AREAS = "work_areas"  # name
    SUGGESTED_DISKS = "suggested_disks"  # rank
    PROTECTED_LINES = "protected_lines"  # name
    TARGETS = "targets"  # points or polygons: min_cut, proven, [or_more], [false_comfort], [name]
    ROADS_AT_RISK = "roads_at_risk"  # [rank of the disaster that cuts it off], [state (no_route)]
    PLACES_AT_RISK = "places_at_risk"  # points or polygons: state, as in `grades.by_state`
    PROTECTION = "protection"  # kind (end, disk, ground, or safe for an inner ring), name
    END_AREAS = "end_areas"  # role (source, target, or outside for the town's limit), [name]
    CLOSED_AREAS = "closed_areas"  # name
    HAZARD = "hazard"
    ROADS = "roads"  # under a figure: main, density (millimetres of road in a square one)

    @property
    def depth(self) -> int:
        return list(Look).index(self)

    @property
    def is_setting(self) -> bool:
        """Whether it may reach far beyond the result, and so has no say in a map's extent."""
        return self in (Look.HAZARD, Look.CLOSED_AREAS, Look.LEFT_OUT)

    def title(self) -> str:
        """The layer's name."""
        return {
            Look.ENDS: tr("Source and target"),
            Look.PLAIN: tr("Result"),
            Look.SUGGESTED_CENTRES: tr("Suggested places to protect"),
            Look.NEAR_MISSES: tr("Near misses"),
            Look.CROSSINGS: tr("Crossings without a junction"),
            Look.PIECES: tr("Separate pieces"),
            Look.LEFT_OUT: tr("Lines left out"),
            Look.WEAK_ZONES: tr("Weak zones"),
            Look.RANKED_HOLES: tr("Worst disasters"),
            Look.HOLES: tr("Disasters"),
            Look.SELECTION: tr("Cut off by this disaster"),
            Look.CLOSED_ROADS: tr("Closed roads"),
            Look.PATHS: tr("Routes"),
            Look.ADDED_ROADS: tr("New roads"),
            Look.WORKS: tr("Chosen works"),
            Look.WORK_AREAS: tr("Chosen protection"),
            Look.SUGGESTED_DISKS: tr("Suggested protection"),
            Look.PROTECTED_LINES: tr("Protected roads"),
            Look.TARGETS: tr("Disasters needed to cut off"),
            Look.ROADS_AT_RISK: tr("Roads that one disaster can cut off"),
            Look.PLACES_AT_RISK: tr("Places that one disaster can cut off"),
            Look.PROTECTION: tr("Protection"),
            Look.END_AREAS: tr("Source and target areas"),
            Look.CLOSED_AREAS: tr("Closed areas"),
            Look.HAZARD: tr("Hazard zones"),
            Look.ROADS: tr("Roads"),
        }[self]


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(LOOK_KEY))


def look_of(layer: QgsMapLayer) -> Look:
    stored = layer.customProperty(LOOK_KEY)
    return next((look for look in Look if look.value == stored), Look.PLAIN)
