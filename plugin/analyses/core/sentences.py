"""Words that several analyses use. All of it is plain text: escape it where it meets markup."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...common import lengths
from ...common.i18n import tr, trn
from ...common.notes import Fix, Note, few, remark
from ...common.road_numbers import titled
from ...model.edits import title_of
from ...model.labels import label_of
from ...model.main_roads import is_main_roads
from ...model.scenario import TARGETS, Fails, Item, Role, Scenario, ShapeKind
from . import quantities

CAPTIONED = 8  # disasters
MOST_WORDS = 25  # of an answer
_PLURAL = "[A-Za-z][a-z]{2,}[^\\Wsiu\\d_]s"  # a layer's name such as "Clinics"
_MOST_TEXT = 254  # characters: what a Shapefile's field holds


def counted(scenario: Scenario, count: int, shown: str = "") -> str:
    """Such as "3 disasters" or "1 listed event". `shown` stands in place of the figure."""
    return {
        Fails.ANYWHERE: trn("{count} disaster", "{count} disasters", count),
        Fails.STRUCTURES: trn(
            "{count} bridge or tunnel failure", "{count} bridge or tunnel failures", count
        ),
        Fails.EVENTS: trn("{count} listed event", "{count} listed events", count),
    }[scenario.fails].format(count=shown or count)


def sized(scenario: Scenario, count: int, shown: str = "") -> str:
    """Likewise, with the size of a disaster."""
    return joined(
        counted(scenario, count, shown), "" if scenario.is_listed else hole_size(scenario)
    )


def needed(scenario: Scenario) -> str:
    """What a cut counts, at the start of a sentence."""
    return {
        Fails.ANYWHERE: tr("Disasters {size}").format(size=hole_size(scenario)),
        Fails.STRUCTURES: tr("Bridge or tunnel failures"),
        Fails.EVENTS: tr("Listed events"),
    }[scenario.fails]


def fullest(*wordings: str) -> str:
    """The first that is short enough for an answer, or else the last."""
    return next((text for text in wordings if len(text.split()) <= MOST_WORDS), wordings[-1])


def hole_size(scenario: Scenario) -> str:
    """What follows the word "disasters": "of 2 km radius", and where they keep to."""
    text = {
        ShapeKind.DISK: tr("of {radius} radius"),
        ShapeKind.SQUARE: tr("of {long} square"),
        ShapeKind.ELLIPSE: tr("of {long} by {short} (elliptical)"),
        ShapeKind.RECTANGLE: tr("of {long} by {short}"),
    }[scenario.shape]
    radius = scenario.hole_radius
    long, short = lengths.given(2 * radius), lengths.given(2 * radius * scenario.aspect)
    size = text.format(radius=lengths.given(radius), long=long, short=short)
    in_zones = tr("{size} in the hazard zones")
    return in_zones.format(size=size) if scenario.active(Role.HAZARD) else size


def end_name(scenario: Scenario, *roles: Role) -> str:
    """Such as "West Hospital", "every hospital", "the target" or "every way out"."""
    places = [item for item in scenario.active(*roles) if item.role is not Role.OUTSIDE]
    outer = [item for item in scenario.active(*roles) if item.role is Role.OUTSIDE]
    name = _name_of_places(places, Role.SOURCE in roles)
    if not outer:
        return name
    outer = [item for item in outer if item.layer] or outer  # some may have been added by a click
    way_out = _of_layer(tr("every way out of “{layer}”"), outer) or tr("every way out")
    return tr("{places} and {way_out}").format(places=name, way_out=way_out) if places else way_out


def short_end_name(scenario: Scenario) -> str:
    """Of the target, where a sentence has no room for its names."""
    if scenario.active(Role.OUTSIDE):
        return tr("every way out")
    return tr("every target") if len(scenario.active(Role.TARGET)) > 1 else tr("the target")


def _name_of_places(places: Sequence[Item], is_source: bool) -> str:
    if len(places) == 1:
        return places[0].name or (tr("the source") if is_source else tr("the target"))
    if kind := _shared_word([item.name for item in places]):
        return tr("every {kind}").format(kind=kind)
    every = tr("both of “{layer}”") if len(places) == 2 else tr("all {count} of “{layer}”")
    if re.fullmatch(_PLURAL, places[0].layer if places else ""):
        every = tr("both {kinds}") if len(places) == 2 else tr("all {count} {kinds}")
    return _of_layer(every, places) or (tr("every source") if is_source else tr("every target"))


def _of_layer(text: str, items: Sequence[Item]) -> str:
    """Empty unless they were all taken from one layer."""
    layers = {item.layer for item in items}
    return (
        text.format(layer=items[0].layer, kinds=items[0].layer.lower(), count=len(items))
        if len(layers) == 1 and all(layers)
        else ""
    )


def sides(scenario: Scenario) -> tuple[str, str]:
    """Who is cut off, and from what. The second is empty if it goes without saying."""
    source, target = end_name(scenario, Role.SOURCE), end_name(scenario, *TARGETS)
    places = scenario.active(Role.TARGET)
    if len(places) != 1 or is_main_roads(places[0]) or scenario.active(Role.OUTSIDE):
        return source, target
    return target, "" if (source, target) == (tr("the source"), tr("the target")) else source


def _shared_word(names: Sequence[str]) -> str:
    """The last word of all these names, which mostly says what kind of place they are."""
    words = {name.split()[-1].lower() if " " in name.strip() else "" for name in names}
    word = words.pop() if len(words) == 1 else ""
    return word if word.isalpha() and len(word) > 3 else ""


def cutting(scenario: Scenario) -> str:
    """What disasters can do: "cut the target off", or "cut Hillside off from every way out"."""
    stranded, other = sides(scenario)
    text = tr("cut {place} off from {other}") if other else tr("cut {place} off")
    return text.format(place=stranded, other=other)


def for_field(names: Sequence[str]) -> str:
    """A large hole cuts hundreds of streets, and some formats refuse the feature for it."""
    text = ", ".join(names).encode()
    return (text if len(text) <= _MOST_TEXT else text[: _MOST_TEXT - 3] + b"...").decode(
        errors="ignore"
    )


def joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def where(roads: Sequence[Sequence[str]], is_listed: bool = False) -> str:
    """The roads that each disaster cuts, where the layer has names. A failure has its own."""
    text = tr("Failure {number}: {roads}.") if is_listed else tr("Disaster {number} cuts {roads}.")
    places = (
        text.format(number=number, roads=few(names) or tr("unnamed roads"))
        for number, names in enumerate(roads[:CAPTIONED], 1)
    )
    return joined(*places) if any(roads) else ""


def is_flooded(scenario: Scenario) -> bool:
    """Whether there is a flood, and no other area is closed."""
    areas = [item for item in scenario.active(Role.CLOSED) if item.is_closed_area]
    return bool(areas) and all(item.is_water for item in areas)


def subject(scenario: Scenario, indices: Sequence[int]) -> str:
    """Items at the start of a sentence: "Mill Clinic and West Hospital"."""
    *first, last = (scenario.items[index].name or label_of(scenario, index) for index in indices)
    return tr("{first} and {last}").format(first=", ".join(first), last=last) if first else last


def cut_off_now(
    scenario: Scenario, cut_off: float, longer: float, unit: str, within: str, alone: bool = False
) -> str:
    """Whom the closures leave without a route, or else send a longer way.

    `within` names the polygons to which the count is kept, if there are any. If it stands `alone`,
    with no sentence after it, it has room for both.
    """
    closed = scenario.active(Role.CLOSED)
    cause = tr("The flood") if all(item.is_water for item in closed) else tr("The closure")
    if cut_off and longer and alone and unit != quantities.ROAD:
        text = tr("{cause} cuts {amount} off from {end}, and sends others a longer way.")
    elif cut_off:
        text = tr("{cause} cuts {amount} off from {end}.")
    elif not longer:
        text = tr("{cause} changes nobody's way to {end}.")
    elif unit == quantities.ROAD:
        text = tr("{cause} cuts nobody off, but makes the way to {end} longer from {amount}.")
    else:
        text = tr("{cause} cuts nobody off, but sends {amount} a longer way to {end}.")
    amount = quantities.about(cut_off or longer, unit)
    if within:
        text = tr("In “{layer}”: {sentence}").format(layer="{within}", sentence=text)
    roles = TARGETS if scenario.active(*TARGETS) else (Role.SOURCE,)
    ends = end_name(scenario, *roles), end_name(scenario.nameless(), *roles)
    return fullest(
        *(text.format(cause=cause, amount=amount, end=end, within=within) for end in ends)
    )


def why_no_route(scenario: Scenario) -> Note:
    """Of places that have none even without a disaster."""
    if scenario.active(Role.CLOSED):
        text = tr("“No route” means roads closed off, or not joined to the rest.")
        return remark("no_route_by_closures", text)
    text = tr("“No route” is likely a fault of the layer: roads not joined to the rest.")
    ask = tr("Ask “{check}”").format(check=tr("What in the roads will mislead?"))
    return remark("no_route_by_layer", text).fixed_by(Fix(ask, {}))


def what_ifs(scenario: Scenario) -> str:
    """What is protected, closed and built."""
    disk = tr("{name} ({radius} radius)")
    protected = [
        disk.format(name=_own_name(item) or tr("a place"), radius=lengths.given(item.radius))
        if item.point
        else _own_name(item) or tr("chosen ground")
        for item in scenario.active(Role.PROTECTED)
    ]
    return joined(_listed(tr("Protected: {places}."), protected), road_edits(scenario))


def road_edits(scenario: Scenario) -> str:
    """How the roads differ from their layer."""
    shut = scenario.active(Role.CLOSED)
    names = (item.name or item.layer for item in shut if item.is_water)
    floods = (name for name in names if name.lower() != tr("flood"))
    closed = (_own_name(item) or tr("chosen roads") for item in shut if not item.is_water)
    built = (item.name or tr("a new road") for item in scenario.active(Role.ADDED))
    named = list(dict.fromkeys(filter(None, floods)))
    water = _listed(tr("Flood: {places}."), named)
    if any(item.is_water and not item.is_flood for item in shut):  # polygons have no depth
        water = _listed(tr("Flood: {places}, with its bridges closed."), named)
        water = water or tr("Bridges in the flood are closed.")
    return joined(
        water,
        _listed(tr("Closed: {places}."), list(dict.fromkeys(closed))),
        _listed(tr("Built: {places}."), list(dict.fromkeys(built))),
    )


def link_name(length: float) -> str:
    """Of a new road that HoleCut has drawn. Wherever it is printed, it says what it is."""
    return f"{lengths.measured(length)} {tr('straight link')}"


def has_drawn_links(scenario: Scenario) -> bool:
    """Whether a new road still has such a name."""
    return any(tr("straight link") in item.name for item in scenario.active(Role.ADDED))


def _own_name(item: Item) -> str:
    """Empty for one such as "Protection 1", which only repeats the word before it."""
    is_idle = item.is_auto_named and item.name.startswith(title_of(item.role))
    return "" if is_idle else titled(item.name)


def _listed(text: str, names: Sequence[str]) -> str:
    return text.format(places=few(names)) if names else ""
