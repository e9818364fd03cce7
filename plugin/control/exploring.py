"""The Explore tab: weak zones, suggested protection, the sweep of radii, and many targets."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsVectorLayer

from ...solver import Sweep
from ...solver.progress import Progress
from .. import analyses, sentences
from ..answer import Answer
from ..dock.notices import Notice, Offer, Tone
from ..dock.sweep_window import CHART_WIDTH, SweepWindow
from ..figure import FigureDialog, preview, sweep_figure, targets_figure
from ..i18n import tr
from ..results import Table, tables
from ..roads import Roads
from ..runs.revisions import find_layer
from ..runs.targets import Targets
from ..study.places import with_disks
from .desk import SWEEP, TARGETS, Desk, Finding


class Exploring:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._window: SweepWindow | None = None
        panel = desk.dock.explore
        panel.find.pressed.connect(desk.clear_message)
        panel.weak_zones_asked.connect(self._find_weak_zones)
        panel.suggestion_asked.connect(self._suggest)
        panel.sweep_asked.connect(self._sweep)
        panel.targets_asked.connect(self._cut_targets)
        desk.solving.changed.connect(self._follow)

    def _find_weak_zones(self) -> None:
        desk, case = self._desk, self._desk.case

        def work(roads: Roads, progress: Progress) -> Answer:
            return analyses.with_weak_zones(roads, case.scenario, progress)

        def show(found: Answer) -> None:
            desk.solving.accept(case, found)
            desk.inform(sentences.weak_zones(found))

        desk.jobs.submit(case, tr("Finding weak zones"), work, show, desk.while_current())

    def _suggest(self, count: int, radius: float) -> None:
        desk, case = self._desk, self._desk.case

        def work(roads: Roads, progress: Progress) -> Answer:
            return analyses.with_suggestion(roads, case.scenario, count, radius, progress)

        def show(found: Answer) -> None:
            desk.solving.accept(case, found)
            take = Offer(tr("Add to this scenario"), partial(self._take_suggestion, found))
            offers = (take,) if found.suggestion and found.suggestion.disks else ()
            desk.say(Notice(Tone.FINDING, sentences.suggestion(found), offers, can_close=True))

        desk.jobs.submit(case, tr("Seeking protection"), work, show, desk.while_current())

    def _take_suggestion(self, found: Answer) -> None:
        assert found.suggestion is not None
        after, document = found.suggestion.after, self._desk.document
        added = after.scenario.disks[len(found.scenario.disks) :]
        with self._desk.complaining():
            document.edit(with_disks(document.scenario, *added))
            self._desk.solving.accept(self._desk.case, after)

    def _sweep(self, smallest: float, largest: float) -> None:
        desk, case = self._desk, self._desk.case

        def work(roads: Roads, progress: Progress) -> tuple[Sweep, str]:
            found = analyses.sweep_radii(roads, case.scenario, smallest, largest, progress)
            return found, roads.credit

        def show(result: tuple[Sweep, str]) -> None:
            found, credit = result
            figure = sweep_figure(found, case.scenario, credit)
            title = tr("How large a disaster? ({name})").format(name=case.scenario.name)
            desk.results.show_tables(SWEEP, title, [tables.sweep(found)])
            desk.findings[SWEEP] = Finding(case.key, desk.jobs.same_question(case), lambda: figure)
            desk.inform(sentences.sweep(found))
            if self._window:
                self._window.deleteLater()
            window = self._window = SweepWindow(found, preview(figure, CHART_WIDTH), desk.dock)
            window.export.clicked.connect(lambda: FigureDialog(desk.iface, [figure], window).open())
            window.show()

        desk.jobs.submit(case, tr("Trying radii"), work, show, desk.while_current())

    def _cut_targets(self, layer: QgsVectorLayer | None) -> None:
        with self._desk.complaining():
            targets = Targets(layer, self._desk.case.scenario)
            assert layer is not None
            self._submit_targets(targets, layer.id())

    def _submit_targets(self, targets: Targets, layer_id: str) -> None:
        desk, case = self._desk, self._desk.case
        stamp, same_question = desk.jobs.revisions.stamp(layer_id), desk.jobs.same_question(case)

        def holds() -> bool:
            return same_question() and desk.jobs.revisions.stamp(layer_id) == stamp

        def show(result: tuple[Roads, tuple[Table, str]]) -> None:
            roads, (table, sentence) = result
            title = tr("Who gets cut off? ({name})").format(name=case.scenario.name)
            desk.results.show_tables(TARGETS, title, [table])
            draw = partial(targets_figure, roads, case.scenario, table)
            desk.findings[TARGETS] = Finding(
                case.key, holds, lambda: draw(find_layer(case.layer_id))
            )
            desk.inform(sentence)

        def work(roads: Roads, progress: Progress) -> tuple[Roads, tuple[Table, str]]:
            return roads, targets.solve(roads, progress)

        desk.jobs.submit(case, tr("Solving for each target"), work, show, desk.while_current(holds))

    def _follow(self) -> None:
        finding = self._desk.findings.get(SWEEP)
        if self._window:
            self._window.show_outdated(finding is None or not finding.holds())
