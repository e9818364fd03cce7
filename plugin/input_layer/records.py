"""A layer once it has been read: each feature's name and shapes, or why it is left out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Callable

from qgis.core import QgsFeature, QgsGeometry, QgsPoint

from ...solver import QueryError
from ...solver.internal import Progress
from ..common import compat
from ..common.crs import Crs
from ..common.i18n import tr
from ..common.name_fields import as_name, code_fields, name_field
from ..common.notes import MOST_NAMES, Names, Note, warning
from ..road_layer import Plane
from .features import Features
from .shapes import (
    Parts,
    Transformer,
    UnusableError,
    as_fault,
    crosses_itself,
    differ_in_area,
    repaired,
)


@dataclass(eq=False)
class Records:
    """Features are known by their row. The checks that follow the reading add notes and faults."""

    layer: Features
    features: list[QgsFeature]
    shapes: dict[int, Parts] = field(default_factory=dict)  # of the rows that can be used
    faults: dict[int, UnusableError] = field(default_factory=dict)  # of the others
    crossed: set[int] = field(default_factory=set)  # rows whose outline crossed itself
    chosen_name_field: str = ""
    # If the people of some rows are known: their `number`, its `unit` and its `share` of all.
    people_in: Callable[[list[int]], dict[str, Any]] = lambda rows: {}
    _notes: list[Note] = field(default_factory=list)
    _details: dict[int, str] = field(default_factory=dict)  # shown beside a name that is left out

    @classmethod
    def read(
        cls,
        layer: Features,
        dimensions: Collection[int],
        crs: Crs,
        plane: Plane,
        progress: Progress,
        name_field: str = "",
    ) -> Records:
        """The parts of these dimensions, in a CRS. That of the `plane` gives metres."""
        features = []
        for feature in layer.read():
            progress()
            features.append(feature)
        records = cls(layer, features, chosen_name_field=name_field)
        is_in_plane = crs is plane.crs
        transformer = Transformer(layer.crs, layer.crs if is_in_plane else crs, plane.context)
        records._read_shapes(dimensions, transformer, progress)
        if is_in_plane:
            records._move_to(plane, progress)
        return records

    def column(self, name: str) -> list[Any]:
        """With None for NULL."""
        if (index := self.layer.fields.lookupField(name)) < 0:
            message = tr("“{layer}” has no field “{field}”. Choose one of its fields.")
            raise QueryError(message.format(layer=self.layer.name, field=name))
        values = (feature[index] for feature in self.features)
        return [None if compat.is_null(value) else value for value in values]

    @cached_property
    def names(self) -> list[str]:
        """Each row's own name, or an empty string."""
        chosen = self.chosen_name_field or name_field(self.layer.fields.names(), self.column)
        return [*map(as_name, self.column(chosen))] if chosen else [""] * len(self.features)

    def label(self, row: int) -> str:
        """Its name, or else what finds it in the attribute table, such as "geoid 0600142"."""
        if self.names[row]:
            return self.names[row]
        feature = self.features[row]
        for name in code_fields(self.layer.fields.names()):
            if code := as_name(feature[name]):
                return f"{name} {code}"
        return tr("Feature {id}").format(id=feature.id())

    def named(self, rows: Sequence[int]) -> Names:
        """For a note."""
        return Names(map(self.label, rows[:MOST_NAMES]), len(rows))

    def warn(self, code: str, template: str, rows: Sequence[int], **values: Any) -> None:
        """Note something about these rows, if there are any. They fill the field {names}."""
        if len(rows):
            values.update(names=self.named(rows), layer=self.layer.name, count=len(rows))
            if not any(self.names[row] for row in rows[:MOST_NAMES]):
                values["codes"] = format(values["names"])  # a page gives the count instead
            self._notes.append(warning(code, template, **values))

    def note(self, note: Note) -> None:
        self._notes.append(note)

    def leave_out(self, row: int, fault: UnusableError, detail: str = "") -> None:
        self.shapes.pop(row, None)
        self.faults[row], self._details[row] = fault, detail

    def reason(self, row: int) -> str:
        """Why a row is left out."""
        return " ".join(filter(None, (str(self.faults[row]), _bracketed(self._details[row]))))

    @property
    def notes(self) -> list[Note]:
        rows_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, fault in sorted(self.faults.items()):
            rows_of[fault.code, str(fault)].append(row)
        text, left_out = tr("Left out of “{layer}”: {names}. {reason}"), []
        for (code, reason), rows in rows_of.items():
            labels = (f"{self.label(r)} {_bracketed(self._details[r])}" for r in rows[:MOST_NAMES])
            values: dict[str, Any] = {
                "names": Names(map(str.strip, labels), len(rows)),
                "count": len(rows),
            }
            values.update(self.people_in(rows), are_named=bool(self.names[rows[0]]))
            left_out.append(warning(code, text, layer=self.layer.name, reason=reason, **values))
        return [*self.layer.notes, *left_out, *self._notes]

    def require_features(self) -> None:
        if not self.features:
            message = tr("“{layer}” has no features. Choose another layer, or widen its filter.")
            raise QueryError(message.format(layer=self.layer.name))

    def require_usable(self) -> None:
        self.require_features()
        if not self.shapes:
            row = min(self.faults)
            message = tr("No feature of “{layer}” can be used. {name}: {reason}")
            values = {"name": self.label(row), "reason": self.reason(row)}
            raise QueryError(message.format(layer=self.layer.name, **values))

    def refuse_crossed(self) -> None:
        """For protection, where a guess at what an outline means could give false comfort."""
        if self.crossed:
            message = tr(
                "In “{layer}”, {names} is not a valid polygon: its outline crosses itself. Repair "
                "it with Fix Geometries."
            )
            names = self.named(sorted(self.crossed))
            raise QueryError(message.format(layer=self.layer.name, names=names))

    def _read_shapes(
        self, dimensions: Collection[int], transformer: Transformer, progress: Progress
    ) -> None:
        takes_plain_points = 0 in dimensions and transformer.start == transformer.end
        invalid, mixed = [], []
        for row, feature in enumerate(self.features):
            progress()
            geometry = feature.geometry()
            at = geometry.constGet()
            if takes_plain_points and isinstance(at, QgsPoint) and math.isfinite(at.x() + at.y()):
                self.shapes[row] = Parts([(at.x(), at.y())], [], [])  # many times quicker
                continue
            try:
                given = transformer.parts(geometry)
                parts = _only(given, dimensions)
                if not all(polygon.isGeosValid() for polygon in parts.polygons):
                    drawn, parts = parts.polygons, self._repair(row, parts)
                    invalid += [row] if differ_in_area(drawn, parts.polygons) else []
            except UnusableError as fault:
                self.leave_out(row, fault)
                continue
            self.shapes[row] = parts
            if any(own for dimension, own in enumerate(given) if dimension not in dimensions):
                mixed.append(row)
        text = tr("In “{layer}”, outlines that are not valid were repaired: {names}.")
        self.warn("repaired", text, invalid)
        text = tr("In “{layer}”, only the {kinds} of {names} were read.")
        self.warn("parts_left_out", text, mixed, kinds=_kinds(dimensions))

    def _repair(self, row: int, parts: Parts) -> Parts:
        polygons: list[QgsGeometry] = []
        for polygon in parts.polygons:
            polygons += [polygon] if polygon.isGeosValid() else repaired(polygon)
        if not (polygons or parts.points or parts.lines):
            raise UnusableError("no_area", tr("It has no area. Draw it again."))
        if any(map(crosses_itself, parts.polygons)):
            self.crossed.add(row)
        return parts._replace(polygons=polygons)

    def _move_to(self, plane: Plane, progress: Progress) -> None:
        for row, parts in list(self.shapes.items()):
            try:
                for shapes in filter(None, (parts.lines, parts.polygons)):
                    progress()
                    shapes[:] = [plane.geometry_to_plane(each, self.layer.crs) for each in shapes]
            except QueryError as error:
                self._leave_out_unmoved(row, error)
        self._move_points(plane, [row for row, parts in self.shapes.items() if parts.points])

    def _move_points(self, plane: Plane, rows: list[int]) -> None:
        """All at once. If one of them cannot go, the rest go in halves."""
        try:
            points = [at for row in rows for at in self.shapes[row].points]
            moved = map(tuple, plane.to_plane(points, self.layer.crs).tolist())
        except QueryError as error:
            if len(rows) == 1:
                self._leave_out_unmoved(rows[0], error)
            else:
                self._move_points(plane, rows[: len(rows) // 2])
                self._move_points(plane, rows[len(rows) // 2 :])
            return
        for row in rows:
            own: list[Any] = self.shapes[row].points
            own[:] = [next(moved) for _ in own]

    def _leave_out_unmoved(self, row: int, error: QueryError) -> None:
        self.leave_out(row, as_fault(error, self.layer.crs))


def _only(parts: Parts, dimensions: Collection[int]) -> Parts:
    kept: list[Any] = [own if index in dimensions else [] for index, own in enumerate(parts)]
    if not any(kept):
        reason = tr("It is of the wrong kind. Give {kinds}.")
        raise UnusableError("wrong_kind", reason.format(kinds=_kinds(dimensions)))
    return Parts(*kept)


def _kinds(dimensions: Iterable[int]) -> str:
    kinds = tr("points"), tr("lines"), tr("polygons")
    return tr(" or ").join(kinds[dimension] for dimension in dimensions)


def _bracketed(detail: str) -> str:
    return f"({detail})" if detail else ""
