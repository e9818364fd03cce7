"""What each map shows: its tables in the working plane, where disks are round and north is up."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...solver import QueryError
from ...solver.internal import Progress
from ..layers import Table
from ..layers.table import extent_of
from ..road_layer import Plane, Roads
from .description import Figure, Panel
from .page import Box

_MARGIN = 10.0  # millimetres round the result, for its labels
_SMALLEST = 200.0  # metres across


def roads_of(panel: Panel) -> Roads:
    if panel.roads is None:
        raise ValueError("A map needs its roads. Call Figure.on first.")
    return panel.roads


def suits_portrait(figure: Figure) -> bool:
    """One tall map is largest on an upright page, and so are two very wide ones."""
    if not figure.panels:
        return False
    wanted = _wanted(figure.panels[0])
    width, height = wanted.width(), wanted.height()
    return height > 1.3 * width if len(figure.panels) == 1 else width > 2.2 * height


def in_plane(panel: Panel, progress: Progress) -> Panel:
    """With its tables topmost first, and none that draws nothing."""
    plane = roads_of(panel).plane
    tables = [_moved(table, plane, progress) for table in panel.tables if table.dimension <= 2]
    tables.sort(key=lambda table: table.look.depth)
    return replace(panel, tables=tuple(table for table in tables if table.rows))


def extents(panels: Sequence[Panel], frame: Box) -> list[QgsRectangle]:
    """All at one scale, and the very same ground if they overlap."""
    wanted = [_wanted(panel) for panel in panels]
    is_one_plane = roads_of(panels[0]).plane.crs == roads_of(panels[-1]).plane.crs
    if is_one_plane and wanted[0].intersects(wanted[-1]):
        wanted = [extent_of(wanted)] * len(panels)
    margin = 2 * min(_MARGIN, frame.width / 12, frame.height / 12)
    metres_per_millimetre = max(
        max(extent.width() / (frame.width - margin), extent.height() / (frame.height - margin))
        for extent in wanted
    )
    size = frame.width * metres_per_millimetre, frame.height * metres_per_millimetre
    return [QgsRectangle.fromCenterAndSize(extent.center(), *size) for extent in wanted]


def _wanted(panel: Panel) -> QgsRectangle:
    """What must be seen, in the plane: the result, or all the roads if it has no place."""
    roads, boxes = roads_of(panel), []
    for table in panel.tables:
        if not table.look.is_setting and table.box is not None:
            with suppress(QueryError):
                corners = QgsGeometry.fromRect(table.box)
                boxes.append(roads.plane.geometry_to_plane(corners, table.crs).boundingBox())
    xy = roads.joined.xy
    found = extent_of(boxes) if boxes else QgsRectangle(*np.min(xy, 0), *np.max(xy, 0))
    return found.buffered(max(0.0, _SMALLEST - max(found.width(), found.height())) / 2)


def _moved(table: Table, plane: Plane, progress: Progress) -> Table:
    """A feature that is nowhere, or on the far side of the globe, is left off the map."""
    rows = []
    for geometry, values in table.rows:
        progress()
        if geometry is not None and not geometry.isEmpty():
            with suppress(QueryError):
                rows.append((plane.geometry_to_plane(geometry, table.crs), values))
    return replace(table, crs=plane.crs, rows=tuple(rows))
