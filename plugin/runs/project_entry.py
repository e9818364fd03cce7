"""The study and its results as the versioned JSON text that a project keeps."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import NamedTuple

from ..i18n import tr
from ..study import scenario_file
from ..study.fields import Fields
from ..study.study import Case, Study
from .report import Report

FORMAT = "holecut-project"
VERSION = 1


class SavedResult(NamedTuple):
    report: Report
    is_outdated: bool


def encode(study: Study, results: Mapping[str, SavedResult]) -> str:
    cases = []
    for case in study.cases:
        scenario = scenario_file.encode(case.scenario)
        stored: dict[str, object] = {"key": case.key, "layer": case.layer_id, "scenario": scenario}
        if result := results.get(case.key):
            stored.update(report=asdict(result.report), outdated=result.is_outdated)
        cases.append(stored)
    keys = {"current": study.current_key, "beside": study.beside_key}
    return json.dumps({"format": FORMAT, "version": VERSION, **keys, "cases": cases})


def decode(text: str) -> tuple[Study, dict[str, SavedResult]]:
    """Raises `HoleCutError` for text that is damaged or from a newer version."""
    fields = Fields.parse(text)
    fields.expect_format(FORMAT, VERSION)
    cases, results = [], {}
    for stored in fields.children("cases"):
        scenario = scenario_file.decode(stored.child("scenario"))
        cases.append(Case(stored.text("key"), scenario, stored.text("layer")))
        if stored.raw("report") is not None:
            report = Report.from_json(stored.child("report"))
            results[stored.text("key")] = SavedResult(report, stored.flag("outdated"))
    study = Study(tuple(cases), fields.text("current"), fields.text("beside"))
    if study.find(study.current_key) is None:
        raise fields.damaged("current", tr("the key of a scenario"))
    return study, results
