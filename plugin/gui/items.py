"""The scenario's places and works: the buttons that put them on the map, and their list."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import Callable, NamedTuple

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon, QKeyEvent
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QLabel,
    QMenu,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QWidget,
)

from ..common import lengths
from ..common.crs import in_degrees
from ..common.files import storable
from ..common.i18n import tr
from ..common.sheet import Holds, Sheet
from ..jobs.road_jobs import user_layers, user_rasters
from ..model import edits
from ..model.from_layers import OF_RASTERS, dimensions_read
from ..model.scenario import ENDS, SETTINGS, Item, Role, Scenario
from ..model.scenario_file import LARGEST_NUMBER
from ..model.setting import RADIUS
from ..model.study import Document
from .map.placing import Placing
from .map.tool import MOVE, WAYS_OUT, Gesture, Mode
from .notices import NoticeBoard
from .number_box import NumberBox, typed_number
from .widgets import (
    column,
    number_text,
    padded,
    plain_table,
    row,
    switch,
    tool_button,
    tooltip,
)

_DISK_PER_HOLE = 2  # until the user types a radius, a new disk keeps roads safe within one hole's
ROLE, NAME, RADIUS_COLUMN, X, Y = range(5)
_MEASURED_ROWS = 30


class ItemButtons(QWidget):
    """The places in one row, and the what-ifs below. Each has its usual way, and a menu."""

    def __init__(self, placing: Placing) -> None:
        super().__init__()
        self._placing = placing
        self.buttons: dict[Role | None, QToolButton] = {}
        for mode, text, tip in _modes():
            self.buttons[mode.role] = self._button(mode, text, tip)
        made = list(self.buttons.values())
        self.setLayout(column(row(*made[:3]), row(*made[3:])))

    def refresh(self, has_layer: bool, used: Collection[object]) -> None:
        """Only the roles that the question has `used` get a button."""
        mode = self._placing.mode
        role = mode and (Role.TARGET if mode.role is Role.OUTSIDE else mode.role)
        self.setVisible(any(each in used for each in self.buttons))
        for each, made in self.buttons.items():
            made.setVisible(each is None or each in used)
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
            for layer in filter(QgsVectorLayer.isValid, user_layers(dimensions_read(role))):
                count = layer.selectedFeatureCount()
                what = tr("the {count} selected in “{layer}”") if count else tr("“{layer}”")
                what = what.format(count=count, layer=layer.name())
                offer(text.format(features=what), partial(placing.add_from, role, layer.id()))

        menu.clear()
        if role in ENDS:
            offer(tr("Click further points"), partial(placing.use, Mode(role, Gesture.FURTHER)))
        if role is Role.PROTECTED:
            for text, gesture in (
                (tr("Click bridges, with their approaches"), Gesture.CLICK),
                (tr("Click bridges, the deck alone"), Gesture.DECK),
                (tr("Click disks, also on a bridge"), Gesture.DISK),
            ):
                offer(text, partial(placing.use, Mode(role, gesture)))
            offer(tr("A disk in the middle of the map"), placing.add_in_the_middle)
        draw = Mode(role, Gesture.SPAN if role is Role.ADDED else Gesture.AREA)
        offer(
            tr("Click two ends") if role is Role.ADDED else tr("Draw an area"),
            partial(placing.use, draw),
        )
        offer_layers(role, tr("Any of {features}") if role in ENDS else tr("Take {features}"))
        for raster in user_rasters() if role in OF_RASTERS else ():
            text = tr("Take the water in “{layer}”…").format(layer=raster.name())
            offer(text, partial(placing.add_flood, role, raster.id()))
        if role is Role.TARGET:
            menu.addSeparator()
            offer(tr("Any main road"), placing.add_main_roads)
            offer_layers(Role.OUTSIDE, tr("Any way out of {features}"))
            draw = Mode(Role.OUTSIDE, Gesture.AREA)
            offer(tr("Any way out of an area that I draw"), partial(placing.use, draw))
            offer(tr("Click ways out, to add or untick"), partial(placing.use, WAYS_OUT))


class ItemPanel(QWidget):
    """The list of all that has been placed, and the radius of the next disk."""

    def __init__(self, document: Document, placing: Placing, board: NoticeBoard) -> None:
        super().__init__()
        self._document, self._placing = document, placing
        self.table = _ItemTable(document, board)
        self.radius = NumberBox(SETTINGS["protection_radius"])
        self.radius.valueChanged.connect(self._keep_radius)
        label = QLabel(tr("Radius of the next disk"))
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
        view = self._placing.overlay.view
        self.table.refresh(view is None or view.has_rings_round_ends)
        if not self._placing.is_radius_typed:
            self.radius.show_value(_DISK_PER_HOLE * self._document.scenario.hole_radius)
        self._placing.disk_radius = self.radius.value()

    def sheet(self) -> Sheet:
        columns = [(title, Holds.TEXT) for title in (tr("Kind"), tr("Name"), tr("Counts"))]
        rows = (
            (edits.title_of(item.role), item.name, item.enabled, item.radius or None)
            for item in self._document.scenario.items
        )
        return Sheet.of([*columns, (tr("Radius"), Holds.SHORT_LENGTH)], rows)

    def _keep_radius(self, radius: float) -> None:
        self._placing.is_radius_typed, self._placing.disk_radius = True, radius


def instruction(mode: Mode) -> str:
    """What to do next on the map. Empty for a mode that places nothing."""
    if mode.gesture is Gesture.AREA:
        return tr("Click each corner. A right click ends.")
    if mode == WAYS_OUT:
        return tr("Click a road to add a way out, or one to untick it.")
    if mode.gesture is Gesture.FURTHER:
        return tr("Click further points. Esc leaves.")
    if mode.gesture is Gesture.DECK:
        return tr("Click a bridge to protect its deck alone.")
    if mode.gesture is Gesture.DISK:
        return tr("Click the middle of a disk. Esc leaves.")
    return {
        Role.SOURCE: tr("Click the source on the map."),
        Role.TARGET: tr("Click the target, or choose it from its menu."),
        Role.PROTECTED: tr("Click a bridge, road or place to protect."),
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


class _Listed(NamedTuple):
    number: int  # among the scenario's items
    texts: tuple[str, ...]  # by column; lines and polygons have only a role and a name
    enabled: bool
    is_too_small: bool = False


class _ItemTable(QTableWidget):
    """With exact values, which can be typed."""

    selected = pyqtSignal(object)  # an item's index, or None

    def __init__(self, document: Document, board: NoticeBoard) -> None:
        super().__init__(0, 5)
        self._document, self._board = document, board
        self._scenario: Scenario | None = None
        self._has_rings = True
        self._rows: list[_Listed] = []
        self._unit: lengths.Unit | None = None
        plain_table(self, tr("Places and works"))
        # Columns that fit their contents would be measured again at each cell that is written.
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.horizontalHeader().setResizeContentsPrecision(_MEASURED_ROWS)
        self.horizontalHeader().setStretchLastSection(True)
        self.setColumnWidth(NAME, self.fontMetrics().averageCharWidth() * 20)
        self.itemChanged.connect(self._take)
        self.itemSelectionChanged.connect(self._tell_selection)

    @property
    def selection(self) -> int | None:
        chosen = self.selectionModel().selectedRows()
        return self._rows[chosen[0].row()].number if chosen else None

    def refresh(self, has_rings: bool) -> None:
        """Without rings, the question does not use the scenario's radius round the ends."""
        scenario = self._document.scenario
        if has_rings != self._has_rings:
            self._has_rings, self._scenario = has_rings, None
        if self._unit != lengths.unit():
            self._unit, self._scenario = lengths.unit(), None
            radius = tr("Radius ({unit})").format(unit=self._unit.symbol)
            self.setHorizontalHeaderLabels(["", tr("Name"), radius, tr("X"), tr("Y")])
        if scenario is self._scenario or (self._document.is_previewing and not self.isVisible()):
            return
        self._scenario = scenario
        rows = _rows_of(scenario, has_rings)
        shown, self._rows = self._rows, rows
        with QSignalBlocker(self):
            if len(rows) != len(shown):
                self.selectionModel().clear()  # or Qt selects the neighbour of a row that goes
                self.setRowCount(len(rows))
            for place, listed in enumerate(rows):
                if shown[place : place + 1] != [listed]:
                    self._write(place, listed)
        if len(rows) != len(shown):
            for part in (ROLE, RADIUS_COLUMN, X):
                self.resizeColumnToContents(part)
            self._tell_selection()

    def show_selection(self, index: int | None) -> None:
        numbers = [listed.number for listed in self._rows]
        if index not in numbers:
            self.clearSelection()
        elif index != self.selection:
            self.setCurrentCell(numbers.index(index), NAME)

    def remove_selected(self) -> None:
        if (index := self.selection) is not None:
            self._document.edit(edits.with_item(self._document.scenario, index, None))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, scenario = self.selection, self._document.scenario
        if event.key() == Qt.Key.Key_Delete:
            self.remove_selected()
        elif event.key() == Qt.Key.Key_Space and index is not None:
            is_on = scenario.items[index].enabled
            self._document.edit(edits.changed(scenario, index, enabled=not is_on))
        else:
            super().keyPressEvent(event)

    def _write(self, place: int, listed: _Listed) -> None:
        flag = Qt.ItemFlag
        for part in range(self.columnCount()):
            if self.item(place, part) is None:
                self.setItem(place, part, QTableWidgetItem())
            flags = flag.ItemIsEnabled | flag.ItemIsSelectable
            if part < len(listed.texts) and (listed.texts[part] or part == NAME):
                flags |= flag.ItemIsUserCheckable if part == ROLE else flag.ItemIsEditable
            self.item(place, part).setFlags(flags)
            self.item(place, part).setText(listed.texts[part] if part < len(listed.texts) else "")
        state = Qt.CheckState.Checked if listed.enabled else Qt.CheckState.Unchecked
        self.item(place, ROLE).setCheckState(state)
        self.item(place, NAME).setToolTip(tooltip(listed.texts[NAME]))
        warning = tr("Too small to keep any road safe. Make it larger than the disaster.")
        icon = QgsApplication.getThemeIcon("/mIconWarning.svg") if listed.is_too_small else QIcon()
        self.item(place, RADIUS_COLUMN).setIcon(icon)
        self.item(place, RADIUS_COLUMN).setToolTip(tooltip(warning) if listed.is_too_small else "")

    def _take(self, cell: QTableWidgetItem) -> None:
        listed, part, text = self._rows[cell.row()], cell.column(), cell.text()
        is_on = self.item(cell.row(), ROLE).checkState() == Qt.CheckState.Checked
        with QSignalBlocker(self):
            self._write(cell.row(), listed)  # the document says what the cell becomes
        scenario = edits.changed(self._document.scenario, listed.number, enabled=is_on)
        with self._board.complaining():
            self._document.edit(_typed(scenario, listed.number, part, text))

    def _tell_selection(self) -> None:
        self.selected.emit(self.selection)


