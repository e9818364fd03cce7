"""Words that several analyses use. All of it is plain text: escape it where it meets markup."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..common import lengths
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..model.scenario import ENDS, TARGETS, Item, Role, Scenario, ShapeKind, is_default_name
from ..road_layer import Profile
from .analysis import Finding

# The question that the example town opens with.
EXAMPLE = Scenario(
    name=tr("Hospital to station"),
    crs="EPSG:32630",
    items=(
        Item.at(Role.SOURCE, (498479.2, 5020183.8)),
        Item.at(Role.TARGET, (501621.9, 5019843.6)),
    ),
    profile=Profile.DRIVING,
    hole_radius=200.0,
    protection_radius=500.0,
)
MOST_NAMES = 3
CAPTIONED = 8  # disasters
_MOST_DOUBTS = 3
_MOST_TEXT = 254  # characters: what a Shapefile's field holds


def count(value: float) -> str:
    """A flow or a cut."""
    return "∞" if math.isinf(value) else str(int(value))


def cut(finding: Finding) -> str:
    """The min-cut, or its bounds if it is not proven: "4", or "3–4"."""
    if finding.proven or finding.max_flow == finding.min_cut:
        return count(finding.min_cut)
    return f"{count(finding.max_flow)}–{count(finding.min_cut)}"


def flow(finding: Finding) -> str:
    return count(finding.max_flow) if finding.proven else cut(finding)


def fewest_holes(finding: Finding) -> float:
    """The number of holes that a cut is known to need."""
    return finding.min_cut if finding.proven else finding.max_flow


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
    is_source = Role.SOURCE in roles
    if len(places) == 1:
        name = places[0].name or (tr("the source") if is_source else tr("the target"))
    else:
        kind = _shared_word([item.name for item in places])
        name = tr("every {kind}").format(kind=kind) if kind else ""
        every = tr("both of “{layer}”") if len(places) == 2 else tr("all {count} of “{layer}”")
        name = name or _of_layer(every, places)
        name = name or (tr("every source") if is_source else tr("every target"))
    outer = [item for item in scenario.active(*roles) if item.role is Role.OUTSIDE]
    if not outer:
        return name
    way_out = _of_layer(tr("every way out of “{layer}”"), outer) or tr("every way out")
    return tr("{places} and {way_out}").format(places=name, way_out=way_out) if places else way_out


def _of_layer(text: str, items: Sequence[Item]) -> str:
    """Empty unless they were all taken from one layer."""
    layers = {item.layer for item in items}
    return (
        text.format(layer=items[0].layer, count=len(items))
        if len(layers) == 1 and all(layers)
        else ""
    )


def sides(scenario: Scenario) -> tuple[str, str]:
    """Who is cut off, and from what. The second is empty if it goes without saying."""
    source, target = end_name(scenario, Role.SOURCE), end_name(scenario, *TARGETS)
    if len(scenario.active(Role.TARGET)) != 1 or scenario.active(Role.OUTSIDE):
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


def counting(scenario: Scenario) -> str:
    """Without this, a number of people who are cut off passes for all of them."""
    text = tr("counting only what lies over {radius} from its centre")
    return text.format(radius=lengths.given(scenario.protection_radius))


def few(names: Sequence[str], most: int = MOST_NAMES) -> str:
    """The first few names, and how many more there are."""
    first = ", ".join(names[:most])
    if len(names) <= most:
        return first
    return tr("{names} and {count} more").format(names=first, count=len(names) - most)


def for_field(names: Sequence[str]) -> str:
    """A large hole cuts hundreds of streets, and some formats refuse the feature for it."""
    text = ", ".join(names).encode()
    return (text if len(text) <= _MOST_TEXT else text[: _MOST_TEXT - 3] + b"...").decode(
        errors="ignore"
    )


def joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def own_name(scenario: Scenario) -> str:
    """Empty if it tells a reader nothing, or is the example's and no longer fits the ends."""
    is_stale = scenario.name.startswith(EXAMPLE.name) and (
        {end.nameless for end in scenario.active(*ENDS)} != set(EXAMPLE.items)
    )
    return "" if is_stale or is_default_name(scenario.name) else scenario.name


def title(asks: str, scenario: Scenario) -> str:
    """Of a figure."""
    return joined(asks, own_name(scenario))


