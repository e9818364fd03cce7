"""A layer's attributes as tags: one spelling for each key, however the source wrote it.

A key is a field's name in lower case, without marks: `F_ZLEV` is `fzlev`, `bridge:name` is
`bridgename`. Tags that an OpenStreetMap export packs into one field are unpacked.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Callable

import numpy as np

from ..common.compat import is_null
from ..common.name_fields import name_field
from .conventions import SOURCE_KEYS
from .nested_values import parsed

NAME = "name"  # the key of whichever field holds the names
CLASS_KEYS = (
    *("highway", "fclass", "class", "type", "kind", "category", "roadtype", "roadclass"),
    *("facilitytype", "linktypename", "osmhighway", "roadclassification", "tagshighway"),
    *("rdclass", "streetclass", "classification", "roadcategory", "functionalclass"),
)
USE_KEYS = (
    *("motorcar", "motorvehicle", "vehicle", "foot", "access", "hgv", "status"),
    *("route", "ferry", "service", "motorroad", "manmade", "smoothness", "impassable"),
    *("construction", "proposed", "abandoned", "disused"),
    *("subtype", "roadflags", "accessrestrictions", "alloweduses"),
)
_FLAGS = ("{}", "is{}", "has{}", "{}flag", "{}flg", "{}yn", "{}ind")
_BRIDGES = ("bridge", "viaduct", "overpass", "bruecke", "brücke", "brug", "pont", "ponte", "puente")
BRIDGE_KEYS = tuple(flag.format(word) for word in _BRIDGES for flag in _FLAGS)
TUNNEL_KEYS = tuple(flag.format(word) for word in ("tunnel", "tunel") for flag in _FLAGS)
STRUCTURE_KEYS = ("brunnel", "bridgetunnel", "structure", "roadstructure", "structuretype")
LAYER_KEYS = ("layer", "osmlayer", "level", "zlevel", "zlev", "verticallevel", "levelrules")
OWN_NAME_KEYS = (
    "bridgename",
    "tunnelname",
    "structurename",
    "strunameen",
    "strunamefr",
    "nomstrucfr",
    "nomstrucan",
    "structurenameenglish",
    "structurenamefrench",
)
SPEED_KEYS = (
    *("speedkph", "speedkmh", "kph", "kmh", "speedmph", "mph", "maxspeed", "speedlimits"),
    *("speedlimit", "postedspeed", "freespeed", "speed", "vitesse"),
)
NUMBER_KEYS = ("ref", "roadnumber", "roadclassificationnumber", "routenumber", "routes", "intref")
RULE_KEYS = ("roadflags", "levelrules")  # of Overture
OSM_KEYS = ("osmid", "osmwayid", "othertags")  # only OpenStreetMap's exports have these

_ENDS = (("f", "t"), ("from", "to"), ("start", "end"), ("ref", "nref"), ("frm", "to"), ("a", "b"))
_LEVELS = ("zlev", "zlevel", "zlvl", "elev", "elevation", "level", "lev", "lvlco", "z")
END_LEVEL_KEYS = tuple(
    pair
    for stem in (*_LEVELS, "gradeseparation", "nodelevel")
    for start, end in _ENDS
    for pair in ((start + stem, end + stem), (stem + start, stem + end))
)
NODE_ID_KEYS = (
    *(
        pair
        for stem in ("nodeid", "node", "nodeno", "nodehref", "jnctid", "junction", "inid", "tnid")
        for start, end in _ENDS
        for pair in ((start + stem, end + stem), (stem + start, stem + end))
    ),
    *(("u", "v"), ("source", "target"), ("fromid", "toid"), ("from", "to")),
)

_PACKED_KEYS = ("othertags", "alltags", "tags")
_IN_PACKS = (
    *("highway", "bridge", "tunnel", "layer", "ref", "intref", "maxspeed", "waterway", NAME),
    *(*USE_KEYS, *OWN_NAME_KEYS),
)
_KEYS = {
    *(*CLASS_KEYS, *USE_KEYS, *BRIDGE_KEYS, *TUNNEL_KEYS, *STRUCTURE_KEYS, *LAYER_KEYS),
    *(*OWN_NAME_KEYS, *NUMBER_KEYS, *SPEED_KEYS, *SOURCE_KEYS, *_PACKED_KEYS, "waterway"),
    *(key for pair in (*END_LEVEL_KEYS, *NODE_ID_KEYS) for key in pair),
}
# A Shapefile cuts a field's name to ten characters.
_CUT_SHORT = {
    **{"motorvehi": "motorvehicle", "motorvehic": "motorvehicle", "constructi": "construction"},
    **{"bridgenam": "bridgename", "tunnelnam": "tunnelname"},
    **{"allowedus": "alloweduses", "facilityt": "facilitytype", "levelrule": "levelrules"},
    **{"tonodeid": "tonode", "fromnodeid": "fromnode", "accessres": "accessrestrictions"},
    **{"accessrest": "accessrestrictions", "speedlimi": "speedlimit", "formofwa": "formofway"},
    **{"roadfunct": "roadfunction", "roadfuncti": "roadfunction", "roadstruc": "roadstructure"},
}
_NAME_FIELDS = (
    *("name", "fullname", "street", "streetname", "roadname", "stname", "namesprimary"),
    *("name1", "lstnamec"),
)
_MAYBE_NAME = "name?"  # before the name of a field that may hold the names
_MAX_NAME_FIELDS = 4
_MISSING = {"", "none", "null", "nan", "<na>", "[]", "{}"}
_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')
_WHOLE_HSTORE = re.compile(r'(?:\s*"(?:[^"\\]|\\.)*"\s*=>\s*(?:"(?:[^"\\]|\\.)*"|NULL),?)*')
_LIST = re.compile(r"\[(.*)\]|\{([^:]*)\}|\(\d+:(.*)\)", re.DOTALL)
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^,'"\s][^,]*)""")


