"""The maps of one figure: what they show, and their legend. The page says where they stand."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, Callable

from qgis.core import QgsLayoutItem, QgsRectangle, QgsVectorLayer

from ...solver.internal import Progress
from ..layers import Table, Trait, styles
from ..layers.canvas_state import CanvasState, canvas_state
from ..layers.table import Origin
from ..layers.work_marks import WORK_MARKS
from ..road_layer import Roads
from . import backgrounds, maps
from .description import Figure, Part
from .extents import extents, focus, in_plane, spacing
from .greyscale import in_grey
from .legend import add_legend
from .page import Box, Sheet, step
from .printed_layers import PrintedLayer, Sign, style_xml
from .resizing import with_legible_labels
from .water import is_noticeable, water_tables


class MapSet:
    """Any thread may use it. The bulk of the work stays there.

    `left_out` are the ids of layers that stay out of the background unless they are asked for.
    With a `spare` above 1 the maps hold all the roads, for a user who will move and zoom them.
    """

    def __init__(
        self,
        sheet: Sheet,
        figure: Figure,
        roads: Roads,
        left_out: Collection[str],
        progress: Progress,
        spare: float = 1,
    ) -> None:
        self._sheet, self._roads, self._progress = sheet, roads, progress
        self._omitted, self._is_movable = figure.omitted, spare > 1
        self._step: Callable[..., Any] = partial(step, progress)
        self._states = self._canvas_states([it for panel in figure.panels for it in panel.tables])
        self._shown = [self._as_on_canvas(panel.tables) for panel in figure.panels]
        self._results = [self._printed(tables) for tables in self._shown]
        self._drawn: set[int] = set()  # the panels whose layers in `_results` are on a map
        self._streets: dict[str, QgsVectorLayer] = {}  # by their extent and scale

        ids = self._step(backgrounds.chosen_ids, figure, roads, left_out)
        self.credits = self._step(backgrounds.credits_of, figure, roads, [*left_out, *ids])
        self._under = self._step(backgrounds.layers_of, ids)
        self._water = self._printed(
            water_tables(roads, progress) if backgrounds.WATER in ids else []
        )
        self._overrides = self._styles_for_print()
        # Among many small maps, the first one names the places for all.
        self._later_overrides = self._styles_for_print(not sheet.page.is_crowded)

    def add_legend(self, room: Box, columns: int) -> list[QgsLayoutItem]:
        """Set it along the top of the room, whatever height it needs."""
        return self._step(add_legend, self._sheet, self._step(self._signs), room, columns)

    def extents(self, frame: Box) -> list[QgsRectangle]:
        """One for each panel, in the plane, all at one scale."""
        return extents(self._shown, self._roads, frame)

    def focus(self) -> QgsRectangle | None:
        """The ground of the last panel that needs a close-up, if any does."""
        return focus(self._shown[-1], self._roads)

    def add(
        self,
        panel: int,
        frame: Box,
        extent: QgsRectangle,
        enlarged: QgsRectangle | None = None,
        has_scale: bool = True,
    ) -> None:
        """Draw a panel. `enlarged` is the extent of its close-up, and `extent` itself for that."""
        results = (
            self._printed(self._shown[panel]) if panel in self._drawn else self._results[panel]
        )
        self._drawn.add(panel)
        taken: list[complex] = []
        for each in sorted(results, key=lambda each: each.table.style is WORK_MARKS):
            style = each.table.style
            taken += self._step(each.displace_badges, extent.width() / frame.width, taken)
            if not self._state(each.table).style.rules and (apart := spacing(each.table)):
                self._step(each.fit_dots, apart * frame.width / extent.width())
            if Part.LABELS in self._omitted and style is not styles.PATHS:
                self._step(each.layer.setLabelsEnabled, False)
            elif enlarged and extent is not enlarged and style.has(Trait.DISASTERS | Trait.WORKS):
                self._step(each.hide_labels, enlarged)
        layers = [each.layer for each in results]
        layers += [self._roads_for(frame, extent), *(each.layer for each in self._water)]
        item = self._step(
            maps.add_map, self._sheet, self._roads.plane, [*layers, *self._under], frame, extent
        )
        if overrides := self._later_overrides if panel else self._overrides:
            self._step(maps.override_styles, item, overrides)
        if has_scale and Part.SCALE not in self._omitted:
            self._step(maps.add_scale, self._sheet, self._roads.plane, item, frame)

    def _canvas_states(self, tables: list[Table]) -> dict[Origin, CanvasState]:
        """A map that is not on the canvas, such as "before", takes after one that is."""
        found = {table: self._step(canvas_state, table, self._roads.plane) for table in tables}
        alike = {(table.name, table.style): state for table, state in found.items() if state}
        return {
            table.origin: found[table]
            or alike.get((table.name, table.style))
            or CanvasState(is_shown=not table.starts_off)
            for table in tables
        }

    def _state(self, table: Table) -> CanvasState:
        return self._states.get(table.origin, CanvasState())

    def _as_on_canvas(self, tables: Sequence[Table]) -> list[Table]:
        """Those that are ticked, in the plane, topmost first."""
        ticked = [table for table in tables if self._state(table).is_shown]
        shown = in_plane(ticked, self._roads.plane, self._progress)
        placed = [table for table in shown if self._state(table).place is not None]
        reordered = iter(sorted(placed, key=lambda table: self._state(table).place or 0))
        return [next(reordered) if table in placed else table for table in shown]

    def _printed(self, tables: Sequence[Table]) -> list[PrintedLayer]:
        printed = [
            self._step(PrintedLayer, table, self._state(table), self._sheet.page)
            for table in tables
        ]
        self._sheet.layers += [each.layer for each in printed]
        edited = (each for each in printed if self._state(each.table).features.values)
        self._sheet.edited.update(self._step(each.layer.id) for each in edited)
        ends = (each for each in printed if _is_of_ends(each.table))
        self._sheet.of_ends.update(self._step(each.layer.id) for each in ends)
        return printed

    def _roads_for(self, frame: Box, extent: QgsRectangle) -> QgsVectorLayer:
        scale = extent.width() / frame.width
        key = f"{extent.toString()} {scale:.6g}"
        if key not in self._streets:
            table = maps.road_table(self._roads, extent, scale, self._progress, self._is_movable)
            self._streets[key] = self._printed([table])[0].layer
        return self._streets[key]

    def _styles_for_print(self, has_labels: bool = True) -> dict[str, str]:
        """By the ids of the backgrounds that need one. The user's layers keep their own."""
        overrides = {}
        for layer in self._under:
            own = self._step(style_xml, layer)
            printed = with_legible_labels(in_grey(own) if self._sheet.page.grey else own)
            if not has_labels:
                printed = printed.replace('labelsEnabled="1"', 'labelsEnabled="0"', 1)
            if printed != own:
                overrides[self._step(layer.id)] = printed
        return overrides

    def _signs(self) -> list[Sign]:
        """The finding first, and the ground last."""
        results = [each for layers in reversed(self._results) for each in layers]
        results.sort(key=lambda each: each.table.style.legend_place)
        water = [each for each in self._water if is_noticeable(each.table, self._roads)]
        signs = [sign for each in results + water for sign in each.signs()]
        return [*signs, *backgrounds.signs_of(self._under, self._roads, self._sheet.page.grey)]


def _is_of_ends(table: Table) -> bool:
    is_of_rings = table.style is styles.PROTECTION and set(table.column("kind")) <= {"end", "safe"}
    return is_of_rings or table.style is styles.ENDS
