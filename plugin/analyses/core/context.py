"""One run of an analysis: what it is given, the notes that it gathers, and its finding."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Callable

import numpy as np
from qgis.core import QgsGeometry

from ....solver import QueryError
from ....solver.internal import Progress, edits_of, idle_failures
from ...common import geometries, lengths
from ...common.crs import Crs
from ...common.i18n import tr
from ...common.notes import MOST_NAMES, Names, Note, warning
from ...input_layer import Features, Records
from ...input_layer.failures import ON_A_BRIDGE, Failures, read_bridges, read_events, with_floods
from ...layers import Table
from ...model.scenario import Fails, Role, Scenario
from ...road_layer import Roads
from .analysis import Finding, Question, R
from .cache import Cache
from .failure_inputs import BRIDGES, DEPTHS, EVENT_FIELD, EVENT_INPUTS, EVENTS, MIN_DEPTH
from .item_shapes import ItemShapes
from .map_output import MapOutput
from .open_bridges import OpenBridges, bridges_left_open
from .problem import Problem

_READING_RASTERS = 0.3  # of the progress bar
_WHY_IDLE = ("no_water", "raster_elsewhere", "bridges_open")  # codes of notes


@dataclass(eq=False)
class RunContext:
    """Coordinates are metres in `roads.plane`, unless they are in a table."""

    question: Question
    roads: Roads
    progress: Progress
    layers: Mapping[str, Any]  # `Features`, a `Raster`, or a list of rasters
    earlier: Finding[Any] | None
    quick: bool
    tell: Callable[[str], object]
    cache: Cache
    is_script: bool = False  # it is run by Processing, whose outputs keep the names that they had
    notes: list[Note] = field(default_factory=list, init=False)
    untested: float = field(default=0.0, init=False)
    _records: list[Records] = field(default_factory=list, init=False)

    @property
    def scenario(self) -> Scenario:
        return self.question.asked

    @cached_property
    def shapes(self) -> ItemShapes:
        return ItemShapes(self.scenario, self.roads, self.cache)

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.shapes, self.open_bridges)

    @cached_property
    def draw(self) -> MapOutput:
        return MapOutput(self.shapes)

    @cached_property
    def bridges(self) -> Failures:
        """The inventory's, or else the road layer's own. There may be none."""
        layer = self.layers.get(BRIDGES.name) if self.question.values.get(BRIDGES.name) else None
        read = partial(read_bridges, self.roads, layer, self._unseen)
        found = self.cache.get(self._key(BRIDGES.name), read)
        self.notes += found.notes
        return found

    @cached_property
    def listed(self) -> Failures:
        """The events if it is they that fail, or else the bridges. Raises if there are none."""
        if self.scenario.fails is Fails.EVENTS:
            return self._events()
        if not self.bridges:
            raise QueryError(
                tr(
                    "The road layer marks no bridges or tunnels. Choose an inventory of them, "
                    "which is BRIDGES in Processing."
                )
            )
        return self.bridges

    @property
    def failures(self) -> Failures | None:
        """None if disasters strike anywhere."""
        return self.listed if self.scenario.is_listed else None

    @cached_property
    def options(self) -> dict[str, Any]:
        """The problem's, with any listed failures. A disk on a bridge protects all of it."""
        if self.failures is None:
            return self.problem.options
        protected = [*self.problem.options["protected"], *self._bridges_under_disks(self.failures)]
        return {**self.problem.options, "protected": protected, "failures": self.failures.arguments}

    @property
    def last_shown(self) -> Finding[Any] | None:
        """The last earlier finding that was not quick: what the user has seen on the map."""
        earlier = self.earlier
        if earlier and earlier.is_quick:
            return earlier.context.earlier if earlier.context else None
        return earlier

    def open_bridges(self) -> OpenBridges | None:
        """Those that the road layer or the inventory marks, unless floods close them too."""
        if self.scenario.floods_bridges:
            return None
        bridges = self.bridges
        every = dict.fromkeys([*bridges.structures, *self.roads.structures])
        return self.cache.get(("open", bridges), lambda: OpenBridges(self.roads, every))

    def about(self, question: Question, earlier: Finding[Any] | None = None) -> RunContext:
        """Another question on the same roads."""
        stamped = replace(question, stamp=self.question.stamp)
        return replace(self, question=stamped, earlier=earlier, progress=self._unseen)

    def read(
        self, name: str, dimensions: Collection[int], crs: Crs, name_field: str = ""
    ) -> Records:
        """An input that is a layer. What is noted of it, now or later, goes into the finding."""
        return self.records_of(self.layers[name], dimensions, crs, name_field)

    def records_of(
        self, layer: Features, dimensions: Collection[int], crs: Crs, name_field: str = ""
    ) -> Records:
        """Likewise, of features that were made from an input."""
        records = Records.read(layer, dimensions, crs, self.roads.plane, self.progress, name_field)
        records.require_features()
        self._records.append(records)
        return records

    def finding(self, result: R, *content: Table, **more: Any) -> Finding[R]:
        """The end of a run. `more` are further fields of the finding."""
        basis = self.problem.cached("basis", self._basis)
        inherited = [note for first in more.get("builds_on", ())[:1] for note in first.run_notes]
        of_layers = [note for records in self._records for note in records.notes]
        notes = [*inherited, *self.roads.notes, *of_layers, *self.problem.notes, *self.notes]
        light: dict[str, Any] = {"layers": {}, "progress": Progress(), "tell": str}
        return Finding(
            self.question,
            self.roads.crs,
            result,
            content,
            basis=basis,
            credit=self.roads.credit,
            run_notes=tuple({(note.text, note.item): note for note in notes}.values()),
            left_out=tuple(self.problem.left_out),
            untested=self.untested,
            name_columns=tuple(self.draw.name_columns),
            context=replace(self, earlier=self.last_shown if self.quick else None, **light),
            **more,
        )

    @property
    def _unseen(self) -> Progress:
        """It can be cancelled, but does not move the bar."""
        return self.progress.part(0, 0)

    def _key(self, *inputs: str) -> Hashable:
        """Equal for as long as these inputs and their layers are unchanged."""
        values = tuple(self.question.values.get(name) for name in inputs)
        return inputs, values, self.question.stamp if any(values) else None

    def _events(self) -> Failures:
        def read() -> Failures:
            question, events = self.question, Failures([], [], [])
            if question[EVENTS.name]:
                layer, field = self.layers[EVENTS.name], question[EVENT_FIELD.name]
                events = read_events(self.roads, layer, field, self._unseen)
            rasters = self.layers[DEPTHS.name] if question[DEPTHS.name] else []
            stage = self.progress.part(0, _READING_RASTERS)
            return with_floods(events, self.roads, rasters, question[MIN_DEPTH.name], stage)

        events = self.cache.get(self._key(*(each.name for each in EVENT_INPUTS)), read)
        if bridges := self.open_bridges():
            events = self.cache.get((events, bridges), partial(self._sparing, events, bridges))
        idle = idle_failures(self.problem.network, events.arguments, self._unseen)
        names = Names((events.names[index] for index in idle[:MOST_NAMES]), len(idle))
        how = tr("A line must run along a road, and a polygon must cover one.")
        if len(idle) == len(events):
            causes = [note.text for note in events.notes if note.code in _WHY_IDLE] or [how]
            text = tr("No event touches a road: {names}.").format(names=names)
            raise QueryError(" ".join([text, *causes]))
        self.notes += events.notes
        if idle := [it for it in idle if not events.shapes[it].isEmpty()]:  # dry ones have a note
            names = Names((events.names[index] for index in idle[:MOST_NAMES]), len(idle))
            text = tr("Events that touch no road, and so do nothing: {names}. {how}")
            self.notes.append(warning("idle_events", text, names=names, how=how, count=len(idle)))
        return events

    def _sparing(self, events: Failures, bridges: OpenBridges) -> Failures:
        spared = []
        for shape in events.shapes:
            self.progress()
            spared.append(bridges.spared_by(shape))
        notes = *events.notes, *bridges_left_open(name for it in spared for name in it.bridges)
        return replace(events, destroying=[each.shape for each in spared], notes=notes)

    def _bridges_under_disks(self, failures: Failures) -> Iterator[Any]:
        for index in self.problem.indices(Role.PROTECTED):
            if self.scenario.items[index].point:
                x, y, radius = self.shapes.argument(index)
                if bridge := failures.structures.at((x, y), min(radius, ON_A_BRIDGE)):
                    yield {
                        "type": "MultiLineString",
                        "coordinates": [*map(np.ndarray.tolist, bridge.deck)],
                    }

    def _basis(self) -> str:
        """With the length that is closed: one click can take kilometres of connected viaduct."""
        basis = self.cache.get("roads", lambda: self.roads.basis)
        if not (closures := self.problem.indices(Role.CLOSED)):
            return basis
        segments = np.concatenate(edits_of(self.problem.network).closed[: len(closures)])
        if not len(segments):
            return basis
        lines = geometries.segments(segments.reshape(-1, 2))
        length = QgsGeometry.unaryUnion([lines]).length()  # each road once
        closed = tr("The closed lines total {length}.")
        return f"{basis} {closed.format(length=lengths.measured(length))}"
