"""The study and its results as the versioned JSON text that a project keeps."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import NamedTuple

from ..common.i18n import tr
from ..study import scenario_file
from ..study.stored_json import Fields
from ..study.study import Case, Study
from .report import Report

FORMAT = "holecut-project"
VERSION = 1


class SavedResult(NamedTuple):
    report: Report
    is_outdated: bool


class Saved(NamedTuple):
    study: Study
    results: dict[str, SavedResult]  # by the case's key
    findings: dict[str, str]  # the case's key for each group of an analysis that is still current


def encode(saved: Saved) -> str:
    study, results, cases = saved.study, saved.results, []
    for case in study.cases:
        scenario = scenario_file.encode(case.scenario)
        stored: dict[str, object] = {"key": case.key, "layer": case.layer_id, "scenario": scenario}
        if result := results.get(case.key):
            stored.update(report=asdict(result.report), outdated=result.is_outdated)
        cases.append(stored)
    keys = {"current": study.current_key, "beside": study.beside_key}
    findings = [{"group": group, "case": key} for group, key in saved.findings.items()]
    header = {"format": FORMAT, "version": VERSION}
    return json.dumps({**header, **keys, "cases": cases, "findings": findings})


def decode(text: str) -> Saved:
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
    findings = {each.text("group"): each.text("case") for each in fields.children("findings")}
    return Saved(study, results, findings)