@dataclass(frozen=True)
class Column:
    """One text for each feature. Each distinct text is kept, and judged, once."""

    texts: list[str]
    codes: np.ndarray  # (features,) into `texts`

    def __getitem__(self, feature: int) -> str:
        return self.texts[self.codes[feature]]

    def map(self, judge: Callable[[str], Any], kind: type = bool) -> np.ndarray:
        """What `judge` makes of each feature's text."""
        return np.array([judge(text) for text in self.texts], kind)[self.codes]

    def rewritten(self, texts: Iterable[str]) -> Column:
        """With each distinct text replaced by the next of these."""
        known: dict[str, int] = {}
        codes = np.array([known.setdefault(text, len(known)) for text in texts], np.int32)
        return Column(list(known), codes[self.codes])

    def otherwise(self, other: Column) -> Column:
        """With the other's text where this one has none."""
        return self.where(self.map(bool), other)

    def where(self, is_kept: np.ndarray, other: Column) -> Column:
        """Return this column for the features of a mask, and the other for the rest."""
        codes = np.where(is_kept, self.codes, other.codes + len(self.texts))
        return Column(self.texts + other.texts, codes)


class Problem(Enum):
    """What was not understood, and what became of the line. The values are codes of notes."""

    CLASS_KEPT = "unknown_class_kept"
    CLASS_LEFT_OUT = "unknown_class_left_out"
    VALUE_IGNORED = "unknown_value"
    RULES_LEFT_OUT = "unreadable_access_rules"
    TEXT_IGNORED = "unreadable_tags"


@dataclass(frozen=True, eq=False)
class Unread:
    """The values of one field that were not understood."""

    problem: Problem
    key: str
    features: np.ndarray  # their rows
    values: Column  # a text for each of `features`


