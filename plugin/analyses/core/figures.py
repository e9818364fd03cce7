"""A finding as a figure: its title, its caption, and a report's further pages."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Any, Callable

from ...common import lengths
from ...common.i18n import tr
from ...common.notes import Note
from ...figure import Figure, Ground, Panel, Section
from ...layers import Table, styles
from ...model.example import EXAMPLE
from ...model.scenario import ENDS, Fails, Role, Scenario, ShapeKind, is_default_name
from .analysis import Finding
from .listing import Entry
from .page_warnings import Named, in_full, slight_losses, warnings
from .sentences import has_drawn_links, joined, what_ifs

MOST_CLOSE_UPS = 8


def figure_of(
    finding: Finding[Any], name: str, *notes: str, close_ups: int = 5, **more: Any
) -> Figure:
    """A map of the finding with its sentence and its table, unless `more` differs.

    The `notes` go into its caption. A report shows so many of its first entries in `close_ups`.
    """
    panels = more.pop("panels") if "panels" in more else (Panel(finding.tables),)
    usual = {
        "title": title(finding.question.analysis.asks_in(finding.scenario), finding.scenario),
        "subtitle": what_ifs(finding.scenario),
        "lead": finding.sentence,
        "warnings": warnings([("", finding)]),
        "basis": small_print([finding]),
        "table": finding.sheet,
        "sections": sections([("", finding)]),
    }
    if panels:
        count = min(close_ups, MOST_CLOSE_UPS)
        usual["close_ups"] = partial(_close_ups, finding, panels[-1].tables, count)
    said = [*notes, conditions(finding)]
    return Figure(name, notes=said, credit=finding.credit, panels=panels, **{**usual, **more})


def _close_ups(finding: Finding[Any], tables: Sequence[Table], count: int) -> list[Figure]:
    """Without the blue that marks a picked pocket on the canvas: on paper it passes for water."""
    placed = (each for each in _entries(finding) if not each.extent.isNull())
    return [
        Figure(
            entry.title,
            finding.question.analysis.asks_in(finding.scenario),
            f"{entry.title}: {entry.text}" if entry.text else entry.title,
            panels=(
                Panel([*(it for it in entry.shows if it.style is not styles.SELECTION), *tables]),
            ),
            extent=Ground(entry.extent, finding.crs),
        )
        for entry in islice(placed, count)
    ]


def _entries(finding: Finding[Any]) -> Iterable[Entry]:
    if ranking := finding.ranking():
        entries = map(ranking.entry, range(len(ranking.table.rows)))
        return (  # the first that an entry shows only marks it as picked
            each._replace(title=f"{rank}. {each.title}", shows=each.shows[1:])
            for rank, each in enumerate(entries, 1)
        )
    return finding.entries()


def sections(named: Named) -> list[Section]:
    """A report's last page, for one finding or for scenarios with their names."""
    method = tr(
        "The roads are taken as a network, in which a disaster destroys every road that it "
        "touches. How likely a disaster is, and how much traffic a road can carry, play no part. "
        "The method follows Otsuki, Kobayashi and Murota (METR 2015-13, University of Tokyo), "
        "as HoleCut for QGIS extends it."
    )
    proven = tr(
        "An answer is proven if the search has ruled out every other: no fewer disasters would do, "
        "none would cut off more, or no plan would gain more. If it is not, the numbers are "
        "bounds, and the truth lies within them. A proof holds for these roads and these settings. "
        "A road that the data lacks, or joins wrongly, can change the answer."
    )
    about = named[0][1].question.analysis.about[0]
    return [
        Section(tr("Data"), of_each(named, lambda it: [_basis(it), what_ifs(it.scenario)])),
        Section(tr("Method"), [about, *of_each(named, lambda it: [_terms(it)]), method]),
        Section(tr("What “proven” means"), [proven]),
        Section(tr("Warnings"), of_each(named, lambda it: map(in_full, it.warnings))),
        Section(tr("Notes"), of_each(named, lambda it: [note.text for note in _remarks(it)])),
    ]


