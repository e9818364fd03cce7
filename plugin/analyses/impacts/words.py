"""The sentence and the notes of `impacts`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...common import lengths
from ...common.i18n import tr, trn
from ...common.notes import Note, remark, warning
from ...common.road_numbers import titled
from ...model.scenario import TARGETS, Role
from ...road_layer import spoken
from ..core import quantities, sentences
from ..core.analysis import Finding
from ..core.places import PLACES
from ..core.quantities import Amount
from . import data_edge
from .criteria import Detour, criterion
from .result import CLOSED, PROTECTED, Cut, Impact, ImpactsResult, fields_in
from .styles import FAILURES, NAMED, Severity

_MANY = 0.05  # with a greater share left out, the ranking may be about the wrong roads
_MOST_TIES = 3  # that a sentence names


def sentence(finding: Finding[ImpactsResult]) -> str:
    """Say what the first failure does, by the chosen column."""
    result, (first, stands_out) = finding.result, _first(finding)
    if not result.ranked_by:
        return tr("Place a target, to see whom each event cuts off from it.")
    if first.what_if:
        return tr("All that could fail is protected or closed already.")
    if result.ranked_by.startswith("way_round"):
        return _of_way_round(result, first)
    if result.ranked_by.startswith("cut_if"):
        text = _of_cut(finding, first) if stands_out else _of_no_cut(result, first)
    elif result.total and result.no_route == result.total:
        text = tr("No place has a route to the target, even with nothing lost.")
        text = tr("Nobody has a route left.") if finding.cut_off_now else text
    elif result.ranked_by == "cut_off" and result.is_apart(first):
        text = tr("No single {kind} cuts anyone off, but at the edge of the data.")
    elif finding.cut_off_now and result.ranked_by == "cut_off" and stands_out:
        text = tr("{loss} would then cut off {amount}.")
    elif finding.cut_off_now and result.ranked_by == "cut_off":
        text = tr("No single {kind} would then cut anyone off.")
    else:
        text = _of_places(result, stands_out)
    number = (first.cut_off or 0) if result.ranked_by == "cut_off" else result.diverted
    *in_full, shortest = _subjects(finding, first)
    # If it is too long, the names of the ends go, then those of ties, then the disasters' size.
    named, plain = finding.scenario, finding.scenario.nameless()
    wordings = (
        text.format(
            loss=(tr("“{name}”") if result.are_events else tr("Losing {name}")).format(name=name),
            name=name,
            now=result.cut.text,
            kind=tr("event") if result.are_events else tr("bridge or tunnel"),
            amount=quantities.about(number, result.unit),
            end=sentences.end_name(scenario, *TARGETS),
            cut=sentences.cutting(scenario),
            failures=_failures(finding, getattr(first, result.ranked_by), has_size),
        )
        for name, scenario, has_size in (
            *((name, it, True) for name in (*in_full, shortest) for it in (named, plain)),
            (shortest, plain, False),
        )
    )
    return sentences.fullest(*wordings)


def _subjects(finding: Finding[ImpactsResult], first: Impact) -> list[str]:
    """Return ways to name the first failure and those that tie with it, the fullest first."""
    result = finding.result
    if result.are_events:
        return [first.name]
    name, others = spoken(first.name), result.ties - 1
    if others < 1 or not result.ranked_by.startswith("cut_if"):
        return [name]
    text = trn("{name} or one other", "{name} or any of {count:,} others", others)
    counted = text.format(name=name, count=others)
    if result.ties > _MOST_TIES:
        return [counted]
    *some, last = map(spoken, finding.table(FAILURES.key).column("name")[: result.ties])
    return [tr("{names} or {last}").format(names=", ".join(some), last=last), counted]


def notes(finding: Finding[ImpactsResult]) -> Iterator[Note]:
    """Yield those that follow from the result."""
    result, (first, stands_out) = finding.result, _first(finding)
    yield from data_edge.notes(result, first)
    is_counted = result.ranked_by.startswith("way_round") and first.way_round_m == math.inf
    if stands_out and result.ties > 1 and not is_counted:
        count = result.ties - 1
        text = trn("One other matters as much.", "{count:,} others matter as much.", count)
        yield remark("ties", text, count=count)
    if is_counted:
        yield remark("at_edge", tr("A bridge at the layer's edge may have one beyond it."))
    if "cut_if_lost" in result.columns:
        yield from _of_the_cut(finding)
    yield from _of_counting(finding)
    if "way_round_minutes" in result.columns or "detour_minutes" in result.columns:
        yield remark("minutes", tr("Minutes are estimates."))


def summary(result: ImpactsResult, impact: Impact) -> str:
    """Return what one failure does, in a line."""
    if impact.what_if:
        return {PROTECTED: tr("protected"), CLOSED: tr("closed already")}[impact.what_if]
    parts = []
    if impact.cut_off:
        amount = quantities.amount(impact.cut_off, result.unit)
        text = tr("cuts off {amount}")
        if impact.name in result.at_edge:
            text = tr("cuts off {amount} at the data's edge")
        parts.append(text.format(amount=amount))
    if impact.detour_km and result.unit == quantities.ROAD:
        parts.append(tr("causes detours"))
    elif impact.detour_km:
        amount = Detour("detour_km", result).with_unit(impact)
        parts.append(tr("detours of {amount}").format(amount=amount))
    if impact.way_round_m is not None:
        parts.append(_way_round(result, impact))
    if impact.cut_if_lost and impact.cut_if_lost != result.cut:
        parts.append(tr("a cut of {cut} if lost").format(cut=impact.cut_if_lost.text))
    if impact.cut_if_protected and impact.cut_if_protected != result.cut:
        parts.append(tr("a cut of {cut} if protected").format(cut=impact.cut_if_protected.text))
    return "; ".join(parts) or tr("no effect")


def first_few(finding: Finding[ImpactsResult]) -> list[str]:
    """Return a line for each failure that the map names."""
    lines, text = [], tr("{rank}. {name}: {summary}.")
    for _, values in finding.table(FAILURES.key).rows[:NAMED]:
        row, said = fields_in(values), summary(finding.result, Impact.from_values(values))
        if row["severity"] <= Severity.LOW:
            lines.append(text.format(rank=row["rank"], name=titled(row["name"]), summary=said))
    return lines


def change(before: Finding[ImpactsResult], after: Finding[ImpactsResult]) -> str:
    """Say what a what-if did to the worst loss, and to the cut."""
    parts = []
    for text, old, new in zip(_COMPARED, _compared(before), _compared(after)):
        if old != new:
            parts.append(text.format(old=old, new=new))
    return sentences.joined(*parts)


_COMPARED = (
    tr("No route: {old} → {new}."),
    tr("Most cut off by one loss: {old} → {new}."),
    tr("Cut: {old} → {new}."),
)


def _compared(finding: Finding[ImpactsResult]) -> tuple[str, str, str]:
    result = finding.result
    impacts = (Impact.from_values(values) for _, values in finding.table(FAILURES.key).rows)
    most = max((each.cut_off or 0 for each in impacts if not result.is_apart(each)), default=0)
    no_route = quantities.figures(result.no_route or 0, result.unit)
    return no_route, quantities.figures(most, result.unit), result.cut.text


def _first(finding: Finding[ImpactsResult]) -> tuple[Impact, bool]:
    """Return the first of the table, and whether it surely matters by the chosen column."""
    values = finding.table(FAILURES.key).rows[0][1]
    impact, result = Impact.from_values(values), finding.result
    if result.ranked_by.startswith("detour"):
        return impact, bool(getattr(impact, result.ranked_by)) and not impact.what_if
    return impact, fields_in(values)["severity"] <= Severity.LOW


def _of_way_round(result: ImpactsResult, first: Impact) -> str:
    has_apart = result.total is None and result.ranks_apart and bool(result.at_edge)
    if has_apart and result.is_apart(first):
        return tr("All that could fail leads off the edge of the data.")
    where = tr("Away from the data's edge") if has_apart else tr("On these roads")
    if first.way_round_m != math.inf:
        name, text = titled(first.name), tr("{name} has the longest way round: {length}.")
        if result.ranked_by != "way_round_m":
            text = tr("{name} has the slowest way round: about {length}.")
        if has_apart:
            name = f"{where}, {spoken(first.name)}"
        return text.format(name=name, length=criterion(result.ranked_by, result).cell(first))
    text = trn(
        "{where}, {name} has no way round.",
        "{where}, {count:,} bridges or tunnels have no way round, such as {name}.",
        result.ties,
    )
    return text.format(where=where, name=spoken(first.name), count=result.ties)


def _of_places(result: ImpactsResult, stands_out: bool) -> str:
    if result.ranked_by == "cut_off":
        if stands_out:
            return tr("{loss} would cut {amount} off from {end}.")
        return tr("No single {kind} cuts anyone off from {end}.")
    if not stands_out:
        return tr("No single {kind} sends anyone a longer way to {end}.")
    if result.ranked_by != "detour_km":
        return tr("{loss} would cost the most time on the way to {end}.")
    if result.unit == quantities.ROAD:
        return tr("{loss} would cause the most detours on the way to {end}.")
    return tr("{loss} would cause the most detours, sending {amount} a longer way to {end}.")


def _of_cut(finding: Finding[ImpactsResult], first: Impact) -> str:
    cut = getattr(first, finding.result.ranked_by)
    if finding.result.ranked_by == "cut_if_lost":
        if not cut.high:
            return tr("{loss} would be enough to {cut}.")
        if finding.result.are_events:
            return tr("After “{name}”, it would take only {failures} to {cut}.")
        if math.isinf(finding.result.cut.high):
            return tr("Without {name}, {failures} could {cut}.")
        return tr("Without {name}, {failures} instead of {now} could {cut}.")
    if math.isinf(cut.low):
        return tr("With {name} protected, nothing that was tried could {cut}.")
    return tr("With {name} protected, it would take {failures} to {cut}.")


def _of_no_cut(result: ImpactsResult, first: Impact) -> str:
    if not result.cut.high:
        return tr("Source and target have no route between them, even with nothing lost.")
    cut = getattr(first, result.ranked_by)
    is_sure = cut.is_proven and cut == result.cut
    if result.ranked_by == "cut_if_lost":
        if is_sure:
            return tr("No single {kind}, on its own, makes it easier to {cut}.")
        return tr("No single {kind} was proven to make it easier to {cut}.")
    if is_sure:
        return tr("Protection for any single {kind} leaves it as easy to {cut}.")
    return tr("Protection for no single {kind} was proven to make it harder to {cut}.")


def _failures(finding: Finding[ImpactsResult], cut: object, has_size: bool = True) -> str:
    """Return such as "3 disasters of 500 m radius". Empty for what is no cut."""
    if not isinstance(cut, Cut):
        return ""
    number = tr("at least {count:.0f}").format(count=cut.low) if math.isinf(cut.high) else cut.text
    written = sentences.sized if has_size else sentences.counted
    return written(finding.scenario, 1 if cut.high == 1 else 2, number)


def _of_the_cut(finding: Finding[ImpactsResult]) -> Iterator[Note]:
    cut, action = finding.result.cut, sentences.cutting(finding.scenario)
    text = tr("As things are, it takes {failures} to {cut}.")
    if not cut.high:
        text = tr("As things are, source and target have no route between them.")
    elif math.isinf(cut.low):
        text = tr("As things are, nothing that was tried can {cut}.")
    yield remark("cut_now", text, failures=_failures(finding, cut), cut=action)
    if count := finding.table(FAILURES.key).column("proven").count(False):
        text = tr("Cuts that are not proven ({count:,}) are given as bounds, such as 3–4.")
        yield remark("not_proven", text, count=count)


def _of_counting(finding: Finding[ImpactsResult]) -> Iterator[Note]:
    result, scenario = finding.result, finding.scenario
    if result.total is None:
        if scenario.active(Role.SOURCE):
            yield warning("source_alone", tr("The source plays no part until there is a target."))
        if finding.question[PLACES.name]:
            yield warning("places_alone", tr("The places play no part until there is a target."))
        return
    if result.no_route and result.no_route < result.total and not finding.cut_off_now:
        text = tr("No route even now, and so not counted: {amount} ({share}).")
        amount = Amount.of(result.no_route, result.unit)
        share = quantities.percent(result.no_route, result.total)
        make = warning if result.no_route > _MANY * result.total else remark
        yield make("no_route", text, amount=amount, share=share)
    if result.is_spread and result.are_events:
        yield remark("spread", tr("Each area's number is spread evenly along its roads."))
    elif result.is_spread:
        yield remark("spread", tr("Each area's number is spread along its roads, off the bridges."))
    elif result.unit == quantities.ROAD and not result.are_events:
        yield remark("off_decks", tr("Road on bridges and in tunnels is not counted."))


def _way_round(result: ImpactsResult, impact: Impact) -> str:
    if impact.way_round_m is None or math.isinf(impact.way_round_m):
        return tr("no way round")
    length = lengths.measured(impact.way_round_m)
    if impact.way_round_minutes is None:
        return tr("way round {length}").format(length=length)
    minutes = criterion("way_round_minutes", result).cell(impact)
    return tr("way round {length}, about {minutes}").format(length=length, minutes=minutes)


def marked_name(impact: Impact) -> str:
    """With what the scenario has done to it."""
    text = {PROTECTED: tr("{name} (protected)"), CLOSED: tr("{name} (closed)")}
    return text.get(impact.what_if, "{name}").format(name=titled(impact.name))


def among(finding: Finding[ImpactsResult]) -> str:
    """For the line over a page's sentence, since a bridge that the data lacks has no rank."""
    count = len(finding.table(FAILURES.key).rows)
    text = trn("The data marks only one.", "Of the {count:,} that the data marks.", count)
    return "" if finding.result.are_events else text.format(count=count)
