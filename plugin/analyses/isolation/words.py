"""The sentence and the notes of `isolation`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...common.i18n import tr, trn
from ...common.notes import Given, Note, remark, warning
from ...common.sheet import Holds
from ...model.main_roads import is_main_roads
from ...model.scenario import TARGETS, Role
from ..core import quantities, sentences
from ..core.analysis import Finding
from ..core.quantities import Amount
from ..core.within import COUNTED_AREA
from .counting import count_all
from .naming import mark_of, near
from .result import IsolationResult

_MANY_WITHOUT_ROUTE = 0.01  # of all


def sentence(finding: Finding[IsolationResult]) -> str:
    result, scenario = finding.result, finding.scenario
    if _nobody_has_a_route(result) and finding.cut_off_now:
        return tr("Nobody has a route left.")
    if _nobody_has_a_route(result):
        return tr("No place has a route to the target, even without a disaster.")
    if result.apart and not result.worst:
        return _only_at_edge()
    road = "".join(result.roads[0][:1]) if result.roads else ""
    if result.worst:
        text = unplaced = tr("A disaster {size} would cut {amount} off from {end}.")
        if road:
            text = tr("A disaster {size} at {road} would cut {amount} off from {end}.")
        if road and finding.cut_off_now:  # which has named the target
            text = tr("A disaster {size} at {road} would then cut off {amount}.")
        amount = quantities.about(result.worst, result.unit)
    else:
        text = tr("No disaster {size} was found that cuts {amount} off from {end}.")
        if result.proven:
            text = tr("No single disaster {size} cuts {amount} off from {end}.")
        amount, unplaced = _whom(finding), text
    sizes = sentences.hole_size(scenario), sentences.hole_size(scenario.without(Role.HAZARD))
    end, amount = sentences.end_name(scenario, *TARGETS), _within(finding, amount)
    short_end = sentences.short_end_name(scenario)
    # An all-clear holds only for the hazard zones, so it must name them.
    shorter = (sizes[0], end), (sizes[0], short_end), (sizes[bool(result.worst)], short_end)
    return sentences.fullest(
        *(text.format(size=size, road=road, amount=amount, end=end) for size, end in shorter),
        unplaced.format(size=shorter[-1][0], amount=amount, end=short_end),
    )


def one_way_out(finding: Finding[IsolationResult]) -> str:
    result, least = finding.result, finding.question["min_loss"]
    if _nobody_has_a_route(result):
        return tr("No place has a route to the target, even with no road blocked.")
    if result.apart and not result.worst:
        return _only_at_edge()
    if not result.at_risk:
        text = tr("No pocket of {amount} was found to have only one way out.")
        if result.complete:
            text = tr("No pocket of {amount} has only one way out.")
        return text.format(amount=_within(finding, _or_more(least, result.unit) or tr("any size")))
    count = 1 if result.unit == quantities.ROAD else max(round(result.at_risk), 1)
    text = trn("{amount} has only one way out.", "{amount} have only one way out.", count)
    if finding.cut_off_now:
        text = trn(
            "{amount} then has only one way out.", "{amount} then have only one way out.", count
        )
    if least > 1 and count > 1:  # or the number would pass for all, down to each short close
        text = tr("{amount} are in neighbourhoods with only one way out.")
        if finding.cut_off_now:
            text = tr("{amount} are then in neighbourhoods with only one way out.")
    amount = quantities.about(result.at_risk, result.unit)
    if result.has_many_apart:  # those at the data's edge may have one too
        amount = quantities.at_least(result.at_risk, result.unit)
    amount = _within(finding, amount)
    return text.format(amount=amount[0].upper() + amount[1:])


def smallest_pocket(finding: Finding[IsolationResult]) -> str:
    """For the line over a page's sentence."""
    least, text = finding.question["min_loss"], tr("Neighbourhoods of {size}.")
    return text.format(size=_or_more(least, finding.result.unit)) if least > 1 else ""


def whither(finding: Finding[IsolationResult]) -> str:
    """Likewise, where a way out leads, if the map does not mark that as a place."""
    targets = finding.scenario.active(*TARGETS)
    return tr("Ways out to any main road.") if [*map(is_main_roads, targets)] == [True] else ""


