"""Figures and the GeoPackage. Only current findings are exported: an outdated one is run first."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QWidget

from ...solver import HoleCutError
from ...solver.internal import Progress
from ..analyses import ANALYSES, SOLVE, Finding, find
from ..analyses.core.comparison import Cost
from ..analyses.core.comparison_figure import scenarios_figure, what_if_figure
from ..common.files import file_name
from ..common.i18n import tr
from ..figure import Figure, FigureDialog, Ground
from ..jobs.findings import Findings
from ..jobs.road_jobs import RoadJobs, find_layer
from ..layers import ResultLayers
from ..model.scenario import HELPING, WORKS, Role
from ..model.setting import Kind
from ..model.study import Document
from ..road_layer import Roads
from .compare_panel import costs_of
from .notices import NoticeBoard, ask_to_save
from .widgets import button, row, tool_button


class ExportBar(QWidget):
    def __init__(
        self,
        iface: Any,
        document: Document,
        findings: Findings,
        jobs: RoadJobs,
        layers: ResultLayers,
        board: NoticeBoard,
    ) -> None:
        super().__init__()
        self._iface, self._document, self._findings, self._jobs = iface, document, findings, jobs
        self._layers, self._board = layers, board
        self.is_comparing = False  # then the scenarios side by side are offered first
        picture = QgsApplication.getThemeIcon("/mActionFileSave.svg")
        self.save_layers = tool_button(tr("Save the layers as one GeoPackage…"), icon=picture)
        self.export_figure = button(tr("Export figure…"), tr("Write a map as PNG, PDF or SVG."))
        self.save_layers.clicked.connect(lambda: self._once_current(self._ask_file))
        self.export_figure.clicked.connect(self.offer_figures)
        self.setLayout(row(self.save_layers, self.export_figure))

    def refresh(self) -> None:
        case = self._document.case
        self.setEnabled(any(self._findings.last(case, each) for each in ANALYSES.values()))

    def offer_figures(self) -> None:
        self._once_current(self._prepare_figures)

    def _once_current(self, act: Callable[[], None]) -> None:
        case, analysis = self._document.case, self._findings.analysis
        self._board.clear_message()
        if self._findings.last(case, analysis):
            self._findings.finish(case, analysis)
        self._jobs.runner.afterwards(act, self._while_unchanged())

    def _while_unchanged(self) -> Callable[[], bool]:
        return self._jobs.while_here(lambda case: (case, self._jobs.stamp(case)))

    def _prepare_figures(self) -> None:
        case, chosen = self._document.case, self._findings.analysis
        analyses = dict.fromkeys([chosen, *ANALYSES.values()])
        found = [each for one in analyses if (each := self._findings.finished(case, one))]
        alternatives = [self._alternatives(each) for each in found]
        is_comparing, seen = self.is_comparing, self._findings.seen(case, SOLVE)

        def draw(roads: Roads, progress: Progress) -> list[Figure]:
            figures: list[Figure] = []
            for finding, (compared, costs) in zip(found, alternatives):
                if finding.question.analysis is SOLVE:
                    # A what-if is asked for the sake of the difference, so that comes first.
                    figures += _what_ifs(finding, seen, roads, progress)
                if figure := finding.figure():
                    figures += [figure, *figure.others]
                if figure and figure.panels and len(compared) > 1:
                    together = scenarios_figure(compared, costs)
                    if finding is not found[0]:
                        asks = finding.question.analysis.asks_in(finding.scenario)
                        figures.append(replace(together, name=f"{together.name}: {asks}"))
                    else:
                        figures.insert(0 if is_comparing else len(figures), together)
            return [figure.on(roads) for figure in figures]

        offer, title = partial(self._offer, found), tr("Preparing the figure")
        self._jobs.submit(case, title, draw, offer, self._while_unchanged(), is_draft=True)

    def _alternatives(self, own: Finding) -> tuple[list[Finding], list[Cost | None]]:
        """Each scenario's answer to the same question on the same roads, and what it costs."""
        study, analysis = self._document.study, own.question.analysis
        cases = [case for case in study.cases if case.layer_id == study.current.layer_id]
        answers = [self._findings.finished(case, analysis) for case in cases]
        costs = zip(answers, costs_of(cases, self._findings, analysis))
        return [it for it in answers if it], [cost for answer, cost in costs if answer]

    def _offer(self, found: list[Finding], figures: list[Figure]) -> None:
        if not figures:
            self._board.complain(tr("There is nothing to draw. Run a question first."))
            return
        inputs = [
            finding.question[each.name]
            for finding in found
            for each in finding.question.analysis.inputs
            if each.kind is Kind.LAYER
        ]
        items = (item for finding in found for item in finding.scenario.items)
        taken = {item.layer or item.name for item in items}  # the figure draws these in its own way
        layers = QgsProject.instance().mapLayers().values()
        inputs += (layer.id() for layer in layers if layer.name() in taken)
        layer = find_layer(self._document.case.layer_id)
        canvas = self._iface.mapCanvas()
        view = Ground(canvas.extent(), canvas.mapSettings().destinationCrs())
        FigureDialog(self._iface, figures, layer, self, inputs, view).open()

    def _ask_file(self) -> None:
        name = f"{file_name(self._document.scenario.name)}.gpkg"
        title = tr("Save the result layers")
        ask_to_save(self._board, title, tr("GeoPackage (*.gpkg)"), name, self._save)

    def _save(self, path: Path) -> None:
        keys = [
            (case.key, name)
            for case in self._document.study.cases
            for name, analysis in ANALYSES.items()
            if self._findings.finished(case, analysis)
        ]
        self._layers.save_geopackage(keys, path)


def _what_ifs(
    found: Finding, seen: list[Finding], roads: Roads, progress: Progress
) -> list[Figure]:
    """The scenario without its works and with them, and what they gain after its closures.

    Many cuts are equally small, so "before" is the one that the user has `seen`, if any.
    """
    scenario, figures = found.scenario, []
    kinds: dict[str, tuple[Role, ...]] = {}
    if scenario.active(*WORKS):
        kinds[tr("without and with its changes")] = WORKS
    if scenario.active(Role.CLOSED) and scenario.active(*HELPING):
        kinds[tr("the closures alone, and with the works")] = HELPING
    for name, roles in kinds.items():
        plain = replace(found.question, scenario=scenario.without(*roles))
        with suppress(HoleCutError):
            before = next(filter(None, (each.answering(plain) for each in seen)), None)
            pair = what_if_figure(before or find(plain, roads, progress, earlier=found), found)
            figures.append(replace(pair, name=tr("Before and after: {pair}").format(pair=name)))
    return figures
