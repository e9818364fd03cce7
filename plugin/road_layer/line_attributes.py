"""What attributes and settings say of each line: its name and rank, and which lines it meets."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ...solver.internal import Junctions, arrays, joining
from . import overture
from . import tags as keys
from .linework import Linework, spans_of
from .nested_values import parsed
from .profiles import Profile, Reason, exclusions
from .road_classes import RoadClasses
from .speeds import driving_speeds
from .tags import Column, Problem, Tags, items_of, number_of

_NO = {"no", "n", "f", "false", "0", "0.0", "-", "na", "n/a", "nein", "non", "nee", "unknown"}
_NO_TUNNEL = {*_NO, "building_passage", "culvert"}  # at the level of the street
_NO_NAME = {"unknown", "inconnu", "aucun"}  # in Canada's NRN
_RIVERS = {"river", "stream", "canal"}
_MAX_LAYER = 9
_STOREY = 100.0  # metres to a level, so that a ramp meets a level only close to its end
_MAX_RAMP = 30.0  # metres
_HEIGHTS = (-450.0, 8900.0)  # metres: outside, a Z stands for "no data"


@dataclass(frozen=True)
class RoadSettings:
    """All that the network depends on, besides the layer itself."""

    tolerance: float = joining.DEFAULT_TOLERANCE  # metres
    junctions: Junctions = Junctions.VERTICES
    expression: str = ""  # true for the features that are roads; empty for all
    level_expression: str = ""  # 0 or NULL on the ground, another value on a bridge or in a tunnel
    selected_only: bool = False
    profile: Profile = Profile.AS_DRAWN

    def __post_init__(self) -> None:
        object.__setattr__(self, "profile", Profile(self.profile))


class Ways:
    """The arrays and columns have a row for each feature of the linework."""

    def __init__(self, linework: Linework) -> None:
        tags = Tags(linework.columns, len(linework.levels))
        classes = RoadClasses(tags, linework.has_osm_fields)
        self.linework = replace(linework, columns={})  # all that they say follows here
        self.are_known, self.are_from_osm = classes.are_known, classes.are_from_osm
        self._reasons = exclusions(tags, classes)
        self.rank, self.is_motorway = classes.ranks(), classes.motorways()
        self.is_link = classes.links()
        self.speed = driving_speeds(tags, classes.column)  # km/h, or None
        for key in filter(tags.__contains__, keys.RULE_KEYS):
            is_broken = tags.first(key).map(lambda text: parsed(text) is None and text[:1] == "[")
            tags.report(Problem.TEXT_IGNORED, key, is_broken)
        self.unread = tags.unread

        own = _names(tags, *keys.OWN_NAME_KEYS)  # of its bridge or tunnel
        self.road_names = _names(tags, keys.NAME, *keys.NUMBER_KEYS)
        self.names, self.has_own_name = own.otherwise(self.road_names), own.map(bool)
        self.has_name, self.has_road_name = self.names.map(bool), self.road_names.map(bool)

        self.is_river = tags.first("waterway").map(_RIVERS.__contains__)

        self.structure = _structure(tags)  # 1 on a bridge, -1 in a tunnel, else 0
        layer = _layer(tags, classes.are_from_osm or bool(self.structure.any()))
        self.level = np.where(layer, layer, self.structure).astype(float)  # 0 on the ground
        is_simplified = linework.has_osm_fields and "u" in tags and "v" in tags  # by OSMnx
        # Structure and level may hold for only a part of such a line.
        self.is_partial = np.full(tags.count, is_simplified)
        for key in keys.RULE_KEYS:
            self.is_partial |= tags.first(key).map(overture.is_partial)
        self.node_ids = _node_ids(tags)  # (features, 2), or None
        self.end_heights = ends = _end_heights(tags)  # likewise
        if ends is not None and not (ends % _STOREY).any():
            raised = np.select([(ends > 0).all(axis=1), (ends < 0).all(axis=1)], [1, -1])
            self.structure = np.where(self.structure, self.structure, raised).astype(np.int8)

    def reasons(self, settings: RoadSettings) -> np.ndarray:
        """For each feature, why these settings leave it out."""
        own = self._reasons[settings.profile]
        return np.where(own, own, self.linework.rejected) if settings.expression.strip() else own

    def line_counts(self, settings: RoadSettings) -> dict[Reason, int]:
        """How many features with a line these settings leave out for each reason, and keep."""
        counts = np.bincount(self.reasons(settings)[self.linework.has_line], minlength=1).tolist()
        return {Reason(why): count for why, count in enumerate(counts) if count or not why}

    def levels(self, settings: RoadSettings) -> np.ndarray:
        """For each feature. Two are on one level if both the profile and the expression say so."""
        own = self.level if settings.profile else np.zeros_like(self.level)
        if settings.junctions is not Junctions.CROSSINGS:  # the junctions along it are real
            own = np.where(self.is_partial, 0, own)
        return self.linework.levels + own / 64 if settings.level_expression.strip() else own

    def lines(self, settings: RoadSettings) -> tuple[np.ndarray, joining.Lines]:
        """The rows of the lines that these settings keep, and those lines in the layer's CRS."""
        rows = np.flatnonzero(self.reasons(settings)[self.linework.feature] == 0)
        kept = self.linework.only(rows)
        lines = joining.Lines.of(kept.xy, kept.sizes, self.levels(settings)[kept.feature])
        if not settings.profile or not len(rows):
            return rows, lines
        # Which of a feature's several parts has its ends is anybody's guess.
        is_whole = (np.bincount(kept.feature) == 1)[kept.feature, None]
        ids = None if self.node_ids is None else np.where(is_whole, self.node_ids[kept.feature], -1)
        if self.end_heights is None:
            return rows, replace(lines, height=_surveyed(kept), node_ids=ids)
        ends = self.end_heights[kept.feature]
        ends = np.where(is_whole | (ends == ends[:, ::-1]), ends, np.nan)
        line, place = arrays.ranges(np.zeros_like(kept.sizes), kept.sizes)
        share = place / (kept.sizes - 1)[line]
        height = ends[line, 0] * (1 - share) + ends[line, 1] * share
        return rows, replace(lines, height=height, node_ids=ids)


