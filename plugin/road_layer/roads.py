"""A layer's roads under one choice of settings, ready to be solved on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...solver import Network, NetworkError
from ...solver.internal import Prepared, Progress, foot, joining, topology
from ..common import geometries
from ..common.crs import Crs
from ..common.geometries import Point
from ..common.i18n import tr, trn
from ..common.notes import Given, Names, Note, warning
from .line_attributes import RoadSettings, Ways
from .marked_structures import marked_structures
from .plane import project
from .profiles import Profile, Reason
from .road_graph import RoadGraph
from .speeds import WALKING_SPEED
from .structure_names import named_rivers
from .structures import Structure, Structures

# Metres by which a street may be further from a place than each of these, and still be its road.
_TUNNEL_PENALTY = 1000.0
_PARTLY_TUNNEL_PENALTY = 100.0
_FRAGMENT_PENALTY = 100.0
_OFF_GROUND_PENALTY = 15.0
_FRAGMENT = 2000.0  # metres of road, and at most this share of the main network:
_FRAGMENT_SHARE = 0.2
_LONG_BRIDGE = 300.0  # metres: few are longer


class Roads:
    """Never changed once it is handed out, so any number of threads may use it."""

    rights = ""  # from the layer's metadata
    osm_file = ""  # the OpenStreetMap file that the layer reads, if it does

    def __init__(
        self, ways: Ways, digest: bytes, crs: Crs, settings: RoadSettings, progress: Progress
    ) -> None:
        """Join the lines that the settings keep. The digest is of all that was read."""
        self.ways, self.digest, self.crs, self.settings = ways, digest, crs, settings
        rows, lines = ways.lines(settings)
        if not len(rows):
            message = tr(
                "No line is left {use}: the layer has only {kinds}. Choose another layer, or take "
                "every line as drawn, which is PROFILE=0 in Processing."
            )
            kinds = ", ".join(why.text() for why in ways.line_counts(settings) if why)
            raise NetworkError(message.format(use=settings.profile.use(), kinds=kinds))
        progress(0.05)
        self.plane, xy, notes = project(lines.xy, crs, progress.part(0.05, 0.15))
        lines, tolerance = lines.projected(xy), settings.tolerance
        self.joined = joined = joining.join(
            lines, tolerance, settings.junctions, progress.part(0.15, 0.5)
        )
        if joining.is_coarse(lines, tolerance):
            message = tr(
                "The tolerance of {length} is longer than most segments, so it reshapes the roads "
                "and may join some that only pass each other. Try a smaller one."
            )
            notes.append(warning("coarse_tolerance", message, length=Given(tolerance)))
        self.notes: tuple[Note, ...] = (*notes, *ways.linework.notes)
        self.components = topology.Components.of(joined)
        self.line_of_edge = rows[joined.line_of_edge]  # (edges,) its row in the linework
        self.kept_lines = rows  # of the linework
        features = ways.linework.feature[self.line_of_edge]
        self.graph = RoadGraph(joined.xy, joined.edges, features, ways)
        self.rivers = partial(named_rivers, ways, self.plane)
        # Copies share it.
        self._structures = cache(partial(marked_structures, self.graph, self.rivers))
        # (edges,) added by a profile to its distance from a place
        self.snap_penalty = self._snap_penalty()
        applied = self.snap_penalty if settings.profile and self.snap_penalty.any() else None
        drawing = progress.part(0.55, 1)
        self.network = Network(
            Prepared.of(joined.xy, joined.edges, None, drawing, applied, tolerance)
        )

    @property
    def feature_of_edge(self) -> np.ndarray:
        """(edges,) its row in `ways`."""
        return self.graph.feature

    @property
    def rank(self) -> np.ndarray:
        """(edges,) from 0 for a minor road to 4 for a motorway."""
        return self.ways.rank[self.feature_of_edge]

    @property
    def speeds(self) -> np.ndarray | None:
        """(edges,) in km/h, or None if the layer has neither speeds nor known classes."""
        if self.ways.speed is None:
            return None
        if self.settings.profile == Profile.WALKING:
            return np.full(len(self.line_of_edge), WALKING_SPEED)
        return self.ways.speed[self.feature_of_edge]

    @property
    def on_structure(self) -> np.ndarray:
        """(edges,) whether it is on a bridge or in a tunnel."""
        return self.ways.structure[self.feature_of_edge] != 0

    @cached_property
    def is_partly_marked(self) -> np.ndarray:
        """(edges,) whether it is on a long line whose mark may stand for a short bridge in it."""
        is_marked = self.on_structure & self.ways.is_partial[self.feature_of_edge]
        edges = np.flatnonzero(is_marked)
        lines = self.line_of_edge[edges]
        is_marked[edges] = np.bincount(lines, abs(self.graph.vectors(edges)))[lines] > _LONG_BRIDGE
        return is_marked

    @property
    def structures(self) -> Structures:
        """The layer's bridges and tunnels, those of main roads first."""
        return self._structures()

    @property
    def extent(self) -> QgsRectangle:
        """Of the lines that were read, in the layer's CRS."""
        xy = self.ways.linework.xy
        return QgsRectangle(*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist())

    @property
    def credit(self) -> str:
        """Whom a figure of these roads must credit, or an empty text."""
        return self.rights or (tr("© OpenStreetMap contributors") if self.ways.are_from_osm else "")

    @property
    def basis(self) -> str:
        """What an answer on these roads was computed on."""
        count, profile = self.ways.line_counts(self.settings)[Reason.NONE], self.settings.profile
        text = trn("1 line {use}", "{count:,} lines {use}", count)
        text = text.format(count=count, use=profile.use())
        if left_out := self.left_out_count:
            text = tr("{kept}; {count:,} left out").format(kept=text, count=left_out)
        if profile and not self.ways.are_known:
            unknown = tr(
                "The layer's road classes were not recognised: the profile keeps all lines."
            )
            return f"{text}. {unknown}"
        return f"{text}."

    @property
    def left_out_count(self) -> int:
        """How many features with a line the settings leave out."""
        return sum(
            count for reason, count in self.ways.line_counts(self.settings).items() if reason
        )

    def left_out(self) -> list[tuple[QgsGeometry, tuple[str, int]]]:
        """For each reason: the lines that were left out, that reason, and how many features."""
        linework, found = self.ways.linework, []
        of_line = self.ways.reasons(self.settings)[linework.feature]
        for reason, count in self.ways.line_counts(self.settings).items():
            if reason:
                lines = linework.only(np.flatnonzero(of_line == reason))
                found.append((geometries.lines(lines.xy, lines.sizes), (reason.text(), count)))
        return found

    def names_of(self, edges: Iterable[int]) -> list[str]:
        """The names along these edges, each once: bridges and tunnels first, then main roads.

        Rows past the last edge, which stand for added roads, are passed over.
        """
        rows = np.fromiter(edges, np.int64)
        rows = rows[rows < len(self.line_of_edge)]
        features = self.ways.linework.feature[self.line_of_edge[rows]]
        is_structure = self.ways.structure[features] != 0
        order = np.lexsort((-self.ways.rank[features], ~is_structure))
        raised = rows[order[: is_structure.sum()]].tolist()  # one carriageway may name all others
        names = [self.structures.on_edge(edge).own_name for edge in raised]
        names += [self.ways.names[feature] for feature in features[order].tolist()]
        return [name for name in dict.fromkeys(names) if name]

    def partly_marked(self, structures: Iterable[Structure]) -> list[Note]:
        """A warning if an answer rests on structures that may be far shorter than their lines."""
        names = [each.name for each in structures if self.is_partly_marked[each.edges].any()]
        text = tr("Marked as a whole, but may be mostly on the ground: {names}.")
        return [warning("partly_marked", text, names=Names(names, most=1))] if names else []

    def component_of(self, edges: int | slice = slice(None)) -> np.ndarray:
        """The piece of one edge, or of each. The longest piece is 0."""
        return self.components.of_node[self.joined.edges[edges, 0]]

    def distances(self, point: Point, edges: np.ndarray) -> np.ndarray:
        """From a point of the plane to each of these edges."""
        start, end = self.joined.xy[self.joined.edges[edges].T]
        return foot(np.array([point]), start, end)[1]

    def _snap_penalty(self) -> np.ndarray:
        """A place lies on a street: not in a tunnel below, on a bridge above or a stray line."""
        ways, length = self.ways, self.components.length
        level = ways.levels(replace(self.settings, profile=Profile.DRIVING))
        # Where the layer marks its tunnels, a road that is merely low lies in an open cutting.
        is_tunnel = ways.structure < 0 if (ways.structure < 0).any() else level < 0
        of_feature = np.select(
            [is_tunnel & ways.is_partial, is_tunnel, (ways.structure != 0) | (level != 0)],
            [_PARTLY_TUNNEL_PENALTY, _TUNNEL_PENALTY, _OFF_GROUND_PENALTY],
        )
        is_fragment = length < min(_FRAGMENT, _FRAGMENT_SHARE * length[0])
        of_piece = np.where(is_fragment, _FRAGMENT_PENALTY, 0.0)
        return of_feature[self.feature_of_edge] + of_piece[self.component_of()]
