"""A layer's roads, ready to be solved on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from ...solver.internal import (
    Callback,
    Progress,
)
from ..common import geometries
from ..common.i18n import tr
from . import advice
from .check import Check, check
from .joined_layer import JoinedLayer, Point
from .linework import Linework
from .profiles import Reason
from .settings import RoadSettings
from .structures import Structure, structures_of


@dataclass(frozen=True)
class LeftOut:
    """The lines that were left out for one reason."""

    geometry: QgsGeometry  # in the layer's CRS
    reason: str
    count: int  # of features


@dataclass(frozen=True, eq=False)
class Roads(JoinedLayer):
    """With all that is said of them: names, bridges, doubts and advice."""

    warnings: tuple[str, ...] = ()
    rights: str = ""  # from the layer's metadata
    _found: dict[str, Any] = field(default_factory=dict)  # when first asked for; copies share it

    @classmethod
    def build(
        cls,
        linework: Linework,
        crs: QgsCoordinateReferenceSystem,
        settings: RoadSettings,
        progress: Progress,
    ) -> Roads:
        layer, warnings = JoinedLayer.of(linework, crs, settings, progress.part(0, 0.95))
        warnings += [*linework.warnings, *advice.doubts(layer, progress.part(0.95, 1))]
        return cls(**vars(layer), warnings=tuple(warnings))

    @property
    def credit(self) -> str:
        return self.rights or (tr("© OpenStreetMap contributors") if self.ways.are_from_osm else "")

    @property
    def structures(self) -> list[Structure]:
        """The layer's bridges and tunnels, those of main roads first."""
        if "structures" not in self._found:
            self._found["structures"] = structures_of(self)
        return list(self._found["structures"])

    @property
    def basis(self) -> str:
        """What an answer on these roads was computed on."""
        count, profile = self.tally(self.settings)[Reason.NONE], self.settings.profile
        text = tr("1 line {use}") if count == 1 else tr("{count:,} lines {use}")
        text = text.format(count=count, use=profile.use())
        if left_out := self.left_out_count:
            text = tr("{kept}; {count:,} left out").format(kept=text, count=left_out)
        if profile and not self.ways.are_known:
            unknown = tr(
                "The layer's road classes were not recognised: the profile keeps all lines."
            )
            return f"{text}. {unknown}"
        return f"{text}."

    def left_out(self) -> list[LeftOut]:
        """The lines that the profile or the expression left out."""
        of_line = self.ways.reasons_for(self.linework, self.settings)[self.linework.feature]
        found = []
        for reason, count in self.tally(self.settings).items():
            if reason:
                lines = self.linework.only(np.flatnonzero(of_line == reason))
                geometry = geometries.lines(lines.xy, lines.sizes)
                found.append(LeftOut(geometry, reason.text(), count))
        return found

    def names_of(self, edges: Iterable[int]) -> list[str]:
        """The names along these edges, each once: bridges and tunnels first, then main roads.

        Rows past the last edge, which stand for added roads, are passed over.
        """
        rows = np.fromiter(edges, np.int64)
        rows = rows[rows < len(self.line_of_edge)]
        features = self.linework.feature[self.line_of_edge[rows]]
        is_structure = self.ways.structure[features] != 0
        order = np.lexsort((-self.ways.rank[features], ~is_structure))
        names = [self.ways.names[feature] for feature in features[order].tolist()]
        if is_structure.any():  # one carriageway often names the whole bridge
            works = self._structure_of_edge(rows[order[: is_structure.sum()]])
            names = [work.own_name for work in works] + names
        return [name for name in dict.fromkeys(names) if name]

    def structure_at(self, point: Point, reach: float = 30.0) -> Structure | None:
        """The bridge or tunnel nearest to a point of the plane, if one is within reach."""
        edges = np.flatnonzero(self.on_structure)
        distances = self.distances(point, edges)
        if distances.min(initial=np.inf) > reach:
            return None
        return self._structure_of_edge(edges[[distances.argmin()]])[0]

    def snap_doubts(self, point: Point, hole_radius: float, is_source: bool) -> list[str]:
        """What is suspicious about where a point of the plane meets the roads."""
        return advice.snap_doubts(self, point, hole_radius, is_source)

    def why_no_route(
        self, source: Point, target: Point, progress: Callback | None = None
    ) -> advice.Advice:
        """Why no road joins two points of the plane, and the setting that mends it, if any."""
        return advice.why_no_route(self, source, target, Progress(progress))

    def check(self, progress: Callback | None = None) -> Check:
        """What in the layer will mislead."""
        return check(self, Progress(progress))

    def _structure_of_edge(self, edges: np.ndarray) -> list[Structure]:
        if "of_edge" not in self._found:
            of_edge = {edge: work for work in self.structures for edge in work.edges.tolist()}
            self._found["of_edge"] = of_edge
        return [self._found["of_edge"][edge] for edge in edges.tolist()]
