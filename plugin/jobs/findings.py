"""The last finding of each case and analysis, and in live mode the next.

Nothing marks a finding as outdated. It carries its question, and is current exactly when the case
asks that question now.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...solver import HoleCutError, QueryError
from ...solver.internal import Progress
from ..analyses import ANALYSES, Analysis, Finding, Question, find
from ..analyses.core.failure_inputs import FAILURE_INPUTS
from ..common.i18n import tr
from ..input_layer import Features, Raster
from ..model.scenario import Role
from ..model.setting import Kind, Setting
from ..model.study import SHARED, Case, Document
from ..road_layer import Roads
from .road_jobs import Condition, RoadJobs, find_layer, find_raster
from .runner import Job, deferred

_REST_MS = 150  # a mouse that rests this long in a drag gets the shortened routes
_MOST_RECALLED = 10  # earlier findings
# With a closed or new road each holds a network of its own: 130 MB for New York's 365,000 edges.
_MOST_RECALLED_EDGES = 400_000

Key = tuple[str, str]  # a case's key, and an analysis's name


@dataclass(frozen=True, eq=False)
class Kept:
    finding: Finding
    drawn: Finding | None  # the last that was not quick, which the map shows
    before: Finding | None = None  # what the last change is measured from
    is_passing: bool = False  # found in mid-drag, so no ground for the next comparison
    is_saved: bool = False  # it came with the project, and the roads may have changed since


class Findings(QObject):
    changed = pyqtSignal()  # or the study, or one of its layers

    def __init__(self, document: Document, jobs: RoadJobs, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._jobs = document, jobs
        self._kept: dict[Key, Kept] = {}  # a deleted case's wait for an undo
        self._failures: dict[Key, tuple[Hashable, str]] = {}  # the question's key, and why
        self._asked: dict[Key, tuple[Job | None, bool]] = {}  # the last job, and if it is quick
        self._questions: dict[Key, Question] = {}
        self._earlier: deque[tuple[Key, Finding]] = deque(maxlen=_MOST_RECALLED)  # newest first
        self._is_live = self._is_halted = False
        self._soon = deferred(self, self._catch_up)
        self._rest = deferred(self, self._catch_up, _REST_MS)
        document.changed.connect(self._follow)
        jobs.revisions.changed.connect(self._forget_earlier)
        jobs.revisions.changed.connect(self._follow)

    @property
    def is_at_rest(self) -> bool:
        """Whether no work is left, nor about to start."""
        return not (self._jobs.runner.is_busy or self._soon.isActive() or self._rest.isActive())

    @property
    def analysis(self) -> Analysis:
        """The one that is chosen."""
        return ANALYSES[self._document.study.analysis]

    @property
    def asked(self) -> Question:
        """What the dock asks now."""
        return self.question(self._document.case, self.analysis)

    def question(self, case: Case, analysis: Analysis) -> Question:
        """What the case asks now."""
        values = Question(analysis, case.scenario, values_of(case, analysis)).values
        layers = [it for each in analysis.inputs for it in each.layer_ids(values[each.name])]
        stamp = (self._jobs.stamp(case), *map(self._jobs.revisions.stamp, layers))
        last = self._questions.get((case.key, analysis.name))  # whose key is worked out already
        if last and last.scenario is case.scenario and (last.values, last.stamp) == (values, stamp):
            return last
        question = Question(analysis, case.scenario, values, stamp)
        self._questions[case.key, analysis.name] = question
        return question

    def last(self, case: Case, analysis: Analysis) -> Kept | None:
        """Current or not."""
        self.current(case, analysis)
        return self._kept.get((case.key, analysis.name))

    def current(self, case: Case, analysis: Analysis) -> Finding | None:
        """The finding that answers what the case asks now, under today's names."""
        kept = self._kept.get((case.key, analysis.name))
        found = kept.finding.answering(self.question(case, analysis)) if kept else None
        if kept and found and found is not kept.finding:
            drawn = found if kept.drawn is kept.finding else kept.drawn
            self._kept[case.key, analysis.name] = replace(kept, finding=found, drawn=drawn)
        return found

    def finished(self, case: Case, analysis: Analysis) -> Finding | None:
        """The current finding, unless its routes are yet to be shortened."""
        found = self.current(case, analysis)
        return None if found is None or found.is_quick else found

    def seen(self, case: Case, analysis: Analysis) -> list[Finding]:
        """Earlier answers that the map has shown, the newest first."""
        return [found for key, found in self._earlier if key == (case.key, analysis.name)]

    def failure(self, case: Case, analysis: Analysis) -> str:
        """Why what the case asks now could not be answered, if it was tried."""
        key, reason = self._failures.get((case.key, analysis.name), (None, ""))
        return reason if reason and key == self.question(case, analysis).key else ""

    def while_asked(self, case: Case, analysis: Analysis) -> Condition:
        return self._jobs.while_same(case, lambda now: self.question(now, analysis).key)

    def run(self, case: Case, analysis: Analysis, is_quick: bool = False) -> None:
        """Work it out, unless that is under way."""
        key = (case.key, analysis.name)
        if self._is_under_way(key) and (is_quick or not self._asked[key][1]):
            return
        self._is_halted = False
        self._asked[key] = (None, is_quick)
        had_failed = self._failures.pop(key, None)
        question = self.question(case, analysis)

        def fail(reason: str) -> None:
            self._failures[key] = (question.key, reason)
            self._soon.start()
            self.changed.emit()

        try:
            self._asked[key] = (self._submit(case, question, is_quick, fail), is_quick)
        except HoleCutError as error:
            fail(str(error))
        if had_failed:
            self.changed.emit()

    def finish(self, case: Case, analysis: Analysis) -> None:
        """Run, unless there is a finished finding."""
        if self.finished(case, analysis) is None:
            self.run(case, analysis)

    def expect_what_if(self) -> None:
        """Start live mode now, so that there is an answer to compare the next one with."""
        case, analysis = self._document.case, self.analysis
        is_due = self._is_live and analysis.is_live and not self.last(case, analysis)
        if is_due and not self.asked.missing:
            self.run(case, analysis)

    def awaits_first_answer(self) -> bool:
        """Whether a what-if would now cancel the answer that it is to be compared with."""
        case, analysis = self._document.case, self.analysis
        is_first = analysis.is_live and not self.last(case, analysis)
        return is_first and self._is_under_way((case.key, analysis.name))

    def share(self, original: Case, copy: Case) -> None:
        """Give a duplicate the findings of its original."""
        for (key, name), kept in list(self._kept.items()):
            if key == original.key:
                self._kept[copy.key, name] = replace(kept, before=None)

    def revise(self, case: Case, found: Finding) -> None:
        """Put the same answer, as it is ranked by another column, in the place of the last."""
        key = (case.key, found.question.analysis.name)
        self._kept[key] = replace(self._kept[key], finding=found, drawn=found)
        self.changed.emit()

    def set_live(self, is_live: bool) -> None:
        if is_live and not self._is_live:
            self._is_halted = False
            self._soon.start()
        self._is_live = is_live

    def cancel(self) -> None:
        """Until the next change."""
        self._is_halted = True
        self._soon.stop()
        self._rest.stop()
        self._jobs.runner.cancel()

    def reset(self, saved: dict[Key, Finding]) -> None:
        self.cancel()
        self._kept = {key: Kept(found, found, is_saved=True) for key, found in saved.items()}
        self._failures, self._asked, self._questions = {}, {}, {}
        self._earlier.clear()

    def _is_under_way(self, key: Key) -> bool:
        return key in self._asked and self._asked[key][0] in self._jobs.runner.jobs

    def _submit(
        self, case: Case, question: Question, is_quick: bool, fail: Callable[[str], None]
    ) -> Job | None:
        analysis, key = question.analysis, (case.key, question.analysis.name)
        if question.missing and find_layer(case.layer_id) is not None:
            raise QueryError(question.missing)
        layers = {
            each.name: _taken(each, ids)
            for each in analysis.inputs
            if (ids := each.layer_ids(question[each.name]))
        }
        earlier = self._kept[key].finding if key in self._kept else None
        is_passing = self._document.is_previewing
        is_asked = self.while_asked(case, analysis)

        def work(roads: Roads, progress: Progress) -> Finding:
            given: dict[str, Any] = {"layers": layers, "earlier": earlier, "quick": is_quick}
            return find(question, roads, progress, tell=self._jobs.runner.told.emit, **given)

        def is_wanted() -> bool:
            """A quick run in a drag goes on, or a mouse that never rests would get no number."""
            if (is_quick and is_passing and self._document.is_previewing) or is_asked():
                return True
            self._explain_drop(key, question)
            return False

        def keep(found: Finding) -> None:
            now = self._document.study.find(case.key)
            if now and not (is_quick or is_asked()):  # the reading showed that the roads are new
                self.run(now, analysis)
            else:
                self._keep(key, found)

        def salvage(results: Sequence[Any]) -> None:
            if isinstance(results[0], Finding):  # as far as it got, which its sentence says
                self._keep(key, results[0])

        title = tr("Counting") if is_quick else tr("Working it out")
        return self._jobs.submit(
            case, title, work, keep, is_wanted, is_quick, fail=fail, salvage=salvage
        )

    def _explain_drop(self, key: Key, question: Question) -> None:
        """Another program may write a layer's file, so the user need not know why a run ended."""
        case, analysis = self._document.study.find(key[0]), question.analysis
        if case is None or analysis.is_live:
            return
        now = self.question(case, analysis)
        if replace(now, stamp=question.stamp).key == question.key:
            self._failures[key] = (now.key, tr("A layer changed during the run. Run it again."))

    def _keep(self, key: Key, found: Finding) -> None:
        last, before, drawn = self._kept.get(key), None, None
        if last and last.finding.question.stamp == found.question.stamp:
            self._remember(key, last)
        if last:
            is_same = last.finding.question.key == found.question.key
            before, drawn = last.before if is_same or last.is_passing else last.finding, last.drawn
        if before and before.question.key == found.question.key:
            before = None
        drawn = drawn if found.is_quick else found
        self._kept[key] = Kept(found, drawn, before, self._document.is_previewing)
        self._soon.start()
        self.changed.emit()

    def _remember(self, key: Key, kept: Kept) -> None:
        """Only what the user has seen at rest."""
        if kept.finding.is_quick or kept.is_passing or kept.is_saved:
            return
        self._earlier.appendleft((key, kept.finding))
        edges = 0
        for entry in list(self._earlier):
            own = _own_edges(entry[1])
            if own and edges and edges + own > _MOST_RECALLED_EDGES:
                self._earlier.remove(entry)
            else:
                edges += own

    def _recall(self) -> None:
        """Give a question that is asked again, as by Undo, the picture that it had before.

        Many cuts are equally small, and a new run would choose the one nearest to the last.
        """
        for entry in list(self._earlier):
            key, earlier = entry
            case, analysis = self._document.study.find(key[0]), earlier.question.analysis
            if case is None or entry not in self._earlier or self.finished(case, analysis):
                continue
            if found := earlier.answering(self.question(case, analysis)):
                self._earlier.remove(entry)
                self._keep(key, found)

    def _forget_earlier(self) -> None:
        """They would keep the roads of a layer that has changed."""
        self._earlier.clear()

    def _follow(self) -> None:
        self._is_halted = False
        if self._document.is_previewing:
            self._rest.start()
        else:
            self._rest.stop()
            self._end_drag()
            self._recall()
        self._soon.start()
        self.changed.emit()

    def _end_drag(self) -> None:
        case = self._document.case
        for key, kept in list(self._kept.items()):
            analysis = kept.finding.question.analysis
            if kept.is_passing and key[0] == case.key and self.current(case, analysis):
                self._kept[key] = replace(self._kept[key], is_passing=False)

    def _catch_up(self) -> None:
        """The number first, and the rest once the mouse is still."""
        study, analysis = self._document.study, self.analysis
        if self._is_halted or not (self._is_live and analysis.is_live):
            return
        for case in study.shown:
            key = (case.key, analysis.name)
            has_run = key in self._asked or key in self._kept
            if not has_run or self._is_under_way(key) or self.failure(case, analysis):
                continue
            if self.question(case, analysis).missing or find_layer(case.layer_id) is None:
                continue
            found = self.current(case, analysis)
            if found is None or (found.is_quick and not self._rest.isActive()):
                self.run(case, analysis, is_quick=found is None)