def neighbourhood(result: IsolationResult, index: int) -> str:
    """Where a pocket is, and its way out if that has another name."""
    name, roads = where(result, index), result.roads[index]
    if not name or not roads or name in roads:
        return name or "".join(roads[:1]) or tr("unnamed roads")
    return tr("{place} via {road}").format(place=name, road=roads[0])


def of_the_worst(finding: Finding[IsolationResult]) -> Iterator[Note]:
    result = finding.result
    if not result.proven:
        text = tr("Not proven: in more time, one might be found that cuts off {amount}.")
        yield warning("not_proven", text, amount=Amount.of(result.ceiling, result.unit))
    elif result.worst:
        yield remark(
            "proven",
            tr("Proven the worst away from the data's edge.")
            if result.apart
            else tr("Proven the worst."),
        )
    if not finding.scenario.count_near:
        yield from _of_those_near(finding)
        return
    if len(result.roads) - len(result.apart) > 1:
        text = tr("The listed pockets hold {amount} ({share}).")
        if not result.complete:
            text = tr("The listed pockets hold {amount} ({share}). There may be more.")
        yield remark("at_risk", text, **_with_share(result, result.at_risk))
    if result.struck >= 0.5:
        text = tr("Not counted: {amount} inside the listed disasters.")
        yield remark("struck", text, amount=Amount.of(result.struck, result.unit))


def of_every_pocket(finding: Finding[IsolationResult]) -> Iterator[Note]:
    result, count = finding.result, len(finding.result.roads) - len(finding.result.apart)
    if not result.complete:
        text = tr("Not proven: in more time, further pockets might be found.")
        yield warning("not_proven", text)
    if count:
        text = trn(
            "Those with one way out are {share}, in {count:,} pocket of {size}.",
            "Those with one way out are {share}, in {count:,} pockets of {size}.",
            count,
        )
        size = _or_more(finding.question["min_loss"], result.unit) or tr("any size")
        yield remark("at_risk", text, count=count, size=size, **_with_share(result, result.at_risk))
    text = tr("A pocket is what {width} of blocked road cuts off from {end}.")
    end = sentences.end_name(finding.scenario, *TARGETS)
    yield remark("blockage", text, width=Given(2 * finding.scenario.hole_radius), end=end)


def loss_column(unit: str) -> tuple[str, Holds]:
    """Of a sheet."""
    headings = {
        quantities.ROAD: tr("Road cut off"),
        quantities.PLACES: tr("Places"),
        quantities.PEOPLE: tr("People"),
        quantities.HOMES: tr("Homes"),
    }
    return headings.get(unit, unit), quantities.holds(unit)


def is_estimate(result: IsolationResult) -> bool:
    return result.is_spread and quantities.holds(result.unit) is Holds.WHOLE


def _of_those_near(finding: Finding[IsolationResult]) -> Iterator[Note]:
    """Without `count_near`, the protection radius also decides who is counted."""
    result, radius = finding.result, Given(finding.scenario.protection_radius)
    fix = count_all()
    if result.struck:
        text = tr(
            "Only what lies over {radius} from a disaster's centre is counted. Nearer than that, "
            "the listed ones cut off a further {amount}."
        )
        amount = Amount.of(result.struck, result.unit)
        yield warning("struck", text, radius=radius, amount=amount).fixed_by(fix)
    else:
        text = tr("Only what lies over {radius} from a disaster's centre is counted.")
        note = remark if result.worst else warning
        yield note("near_not_counted", text, radius=radius).fixed_by(fix)
    if result.worst and result.at_risk:
        text = tr("One disaster or another can cut off {amount} ({share}).")
        yield remark("at_risk", text, **_with_share(result, result.at_risk))
    if index := int(np.argmax(result.with_struck or [0])):
        text = tr(
            "With those nearer, disaster {number} cuts off {amount}, and others may cut off more."
        )
        amount = Amount.of(result.with_struck[index], result.unit)
        yield remark("worse_with_struck", text, number=index + 1, amount=amount)


