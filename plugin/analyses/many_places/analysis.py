"""The declaration of `solvemany`, and what it shows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ....solver.internal import limits
from ...common.i18n import tr
from ...common.notes import Note
from ...common.sheet import Sheet
from ...figure import Figure
from ...layers import Table
from ...model.scenario import Role, Scenario
from ...model.setting import Kind, Setting
from ..core import figures, quantities
from ..core.analysis import EVERYTHING, Analysis, Finding, Output, Question
from ..core.context import RunContext
from ..core.failure_inputs import FAILURE_INPUTS
from ..core.listing import Entry
from ..core.places import PLACES, WEIGHT, read_places
from . import people, whole_places, words
from .result import BY_CUT, ManyPlacesResult
from .styles import PEOPLE, STREETS, TARGETS


class ManyPlaces(Analysis[ManyPlacesResult]):
    name = "solvemany"
    title = tr("Find who gets cut off")
    asks = tr("How many disasters cut each place off?")
    asks_of_list = tr("How many failures cut each place off?")
    follows = ("solve", "isolation", "onewayout")
    button = tr("Each place")
    about = (
        tr("Finds how few disasters cut each of many places off from one end."),
        tr(
            "Give hospitals as the source and villages as the places, for example, or any way out "
            "in place of the source. The result is the places with their own fields, plus their "
            "flow and cut. Each is a question of its own: only it and the source have protection "
            "round them."
        ),
        tr(
            "If people are spread along streets, each place gets its people by their cut: so many "
            "behind 1, behind 2, and behind 3 or more."
        ),
        tr(
            "A place that has no answer gets the reason in the field “problem”, and the others go "
            "on. Empty numbers with “proven” true mean that no disasters can cut it off. Cancel "
            "keeps the places that are done."
        ),
    )
    result_type = ManyPlacesResult
    inputs = (
        Setting(
            "targets",
            Kind.LAYER,
            tr("Places"),
            tr("Points, polygons or a raster of people. A point snaps to the nearest road."),
            default="",
            parameter="TARGETS",
            shapes=("point", "polygon"),
            or_raster=PLACES.or_raster,
        ),
        replace(WEIGHT, of="targets"),
        Setting(
            "up_to",
            Kind.COUNT,
            tr("Count up to"),
            tr("Places that take this many disasters are marked “or more”. It is much quicker."),
            limits=(1, limits.MAX_PATHS),
            parameter="UP_TO",
        ),
        *FAILURE_INPUTS,
    )
    depends = EVERYTHING - {Role.TARGET} | {"spread", "count_near"}
    outputs = (
        Output("OUTPUT", tr("Places by cut"), "any", TARGETS.key),
        Output("BY_CUT", tr("Sums for each cut"), "table", BY_CUT),
        Output("STREETS", tr("Streets by cut, if people are spread"), "line", STREETS.key),
    )
    figure_help = tr("A map of the places, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        return {"up_to": 3}

    def parts(self, question: Question) -> frozenset[str | Role]:
        """The places stand for one end. The other is the source, or in the dock the target too."""
        parts = super().parts(question)
        if question.scenario.is_listed:
            parts -= {"count_near"}
        return parts - {Role.SOURCE} | {Role.TARGET} if _is_from_target(question) else parts

    def run(self, context: RunContext) -> Finding[ManyPlacesResult]:
        places = read_places(context, "targets", context.question["weight"])
        if places.spreads and places.unit != quantities.PLACES and places.records.shapes:
            return people.find(context, places)
        return whole_places.find(context, places)

    def sentence(self, finding: Finding[ManyPlacesResult]) -> str:
        return words.sentence(finding)

    def notes(self, finding: Finding[ManyPlacesResult]) -> Iterator[Note]:
        return words.notes(finding)

    def tables(self, finding: Finding[ManyPlacesResult]) -> list[Table]:
        """The centres of a grid would hide its streets."""
        tables = (table for table in super().tables(finding) if table.name != BY_CUT)
        return [table for table in tables if table.style is not PEOPLE or table.dimension]

    def figure(self, finding: Finding[ManyPlacesResult]) -> Figure:
        table = partial(words.printed, finding)
        return figures.figure_of(finding, tr("Each place's number"), close_ups=2, table=table)

    def entries(self, finding: Finding[ManyPlacesResult]) -> list[Entry]:
        return words.entries(finding)

    def sheet(self, finding: Finding[ManyPlacesResult]) -> Sheet:
        return words.sheet(finding)

    def totals(self, finding: Finding[ManyPlacesResult]) -> Sheet:
        return words.totals(finding)


def _is_from_target(question: Question) -> bool:
    """People need the target, as in the other questions about them. So do several targets."""
    scenario = question.scenario
    if scenario.active(Role.OUTSIDE):
        return True
    targets = scenario.active(Role.TARGET)
    is_likelier = len(targets) > 1 or question["weight"] or not scenario.active(Role.SOURCE)
    return bool(targets and is_likelier)
