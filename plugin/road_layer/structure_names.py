"""What a local would call a bridge or a tunnel that has no name, or shares it with others."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...solver import QueryError
from ..common.i18n import tr
from ..common.road_numbers import titled
from .line_attributes import Ways
from .plane import Plane
from .road_graph import RoadGraph
from .segment_index import SegmentIndex, points_along
from .structures import Kind, Structure

_NEAR = 500.0  # metres from a structure to a road that it is "near"
_IN_SIGHT = 3000.0  # and to one that it is "north of"
_STEP = 40.0  # metres between the points of a deck at which crossings are looked for
_NEIGHBOURS = 200  # segments, among which one of another road is looked for


class Segments(NamedTuple):
    """Straight pieces of named lines, in the plane."""

    ends: np.ndarray  # (n, 2, 2)
    feature: np.ndarray  # (n,) its row in `ways`


def named_rivers(ways: Ways, plane: Plane) -> Segments:
    """Return those among a layer's lines. An OpenStreetMap file has them beside its roads."""
    is_wanted = ways.is_river & ways.has_name
    lines = ways.linework.only(np.flatnonzero(is_wanted[ways.linework.feature]))
    feature = np.repeat(lines.feature, lines.sizes)
    starts = np.setdiff1d(np.arange(len(feature)), np.cumsum(lines.sizes) - 1)
    with suppress(QueryError):  # one may run on far beyond the roads
        if len(starts):
            xy = plane.to_plane(lines.xy)
            return Segments(np.stack([xy[starts], xy[starts + 1]], axis=1), feature[starts])
    return Segments(np.empty((0, 2, 2)), feature[:0])


def compass(east: float, north: float) -> str:
    """Return the nearest of eight directions."""
    directions = [tr("north"), tr("north-east"), tr("east"), tr("south-east")]
    directions += [tr("south"), tr("south-west"), tr("west"), tr("north-west")]
    return directions[round(float(np.degrees(np.arctan2(east, north))) / 45) % 8]


def spoken(name: str) -> str:
    """Return a name as it stands within a sentence: "the bridge off Mill Lane"."""
    first, _, rest = name.partition(" ")
    kinds = {
        tr("Bridge"): tr("the bridge {rest}"),
        tr("Tunnel"): tr("the tunnel {rest}"),
        tr("Approach"): tr("the approach {rest}"),
    }
    return kinds[first].format(rest=rest) if first in kinds and rest[:1].islower() else titled(name)