def _structure(tags: Tags) -> np.ndarray:
    def flagged(names: tuple[str, ...], no: set[str]) -> np.ndarray:
        return tags.first(*names).map(lambda text: not no.issuperset(items_of(text.lower())))

    def mentions(pattern: str) -> np.ndarray:
        names = (*keys.STRUCTURE_KEYS, *keys.CLASS_KEYS, "roadflags")
        says = re.compile(rf"(?<!no )(?<!not )(?<!under )(?<![a-z])({pattern})", re.IGNORECASE)
        found = [tags.first(name).map(says.search) for name in names if name in tags]
        return np.any(found, axis=0)

    is_bridge = flagged(keys.BRIDGE_KEYS, _NO) | mentions("bridge|viaduct|overpass|flyover")
    is_tunnel = flagged(keys.TUNNEL_KEYS, _NO_TUNNEL) | mentions("tunnel")
    return np.select([is_bridge, is_tunnel], [1, -1]).astype(np.int8)


def _layer(tags: Tags, is_expected: bool) -> np.ndarray:
    """A field `layer` or `level` may mean anything, so it must look like one of levels."""
    for key in filter(tags.__contains__, keys.LAYER_KEYS):
        layer = tags.first(key).map(_layer_number, float)
        is_level = np.abs(layer) <= _MAX_LAYER
        is_usual = is_expected and key != "level"
        if is_usual or (is_level.all() and 2 * np.count_nonzero(layer) <= len(layer)):
            return np.where(is_level, layer, 0)
    return np.zeros(tags.count)


def _layer_number(text: str) -> float:
    values = [str(rule.get("value")) for rule in overture.rules_of(text) or ()]
    values = values or items_of(text) or ["0"]
    return max((number_of(value.split(";")[0]) for value in values), key=abs)


def _end_heights(tags: Tags) -> np.ndarray | None:
    """Small whole numbers and letters count levels. Other numbers are heights in metres."""
    columns = tags.pair(keys.END_LEVEL_KEYS)
    if columns is None:
        return None

    def level(text: str) -> float:  # in New York's LION, M is the ground
        return ord(text) - ord("M") if re.fullmatch("[A-Z]", text) else number_of(text)

    ends = np.column_stack([column.map(level, float) for column in columns])
    ends[(ends < _HEIGHTS[0]) | (ends > _HEIGHTS[1])] = np.nan
    known = ends[np.isfinite(ends)]
    if not len(known):
        return None
    if (known % 1).any() or np.abs(known).max() > 3 * _MAX_LAYER:
        return np.where(ends == 0, np.nan, ends)
    values, counts = np.unique(known, return_counts=True)
    is_empty = ~np.column_stack([column.map(bool) for column in columns])
    counts_from_0 = 0 in values or np.sum(is_empty) >= counts.max()
    ground = 0 if counts_from_0 else values[counts.argmax()]
    return np.where(is_empty, 0, ends - ground) * _STOREY


def _surveyed(kept: Linework) -> np.ndarray | None:
    """Z, with NaN where it is plainly missing. None if it can keep no lines apart."""
    if kept.z is None:
        return None
    z = np.where((kept.z > _HEIGHTS[0]) & (kept.z < _HEIGHTS[1]), kept.z, np.nan)
    is_zero, is_raised = z == 0, np.abs(z) > 0
    if not is_raised.any():
        return None
    # Zero is a height only where Z counts from the ground: much is at 0, and ramps lead up from it.
    starts = spans_of(kept.sizes)[0].astype(np.intp)
    is_ramp = np.logical_or.reduceat(is_zero, starts) & np.logical_or.reduceat(is_raised, starts)
    is_low = np.median(np.abs(z[is_raised])) <= _MAX_RAMP
    is_ground = is_low and is_ramp.any() and 2 * is_zero.sum() >= is_raised.sum()
    return z if is_ground else np.where(is_zero, np.nan, z)


def _node_ids(tags: Tags) -> np.ndarray | None:
    columns = tags.pair(keys.NODE_ID_KEYS)
    if columns is None:
        return None
    known = {"": -1}

    def number(text: str) -> int:  # a table with gaps turns whole numbers into decimals
        return known.setdefault(re.sub(r"^#|\.0+$", "", text), len(known) - 1)

    return np.column_stack([column.map(number, np.int64) for column in columns])


def _names(tags: Tags, *name_keys: str) -> Column:
    """Return for each feature the first name that it has under these keys."""
    found = tags.first()
    for column in map(tags.first, filter(tags.__contains__, name_keys)):
        found = found.otherwise(column.rewritten(map(_name, column.texts)))
    return found


def _name(text: str) -> str:
    """Plain words for OSMnx's lists, and for Overture's names and routes."""
    value = parsed(text)
    if isinstance(value, dict):
        return str(value.get("primary") or "")
    if not isinstance(value, list) or text.startswith("("):
        return "" if text.lower() in _NO_NAME else text
    names = (
        item.get("ref") or item.get("name") if isinstance(item, dict) else item for item in value
    )
    return " / ".join(dict.fromkeys(str(name) for name in names if name))
