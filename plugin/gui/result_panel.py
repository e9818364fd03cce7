"""The finding of the chosen question: its sentence, list or table, notes and actions."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ..analyses import ANALYSES, SOLVE, Action, Entry, Finding, Ranking
from ..analyses.core.sentences import joined
from ..analyses.cut import gained_nothing
from ..common.crs import Crs
from ..common.i18n import tr
from ..common.sheet import Sheet
from ..figure import Figure
from ..jobs.findings import Findings, Kept, values_of
from ..jobs.road_jobs import RoadJobs, find_layer
from ..model.edits import numbered
from ..model.ruler import Ruler
from ..model.scenario import WORKS, Role, Scenario
from ..model.study import Document
from .chart_window import ChartWindow
from .follow_ups import FollowUps
from .handing_on import with_inputs
from .notices import Notice, NoticeBoard, Tone
from .ranking_panel import RankingPanel
from .verdict import Verdict
from .widgets import (
    ROW_SPACING,
    Text,
    button,
    column,
    holding,
    padded,
    refill,
    row,
    tooltip,
)

_TITLE, _TEXT, _ACTION = range(3)
_MOST_ENTRIES = 200
_TITLE_LETTERS = 28  # a longer name is cut short, to leave room for its numbers
_LEAST_ROWS = 5  # of an answer's table, however small the screen
# What to ask when protection has gained nothing.
_NEXT_QUESTIONS = ("weakzones", "suggest")
_NEXT_QUESTIONS_OF_LIST = ("plan",)


class ResultPanel(QWidget):
    """Only a current finding has buttons, and each is a mere edit of the scenario."""

    picked = pyqtSignal(object, object)  # a Finding, and one of its entries
    chart_export_asked = pyqtSignal()
    comparison_asked = pyqtSignal(object)  # an Action with choices

    def __init__(
        self, document: Document, findings: Findings, jobs: RoadJobs, board: NoticeBoard
    ) -> None:
        super().__init__()
        self._document, self._findings, self._jobs, self._board = document, findings, jobs, board
        self._listed: Finding | None = None
        self._entries: list[Entry] = []
        self._change: tuple[Kept | None, str] = (None, "")
        self.verdict = Verdict()
        self.about = Text()
        self.chart: ChartWindow | None = None
        self.buttons: list[QPushButton] = []  # of the entries and the actions
        self._actions = holding(row())
        self.list = QTreeWidget()
        self.list.setAccessibleName(tr("What was found"))
        self.list.setColumnCount(3)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(_TEXT, QHeaderView.ResizeMode.Stretch)
        self.list.itemClicked.connect(self._pick)
        self.list.itemActivated.connect(self._pick)
        self.ranked = RankingPanel()
        self.ranked.column_chosen.connect(self._rank_by)
        self.ranked.row_picked.connect(self._pick_row)
        found = holding(column(self.list, self.ranked))
        self.follow_ups = FollowUps()
        parts = column(self.about, found, self._actions, self.follow_ups, grow=found)
        self.setLayout(padded(parts))

    @property
    def least_height(self) -> int:
        """Room for the table's first rows, and for the buttons under it."""
        rows = max(min(len(self._entries), _LEAST_ROWS), 2)
        height = rows * max(self.list.sizeHintForRow(0), self.fontMetrics().height())
        height += 2 * self.list.frameWidth()
        if self.ranked.ranking:
            height = self.ranked.height_for(_LEAST_ROWS)
        below = (each for each in (self._actions, self.follow_ups) if not each.isHidden())
        return height + sum(it.sizeHint().height() + ROW_SPACING for it in below) + 2 * ROW_SPACING

    def sheet(self) -> Sheet | None:
        """Of the answer that is shown, unless it is outdated."""
        return self._listed.sheet() if self._listed and self.list.isEnabled() else None

    def refresh(self) -> None:
        case, analysis = self._document.case, self._findings.analysis
        kept, found = self._findings.last(case, analysis), self._findings.current(case, analysis)
        if kept is not self._change[0]:
            change = _change(kept.before, kept.finding) if kept and kept.before else ""
            self._change = (kept, change)
        shown = kept.finding if kept else None
        self.verdict.say(shown, self._change[1], self._caveat(kept, found), found is None)
        self.about.say("" if kept else analysis.about[0])
        self.follow_ups.refresh(self._findings.asked, kept is not None)
        if shown is not self._listed and not (shown and shown.is_quick and self._entries):
            self._fill(shown)
        is_listed = found is not None and found is self._listed
        self.list.setEnabled(is_listed or shown is None)
        self._actions.setEnabled(is_listed)
        self.ranked.setEnabled(is_listed)
        if self.chart:
            self.chart.show_outdated(self.chart.finding is not found)
        if not self._document.is_previewing:  # in a drag they would come and go at each move
            self._board.post(self._notices(kept, found))

    def pick_at(self, point: QgsPointXY, crs: Crs, reach: float = 0) -> None:
        """Pick the entry that has more to show about this place of the map, if any.

        A row of a table may lie so many of the map's units from it.
        """
        if self._listed is None or not self.list.isEnabled():
            return
        ruler = Ruler(self._listed.crs, crs)
        at, aside = map(ruler.from_canvas, (point, QgsPointXY(point.x() + reach, point.y())))
        if at and aside:
            self.ranked.pick_near(QgsPointXY(*at), math.dist(at, aside))
        for number, entry in enumerate(self._entries):
            if at and entry.shows and entry.extent.contains(QgsPointXY(*at)):
                self.list.setCurrentItem(self.list.topLevelItem(number))
                self.picked.emit(self._listed, entry._replace(extent=QgsRectangle()))
                return

    def take(self, action: Action, then: str = SOLVE.name) -> None:
        """Make the change, and ask `then` of the result."""
        case, analysis = self._document.case, self._findings.analysis
        kept = self._findings.last(case, analysis)
        if kept is None or self._findings.current(case, analysis) is None:
            return
        self.setFocus()  # the button is about to go
        apply = partial(self._apply, action, action.then or then)
        is_wanted = self._jobs.while_here(lambda now: now.scenario)
        if action.choices:
            self.comparison_asked.emit(action)
        elif not action.is_slow:
            apply(action.edit(case.scenario))
        elif kept.finding.solution is None:
            text = next(entry.text for entry in self._entries if entry.action is action)
            self._findings.run(case, analysis)
            self._jobs.runner.afterwards(partial(self._take_again, text), is_wanted)
        else:
            title = tr("Measuring the crossing")
            self._jobs.submit(case, title, lambda *_: action.edit(case.scenario), apply, is_wanted)

    def _take_again(self, text: str) -> None:
        """After a finding that came with the project was confirmed."""
        action = next((entry.action for entry in self._entries if entry.text == text), None)
        if action and self._listed and self._listed.solution is not None:
            self.take(action)
        else:
            self._board.inform(tr("The answer has changed since it was saved. Choose again."))

    def _apply(self, action: Action, then: str, scenario: Scenario) -> None:
        document = self._document
        with self._board.complaining():
            case = document.case.edited(numbered(scenario))
            if action.then:
                asked = values_of(case, self._findings.analysis)
                case = with_inputs(case, ANALYSES[then], {**asked, **action.inputs})
            study = document.study.with_case(case)
            if action.as_new:
                study = document.study.with_added(case.copy())
                self._findings.share(document.case, study.current)
            document.commit(replace(study, analysis=then))
            self._findings.run(document.case, ANALYSES[then])

    def _caveat(self, kept: Kept | None, found: Finding | None) -> str:
        if kept is None or found:
            is_saved = kept is not None and kept.is_saved
            return tr("As saved with the project. Run to confirm it.") if is_saved else ""
        if find_layer(self._document.case.layer_id) is None:
            return tr("Outdated: its road layer is gone.")
        asked, now = kept.finding.question, self._findings.asked
        if replace(now, stamp=asked.stamp).key == asked.key:
            return tr("Outdated: the layers have changed.")
        changed = tr("Outdated: the question has changed.")
        keep = tr("Run replaces this answer. To keep it, undo and duplicate the scenario.")
        return changed if asked.analysis.is_live else joined(changed, keep)

    def _notices(self, kept: Kept | None, found: Finding | None) -> list[Notice]:
        failure = self._findings.failure(self._document.case, self._findings.analysis)
        notices = [Notice(Tone.PROBLEM, failure)] if failure else []
        if kept is None or found is None:
            return notices
        notices += self._warnings(found)
        before = kept.before if found.question.analysis is SOLVE else None
        if before and gained_nothing(before, found) and _protection(found) - _protection(before):
            names = _NEXT_QUESTIONS_OF_LIST if found.scenario.is_listed else _NEXT_QUESTIONS
            ways = {ANALYSES[name].asks: partial(self._ask, name) for name in names}
            text = tr("HoleCut can look for protection that does gain.")
            notices.append(Notice(Tone.HINT, text, ways))
        return notices

    def _warnings(self, found: Finding) -> list[Notice]:
        """Only the first while the notes are folded. Each that has a fix comes with its button."""
        notices = []
        for note in found.warnings if self.verdict.fold.isChecked() else found.warnings[:1]:
            if note.fix and note.fix.settings:
                fix = Action(note.fix.label, partial(replace, **note.fix.settings))
                take = partial(self.take, fix, found.question.analysis.name)
                notices.append(Notice(Tone.WARNING, note.text, {fix.label: take}))
            else:
                notices.append(Notice(Tone.WARNING, note.text))
        return notices

    def _ask(self, name: str) -> None:
        self._document.ask(name)
        self._findings.finish(self._document.case, ANALYSES[name])

    def _fill(self, found: Finding | None) -> None:
        self._listed, self.buttons = found, []
        self._entries = found.entries()[:_MOST_ENTRIES] if found else []
        self.ranked.show_ranking(found.ranking() if found else None)
        self.list.setHidden(self.ranked.ranking is not None)
        self.list.clear()
        self.list.setColumnHidden(_ACTION, not any(entry.action for entry in self._entries))
        for entry in self._entries:
            self._add(entry)
        self.list.resizeColumnToContents(_TITLE)
        most = _TITLE_LETTERS * self.fontMetrics().averageCharWidth()
        self.list.setColumnWidth(_TITLE, min(self.list.columnWidth(_TITLE), most))
        figure = found.figure() if found and found.question.analysis is not SOLVE else None
        actions = (
            [(each.label, partial(self.take, each)) for each in found.actions()] if found else []
        )
        if found and figure and figure.chart:
            actions.append((tr("Show the chart"), partial(self._show_chart, found, figure)))
        refill(self._actions.layout(), [self._button(*action) for action in actions])

    def _add(self, entry: Entry) -> None:
        item = QTreeWidgetItem(self.list, [entry.title, entry.text])
        if entry.colour:
            swatch = QPixmap(10, 10)
            swatch.fill(QColor(entry.colour))
            item.setIcon(_TITLE, QIcon(swatch))
        item.setToolTip(_TITLE, tooltip(entry.title))
        item.setToolTip(_TEXT, tooltip(entry.text))
        if entry.action:
            last = self.buttons[-1] if self.buttons else self.list
            made = self._button(entry.action.label, partial(self.take, entry.action))
            made.setStyleSheet("QPushButton { padding: 2px 6px; }")
            self.list.setItemWidget(item, _ACTION, made)
            self.list.setColumnWidth(_ACTION, made.sizeHint().width())
            self.setTabOrder(last, made)

    def _button(self, text: str, act: Any) -> QPushButton:
        self.buttons.append(button(text.replace("&", "&&"), act=act))
        return self.buttons[-1]

    def _pick(self, item: QTreeWidgetItem) -> None:
        self.picked.emit(self._listed, self._entries[self.list.indexOfTopLevelItem(item)])

    def _rank_by(self, ranking: Ranking, key: str) -> None:
        self._findings.revise(self._document.case, ranking.by(key))

    def _pick_row(self, ranking: Ranking, number: int, goes_there: bool) -> None:
        entry = ranking.entry(number)
        self.buttons = [each for each in self.buttons if not self.ranked.isAncestorOf(each)]
        offers = [self._button(it.label, partial(self.take, it)) for it in ranking.actions(number)]
        self.ranked.offer(entry.title, entry.text, offers)
        self.picked.emit(
            self._listed, entry if goes_there else entry._replace(extent=QgsRectangle())
        )

    def _show_chart(self, found: Finding, figure: Figure) -> None:
        if self.chart:
            self.chart.deleteLater()
        self.chart = ChartWindow(found, figure, self._board, self)
        self.chart.export.clicked.connect(self.chart_export_asked)
        self.chart.show()


def _change(before: Finding, after: Finding) -> str:
    """With works on both sides, it must not pass for the effect of them all."""
    change = after.question.analysis.change(before, after)
    old, new = (set(each.scenario.nameless().active(*WORKS)) for each in (before, after))
    text = tr("By the last change alone: {change}") if change and old & new else "{change}"
    return text.format(change=change)


def _protection(found: Finding) -> set[object]:
    return set(found.scenario.nameless().active(Role.PROTECTED))
