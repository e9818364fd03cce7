"""A road network, prepared once for many queries."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.geometry import to_points
from ..base.progress import Callback, Progress
from ..drawing.edges import checked_arrays, merge_equal_points
from ..inputs.dimacs import read_dimacs
from ..inputs.frame import Frame
from ..inputs.graphs import read_graph
from ..inputs.joining import DEFAULT_TOLERANCE
from ..inputs.lines import read_lines
from .coordinates import Point
from .edits import edited
from .prepared import Prepared


class Snap(NamedTuple):
    """The nearest place on a road."""

    point: tuple[float, float]
    distance: float
    edge: int  # a row of the edges that the network was made from


class Network:
    """Roads that meet only at shared vertices. Make one with a `from_...` method.

    A network never changes, and several threads may query it at once.
    """

    def __init__(self, _prepared: Prepared) -> None:
        self._prepared = _prepared

    @classmethod
    def from_edges(
        cls, xy: Any, edges: Any, *, lonlat: bool = False, progress: Callback | None = None
    ) -> Network:
        """From coordinates, (n, 2), and index pairs into them, (m, 2). Equal points are one."""
        xy, edges = checked_arrays(xy, edges)
        edges = merge_equal_points(to_points(xy), edges)
        frame = Frame.around(xy) if lonlat else None
        plane_xy = frame.to_plane(xy) if frame else xy
        return cls(Prepared.of(plane_xy, edges, frame, Progress(progress)))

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
        return cls(Prepared.of(*roads, report.part(0.6, 1), tolerance=float(tolerance)))

    @classmethod
    def from_networkx(
        cls, graph: Any, *, lonlat: bool | None = None, progress: Callback | None = None
    ) -> Network:
        """From a graph whose nodes have `x` and `y`. Its `crs` counts, unless `lonlat` is set."""
        report = Progress(progress)
        roads = read_graph(graph, lonlat=lonlat, progress=report.part(0, 0.6))
        return cls(Prepared.of(*roads, report.part(0.6, 1)))

    @classmethod
    def from_dimacs(
        cls, coordinates: Any, arcs: Any, *, lonlat: bool = True, progress: Callback | None = None
    ) -> Network:
        """From the paths of a `.co` and a `.gr` file, gzipped or not."""
        report = Progress(progress)
        roads = read_dimacs(coordinates, arcs, lonlat=lonlat, progress=report.part(0, 0.6))
        return cls(Prepared.of(*roads, report.part(0.6, 1)))

    def snap(self, point: Point) -> Snap:
        """Where a source or target given at this point would start."""
        original = self._prepared.original
        place = original.coordinates.point_in(point, "point")
        spots = original.spots(np.array([place]))
        found, edge = complex(spots.point[0]), int(original.given_edge[spots.edge[0]])
        return Snap(original.coordinates.point_out(found), abs(found - place), edge)

    def edited(self, closed: Any = (), added: Any = ()) -> Network:
        """A new network with some roads closed and some built. This one stays as it is.

        Places still snap to the roads that the network was made from, so one on a closed road is
        cut off. In `Solution.cut_edges`, added roads take the rows after the network's own.

        Parameters
        ----------
        closed : Shapely or GeoJSON-like lines and polygons
            A line closes the roads that run along it, and not those that meet or cross it. A
            polygon closes the roads within it.
        added : lines, or lists of (x, y)
            Each joins the nearest open road at its two ends, and passes over whatever it crosses.

        Returns
        -------
        Network

        Raises
        ------
        NetworkError
            If an item is no such geometry, or an added road has no open road to join.

        Examples
        --------
        >>> from holecut.solver import Network, solve
        >>> network = Network.from_lines([[(0, 0), (1000, 0)]])
        >>> bypass = network.edited(added=[[(0, 0), (500, 400), (1000, 0)]])
        >>> solve(bypass, (0, 0), (1000, 0), 50, 200).min_cut
        2
        >>> solve(bypass.edited(closed=[[(400, 0), (600, 0)]]), (0, 0), (1000, 0), 50, 200).min_cut
        1
        """
        return Network(edited(self._prepared, closed, added))
