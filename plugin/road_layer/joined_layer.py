"""The network that a layer's lines make under one choice of settings."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from ...solver import Network, NetworkError
from ...solver.internal import (
    Components,
    Joined,
    Prepared,
    Progress,
    foot,
    is_coarse,
    join,
)
from ..common import geometries, lengths
from ..common.i18n import tr
from .linework import Linework
from .plane import Plane, project
from .profiles import Reason
from .settings import Profile, RoadSettings
from .ways import Ways

Point = tuple[float, float]  # in the plane

# Metres by which a street may be further from a place than each of these, and still be its road.
_TUNNEL_HANDICAP = 1000.0
_PARTLY_TUNNEL_HANDICAP = 100.0
_FRAGMENT_HANDICAP = 100.0
_OFF_GROUND_HANDICAP = 15.0
_FRAGMENT = 2000.0  # metres of road, and at most this share of the main network:
_FRAGMENT_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class JoinedLayer:
    """Immutable, so any number of threads may use it."""

    network: Network  # in the plane; its edges are those of `joined`
    plane: Plane
    settings: RoadSettings
    linework: Linework  # with the lines that were left out
    ways: Ways
    joined: Joined
    line_of_edge: np.ndarray  # (edges,) its row in `linework`
    pieces: Components
    handicap: np.ndarray  # (edges,) that a profile adds to its distance from a place

    @classmethod
    def of(
        cls,
        linework: Linework,
        crs: QgsCoordinateReferenceSystem,
        settings: RoadSettings,
        progress: Progress,
    ) -> tuple[JoinedLayer, list[str]]:
        """The lines that the settings keep, joined; and warnings."""
        progress()
        ways = Ways.of(linework)
        linework = replace(linework, columns={})
        rows, lines = ways.lines(linework, settings)
        if not len(rows):
            message = tr(
                "No line is left {use}: the layer has only {kinds}. Choose another layer, or take "
                "every line as drawn, which is PROFILE=0 in Processing."
            )
            kinds = ", ".join(why.text() for why in _tally(ways, linework, settings) if why)
            raise NetworkError(message.format(use=settings.profile.use(), kinds=kinds))
        progress(0.05)
        plane, xy, warnings = project(lines.xy, crs, progress.part(0.05, 0.15))
        lines = lines.projected(xy)
        joined = join(lines, settings.tolerance, settings.junctions, progress.part(0.15, 0.5))
        if is_coarse(lines, settings.tolerance):
            message = tr(
                "The tolerance of {length} is longer than most segments, so it reshapes the roads "
                "and may join some that only pass each other. Try a smaller one."
            )
            warnings.append(message.format(length=lengths.given(settings.tolerance)))
        pieces, line_of_edge = Components.of(joined), rows[joined.line_of_edge]
        handicap = _handicap(ways, linework, settings, joined, pieces, line_of_edge)
        applied = handicap if settings.profile and handicap.any() else None
        drawing = progress.part(0.55, 1)
        network = Network(
            Prepared.of(joined.xy, joined.edges, None, drawing, applied, settings.tolerance)
        )
        joined_layer = cls(
            network, plane, settings, linework, ways, joined, line_of_edge, pieces, handicap
        )
        return joined_layer, warnings

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """The layer's."""
        return self.plane.layer_crs

    @property
    def feature_of_edge(self) -> np.ndarray:
        """(edges,) its row in `ways`."""
        return self.linework.feature[self.line_of_edge]

    @property
    def rank(self) -> np.ndarray:
        """(edges,) from 0 for a minor road to 4 for a motorway."""
        return self.ways.rank[self.feature_of_edge]

    @property
    def on_structure(self) -> np.ndarray:
        """(edges,) whether it is on a bridge or in a tunnel."""
        return self.ways.structure[self.feature_of_edge] != 0

    @property
    def left_out_count(self) -> int:
        return sum(count for reason, count in self.tally(self.settings).items() if reason)

    def tally(self, settings: RoadSettings) -> dict[Reason, int]:
        """How many features with a line these settings leave out for each reason, and keep."""
        return _tally(self.ways, self.linework, settings)

    def geometry_of(self, edges: np.ndarray) -> QgsGeometry:
        """These edges, given as rows or as a mask, as lines in the layer's CRS."""
        xy = self.plane.from_plane(self.joined.xy[self.joined.edges[edges]])
        return geometries.segments(xy)

    def distances(self, point: Point, edges: np.ndarray) -> np.ndarray:
        """From a point of the plane to each of these edges."""
        start, end = self.joined.xy[self.joined.edges[edges].T]
        return foot(np.array([point]), start, end)[1]


def _tally(ways: Ways, linework: Linework, settings: RoadSettings) -> dict[Reason, int]:
    has_line = np.bincount(linework.feature, minlength=len(linework.levels)) > 0
    counts = np.bincount(ways.reasons_for(linework, settings)[has_line], minlength=1).tolist()
    return {Reason(why): count for why, count in enumerate(counts) if count or not why}


def _handicap(
    ways: Ways,
    linework: Linework,
    settings: RoadSettings,
    joined: Joined,
    pieces: Components,
    line_of_edge: np.ndarray,
) -> np.ndarray:
    """A place lies on a street: not in a tunnel below, on a bridge above, or on a stray line."""
    level = ways.levels_for(linework, replace(settings, profile=Profile.DRIVING))
    structure = ways.structure
    # Where the layer marks its tunnels, a road that is merely low lies in an open cutting.
    is_tunnel = (structure < 0) | ((level < 0) & (not (ways.structure < 0).any()))
    of_feature = np.select(
        [is_tunnel & ways.is_partial, is_tunnel, (structure != 0) | (level != 0)],
        [_PARTLY_TUNNEL_HANDICAP, _TUNNEL_HANDICAP, _OFF_GROUND_HANDICAP],
    )
    is_fragment = pieces.length < min(_FRAGMENT, _FRAGMENT_SHARE * pieces.length[0])
    of_piece = _FRAGMENT_HANDICAP * is_fragment[pieces.of_node[joined.edges[:, 0]]]
    return of_feature[linework.feature[line_of_edge]] + of_piece
