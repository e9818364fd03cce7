"""The kinds of layer that HoleCut makes."""

from __future__ import annotations

from enum import Enum

from ..common.i18n import tr


class Output(Enum):
    """In drawing order, topmost first. The values are stored in projects and GeoPackages."""

    ENDS = "ends"
    TARGETS = "targets"
    SUGGESTED_CENTRES = "suggested_centres"
    NEAR_MISSES = "near_misses"
    CROSSINGS = "crossings"
    PIECES = "pieces"
    WEAK_ZONES = "weak_zones"
    HOLES = "holes"
    PATHS = "paths"
    SUGGESTED_DISKS = "suggested_disks"
    PROTECTED_LINES = "protected_lines"
    PROTECTION = "protection"
    SWEEP = "sweep"

    def title(self) -> str:
        """The layer's name."""
        return {
            Output.ENDS: tr("Source and target"),
            Output.TARGETS: tr("Disasters needed to cut off"),
            Output.SUGGESTED_CENTRES: tr("Suggested places to protect"),
            Output.NEAR_MISSES: tr("Near misses"),
            Output.CROSSINGS: tr("Crossings without a junction"),
            Output.PIECES: tr("Separate pieces"),
            Output.HOLES: tr("Disasters (hole cut)"),
            Output.PATHS: tr("Routes (paths)"),
            Output.WEAK_ZONES: tr("Weak zones"),
            Output.SUGGESTED_DISKS: tr("Suggested protection"),
            Output.PROTECTED_LINES: tr("Protected roads"),
            Output.PROTECTION: tr("Protection"),
            Output.SWEEP: tr("Cut by size of disaster"),
        }[self]


class Cover(Enum):
    """What a polygon of the protection layer is. The values stand in its field `kind`."""

    END = "end"  # the disk round the source or the target
    DISK = "disk"
    GROUND = "ground"
    SAFE = "safe"  # a disk's inner ring