def _taken(setting: Setting, ids: list[str]) -> Features | Raster | list[Raster]:
    """An input's layers, in a form that the worker can read."""
    rasters = [Raster.of(layer) for layer in map(find_raster, ids) if layer is not None]
    if setting.kind is Kind.RASTERS:
        return rasters
    return rasters[0] if rasters else Features.of(find_layer(ids[0]))


def _is_there(setting: Setting, layer_id: str) -> bool:
    if find_raster(layer_id) is not None:
        return setting.kind is Kind.RASTERS or setting.or_raster is not None
    return setting.kind is Kind.LAYER and find_layer(layer_id) is not None


def _has_fields(layer_id: str) -> bool:
    return find_layer(layer_id) is not None


def _own_edges(finding: Finding) -> int:
    """The size of the network that it alone keeps in memory."""
    has_edits = finding.context and finding.scenario.active(Role.CLOSED, Role.ADDED)
    return len(finding.context.roads.graph.edges) if has_edits else 0


def values_of(case: Case, analysis: Analysis) -> dict[str, Any]:
    """Each input as the user has set it, or else as the analysis proposes."""
    chosen = {**analysis.proposed(case.scenario), **case.inputs.get(analysis.name, {})}
    return _with_defaults(analysis.inputs, {**chosen, **shared_values(case)})


def shared_values(case: Case) -> dict[str, Any]:
    """The inputs that all of a case's questions have in common."""
    return _with_defaults(FAILURE_INPUTS, case.inputs.get(SHARED, {}))


def _with_defaults(inputs: Sequence[Setting], chosen: Mapping[str, Any]) -> dict[str, Any]:
    """A layer that is gone is no longer chosen, and neither are its fields."""
    values = {each.name: chosen.get(each.name, each.default) for each in inputs}
    for each in inputs:
        if each.kind in (Kind.LAYER, Kind.RASTERS):
            ids = each.layer_ids(values[each.name] or "")
            values[each.name] = "\n".join(it for it in ids if _is_there(each, it))
    for each in inputs:
        if each.kind is Kind.FIELD and not (values[each.name] and _has_fields(values[each.of])):
            values[each.name] = ""
    return values
