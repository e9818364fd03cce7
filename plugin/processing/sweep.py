"""`holecut:sweep`: flow and cut over a range of hole radii."""

from __future__ import annotations

from typing import Any

from .. import sentences
from ..analyses import sweep_radii
from ..common.i18n import tr
from ..figure import sweep_figure
from ..question import Question
from ..results import tables
from . import parameters
from .call import Call
from .on_roads import READ, RoadsAlgorithm, advice_text, question_parameters

DEFAULT_RADII = (100.0, 1000.0)


class Sweep(RoadsAlgorithm):
    def name(self) -> str:
        return "sweep"

    def displayName(self) -> str:
        return tr("Sweep the hole radius")

    def paragraphs(self) -> list[str]:
        return [
            tr("Shows how large a disaster must be for fewer of them to cut the target off."),
            tr(
                "The table gives flow and cut for evenly spaced hole radii, and on both sides of "
                "each radius at which the cut drops. Those are found by bisection. The figure is "
                "a step chart."
            ),
            tr("The protection radius must be larger than the largest hole radius."),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        smallest, largest = DEFAULT_RADII
        ends = [
            parameters.target(),
            parameters.number(
                "MIN_RADIUS", tr("Smallest hole radius in metres"), tr("Above 0."), smallest
            ),
            parameters.number(
                "MAX_RADIUS",
                tr("Largest hole radius in metres"),
                tr("Smaller than the protection radius."),
                largest,
            ),
        ]
        precision = parameters.number(
            "PRECISION",
            tr("Precision in metres"),
            tr("How closely each drop is found. 0.5% of its radius, if not set."),
        )
        results = [
            parameters.sink("OUTPUT", tr("Cut by hole radius"), parameters.TABLE),
            parameters.figure(tr("A step chart, as PNG, PDF or SVG.")),
        ]
        self.declare(question_parameters(precision, ends=ends), results, [])

    def work(self, call: Call) -> dict[str, Any]:
        roads, scenario = self.question(call)
        smallest, largest = call.get("Double", "MIN_RADIUS"), call.get("Double", "MAX_RADIUS")
        precision = call.optional_number("PRECISION")
        found = sweep_radii(roads, scenario, smallest, largest, call.progress(READ, 1), precision)
        question = Question.of(roads, scenario)
        ends = question.source, question.target
        call.warn(*roads.warnings, *roads.snap_warnings(*ends, smallest))
        call.say(sentences.sweep(found))
        if found.rows[0].min_cut == 0:
            advice = roads.why_no_route(*ends, call.progress(1, 1))
            call.warn(advice_text(advice, roads.settings))
        return {
            "OUTPUT": call.write("OUTPUT", tables.sweep(found)),
            "FIGURE": call.draw(lambda: sweep_figure(found, scenario, roads.credit)),
        }