class Tags:
    """The columns of a layer by their keys. A missing value is an empty text."""

    def __init__(self, columns: Mapping[str, Column], count: int) -> None:
        self.count = count
        self._columns = {
            key: column.rewritten(map(_present, column.texts)) for key, column in columns.items()
        }
        self._choose_names()
        self.unread: list[Unread] = []
        for key in filter(self.__contains__, _PACKED_KEYS):
            self.report(Problem.TEXT_IGNORED, key, self.first(key).map(_is_cut_short))
        packs = self.first(*_PACKED_KEYS)
        unpacked = [_unpacked(text) for text in packs.texts]
        for key in set(_IN_PACKS).intersection(key for tags in unpacked for key in tags):
            inside = packs.rewritten(tags.get(key, "") for tags in unpacked)
            self._columns[key] = self.first(key).otherwise(inside)

    def __contains__(self, key: str) -> bool:
        return key in self._columns

    def first(self, *keys: str) -> Column:
        """For each feature, its value of the first of these keys that it has."""
        columns = [self._columns[key] for key in keys if key in self._columns]
        found = columns[0] if columns else Column([""], np.zeros(self.count, np.int32))
        for column in columns[1:]:
            found = found.otherwise(column)
        return found

    def override(self, key: str, column: Column) -> None:
        """Give a key these values, for the features that have one."""
        self._columns[key] = column.otherwise(self.first(key))

    def report(self, problem: Problem, key: str, is_unread: np.ndarray) -> None:
        """Note the features whose value of a key was not understood, once for each key."""
        if is_unread.any() and all(key != each.key for each in self.unread):
            column, features = self.first(key), np.flatnonzero(is_unread)
            used, codes = np.unique(column.codes[features], return_inverse=True)
            values = Column([column.texts[code] for code in used.tolist()], codes)
            self.unread.append(Unread(problem, key, features, values))

    def pair(self, pairs: Iterable[tuple[str, str]]) -> tuple[Column, Column] | None:
        """The first pair of keys that the layer has, and fills."""
        for start, end in pairs:
            if any(self.first(start).texts) and any(self.first(end).texts):
                return self.first(start), self.first(end)
        return None

    def _choose_names(self) -> None:
        def values(field: str) -> list[str]:
            column = self._columns[_MAYBE_NAME + field]
            used = [column.texts[code] for code in np.unique(column.codes).tolist()]
            return used + used[:1] if self.count > len(used) else used  # to show that one repeats

        keys = (key for key in self._columns if key.startswith(_MAYBE_NAME))
        if field := name_field([key.removeprefix(_MAYBE_NAME) for key in keys], values):
            self._columns[NAME] = self._columns[_MAYBE_NAME + field]


def key_of(field: str) -> str:
    """Return the key of a field's name."""
    key = re.sub(r"[\W_]", "", field.lower())
    return _CUT_SHORT.get(key, key)


def tag_fields(names: list[str]) -> dict[str, str]:
    """The fields that are worth reading, by their keys."""
    fields = {key: name for name in reversed(names) if (key := key_of(name)) in _KEYS}
    spelt = {key_of(name): name for name in reversed(names)}
    if usual := next((spelt[key] for key in _NAME_FIELDS if key in spelt), ""):
        return {**fields, NAME: usual}
    others = [name for name in names if name not in fields.values()]
    for _ in range(_MAX_NAME_FIELDS):  # their values will decide between them
        if likeliest := name_field(others, lambda _: ["a name"]):
            fields[_MAYBE_NAME + likeliest] = likeliest
            others.remove(likeliest)
    return fields


def text_of(value: object) -> str:
    """An attribute as SQLite would print it."""
    if isinstance(value, str):
        return value
    if is_null(value):
        return ""
    if isinstance(value, (list, dict)):
        return json.dumps(value, ensure_ascii=False, default=lambda _: None)
    return str(int(value) if isinstance(value, bool) else value)


def number_of(text: str) -> float:
    """NaN if it is none."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def items_of(text: str) -> list[str]:
    """The values in a list, as OSMnx, JSON, PostgreSQL or GDAL write one; or the one value."""
    found = _LIST.fullmatch(text)
    if not found:
        return [text] if text else []
    items = (_present("".join(item)) for item in _ITEM.findall("".join(found.groups(""))))
    return [item for item in items if item]


def words_of(text: str) -> list[str]:
    """Return the values in a list or in `a;b`, spelt as in OpenStreetMap: `living_street`."""
    names = (name.strip() for item in items_of(text) for name in re.split("[;,|]", item))
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", name) for name in names if name)
    return [name.lower() for name in spaced]


def _is_cut_short(pack: str) -> bool:
    if pack.startswith('"'):
        return not _WHOLE_HSTORE.fullmatch(pack)
    return pack.startswith(("{", "[")) and parsed(pack) is None


def _present(text: str) -> str:
    text = text.strip()
    return "" if text.lower() in _MISSING else text


def _unpacked(text: str) -> dict[str, str]:
    pack = parsed(text)
    if isinstance(pack, list):  # Arrow's maps are lists of pairs
        pack = {str(pair[0]): pair[1] for pair in pack if isinstance(pair, list) and len(pair) == 2}
    if isinstance(pack, dict):
        pairs = [(str(key), text_of(value)) for key, value in pack.items()]
    else:
        pairs = [(key, re.sub(r"\\(.)", r"\1", value)) for key, value in _HSTORE.findall(text)]
    return {key.lower().replace(":", "").replace("_", ""): value for key, value in pairs}