class Namer:
    """Calls a structure after its road, or else a street that it leads to, or else one near it."""

    def __init__(self, graph: RoadGraph, rivers: Callable[[], Segments]) -> None:
        self._graph, self._rivers = graph, rivers
        named = np.flatnonzero(graph.ways.has_name[graph.feature])
        self._roads = Segments(graph.xy[graph.edges[named]], graph.feature[named])
        self._street_at = np.full(len(graph.xy), -1, np.intp)  # a feature with a name, by node
        self._street_at[graph.edges[named]] = graph.feature[named, None]

    def describe(self, edges: np.ndarray, kind: Kind) -> str:
        """Return a name for the structure of these edges, of which the first count most."""
        graph, is_tunnel = self._graph, kind is Kind.TUNNEL
        names = graph.ways.names
        if road := next(filter(None, (names[each] for each in graph.feature[edges].tolist())), ""):
            text = tr("{road} tunnel") if is_tunnel else tr("{road} bridge")
        elif (street := self._street_at[graph.edges[edges]].max()) >= 0:
            road = names[street]
            text = tr("Tunnel off {road}") if is_tunnel else tr("Bridge off {road}")
        else:
            text = _unnamed(kind)
        return text.format(road=road)

    def tell_apart(self, structures: Sequence[Structure]) -> None:
        """Add to names that repeat, or say nothing, the first landmark that fits only one."""
        counts, groups = Counter(each.name for each in structures), defaultdict(list)
        for each in structures:
            if counts[each.name] > 1 or each.name == _unnamed(each.kind):
                groups[each.name].append(each)
        for namesakes in groups.values():
            if namesakes[0].own_name:  # the greatest is the one that everybody means by it
                namesakes.pop(0)
            wordings = {each: list(self._wordings(each)) for each in namesakes}
            for names in zip(*wordings.values()):
                uses = Counter(names)
                for each, name in zip(namesakes, names):
                    if name and each in wordings and uses[name] == 1 and not counts[name]:
                        each.name, counts[name] = name, 1
                        del wordings[each]
            alike = defaultdict(list)
            for each, names_left in wordings.items():
                alike[next(filter(None, names_left), each.name)].append(each)
            for name, some in alike.items():
                _name_by_sides(name, some)

    def _wordings(self, structure: Structure) -> Iterator[str]:
        """Yield its name with each kind of landmark, or an empty text where it has none."""
        graph, name, is_tunnel = self._graph, structure.name, structure.kind is Kind.TUNNEL
        own = {graph.ways.names[each] for each in graph.feature[structure.edges].tolist()}
        if name == _unnamed(structure.kind):
            name = tr("Tunnel") if is_tunnel else tr("Bridge")

        def is_other(road: str) -> bool:
            return road not in own and road not in name

        deck = np.concatenate([np.stack([it[:-1], it[1:]], axis=1) for it in structure.deck])
        crossed = next(filter(is_other, self._crossed(deck, is_tunnel)), "")
        across = tr("{name} under {road}") if is_tunnel else tr("{name} over {road}")
        yield across.format(name=name, road=crossed) if crossed else ""
        near = (each for each in self._around(deck.mean(axis=(0, 1))) if is_other(each[0]))
        road, offset = next(near, ("", np.zeros(2)))
        words = {"name": name, "road": road, "direction": compass(*offset)}
        is_near = road and np.hypot(*offset) <= _NEAR
        yield tr("{name} near {road}").format(**words) if is_near else ""
        yield tr("{name} {direction} of {road}").format(**words) if road else ""

    def _crossed(self, deck: np.ndarray, is_tunnel: bool) -> list[str]:
        """Return the rivers that it crosses, and then the roads on the ground, main ones first."""
        ways, (lines, index) = self._graph.ways, self._beneath
        span, points = points_along(deck[:, 0], deck[:, 1], _STEP)
        point, line, _ = index.pairs(points, _STEP / 2)
        (a, b), (c, d) = (deck[span[point]] @ [1, 1j]).T, (lines.ends[line] @ [1, 1j]).T
        features = lines.feature[line[_straddles(a, b, c, d) & _straddles(c, d, a, b)]]
        is_river = ways.is_river[features]
        order = np.lexsort((features, -ways.rank[features], is_river == is_tunnel))
        return [ways.names[each] for each in features[order].tolist()]

    def _around(self, point: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        """Yield the roads in sight, the nearest first, each with the step from it to the point."""
        if not len(self._roads.feature):
            return
        distances, rows = self._middles.query(point, _NEIGHBOURS, distance_upper_bound=_IN_SIGHT)
        for row in rows[np.isfinite(distances)].tolist():
            yield self._graph.ways.names[self._roads.feature[row]], point - self._middles.data[row]

    @cached_property
    def _middles(self) -> cKDTree:
        return cKDTree(self._roads.ends.mean(axis=1), balanced_tree=False)

    @cached_property
    def _beneath(self) -> tuple[Segments, SegmentIndex]:
        """A road on another structure may pass over a bridge as well as under it."""
        on_ground = self._graph.ways.structure[self._roads.feature] == 0
        roads = (column[on_ground] for column in self._roads)
        lines = Segments(*map(np.concatenate, zip(roads, self._rivers())))
        return lines, SegmentIndex(lines.ends[:, 0], lines.ends[:, 1])


def _name_by_sides(name: str, structures: Sequence[Structure]) -> None:
    """Say where each lies among the others. What still repeats is numbered by `Structures`."""
    middles = np.array([np.vstack(each.deck).mean(axis=0) for each in structures])
    sides = [compass(*offset) for offset in middles - middles.mean(axis=0)]
    tells = len(structures) > 1 and len(set(sides)) == len(sides)
    for each, side in zip(structures, sides):
        each.name = tr("{name} ({side})").format(name=name, side=side) if tells else name


def _unnamed(kind: Kind) -> str:
    return tr("Unnamed tunnel") if kind is Kind.TUNNEL else tr("Unnamed bridge")


def _straddles(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    """Return whether c and d lie on the two sides of the line ab. Points are complex numbers."""
    heading = np.conj(b - a)
    return ((c - a) * heading).imag * ((d - a) * heading).imag < 0
