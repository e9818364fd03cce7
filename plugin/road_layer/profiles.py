"""Which lines a car or a walker can use, by the conventions of the layer's source.

Geofabrik, OSMnx and Overture all take their classes from OpenStreetMap's `highway`, so one set of
rules serves them all. In doubt a line is left out, since a false road makes a place look safer.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from ...solver.internal import number_rows
from ..common.i18n import tr
from .tags import CLASS_KEYS, NAME, USE_KEYS, Tags, items_of, rules_of


class Profile(IntEnum):
    """Who travels. The values are stored in scenario files and scripts."""

    AS_DRAWN = 0
    DRIVING = 1
    WALKING = 2

    def use(self) -> str:
        """What follows “lines” in a sentence."""
        return (tr("as drawn"), tr("for driving"), tr("for walking"))[self]


_RANKS = {
    **{"motorway": 4, "trunk": 4, "primary": 3, "secondary": 2, "tertiary": 1},
    **{"a_road": 3, "b_road": 2},  # as the Ordnance Survey has them
}
_MOTORWAYS = {"motorway", "motorway_link"}
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_STREETS = {
    *(*_MAIN, *(f"{name}_link" for name in _MAIN), "residential", "living_street", "unclassified"),
    *("service", "road", "unknown", "minor", "driveway", "parking_aisle", "alley", "ford"),
}
_PATHS = {
    *("footway", "path", "pedestrian", "cycleway", "bridleway", "sidewalk", "crosswalk"),
    *("crossing", "track", *(f"track_grade{grade}" for grade in range(1, 6))),
}
_STAIRS = {"steps", "corridor", "elevator", "escalator", "platform", "ladder"}
_RESERVED = {"busway", "bus_guideway", "raceway", "escape", "via_ferrata", "emergency_bay"}
_UNBUILT = {
    *("proposed", "planned", "construction", "abandoned", "disused"),
    *("razed", "dismantled", "demolished", "removed", "destroyed"),
}
_FERRIES = {"ferry", "shuttle_train"}
_NOT_ROADS = {
    *("rail", "railway", "light_rail", "subway", "tram", "monorail", "narrow_gauge", "funicular"),
    *("standard_gauge", "miniature_railway", "rack", "river", "stream", "canal", "drain", "ditch"),
    *("rest_area", "services", "bus_stop"),
}
_KNOWN = _STREETS | _PATHS | _STAIRS | _RESERVED | _UNBUILT | _FERRIES | _NOT_ROADS
_ONLY_IN_OSM = {"living_street", *(f"{name}_link" for name in _MAIN)}
_BUSWAY = re.compile(r"\b(bus ?way|bus lane|transitway)\b", re.IGNORECASE)

_OPEN = {"yes", "designated", "permissive", "official", "public", "true", "1"}
_SHUT = {
    *("no", "false", "0", "private", "restricted", "permit", "military", "emergency"),
    *("agricultural", "forestry", "delivery", "psv", "bus", "taxi"),
}
# For each profile: OpenStreetMap's access keys, the narrowest first, and its words elsewhere.
_ACCESS = {
    Profile.DRIVING: ("motorcar", "motorvehicle", "vehicle"),
    Profile.WALKING: ("foot",),
}
_MODES = {
    Profile.DRIVING: {"car", "motor_vehicle", "vehicle", "auto", "sov", "drive", "all"},
    Profile.WALKING: {"foot", "walk", "ped", "pedestrian", "all"},
}


class Reason(IntEnum):
    """Why a line is left out."""

    NONE = 0
    PATH = 1
    MOTORWAY = 2
    FERRY = 3
    SHUT = 4
    UNBUILT = 5
    NO_ROAD = 6
    FILTERED = 7
    NULL = 8

    def text(self) -> str:
        return {
            Reason.PATH: tr("paths, steps and tracks"),
            Reason.MOTORWAY: tr("motorways"),
            Reason.FERRY: tr("ferries not known to carry cars"),
            Reason.SHUT: tr("private or closed ways"),
            Reason.UNBUILT: tr("unbuilt or abandoned ways"),
            Reason.NO_ROAD: tr("lines that are not roads"),
            Reason.FILTERED: tr("lines that the expression rejects"),
            Reason.NULL: tr("lines for which the expression is NULL"),
        }[self]


class Classes:
    """The field that says what kind of way each line is, if the layer has one."""

    def __init__(self, tags: Tags, has_osm_fields: bool) -> None:
        self._tags = tags
        self._key = next((key for key in CLASS_KEYS if _holds_classes(tags, key)), "")
        self._column = tags.first(self._key)
        subtypes = {text.lower() for text in tags.first("subtype").texts} - {""}
        self._is_overture = bool(subtypes) and subtypes <= {"road", "rail", "water"}
        if not self._key and has_osm_fields and ("highway" in tags or "route" in tags):
            self._key, self._column = "highway", tags.first("highway")
        self._likeliest = self._column if self._key else tags.first(*CLASS_KEYS)
        # There a line with no class is a river or a fence. Elsewhere it is a road like any other.
        self._is_strict = self._key in ("highway", "osmhighway", "tagshighway")
        seen = {name for text in self._column.texts for name in _classes(text)}
        self.are_known = bool(self._key) or self._is_overture or "alloweduses" in tags
        self.are_from_osm = (
            self._is_strict
            or self._key == "fclass"
            or self._is_overture
            or has_osm_fields
            or not seen.isdisjoint(_ONLY_IN_OSM)
        )

    def ranks(self) -> np.ndarray:
        """For each feature, from 0 for a minor road to 4 for a motorway. A slip road is 1 less."""

        def rank(name: str) -> int:
            return _RANKS.get(name, max(_RANKS.get(name.removesuffix("_link"), 0) - 1, 0))

        return self._likeliest.map(lambda text: max(map(rank, _classes(text)), default=0), np.int8)

    def motorways(self) -> np.ndarray:
        """For each feature, whether it is a motorway or a slip road of one."""
        return self._likeliest.map(lambda text: not _MOTORWAYS.isdisjoint(_classes(text)))

    def reasons(self, profile: Profile) -> np.ndarray:
        """For each feature, the `Reason` for which the profile leaves it out."""
        if profile == Profile.AS_DRAWN or not self.are_known:
            return np.zeros(self._tags.count, np.int8)
        columns = {key: self._tags.first(key) for key in USE_KEYS if key in self._tags}
        names = self._tags.first(NAME)  # older maps have busways as service roads, so named
        columns["busway"] = names.rewritten("yes" * bool(_BUSWAY.search(n)) for n in names.texts)
        columns["class"] = self._column
        kind, examples = number_rows(*(column.codes for column in columns.values()))
        ways = ({key: column[row] for key, column in columns.items()} for row in examples.tolist())
        return np.array([self._reason(way, profile) for way in ways], np.int8)[kind]

    def _reason(self, way: Mapping[str, str], profile: Profile) -> Reason:
        tag = {key: way.get(key, "").lower() for key in USE_KEYS}
        classes = _classes(way["class"])
        if self._is_overture and tag["subtype"] in ("rail", "water"):
            classes = ["rail" if tag["subtype"] == "rail" else "ferry"]
        elif not classes and not _FERRIES.isdisjoint(_classes(tag["route"])):
            classes = ["ferry"]
        elif not classes and tag["manmade"] == "pier":
            classes = ["footway"]
        elif classes == ["service"] and (way["busway"] or tag["service"] in ("bus", "busway")):
            classes = ["busway"]
        if self._is_strict and not (classes and _KNOWN.issuperset(classes)):
            return Reason.NO_ROAD
        if not _NOT_ROADS.isdisjoint(classes):
            return Reason.NO_ROAD
        if not _UNBUILT.isdisjoint(classes) or _is_unbuilt(tag):
            return Reason.UNBUILT
        own = _own_access(tag, way.get("accessrestrictions", ""), profile)
        if _is_shut(own or tag["access"]):
            return Reason.SHUT
        is_invited = bool(own) and all(_says(item, _OPEN) for item in items_of(own))
        if profile == Profile.DRIVING:
            return _reason_for_cars(set(classes), tag, is_invited, bool(own))
        if is_invited:
            return Reason.NONE
        if not _RESERVED.isdisjoint(classes):
            return Reason.SHUT
        is_motorway = tag["motorroad"] == "yes" or _MOTORWAYS & set(classes)
        return Reason.MOTORWAY if is_motorway else Reason.NONE


def _reason_for_cars(
    classes: set[str], tag: Mapping[str, str], is_invited: bool, is_allowed: bool
) -> Reason:
    """OSMnx merges the ways between two junctions, and a car must pass along all of them."""
    if classes & _FERRIES:
        carries_cars = is_allowed or not _STREETS.isdisjoint(_classes(tag["ferry"]))
        return Reason.NONE if carries_cars else Reason.FERRY
    if classes & _STAIRS or (classes & _PATHS and not is_invited):
        return Reason.PATH
    is_reserved = classes & _RESERVED or {"emergency_access", "private"} & {
        *_classes(tag["service"])
    }
    is_impassable = tag["smoothness"] == "impassable"
    return Reason.SHUT if is_impassable or (is_reserved and not is_invited) else Reason.NONE


def _holds_classes(tags: Tags, key: str) -> bool:
    """Whether a field's values are OpenStreetMap's classes, and not just like a few of them."""
    column = tags.first(key)
    known = column.map(lambda text: not _KNOWN.isdisjoint(_classes(text))).sum()
    return bool(known) and 2 * known >= column.map(bool).sum()


def _classes(text: str) -> list[str]:
    names = (name.strip() for item in items_of(text) for name in re.split("[;,|]", item))
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", name) for name in names if name)
    return [name.lower() for name in spaced]


def _is_unbuilt(tag: Mapping[str, str]) -> bool:
    states = ("construction", "proposed", "abandoned", "disused", "impassable")
    flags = tag["roadflags"]
    return any(tag[state] == "yes" for state in states) or any(
        flag in flags for flag in ("under_construction", "is_abandoned")
    )


def _own_access(tag: Mapping[str, str], restrictions: str, profile: Profile) -> str:
    """What the way says to this traveller in particular, in OpenStreetMap's words."""
    if tag["alloweduses"]:  # of GMNS
        return "no" if _MODES[profile].isdisjoint(_classes(tag["alloweduses"])) else "yes"
    access = next(filter(None, (tag[key] for key in _ACCESS[profile])), "")
    for rule in rules_of(restrictions.lower() if '"' in restrictions else restrictions):
        access = _overture_access(rule, profile) or access  # the last rule that applies counts
    return access


def _overture_access(rule: Mapping[str, object], profile: Profile) -> str:
    when = rule.get("when")
    scope = (
        {key: str(value) for key, value in when.items() if value} if isinstance(when, dict) else {}
    )
    if not scope.keys().isdisjoint(("heading", "during", "vehicle")):  # one-way, hours, weight
        return ""
    if "mode" in scope and _MODES[profile].isdisjoint(_classes(scope["mode"])):
        return ""
    is_for_some = "recognized" in scope or "using" in scope
    if str(rule.get("access_type")).lower() == "denied":
        return "" if is_for_some else "no"
    if is_for_some:
        is_for_visitors = re.search("at_destination|as_customer", scope.get("using", ""))
        return "destination" if is_for_visitors else "private"
    return "yes" if "mode" in scope else "destination"


def _is_shut(access: str) -> bool:
    """A list is of merged ways, of which one shut is enough. `a;b` admits both a and b."""
    return any(set(_classes(item)) <= _SHUT for item in items_of(access))


def _says(text: str, words: set[str]) -> bool:
    return not words.isdisjoint(_classes(text))