def _rows_of(scenario: Scenario, has_rings: bool) -> list[_Listed]:
    """Role by role."""
    decimals = 6 if in_degrees(scenario.reference_system()) else 1
    reach = 0.0 if scenario.is_listed else scenario.hole_reach
    titles = {role: edits.title_of(role) for role in Role}

    def radius(item: Item) -> float | None:
        return edits.radius_of(scenario, item) if has_rings or item.role not in ENDS else None

    return [
        _row(number, item, titles[role], radius(item), decimals, reach)
        for role in Role
        for number, item in enumerate(scenario.items)
        if item.role is role
    ]


def _row(
    number: int, item: Item, role: str, radius: float | None, decimals: int, reach: float
) -> _Listed:
    if item.point is None:
        return _Listed(number, (role, item.name), item.enabled)
    x, y = (number_text(value, decimals) for value in item.point)
    if radius is None:
        return _Listed(number, (role, item.name, "", x, y), item.enabled)
    texts = (role, item.name, number_text(radius / lengths.unit().metres, 2), x, y)
    return _Listed(number, texts, item.enabled, radius <= reach)


def _typed(scenario: Scenario, index: int, part: int, text: str) -> Scenario:
    """The scenario with what is now in a cell."""
    item = scenario.items[index]
    if part == NAME:
        return edits.changed(scenario, index, name=storable(text).strip(), is_auto_named=False)
    if part == RADIUS_COLUMN:
        return edits.resized(scenario, index, typed_number(text, *RADIUS, is_length=True))
    if part == ROLE or item.point is None:
        return scenario
    value, (x, y) = typed_number(text, -LARGEST_NUMBER, LARGEST_NUMBER), item.point
    return edits.with_item(scenario, index, item.moved_to((value, y) if part == X else (x, value)))
