"""A question restated on its roads, as the solver takes it, and the way back to the map."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Callable, TypeVar

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsLineString, QgsPointXY, QgsPolygon

from ...solver import Network, QueryError
from ...solver.internal import Callback, Progress, shapes
from ..common import geometries, lengths
from ..common.crs import Crs
from ..common.features import Features, Point
from ..common.i18n import tr
from ..layers import Look, Table
from ..model.scenario import Item, Role, Scenario
from ..road_layer import Advice, Roads
from .analysis import Finding, Naming, Question, Remedy, label_of

T = TypeVar("T")


def find(
    question: Question,
    roads: Roads,
    progress: Callback | None = None,
    *,
    layers: Mapping[str, Features] | None = None,
    earlier: Finding | None = None,
    quick: bool = False,
) -> Finding:
    """Answer a question, in any thread. Raises `HoleCutError` for bad input, and `Cancelled`.

    `layers` holds the inputs that are layers, by name. An `earlier` finding of the same analysis
    saves work, and lends the new one its order; it never changes a number. A `quick` finding
    leaves its routes unshortened.
    """
    if question.missing:
        raise QueryError(question.missing)
    memo = Memo(roads.network, earlier.inquiry.memo if earlier and earlier.inquiry else None)
    inquiry = Inquiry(question, roads, Progress(progress), layers or {}, earlier, quick, memo)
    inquiry.check_radii()
    return question.analysis.run(inquiry)


class Memo:
    """What one run has worked out for a network, and the run before it. A dragged disk does not
    move a hazard map, nor build a road again.
    """

    def __init__(self, network: Network, last: Memo | None) -> None:
        self._network = network
        self._last: dict[Hashable, Any] = last._used if last and last._network is network else {}
        self._used: dict[Hashable, Any] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._used:
            self._used[key] = self._last[key] if key in self._last else make()
        return self._used[key]


@dataclass(eq=False)
class Inquiry:
    """One run of an analysis. Coordinates are metres in `roads.plane`, unless they are in a table.

    Items are known by their index in `scenario.items`.
    """

    question: Question
    roads: Roads
    progress: Progress
    layers: Mapping[str, Features]
    earlier: Finding | None
    quick: bool
    memo: Memo
    remedies: list[Remedy] = field(default_factory=list, init=False)
    faults: list[tuple[int, str]] = field(default_factory=list, init=False)
    _namings: list[Naming] = field(default_factory=list, init=False)

    @property
    def scenario(self) -> Scenario:
        return self.question.asked

    @cached_property
    def crs(self) -> Crs:
        """Of the scenario's own coordinates."""
        if not self.scenario.crs:
            return self.roads.crs
        crs = self.scenario.reference_system()
        if not crs.isValid():
            message = tr("QGIS does not know the scenario's CRS, {crs}. Place its points again.")
            raise QueryError(message.format(crs=self.scenario.crs[:60]))
        return crs

    def about(self, question: Question, earlier: Finding | None = None) -> Inquiry:
        """Another question on the same roads."""
        stamped = replace(question, stamp=self.question.stamp)
        return replace(self, question=stamped, earlier=earlier, progress=self.progress.part(0, 0))

    def check_radii(self) -> None:
        """The solver would refuse too, but it knows no units."""
        protection, reach = self.scenario.protection_radius, self.scenario.hole_reach
        if "hole_radius" in self.question.analysis.depends and protection <= reach:
            message = tr(
                "The protection radius is {protection}, but a disaster reaches {reach} from its "
                "centre, so one could strike the source itself. Raise the protection radius, or "
                "lower the disaster radius."
            )
            shown = lengths.given(max(round(reach, 2), protection))
            raise QueryError(message.format(protection=lengths.given(protection), reach=shown))

    def features(self, name: str) -> list[QgsFeature]:
        """Of an input that is a layer."""
        features = []
        for feature in self.layers[name].read():
            self.progress()
            features.append(feature)
        if not features:
            message = tr("“{layer}” has no features. Choose another layer, or widen its filter.")
            raise QueryError(message.format(layer=self.layers[name].name))
        return features

    # To the solver

    def indices(self, *roles: Role) -> list[int]:
        return [i for i, item in enumerate(self.scenario.items) if item.role in roles]

    def geometry(self, index: int) -> QgsGeometry:
        """An item, in the plane."""
        item = self.scenario.items[index]

        def place() -> QgsGeometry:
            if (geometry := item.geometry()).isEmpty():
                message = tr("{item} has no geometry. Remove it and add it again.")
                raise QueryError(message.format(item=label_of(self.scenario, index)))
            return self.roads.plane.geometry_to_plane(geometry, self.crs)

        return self.memo.get(("geometry", item.wkt, self.scenario.crs), place)

    def argument(self, index: int) -> Any:
        """An item as the solver takes it: (x, y), (x, y, radius), or GeoJSON."""
        item, geometry = self.scenario.items[index], self.geometry(index)
        if item.point is None:
            key = ("argument", item.wkt, self.scenario.crs)
            return self.memo.get(key, lambda: json.loads(geometry.asJson()))
        at = geometry.asPoint()
        return (at.x(), at.y(), item.radius) if item.role is Role.PROTECTED else (at.x(), at.y())

    @property
    def network(self) -> Network:
        return self.roads.network

    @cached_property
    def source(self) -> Any:
        return self.argument(self.indices(Role.SOURCE)[0])

    @cached_property
    def target(self) -> Any:
        return self.argument(self.indices(Role.TARGET)[0])

    @cached_property
    def terms(self) -> dict[str, Any]:
        """The keyword arguments that all of the solver's analyses take."""
        return {
            "protection_radius": self.scenario.protection_radius,
            "protected": [self.argument(i) for i in self.indices(Role.PROTECTED)],
            "shape": self.scenario.outline,
            "time_budget": self.scenario.time_budget,
        }

    @property
    def query(self) -> tuple[Network, Any, Any, float]:
        """The first four arguments of `solve`."""
        return self.network, self.source, self.target, self.scenario.hole_radius

    # Back to the map

    def point(self, xy: Any) -> QgsGeometry:
        return QgsGeometry.fromPointXY(QgsPointXY(*self.roads.plane.from_plane([xy])[0].tolist()))

    def line(self, xy: Any) -> QgsGeometry:
        return self.roads.plane.geometry_from_plane(geometries.line(np.asarray(xy, float)))

    def outline(self, centre: Any, radius: float, shape: Any = None) -> QgsGeometry:
        """A disk, or a hole of the given shape."""
        ring = shapes.outline(shape, radius) + np.asarray(centre, float)
        polygon = QgsPolygon()
        polygon.setExteriorRing(QgsLineString(*ring.T.tolist()))
        return self.roads.plane.geometry_from_plane(QgsGeometry(polygon))

    def from_shapely(self, geometry: Any) -> QgsGeometry:
        return self.roads.plane.geometry_from_plane(geometries.from_wkb(geometry.wkb))

    def disk(self, centre: Point, radius: float, name: str) -> Item:
        """A protective disk that can be added to the scenario."""
        x, y = self.roads.plane.from_plane([centre], self.crs)[0].tolist()
        return replace(Item.at(Role.PROTECTED, (x, y), name, radius), is_auto_named=True)

    def table(
        self,
        look: Look,
        geometry_type: str,
        columns: Mapping[str, Any],
        rows: Iterable[tuple[QgsGeometry | None, Sequence[Any]]],
        name: str = "",
        title: str = "",
    ) -> Table:
        """A column of the type `Item` is given indices of items, or None, and holds their names."""
        filled = [(geometry, list(values)) for geometry, values in rows]
        for column, kind in enumerate(columns.values()):
            if kind is Item:
                items = [values[column] for _, values in filled]
                self._namings.append(Naming(name or look.value, column, items))
                for (_, values), index in zip(filled, items):
                    values[column] = "" if index is None else self.scenario.items[index].name
        kinds = {column: str if kind is Item else kind for column, kind in columns.items()}
        return Table.of(look, geometry_type, self.roads.crs, kinds, filled, name, title)

    def advise(self, advice: Advice) -> None:
        """Pass on what the roads' own checks propose."""
        now, new = self.roads.settings, advice.settings or self.roads.settings
        names = [each.name for each in fields(now)]
        changes = {n: getattr(new, n) for n in names if getattr(new, n) != getattr(now, n)}
        self.remedies.append(Remedy(advice.text, advice.action, changes))

    def finding(self, *content: Table, **more: Any) -> Finding:
        """The end of a run. `more` are further fields of the finding."""
        remedies = [*map(Remedy, self.roads.warnings), *self.remedies]
        faults = list(self.faults)
        for first in more.get("cuts", ())[:1]:
            remedies, faults = [*first.remedies, *remedies], [*first.faults, *faults]
        return Finding(
            self.question,
            self.roads.crs,
            content,
            basis=self.roads.basis,
            credit=self.roads.credit,
            remedies=tuple({remedy.text: remedy for remedy in remedies}.values()),
            faults=tuple(dict.fromkeys(faults)),
            namings=tuple(self._namings),
            inquiry=replace(self, earlier=None, layers={}, progress=Progress()),
            **more,
        )
