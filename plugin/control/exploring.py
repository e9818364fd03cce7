"""The Explore tab: weak zones, suggested protection, the sweep of radii, and many targets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.core import QgsGeometry, QgsVectorLayer

from ...solver import Sweep
from ...solver.internal import Progress
from .. import analyses, sentences
from ..answer import Answer
from ..common.i18n import tr
from ..dock.explore_panel import Inquiry
from ..dock.notices import Notice, Offer, Tone
from ..dock.sweep_window import CHART_WIDTH, SweepWindow
from ..figure import FigureDialog, preview, sweep_figure, targets_figure
from ..results import Table, tables
from ..road_layer import Roads
from ..runs.revisions import find_layer
from ..runs.targets import Targets
from ..study.places import with_disks
from .desk import CHECK, SWEEP, TARGETS, Desk, Finding
from .zooming import zoom_to


class Exploring:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._window: SweepWindow | None = None
        panel = desk.dock.explore
        panel.find_out.released.connect(desk.clear_message)
        panel.targets.chosen.connect(desk.clear_message)
        panel.weak_zones_asked.connect(self._find_weak_zones)
        panel.suggestion_asked.connect(self._suggest)
        panel.sweep_asked.connect(self._sweep)
        panel.targets_asked.connect(self._cut_targets)
        desk.solving.changed.connect(self._follow)
        desk.findings_changed.connect(self._follow)

    def _find_weak_zones(self) -> None:
        desk, case = self._desk, self._desk.case

        def work(roads: Roads, progress: Progress) -> Answer:
            return analyses.with_weak_zones(roads, case.scenario, progress)

        def show(found: Answer) -> None:
            known = desk.solving.answer_of(case)
            desk.solving.accept(
                case, replace(found, suggestion=known.suggestion if known else None)
            )

        desk.jobs.submit(case, tr("Finding weak zones"), work, show, desk.while_current())

    def _suggest(self, count: int, radius: float) -> None:
        desk, case = self._desk, self._desk.case

        def work(roads: Roads, progress: Progress) -> Answer:
            return analyses.with_suggestion(roads, case.scenario, count, radius, progress)

        def show(found: Answer) -> None:
            known = desk.solving.answer_of(case)
            desk.solving.accept(
                case, replace(found, weak_zones=known.weak_zones if known else None)
            )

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
            if self._window:
                self._window.deleteLater()
            window = self._window = SweepWindow(found, preview(figure, CHART_WIDTH), desk.dock)
            window.export.clicked.connect(
                lambda: FigureDialog(desk.iface, [figure], find_layer(case.layer_id), window).open()
            )
            window.show()
            offer = Offer(tr("Show the chart"), window.show)
            notice = Notice(Tone.FINDING, sentences.sweep(found), (offer,))
            finding = Finding(case.key, desk.jobs.same_question(case), notice, lambda: figure)
            desk.add_finding(SWEEP, title, [tables.sweep(found)], finding)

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
            draw = partial(targets_figure, roads, case.scenario, table)
            zoom = partial(zoom_to, desk, table.extent(), table.crs, 1.3)
            notice = Notice(Tone.FINDING, sentence, (Offer(tr("Zoom to the targets"), zoom),))
            finding = Finding(case.key, holds, notice, lambda: draw(find_layer(case.layer_id)))
            desk.add_finding(TARGETS, title, [table], finding)

        def work(roads: Roads, progress: Progress) -> tuple[Roads, tuple[Table, str]]:
            return roads, targets.solve(roads, progress)

        desk.jobs.submit(case, tr("Solving for each target"), work, show, desk.while_current(holds))

    def _follow(self) -> None:
        """Show what has been found, for as long as it holds."""
        desk = self._desk
        outcome, found = desk.solving.current(desk.case), desk.solving.answer_of(desk.case)
        notices = {
            Inquiry.WEAK_ZONES: self._zones_notice(found),
            Inquiry.SUGGESTION: self._suggestion_notice(found),
            Inquiry.SWEEP: self._notice_of(SWEEP),
            Inquiry.TARGETS: self._notice_of(TARGETS),
            Inquiry.CHECK: self._notice_of(CHECK),
        }
        for question, notice in notices.items():
            desk.dock.show_finding(question, notice)
        has_asked = notices[Inquiry.WEAK_ZONES] or notices[Inquiry.SUGGESTION]
        is_lost = outcome and outcome.is_futile and not has_asked
        desk.keep_saying("what next", self._way_on() if is_lost else None)
        if self._window:
            finding = desk.findings.get(SWEEP)
            self._window.show_outdated(finding is None or not finding.holds())

    def _notice_of(self, key: str) -> Notice | None:
        finding = self._desk.findings.get(key)
        if finding is None or finding.case_key != self._desk.case.key:
            return None
        if finding.holds():
            return finding.notice
        remove = Offer(tr("Remove its layers"), partial(self._desk.remove_finding, key))
        return Notice(Tone.FINDING, tr("What was found is outdated. Ask again."), (remove,))

    def _zones_notice(self, found: Answer | None) -> Notice | None:
        if found is None or found.weak_zones is None:
            return None
        extent = QgsGeometry.collectGeometry(list(found.weak_zones.geometries)).boundingBox()
        zoom = Offer(tr("Zoom to the zones"), partial(zoom_to, self._desk, extent, found.crs, 1.3))
        offers = (zoom,) if found.weak_zones.geometries else ()
        return Notice(Tone.FINDING, sentences.weak_zones(found), offers)

    def _suggestion_notice(self, found: Answer | None) -> Notice | None:
        if found is None or found.suggestion is None:
            return None
        take = Offer(tr("Add to this scenario"), partial(self._take_suggestion, found))
        offers = (take,) if found.suggestion.disks else ()
        return Notice(Tone.FINDING, sentences.suggestion(found), offers)

    def _way_on(self) -> Notice:
        offers = (
            Offer(tr("Where is it weak?"), partial(self._ask, Inquiry.WEAK_ZONES)),
            Offer(tr("What should be protected?"), partial(self._ask, Inquiry.SUGGESTION)),
        )
        return Notice(Tone.FINDING, tr("HoleCut can look for protection that does gain."), offers)

    def _ask(self, question: Inquiry) -> None:
        self._desk.dock.show_question(question)
        self._desk.dock.explore.find_out.click()
