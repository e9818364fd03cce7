"""A road network, prepared once for many queries."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array, distinct
from .errors import NetworkError, QueryError
from .geometry.plane import to_points, to_xy
from .inputs.dimacs import read_dimacs
from .inputs.frame import Frame
from .inputs.graphs import read_graph
from .inputs.lines import DEFAULT_TOLERANCE, read_lines
from .limits import MAX_COORDINATE, MIN_EXTENT
from .progress import Callback, Progress
from .roads.drawing import Drawing
from .roads.edges import checked_arrays, compacted, merge_equal_points
from .roads.snapping import Spot, nearest_spot
from .terminals import Terminals

Point = Sequence[float]


class Snap(NamedTuple):
    """The nearest place on a road."""

    point: tuple[float, float]
    distance: float
    edge: int  # a row of the edges that the network was made from


class Window(NamedTuple):
    """A network of all the edges that come within a circle, and some more."""

    network: Network
    middle: complex
    radius: float


class Network:
    """Roads that meet only at shared vertices. Make one with a `from_...` method.

    A network never changes, and several threads may query it at once.
    """

    def __init__(
        self, xy: Any, edges: Any, frame: Frame | None = None, progress: Callback | None = None
    ) -> None:
        """Internal. Unlike `from_edges`, this keeps apart nodes that stand at one place."""
        report = Progress(progress)
        report(0)
        xy, edges = checked_arrays(xy, edges)
        self._vertices, self._edges, self._given_edge = compacted(to_points(xy), edges)
        x, y = self._vertices.real, self._vertices.imag
        extent = float(max(np.ptp(x), np.ptp(y)))
        if extent < MIN_EXTENT:
            raise NetworkError(
                "The roads have no length. Give at least one line between two places."
            )
        self._frame = frame
        self._magnitude = float(max(abs(x).max(), abs(y).max()))
        # Working near zero keeps the precision that huge offsets would take.
        self._origin = complex(x[len(x) // 2], y[len(y) // 2]) if self._magnitude > extent else 0j
        self._drawing = Drawing.of(
            self._vertices - self._origin, self._edges, extent, report.part(0.1, 1)
        )
        self._last_terminals: tuple[complex, complex, Terminals] | None = None
        self._last_windows: dict[tuple[complex, float], Window] = {}
        report(1)

    @classmethod
    def from_edges(
        cls, xy: Any, edges: Any, *, lonlat: bool = False, progress: Callback | None = None
    ) -> Network:
        """From coordinates, (n, 2), and index pairs into them, (m, 2). Equal points are one."""
        xy, edges = checked_arrays(xy, edges)
        edges = merge_equal_points(to_points(xy), edges)
        frame = Frame.around(xy) if lonlat else None
        return cls(frame.to_plane(xy) if frame else xy, edges, frame, progress)

    @classmethod
    def from_lines(
        cls,
        lines: Any,
        *,
        lonlat: bool = False,
        tolerance: float = DEFAULT_TOLERANCE,
        junctions: str = "vertices",
        levels: Sequence[float | None] | None = None,
        progress: Callback | None = None,
    ) -> Network:
        """From Shapely lines, which meet at shared "vertices", at their "ends" or at "crossings".

        Gaps up to `tolerance` are closed. Lines on different `levels` meet only at their ends.
        """
        report = Progress(progress)
        roads = read_lines(
            lines,
            lonlat=lonlat,
            tolerance=tolerance,
            junctions=junctions,
            levels=levels,
            progress=report.part(0, 0.6),
        )
        return cls(*roads, report.part(0.6, 1))

    @classmethod
    def from_networkx(
        cls, graph: Any, *, lonlat: bool | None = None, progress: Callback | None = None
    ) -> Network:
        """From a graph whose nodes have `x` and `y`. Its `crs` counts, unless `lonlat` is set."""
        report = Progress(progress)
        roads = read_graph(graph, lonlat=lonlat, progress=report.part(0, 0.6))
        return cls(*roads, report.part(0.6, 1))

    @classmethod
    def from_dimacs(
        cls, coordinates: Any, arcs: Any, *, lonlat: bool = True, progress: Callback | None = None
    ) -> Network:
        """From the paths of a `.co` and a `.gr` file, gzipped or not."""
        report = Progress(progress)
        roads = read_dimacs(coordinates, arcs, lonlat=lonlat, progress=report.part(0, 0.6))
        return cls(*roads, report.part(0.6, 1))

    def snap(self, point: Point) -> Snap:
        """Where a source or target given at this point would start."""
        place = self._point_in(point, "point")
        spot = self._spot(place)
        x, y = self._points_out(np.array([spot.point]))[0].tolist()
        edge = self._given_edge[self._drawing.edge[spot.piece]]
        return Snap((x, y), abs(spot.point - place), int(edge))

    # The rest is for the solver's own modules, which work in the drawing's coordinates.

    @property
    def _rounding(self) -> float:
        """How well the caller's coordinates can name a place."""
        return 2 * float(np.spacing(self._magnitude))

    def _spot(self, place: complex) -> Spot:
        return nearest_spot(self._drawing, place, len(self._vertices), self._rounding)

    def _window(self, middle: complex, radius: float, pieces: Array, progress: Progress) -> Window:
        """The window that holds these pieces. Those of the last source and target are kept."""
        kept = {key: window for key, window in self._last_windows.items() if key[0] == middle}
        if (middle, radius) not in kept:
            rows, part = distinct(self._drawing.edge[pieces]), copy(self)
            vertices, edges = np.unique(self._edges[rows].ravel(), return_inverse=True)
            part._vertices, part._edges = self._vertices[vertices], edges.reshape(-1, 2)
            part._given_edge, part._last_terminals, part._last_windows = rows, None, {}
            extent = self._drawing.geometry.extent
            part._drawing = Drawing.of(part._vertices - self._origin, part._edges, extent, progress)
            kept = {key: window for key, window in kept.items() if key[1] * 2 < radius}
            kept[middle, radius] = Window(part, middle, radius)
        self._last_windows = kept
        return kept[middle, radius]

    def _terminals(self, source: complex, target: complex) -> Terminals:
        """The last pair is kept, since what-if queries differ only in their protection."""
        last = self._last_terminals
        if last is None or last[:2] != (source, target):
            terminals = Terminals(
                self._drawing, source, target, len(self._vertices), self._rounding
            )
            last = self._last_terminals = source, target, terminals
        return last[2]

    def _point_in(self, point: Any, name: str) -> complex:
        try:
            xy = np.array(point.coords[0][:2] if hasattr(point, "coords") else point, float)
        except (TypeError, ValueError, LookupError, NotImplementedError, OverflowError):
            xy = np.zeros(0)
        if xy.shape != (2,):
            raise QueryError(f"The {name} is {point!r}. Give it as two numbers, (x, y).")
        return complex(self._points_in(xy[None], name)[0])

    def _points_in(self, xy: Array, name: str) -> Array:
        if (abs(xy) <= MAX_COORDINATE).all() and self._frame:
            xy = self._frame.to_plane(xy)
        if not (abs(xy) <= MAX_COORDINATE).all():
            raise QueryError(
                f"The {name} has a NaN, infinite or huge coordinate. Give a place near the roads."
            )
        return to_points(xy) - self._origin

    def _points_out(self, points: Array) -> Array:
        return self._unprojected(points + self._origin)

    def _path_out(self, drawing: Drawing, path: Array) -> Array:
        """A path's ends and vertices, the latter to the last bit as they were given."""
        nodes = drawing.nodes(path)
        is_vertex = nodes < len(self._vertices)
        points = drawing.points[nodes] + self._origin
        points[is_vertex] = self._vertices[nodes[is_vertex]]
        is_vertex[[0, -1]] = True
        return self._unprojected(points[is_vertex])

    def _unprojected(self, points: Array) -> Array:
        return (
            self._frame.from_plane(to_xy(points)) if self._frame and len(points) else to_xy(points)
        )
