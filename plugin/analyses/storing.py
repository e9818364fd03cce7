"""A finding as JSON, with its question. The project's entry holds the version."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from ..common.crs import Crs, crs_text
from ..common.i18n import tr
from ..layers import Table
from ..model import scenario_file
from ..model.scenario import SETTINGS, Scenario
from ..model.scenario_file import Fields, stored_value
from .analysis import Analysis, Finding, Naming, Question, Remedy


def finding_to_json(finding: Finding) -> dict[str, Any]:
    return _encode(finding, finding.scenario)


def _encode(finding: Finding, scenario: Scenario) -> dict[str, Any]:
    """One of `cuts` is stored with no items but those that it adds."""
    question = finding.question
    return {
        "analysis": question.analysis.name,
        "scenario": scenario_file.encode(scenario),
        "values": {
            each.name: stored_value(question[each.name]) for each in question.analysis.inputs
        },
        "crs": crs_text(finding.crs),
        "tables": [table.to_json() for table in finding.content],
        "numbers": dict(finding.numbers),
        "cuts": [
            _encode(cut, replace(cut.scenario, items=finding.added_in(cut))) for cut in finding.cuts
        ],
        "basis": finding.basis,
        "credit": finding.credit,
        "remedies": [
            [text, label, {name: stored_value(value) for name, value in settings.items()}]
            for text, label, settings in finding.remedies
        ],
        "faults": finding.faults,
        "namings": finding.namings,
        "quick": finding.is_quick,
    }


def decode(
    stored: Fields, stamp: Hashable, analyses: Mapping[str, Analysis], base: Scenario | None = None
) -> Finding:
    scenario = scenario_file.decode(stored.child("scenario"))
    scenario = replace(scenario, items=base.items + scenario.items) if base else scenario
    try:
        analysis, given = analyses[stored.text("analysis")], stored.child("values")
        inputs = [each for each in analysis.inputs if given.raw(each.name) is not None]
        values = {each.name: given.value(each.name, each) for each in inputs}
        finding = Finding(
            Question(analysis, scenario, values, stamp),
            Crs(stored.text("crs")),
            tuple(map(Table.from_json, stored.raw("tables"))),
            dict(stored.raw("numbers")),
            tuple(decode(cut, stamp, analyses, scenario) for cut in stored.children("cuts")),
            stored.text("basis"),
            stored.text("credit"),
            tuple(
                Remedy(text, label, {n: Fields(mend).value(n, SETTINGS[n]) for n in mend})
                for text, label, mend in stored.raw("remedies")
            ),
            tuple((index, text) for index, text in stored.raw("faults")),
            tuple(Naming(*naming) for naming in stored.raw("namings")),
            stored.flag("quick"),
        )
        _try_out(finding)
    except (AttributeError, LookupError, StopIteration, TypeError, ValueError) as error:
        raise stored.damaged("analysis", tr("a whole result")) from error
    return finding


def _try_out(finding: Finding) -> None:
    """Damage must show now, and not later in the dock."""
    hash(finding.question.key)
    " ".join([finding.sentence, finding.terms, *finding.warnings])
    finding.entries(), finding.offers(), finding.figure()
