"""The table that compares scenarios."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from .. import sentences
from ..common.files import replacing
from ..common.i18n import tr
from ..scenario import Scenario
from .report import Report

_FORMULA_STARTS = ("=", "+", "-", "@")


class Row(NamedTuple):
    name: str
    flow: str
    cut: str
    length: str
    disks: str
    terms: str  # what else sets the scenario apart


def headings() -> list[str]:
    return [
        tr("Scenario"),
        tr("Routes (flow)"),
        tr("Disasters (cut)"),
        tr("Length (km)"),
        tr("Disks"),
        tr("Terms"),
    ]


def row_of(scenario: Scenario, report: Report | None) -> Row:
    """`report` is None where there is no current result: an outdated one is not compared."""
    disks = str(len(scenario.active_disks))
    terms = sentences.hole_size(scenario).removeprefix(tr("of "))
    if scenario.active_grounds:
        terms = tr("{terms}, protected ground").format(terms=terms)
    if report is None:
        return Row(scenario.name, "", "", tr("not run"), disks, terms)
    return Row(scenario.name, report.flow, report.cut, f"{report.length / 1000:.1f}", disks, terms)


def write_table(path: Path, rows: Iterable[Sequence[str]]) -> None:
    """As CSV that a spreadsheet opens as UTF-8, and in which no name is run as a formula."""
    with (
        replacing(path, ".csv") as draft,
        draft.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        csv.writer(file).writerows([_as_text(cell) for cell in cells] for cells in rows)


def _as_text(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