def of_each(named: Named, texts: Callable[[Finding[Any]], Iterable[str]]) -> list[str]:
    """Each text once, and under its scenarios' names unless it is true of all."""
    said: dict[str, list[str]] = {}
    for name, finding in named:
        for text in dict.fromkeys(filter(None, texts(finding))):
            said.setdefault(text, []).append(name)
    shared = [text for text, names in said.items() if len(names) == len(named)]
    return shared + [f"{', '.join(said[text])}: {text}" for text in said if text not in shared]


def _remarks(finding: Finding[Any]) -> list[Note]:
    """With those of the answer that it starts from, which say how that was counted."""
    codes = {note.code for note in finding.notes}
    first = (note for each in finding.builds_on[:1] for note in each.remarks)
    return [*finding.remarks, *(note for note in first if note.code not in codes)]


def own_name(scenario: Scenario) -> str:
    """Empty if it tells a reader nothing, or is the example's and no longer fits the ends."""
    is_stale = scenario.name.startswith(EXAMPLE.name) and (
        {end.nameless for end in scenario.active(*ENDS)} != set(EXAMPLE.items)
    )
    return "" if is_stale or is_default_name(scenario.name) else scenario.name


def title(asks: str, scenario: Scenario) -> str:
    return joined(asks, own_name(scenario))


def conditions(finding: Finding[Any]) -> str:
    """What was asked, but for what the lead and the subtitle say, so that a figure stands alone."""
    return joined(_terms(finding), _basis(finding))


def small_print(findings: Sequence[Finding[Any]]) -> str:
    """Which roads and who travels, such as "1,200 lines for driving", and whether it is proven."""
    roads = dict.fromkeys(re.split(r";|\.(?: |$)", it.basis)[0] for it in findings if it.basis)
    parts = [f"{'; '.join(roads)}."] if roads else []
    parts += slight_losses(findings)
    if any(has_drawn_links(it.scenario) for each in findings for it in (each, *each.builds_on)):
        parts.append(tr("Links ignore terrain and buildings."))
    proofs = [getattr(it.result, "proven", None) for it in findings]
    if None not in proofs and not all(proofs):
        parts.append(tr("Not proven."))
    elif None not in proofs and not any(each.leaves_out_edge for each in findings):
        parts.append(tr("Proven."))
    return joined(*parts)


def _basis(finding: Finding[Any]) -> str:
    return tr("Roads: {basis}").format(basis=finding.basis) if finding.basis else ""


def _terms(finding: Finding[Any]) -> str:
    scenario, parts = finding.scenario, []
    if scenario.shape is not ShapeKind.DISK:
        bearing = tr("Disasters lie on a bearing of {degrees}°.")
        parts.append(bearing.format(degrees=f"{scenario.bearing:g}"))
    if scenario.is_listed or finding.question.has_radii:
        parts.append(_what_fails(scenario))
    if scenario.inset and scenario.has_inset:
        inset = tr("The boundary has an inward buffer of {inset}.")
        parts.append(inset.format(inset=lengths.given(scenario.inset)))
    if scenario.active(Role.HAZARD):
        parts.append(tr("Disasters are centred only in the hazard zones."))
    return joined(*parts)


def _what_fails(scenario: Scenario) -> str:
    if scenario.fails is Fails.STRUCTURES:
        return tr("Only bridges and tunnels fail, each as a whole.")
    if scenario.fails is Fails.EVENTS:
        return tr("Only the listed events can happen.")
    sources, targets = (len(scenario.active(role)) for role in (Role.SOURCE, Role.TARGET))
    first = tr("a source") if sources > 1 else tr("the source")
    second = tr("the target") if targets == 1 else tr("a target")
    if scenario.active(Role.OUTSIDE):
        second = tr("a target or a way out") if targets else tr("a way out")
    text = tr("No disaster is centred within {radius} of {first} or {second}.")
    if not sources:
        text = tr("No disaster is centred within {radius} of {second}.")
    return text.format(radius=lengths.given(scenario.protection_radius), first=first, second=second)
