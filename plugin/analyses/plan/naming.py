"""What to call a work that has no name, so that a reader can find it."""

from __future__ import annotations

from collections import Counter
from itertools import chain, count

from qgis.core import QgsGeometry

from ...common.geometries import Point
from ...common.i18n import tr
from ...input_layer import Parts, Records
from ...model.scenario import WORKS
from ...road_layer.addresses import address_of, streets_near
from ..core.context import RunContext
from ..core.item_shapes import DRAWN_BESIDE

_ALONG = (0.5, 0.3, 0.7, 0.1, 0.9)  # where a line is asked for its street, as shares of its length


class Namer:
    """No two names are alike, since a scenario's items of one name are one work."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self.taken = {item.name for item in context.scenario.active(*WORKS)}

    def name(self, records: Records, row: int, is_built: bool) -> str:
        """After the street that it protects, or else that it lies at."""
        context = self._context
        if context.is_script and not context.scenario.count_near:
            return f"{records.layer.name} {records.features[row].id()}"
        names = self._names(self._places(records.shapes[row], is_built))
        if is_built:
            names = [tr("New road at {street}").format(street=name) for name in names]
        names = names or [tr("New road") if is_built else tr("Unnamed work")]
        numbered = (f"{names[0]} ({number})" for number in count(2))
        name = next(it for it in chain(names, numbered) if it not in self.taken)
        self.taken.add(name)
        return name

    def _names(self, places: list[Point]) -> list[str]:
        """The shortest first. There are none if no named road is near."""
        graph = self._context.roads.graph
        beside = Counter(
            name for it in places for name in streets_near(graph, it, DRAWN_BESIDE)[:1]
        )
        if not beside:
            return [*filter(None, (address_of(graph, it) for it in places[:1]))]
        street, text = beside.most_common(1)[0][0], tr("{street} near {cross_street}")
        others = [name for name in streets_near(graph, places[0]) if name != street]
        return [street, *(text.format(street=street, cross_street=it) for it in others[:1])]

    def _places(self, parts: Parts, is_built: bool) -> list[Point]:
        """In the plane, the most telling first. A new road goes by where it starts."""
        context, points = self._context, parts.points[:1]
        if parts.polygons:
            at = max(parts.polygons, key=QgsGeometry.area).pointOnSurface().asPoint()
            points = [(at.x(), at.y())]
        elif parts.lines and (line := max(parts.lines, key=QgsGeometry.length)).length():
            along = (line.interpolate(it * line.length()) for it in ((0,) if is_built else _ALONG))
            points = [(at.x(), at.y()) for at in map(QgsGeometry.asPoint, along)]
        moved = context.roads.plane.to_plane(points, context.shapes.crs) if points else ()
        return [(x, y) for x, y in moved]
