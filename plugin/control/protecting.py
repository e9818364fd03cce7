"""The lists of holes and of protection: zooming, "Protect this", and protection from layers."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle

from ..analyses import protection_of_hole
from ..common.i18n import tr
from ..runs.report import Entry
from ..runs.revisions import find_layer
from ..scenario import Disk
from ..study.from_layers import with_protection_from
from ..study.places import Kind, Place, with_disks
from .desk import Desk
from .map_editing import MapEditing
from .zooming import zoom_to

HOLE_VIEW = 4  # times the hole's width, to show the crossing and its approaches
PATH_VIEW = 1.15


class Protecting:
    def __init__(self, desk: Desk, editing: MapEditing) -> None:
        self._desk = desk
        self._editing = editing
        dock = desk.dock
        dock.result_list.zoom_asked.connect(self._zoom)
        dock.result_list.protection_asked.connect(self._protect_hole)
        editing.tool.disk_asked.connect(self._add_and_select)
        dock.protection.table.edited.connect(desk.document.edit)
        dock.protection.table.refused.connect(desk.complain)
        dock.protection.disk_asked.connect(self._add_in_the_middle)
        dock.protection.layer_asked.connect(self._add_from_layer)

    def _zoom(self, entry: Entry) -> None:
        report = self._desk.solving.outcomes[self._desk.case.key].report
        scale = HOLE_VIEW if entry in report.holes else PATH_VIEW
        crs = QgsCoordinateReferenceSystem(report.crs)
        zoom_to(self._desk, QgsRectangle(*entry.extent), crs, scale)

    def _protect_hole(self, index: int) -> None:
        desk, case = self._desk, self._desk.case
        outcome = desk.solving.current(case)
        if outcome is None:
            return
        found = outcome.answer
        if found is None:  # it came with the project
            desk.solving.run(case)
            again = partial(self._protect_again, outcome.report.holes[index])
            desk.jobs.afterwards(again, desk.while_current())
            return
        title = tr("Measuring the crossing")
        is_wanted = desk.while_current()
        desk.jobs.submit(
            case, title, lambda *_: protection_of_hole(found, index), self._add, is_wanted
        )

    def _protect_again(self, hole: Entry) -> None:
        outcome = self._desk.solving.current(self._desk.case)
        if outcome and outcome.answer and hole in outcome.report.holes:
            self._protect_hole(outcome.report.holes.index(hole))
        elif outcome and outcome.answer:
            self._desk.inform(tr("The holes have moved since the project was saved. Choose again."))

    def _add(self, disk: Disk) -> None:
        with self._desk.complaining():
            self._desk.document.edit(with_disks(self._desk.document.scenario, disk))

    def _add_and_select(self, disk: Disk) -> None:
        place = Place(Kind.DISK, len(self._desk.document.scenario.disks))
        self._add(disk)
        self._desk.dock.protection.table.show_selection(place)

    def _add_in_the_middle(self) -> None:
        desk, view = self._desk, self._editing.overlay.view
        point = view.ruler.from_canvas(desk.iface.mapCanvas().center()) if view else None
        if point is None:
            desk.complain(tr("The middle of the map is too far from the roads. Zoom to them."))
            return
        self._add_and_select(Disk(*point, desk.dock.protection.radius.value()))
        desk.dock.protection.table.setFocus()

    def _add_from_layer(self, layer_id: str) -> None:
        desk, layer = self._desk, find_layer(layer_id)
        if layer is not None:
            with desk.complaining():
                radius = desk.dock.protection.radius.value()
                desk.document.edit(with_protection_from(desk.document.scenario, layer, radius))
