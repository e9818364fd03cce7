"""The algorithm of an analysis, made from its declaration."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from ...solver import Cancelled, HoleCutError
from ..analyses import Analysis, Finding, Output, Question, find
from ..analyses.core.result import bounded
from ..common import lengths
from ..common.crs import crs_text
from ..common.i18n import tr
from ..common.notes import Names, Note, remark, warning
from ..model.scenario import SETTINGS, Role, Scenario
from ..model.setting import Kind
from ..road_layer import RoadRequest, unreadable
from . import destinations, figure_output, given_items, given_rasters, parameters, sinks
from .algorithm import Algorithm, Call

_READ = 0.4  # the share of the progress bar that reading the roads takes
SUMMARY = Output("SUMMARY", tr("The answer in one sentence"), str)


class Generated(Algorithm):
    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis.name, analysis.title, analysis.about)
        self._analysis = analysis

    def createInstance(self) -> Generated:
        return Generated(self._analysis)

    def initAlgorithm(self, configuration: Any = None) -> None:
        analysis = self._analysis
        for parameter in (
            *parameters.inputs(analysis),
            *figure_output.inputs(analysis),
            *parameters.destinations(analysis),
        ):
            self.addParameter(parameter)
        for output in analysis.outputs:
            if not output.table:
                self.addOutput(parameters.plain_output(output))
        self.addOutput(parameters.plain_output(SUMMARY))
        if analysis.figure_help:
            self.addOutput(parameters.plain_output(figure_output.CAPTION))

    def checkParameterValues(self, given: dict[str, Any], context: Any) -> tuple[bool, str]:
        try:
            call = Call(self, given, context, None)
            call = call.with_values(given_rasters.moved(call, self._analysis))
            parameters.values(call, self._analysis)
            if self._analysis.figure_help:
                figure_output.chosen(call)
            given_rasters.check(call)
            destinations.check(call)
        except HoleCutError as error:
            return False, str(error)
        given = parameters.with_metres(call.parameters, self._analysis)
        return super().checkParameterValues(given, context)

    def begin(self, call: Call) -> None:
        if call.context.project() is QgsProject.instance():
            lengths.follow(QgsProject.instance())
        analysis = self._analysis
        self._moved = given_rasters.moved(call, analysis)
        call = call.with_values(self._moved)
        values = parameters.values(call, analysis)  # a model does not call checkParameterValues
        self._values = {each.name: values.pop(each.name, each.default) for each in analysis.inputs}
        self._scenario = _with_selection(call, Scenario(**values))
        question = Question(analysis, self._scenario, self._values)
        call.report(_unused(call, question, self._values))
        self._layers = {
            each.name: given_rasters.taken(call, each)
            for each in analysis.inputs
            if each.layer_ids(question[each.name])
        }
        self._floods = given_rasters.floods(call, question)
        self._figure = figure_output.FigureOutput(call) if analysis.figure_help else None
        destinations.check(call)
        self._request = _road_request(call, self._scenario)

    def work(self, call: Call) -> dict[str, Any]:
        analysis, call = self._analysis, call.with_values(self._moved)
        call.feedback.setProgressText(tr("Reading the roads"))
        read = _READ / 2 if self._floods else _READ
        roads = self._request.prepare(call.progress(0, read))
        items = tuple(
            given_items.items(call, Question(analysis, self._scenario, self._values), roads)
        )
        stage = call.progress(read, _READ)
        items += given_rasters.flood_items(call, self._floods, self._scenario, roads, stage)
        scenario = replace(self._scenario, crs=crs_text(roads.crs), items=items)
        call.feedback.setProgressText(tr("Solving"))
        question = Question(analysis, scenario, self._values)
        stage, tell = call.progress(_READ, 0.95), call.feedback.setProgressText
        try:
            finding = find(question, roads, stage, layers=self._layers, tell=tell, is_script=True)
        except Cancelled as stop:
            if not stop.results:
                raise
            finding, call, self._figure = stop.results[0], replace(call, is_stoppable=False), None
        _report(call, finding)
        results = _outputs(call, analysis, finding)
        if self._figure and (drawn := finding.figure()):
            call.feedback.setProgressText(tr("Drawing the figure"))
            return {**results, **self._figure.write(drawn.on(roads), call.progress(0.95, 1))}
        nothing = dict.fromkeys(["FIGURE", figure_output.CAPTION.parameter])
        return {**results, **nothing} if analysis.figure_help else results


def _report(call: Call, finding: Finding) -> None:
    for first in finding.builds_on[:1]:
        call.say("" if first.sentence in finding.sentence else first.sentence)
        call.report([note for note in first.remarks if note not in finding.notes])
    call.say(finding.sentence)
    call.report(finding.remarks)
    call.say(tr("Roads: {basis}").format(basis=finding.basis))
    call.report(finding.warnings)


def _outputs(call: Call, analysis: Analysis, finding: Finding) -> dict[str, Any]:
    outputs = analysis.outputs
    numbers = {each.parameter: _plain(finding, each) for each in outputs if not each.table}
    tables = {each.parameter: finding.table(each.table) for each in outputs if each.table}
    return {
        SUMMARY.parameter: analysis.summary(finding),
        **numbers,
        **sinks.write_tables(call, tables),
    }


def _plain(finding: Finding, output: Output) -> Any:
    value = getattr(finding.result, output.parameter.lower())
    return bounded(value) if output.kind is int else value


def _unused(call: Call, question: Question, values: dict[str, Any]) -> Iterator[Note]:
    """Warnings of what was given, but plays no part."""
    analysis, scenario, idle = question.analysis, question.scenario, question.idle
    unused = [
        each.parameter
        for name, each in SETTINGS.items()
        if name in idle and getattr(scenario, name) != each.default
    ]
    if Role.HAZARD in idle:
        unused += (name for name in ("HAZARD", "HAZARD_DEPTH") if call.raw(name) is not None)
    if unused:
        text = tr("Only listed failures happen, so these play no part: {names}.")
        yield remark("no_radius", text, names=Names(unused, most=len(unused)))
    parameter = {each.name: each.parameter for each in analysis.inputs}
    for each in analysis.inputs:
        if each.kind not in (Kind.LAYER, Kind.RASTERS, Kind.FIELD) or not values[each.name]:
            continue
        if each.name in idle:
            yield warning("idle_input", tr("{name} plays no part here."), name=each.parameter)
        elif each.kind is Kind.FIELD and not values[each.of]:
            text = tr("{name} is not used: it names a field of {layer}, which is not given.")
            yield warning(
                "field_without_layer", text, name=each.parameter, layer=parameter[each.of]
            )


def _with_selection(call: Call, scenario: Scenario) -> Scenario:
    """With what Processing's dialog says of INPUT: its selection, and its filter."""
    given = call.parameters.get("INPUT")
    if not isinstance(given, QgsProcessingFeatureSourceDefinition):
        return scenario
    tests = [scenario.expression.strip(), getattr(given, "filterExpression", "")]
    expression = "({}\n) AND ({}\n)".format(*tests) if all(tests) else "".join(tests)
    return replace(scenario, expression=expression, selected_only=given.selectedFeaturesOnly)


def _road_request(call: Call, scenario: Scenario) -> RoadRequest:
    """Processing's own source is passed by: it rejects lines that are invalid but harmless here."""
    source, limit = call.parameters.get("INPUT"), -1
    if isinstance(source, QgsProcessingFeatureSourceDefinition):
        limit = source.featureLimit
        source = source.source.valueAsString(call.context.expressionContext())[0]
    layer = call.with_values({"INPUT": source}).get("VectorLayer", "INPUT")
    if layer is None:
        raise unreadable(os.path.basename(str(source)), str(source))
    expressions, transforms = call.context.expressionContext(), call.context.transformContext()
    return RoadRequest(
        layer, scenario.roads, context=expressions, transforms=transforms, limit=limit
    )
