"""The base of the algorithms that read a road layer."""

from __future__ import annotations

import math
from typing import Any

from .. import sentences
from ..answer import Answer
from ..common.i18n import tr
from ..road_layer import Advice, RoadRequest, Roads, RoadSettings
from ..scenario import Scenario
from . import parameters, reading
from .base import Algorithm
from .call import Call

READ = 0.4  # the share of the progress bar that reading the roads takes


class RoadsAlgorithm(Algorithm):
    _request: RoadRequest

    def declare(self, inputs: list[Any], results: list[Any], outputs: list[Any]) -> None:
        """Add the road layer, then the given parameters and outputs."""
        for parameter in (parameters.roads(), *inputs, *results):
            self.addParameter(parameter)
        for output in outputs:
            self.addOutput(output)

    def begin(self, call: Call) -> None:
        self._request = reading.road_request(call)

    def roads(self, call: Call) -> Roads:
        call.feedback.setProgressText(tr("Reading the roads"))
        return self._request.prepare(call.progress(0, READ))

    def question(self, call: Call) -> tuple[Roads, Scenario]:
        roads = self.roads(call)
        scenario = reading.scenario(call, roads.crs)
        call.feedback.setProgressText(tr("Solving"))
        return roads, scenario


def question_parameters(*own: Any, ends: list[Any] | None = None) -> list[Any]:
    """The inputs of `holecut:solve`, with an algorithm's own among them.

    `ends` stands in for the target and the hole radius.
    """
    return [
        parameters.source(),
        *(ends or [parameters.target(), parameters.hole_radius()]),
        *parameters.protection(),
        *own,
        *parameters.advanced([*parameters.road_settings(), *parameters.fine_points()]),
    ]


def report(call: Call, answer: Answer) -> None:
    call.warn(*answer.warnings)
    call.say(sentences.result(answer), sentences.terms(answer))
    if answer.advice:
        call.warn(advice_text(answer.advice, answer.roads.settings))


def advice_text(advice: Advice, now: RoadSettings) -> str:
    """The finding, and the parameters that mend it."""
    if advice.settings is None:
        return advice.text
    old, new = _as_parameters(now), _as_parameters(advice.settings)
    changes = [f"{name}={value}" for name, value in new.items() if value != old[name]]
    mend = tr("Try {changes}.").format(changes=" ".join(changes)) if changes else advice.action
    return f"{advice.text} {mend}"


def numbers_of(answer: Answer) -> dict[str, Any]:
    """MAX_FLOW and MIN_CUT are null if nothing can cut."""
    flow, cut = (None if math.isinf(n) else int(n) for n in (answer.max_flow, answer.min_cut))
    return {"MAX_FLOW": flow, "MIN_CUT": cut, "PROVEN": answer.proven}


def _as_parameters(settings: RoadSettings) -> dict[str, str]:
    return {
        "TOLERANCE": f"{settings.tolerance:g}",
        "JUNCTIONS": str(parameters.JUNCTIONS.index(settings.junctions)),
        "EXPRESSION": repr(settings.expression),
        "LEVEL": repr(settings.level_expression),
    }