def figure_of(finding: Finding, kind: str, *notes: str, **more: Any) -> Figure:
    """A map of the finding, under its question and over its sentence, unless `more` differs."""
    usual = {
        "title": title(finding.question.analysis.asks, finding.scenario),
        "subtitle": joined(what_ifs(finding.scenario), *closure_doubts(finding)),
        "lead": finding.sentence,
        "panels": (Panel(finding.tables),),
    }
    return Figure(kind=kind, notes=notes, credit=finding.credit, **{**usual, **more})


def where(roads: Sequence[Sequence[str]]) -> str:
    """The roads that each disaster cuts, where the layer has names."""
    text = tr("Disaster {number} cuts {roads}.")
    places = (
        text.format(number=number, roads=few(names) or tr("unnamed roads"))
        for number, names in enumerate(roads[:CAPTIONED], 1)
    )
    return joined(*places) if any(roads) else ""


def conditions(finding: Finding) -> str:
    """What was asked, but for what the lead and the subtitle say, so that a figure stands alone."""
    scenario = finding.scenario
    ends = tr("No disaster is centred within {radius} of {first} or {second}.")
    first = tr("a source") if len(scenario.active(Role.SOURCE)) > 1 else tr("the source")
    second = tr("the target") if len(scenario.active(Role.TARGET)) == 1 else tr("a target")
    if scenario.active(Role.OUTSIDE):
        second = (
            tr("a target or the boundary") if scenario.active(Role.TARGET) else tr("the boundary")
        )
    if not scenario.active(Role.SOURCE):
        ends = tr("No disaster is centred within {radius} of {second}.")
    bearing = tr("Disasters lie on a bearing of {degrees}°.")
    inset = tr("The boundary is drawn in by {inset}.")
    is_drawn_in = scenario.inset and scenario.active(Role.OUTSIDE)
    hazard = tr("Disasters are centred only in the hazard zones.")
    return joined(
        "" if scenario.shape is ShapeKind.DISK else bearing.format(degrees=f"{scenario.bearing:g}"),
        ends.format(radius=lengths.given(scenario.protection_radius), first=first, second=second),
        inset.format(inset=lengths.given(scenario.inset)) if is_drawn_in else "",
        hazard if scenario.active(Role.HAZARD) else "",
        _doubts(finding),
        tr("Roads: {basis}").format(basis=finding.basis) if finding.basis else "",
    )


def closure_doubts(finding: Finding) -> list[str]:
    """They stand beside the closures' names, which alone promise more than was closed."""
    items = finding.scenario.items
    faults = tuple(fault for fault in finding.faults if items[fault[0]].role is Role.CLOSED)
    return replace(finding, remedies=(), faults=faults).warnings[:_MOST_DOUBTS]


def _doubts(finding: Finding) -> str:
    """The reader of a figure has not seen the dock's warnings."""
    clipped = tr("The roads seem to be clipped at the boundary, so ways out may be missing.")
    texts = [clipped if "inset" in doubt.settings else doubt.text for doubt in finding.doubts]
    in_subtitle = closure_doubts(finding)
    texts = [text for text in texts if text not in in_subtitle]
    more = tr("Further warnings: {count}.").format(count=len(texts) - _MOST_DOUBTS)
    return joined(*texts[:_MOST_DOUBTS], more if len(texts) > _MOST_DOUBTS else "")


def why_no_route(scenario: Scenario) -> str:
    """Of places that have none even without a disaster."""
    if scenario.active(Role.CLOSED):
        return tr("“No route” means roads closed off, or not joined to the rest.")
    return tr("“No route” is likely a fault of the layer: roads not joined to the rest.")


def ask_check() -> str:
    """What the user can do about that. The reader of a figure cannot."""
    return tr("Ask “{check}”").format(check=tr("What in the roads will mislead?"))


def what_ifs(scenario: Scenario) -> str:
    """What is protected, closed and built."""
    disk = tr("{name} ({radius} radius)")
    protected = [
        disk.format(name=item.name or tr("a place"), radius=lengths.given(item.radius))
        if item.point
        else item.name or tr("chosen ground")
        for item in scenario.active(Role.PROTECTED)
    ]
    return joined(_listed(tr("Protected: {places}."), protected), road_edits(scenario))


def road_edits(scenario: Scenario) -> str:
    """How the roads differ from their layer."""
    closed = (item.name or tr("chosen roads") for item in scenario.active(Role.CLOSED))
    built = (item.name or tr("a new road") for item in scenario.active(Role.ADDED))
    return joined(
        _listed(tr("Closed: {places}."), list(dict.fromkeys(closed))),
        _listed(tr("Built: {places}."), list(dict.fromkeys(built))),
    )


def _listed(text: str, names: Sequence[str]) -> str:
    return text.format(places=few(names)) if names else ""