def how_counted(finding: Finding[IsolationResult]) -> Iterator[Note]:
    result = finding.result
    if result.no_route and not (finding.cut_off_now or _nobody_has_a_route(result)):
        text = tr("Even now, there is no route for {amount} ({share}).")
        is_many = result.no_route >= min(result.worst, _MANY_WITHOUT_ROUTE * result.total)
        note = warning if is_many else remark
        yield note("no_route", text, **_with_share(result, result.no_route))
    if result.no_route and not finding.cut_off_now:
        yield sentences.why_no_route(finding.scenario)
    if result.point_count:
        text = tr(
            "Places that are points ({count:,}) count only there, not on the roads round them."
        )
        yield remark("points", text, count=result.point_count)
    if result.is_spread and result.spares_motorways:
        text = tr("Each area's number is spread evenly along its roads, but not motorways.")
        yield remark("spread_off_motorways", text)
    elif result.is_spread:
        yield remark("spread", tr("Each area's number is spread evenly along its roads."))
    if result.undecided:
        text = tr("Time ran out to decide for {amount}.")
        yield remark("undecided", text, amount=Amount.of(result.undecided, result.unit))


def change(before: IsolationResult, after: IsolationResult) -> str:
    parts = []
    for text, *numbers in (
        (tr("No route: {old} → {new}."), before.no_route, after.no_route),  # it lowers the others
        (tr("Worst: {old} → {new}."), before.worst, after.worst),
        (tr("At risk: {old} → {new}."), before.at_risk, after.at_risk),
    ):
        old, new = (quantities.figures(number, after.unit) for number in numbers)
        if old != new:
            parts.append(text.format(old=old, new=new))
    return sentences.joined(*parts) or tr("The change makes no difference to these numbers.")


def entry(result: IsolationResult, index: int, amount: str, roads: str) -> str:
    """A listed disaster, for the dock's list."""
    places, street = _places_hit(result, index), "".join(result.streets[index : index + 1])
    text = "{amount}: {roads}"
    if places and result.has_names:
        text = tr("{amount} in {places}: {roads}")
    elif street and not result.roads[index] and street.startswith(near("")):
        text = "{amount}: {street}"
    elif street and street not in roads:
        text = tr("{amount} round {street}: {roads}")
    return text.format(amount=amount, places=places, street=street, roads=roads)


def mark(result: IsolationResult, index: int) -> str:
    """A pocket's rank, or its letter."""
    return mark_of(index, len(result.roads) - len(result.apart) if result.apart else index + 1)


def where(result: IsolationResult, index: int) -> str:
    """A pocket's places if they have names, or else its longest street."""
    places = _places_hit(result, index) if result.has_names else ""
    return places or "".join(result.streets[index : index + 1])


def what_each_does(result: IsolationResult) -> str:
    """For a caption."""
    parts = []
    for index, names in enumerate(result.roads[: sentences.CAPTIONED]):
        roads, places = ", ".join(names), _places_hit(result, index)
        text = tr("Disaster {number} cuts {roads}.") if roads else ""
        if places:
            text = tr("Disaster {number} cuts {roads}, and so cuts off all or part of {places}.")
        parts.append(
            text.format(
                number=mark(result, index), roads=roads or tr("unnamed roads"), places=places
            )
        )
    if len(result.roads) > 1:
        parts.append(tr("Each later disaster counts only those whom no earlier one cuts off."))
    return sentences.joined(*parts)


def _only_at_edge() -> str:
    return tr("Every pocket that was found reaches the edge of the data, where roads may go on.")


def _nobody_has_a_route(result: IsolationResult) -> bool:
    return not result.worst and result.no_route == result.total


def _places_hit(result: IsolationResult, index: int) -> str:
    return "".join(result.places[index : index + 1])


def _whom(finding: Finding[IsolationResult]) -> str:
    """What an all-clear is about."""
    result = finding.result
    anyone = tr("any of the places") if result.point_count else tr("anyone")
    return _or_more(finding.question["min_loss"], result.unit) or anyone


def _or_more(least: float, unit: str) -> str:
    return tr("{amount} or more").format(amount=quantities.amount(least, unit)) if least else ""


def _within(finding: Finding[IsolationResult], whom: str) -> str:
    for layer in finding.table(COUNTED_AREA.key).column("layer"):
        return tr("{amount} in “{layer}”").format(amount=whom, layer=layer)
    return whom


def _with_share(result: IsolationResult, number: float) -> dict[str, Any]:
    """A note's values."""
    whole = result.total if result.inside is None else result.inside
    share = tr("{share} of {whole}")
    if result.inside is not None:
        share = tr("{share} of {whole} in the area")
    share = share.format(
        share=quantities.percent(number, whole), whole=quantities.figures(whole, result.unit)
    )
    return {"amount": Amount.of(number, result.unit), "share": share}
