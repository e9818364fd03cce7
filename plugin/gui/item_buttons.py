"""The buttons that put things on the map. Each has its usual way, and a menu of the others."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QMenu, QSizePolicy, QToolButton, QWidget

from ..common.i18n import tr
from ..jobs.revisions import user_layers
from ..model.scenario import ENDS, SETTINGS, Role, dimensions_of
from ..model.study import Document
from .item_table import ItemTable
from .map.placing import Placing
from .map.tool import MOVE, Gesture, Mode
from .notices import NoticeBoard
from .setting_form import NumberBox
from .widgets import SPACING, column, padded, row, switch, tool_button

DISK_PER_HOLE = 2  # until the user types a radius, a new disk keeps roads safe within one hole's


class ItemButtons(QWidget):
    """The places in one row, and the what-ifs below."""

    def __init__(self, placing: Placing) -> None:
        super().__init__()
        self._placing = placing
        self.buttons: dict[Role | None, QToolButton] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(SPACING)
        for place, (mode, text, tip) in enumerate(_modes()):
            made = self.buttons[mode.role] = self._button(mode, text, tip)
            grid.addWidget(made, *divmod(place + (place > 2), 4))
        for place in range(4):
            grid.setColumnStretch(place, 1)
        grid.addWidget(self.buttons[None], 0, 3, 2, 1)

    def refresh(self, has_layer: bool) -> None:
        mode = self._placing.mode
        role = mode and (Role.TARGET if mode.role is Role.OUTSIDE else mode.role)
        for each, made in self.buttons.items():
            made.setEnabled(has_layer)
            made.setChecked(mode is not None and each is role)

    def _button(self, mode: Mode, text: str, tip: str) -> QToolButton:
        made = switch(text, tip)
        made.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that a half-typed value is taken
        made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        made.clicked.connect(lambda is_on: self._placing.use(mode if is_on else None))
        if mode.role:
            made.setMenu(QMenu(made))
            made.menu().aboutToShow.connect(partial(self._fill, made.menu(), mode.role))
            popups = QToolButton.ToolButtonPopupMode
            is_menu = mode.role is Role.HAZARD  # which mostly comes from a layer
            made.setPopupMode(popups.InstantPopup if is_menu else popups.MenuButtonPopup)
        return made

    def _fill(self, menu: QMenu, role: Role) -> None:
        placing = self._placing

        def offer(text: str, act: Callable[[], None]) -> None:
            menu.addAction(text.replace("&", "&&")).triggered.connect(lambda: act())

        def offer_layers(role: Role, text: str) -> None:
            menu.addSeparator()
            for layer in filter(QgsVectorLayer.isValid, user_layers(dimensions_of(role))):
                count = layer.selectedFeatureCount()
                what = tr("the {count} selected in “{layer}”") if count else tr("“{layer}”")
                what = what.format(count=count, layer=layer.name())
                offer(text.format(features=what), partial(placing.add_from, role, layer.id()))

        menu.clear()
        if role in ENDS:
            offer(tr("Click further points"), partial(placing.use, Mode(role, Gesture.FURTHER)))
        if role is Role.PROTECTED:
            offer(tr("A disk in the middle of the map"), placing.add_in_the_middle)
        draw = Mode(role, Gesture.SPAN if role is Role.ADDED else Gesture.AREA)
        offer(
            tr("Click two ends") if role is Role.ADDED else tr("Draw an area"),
            partial(placing.use, draw),
        )
        offer_layers(role, tr("Any of {features}") if role in ENDS else tr("Take {features}"))
        if role is Role.TARGET:
            offer_layers(Role.OUTSIDE, tr("Any way out of {features}"))
            draw = Mode(Role.OUTSIDE, Gesture.AREA)
            offer(tr("Any way out of an area that I draw"), partial(placing.use, draw))


class ItemPanel(QWidget):
    """The list of all that has been placed, and the radius of the next disk."""

    def __init__(self, document: Document, placing: Placing, board: NoticeBoard) -> None:
        super().__init__()
        self._document, self._tool = document, placing.tool
        self._is_radius_typed = False
        self.table = ItemTable(document, board)
        self.radius = NumberBox(SETTINGS["protection_radius"])
        self.radius.valueChanged.connect(self._keep_radius)
        label = QLabel(tr("Radius of the next protection"))
        label.setBuddy(self.radius)
        picture = QgsApplication.getThemeIcon("/mActionDeleteSelected.svg")
        self.remove = tool_button(tr("Delete"), icon=picture)
        self.remove.setEnabled(False)
        self.remove.clicked.connect(self.table.remove_selected)
        self.table.selected.connect(lambda index: self.remove.setEnabled(index is not None))
        self.table.selected.connect(placing.overlay.select)
        placing.tool.selected.connect(self.table.show_selection)
        placing.added.connect(self.table.show_selection)
        buttons = row(label, self.radius, self.remove, grow=self.radius)
        self.setLayout(padded(column(buttons, self.table, grow=self.table)))

    def refresh(self) -> None:
        self.table.refresh()
        if not self._is_radius_typed:
            self.radius.show_value(DISK_PER_HOLE * self._document.scenario.hole_radius)
        self._tool.disk_radius = self.radius.value()

    def _keep_radius(self, radius: float) -> None:
        self._is_radius_typed, self._tool.disk_radius = True, radius


def instruction(mode: Mode) -> str:
    """What to do next on the map. Empty for a mode that places nothing."""
    if mode.gesture is Gesture.AREA:
        return tr("Click each corner. A right click ends.")
    if mode.gesture is Gesture.FURTHER:
        return tr("Click further points. Esc leaves.")
    return {
        Role.SOURCE: tr("Click the source on the map."),
        Role.TARGET: tr("Click the target, or choose it from its menu."),
        Role.PROTECTED: tr("Click what to protect. Esc leaves."),
        Role.CLOSED: tr("Click the bridge or road to close."),
        Role.ADDED: tr("Click the two ends of the new road."),
        None: "",
    }[mode.role]


def _modes() -> list[tuple[Mode, str, str]]:
    return [
        (Mode(Role.SOURCE), tr("Source"), tr("Where the routes start. Shift adds a point.")),
        (Mode(Role.TARGET), tr("Target"), tr("A place, any of several, or any way out.")),
        (Mode(Role.HAZARD, Gesture.AREA), tr("Hazard"), tr("Keep disasters to hazard zones.")),
        (Mode(Role.PROTECTED), tr("Protect"), tr("What if no disaster could strike here?")),
        (Mode(Role.CLOSED), tr("Close"), tr("What if this bridge or road were closed?")),
        (Mode(Role.ADDED, Gesture.SPAN), tr("Build"), tr("What if a new road joined two places?")),
        (MOVE, tr("Move"), tr("Drag a point, a disk or a rim. A right click deletes.")),
    ]
