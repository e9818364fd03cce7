"""A layer's roads, ready to be solved on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...solver import Network
from ...solver.internal import Callback, Joined, Lines, Pieces, Prepared, Progress, is_coarse, join
from ..common import lengths
from ..common.i18n import tr
from . import advice
from .check import Check, check
from .linework import Linework
from .plane import Plane
from .projecting import project
from .settings import RoadSettings

Point = tuple[float, float]  # in the plane


@dataclass(frozen=True, eq=False)
class Roads:
    """Immutable, so any number of threads may use it."""

    network: Network  # in the plane; its edges are those of `joined`
    plane: Plane
    settings: RoadSettings
    warnings: tuple[str, ...]
    linework: Linework
    lines: Lines
    joined: Joined
    pieces: Pieces
    credit: str = ""
    likely_level: str = ""  # an expression that the layer's fields suggest

    @classmethod
    def build(
        cls,
        linework: Linework,
        crs: QgsCoordinateReferenceSystem,
        settings: RoadSettings,
        progress: Progress,
    ) -> Roads:
        progress()
        lines = Lines.of(linework.xy, linework.sizes, linework.levels[linework.feature])
        progress(0.05)
        plane, xy, warnings = project(lines.xy, crs, progress.part(0.05, 0.15))
        lines = lines.projected(xy)
        joined = join(lines, settings.tolerance, settings.junctions, progress.part(0.15, 0.5))
        if linework.without_lines:
            message = tr("Features left out because they have no line: {count:,}.")
            warnings.append(message.format(count=linework.without_lines))
        if is_coarse(lines, settings.tolerance):
            message = tr(
                "The tolerance of {length} is longer than most segments, so it reshapes the roads "
                "and may join some that only pass each other. Try a smaller one."
            )
            warnings.append(message.format(length=lengths.given(settings.tolerance)))
        pieces = Pieces.of(joined)
        network = Network(Prepared.of(joined.xy, joined.edges, None, progress.part(0.55, 1)))
        return cls(network, plane, settings, tuple(warnings), linework, lines, joined, pieces)

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """The layer's."""
        return self.plane.layer_crs

    def names_of(self, edges: Iterable[int]) -> list[str]:
        """The names of the roads along these edges, each once, in the order of the edges."""
        features = self.linework.feature[self.joined.line_of_edge[np.fromiter(edges, np.int64)]]
        names = dict.fromkeys(self.linework.names[feature].strip() for feature in features)
        return [name for name in names if name]

    def snap_warnings(self, source: Point, target: Point, hole_radius: float) -> list[str]:
        """What is suspicious about where two clicks, in the plane, meet the roads."""
        return advice.snap_warnings(self, source, target, hole_radius)

    def why_no_route(
        self, source: Point, target: Point, progress: Callback | None = None
    ) -> advice.Advice:
        """Why no road joins two points of the plane, and the setting that mends it, if any."""
        return advice.why_no_route(self, source, target, Progress(progress))

    def check(self, progress: Callback | None = None) -> Check:
        """What in the layer will mislead."""
        return check(self, Progress(progress))
