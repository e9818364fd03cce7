"""`isolation`: whom one disaster can cut off, and which disaster is the worst."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely.wkb
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

from ... import solver
from ...solver.internal import MAX_RANKED_HOLES, Favouring, contains, decide_places, struck_by
from ..common import geometries, lengths
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..layers import Look, Table
from ..layers.table import extent_of
from ..model.scenario import TARGETS, WORKS, Role
from ..model.setting import Kind, Setting
from ..road_layer import name_of
from . import sentences
from .analysis import EVERYTHING, Analysis, Entry, Finding, Offer, Output, Question, extents
from .inquiry import Inquiry
from .many_targets import with_columns
from .population import PEOPLE, PLACES, WEIGHT, Population, amount, figures, percent
from .scene import scene

# For each listed disaster, all that it cuts off. They are on the map only while it is picked.
_ITS_ROADS, _ITS_PLACES = "roads_of_disaster", "places_of_disaster"
_MOST_DOTS = 500
_LEAST_PROTECTION = 1.2  # times the reach of a disaster
_OUTERMOST = 0.01  # this share of the roads, on each side, is the layer's edge


class WorstDisaster(Analysis):
    name = "isolation"
    title = tr("Find the worst single disaster")
    asks = tr("Who can one disaster cut off?")
    about = (
        tr("Finds everyone whom one disaster can cut off from the target, and the worst ones."),
        tr(
            "Give hospitals, or any way out of town, as the target. A disaster cuts a place off "
            "if the place could reach the target before and cannot after. One that is centred "
            "within the protection radius of the place strikes it directly, and is counted apart."
        ),
        tr(
            "Every position of a disaster is searched, so the first is proven to be the worst. "
            "Each later one is the worst for those whom no earlier one cuts off."
        ),
    )
    inputs = (
        PLACES,
        WEIGHT,
        Setting(
            "count",
            Kind.COUNT,
            tr("Disasters to list"),
            tr("How many of the worst disasters are listed, at most."),
            default=5,
            limits=(1, MAX_RANKED_HOLES),
            parameter="COUNT",
            is_advanced=True,
        ),
    )
    depends = EVERYTHING - {Role.SOURCE}
    outputs = (
        Output("HOLES", tr("Worst disasters"), "polygon", Look.RANKED_HOLES.value),
        Output(
            "ROADS", tr("Roads that one disaster can cut off"), "line", Look.ROADS_AT_RISK.value
        ),
        Output("OUTPUT", tr("Places, with who can be cut off"), "any", Look.PLACES_AT_RISK.value),
        Output("WORST", tr("The number that the worst disaster cuts off"), float),
        Output("CEILING", tr("No disaster cuts off more than this"), float),
        Output("PROVEN", tr("The worst is proven to be the worst"), bool),
        Output("AT_RISK", tr("The number that some one disaster can cut off"), float),
        Output("UNDECIDED", tr("The number for which time ran out"), float),
        Output("STRUCK", tr("The number that the listed disasters strike directly"), float),
        Output("NO_ROUTE", tr("The number with no route even now"), float),
        Output("TOTAL", tr("The number in all places"), float),
    )
    figure_help = tr("A map of the roads at risk and the worst disasters, as PNG, PDF or SVG.")

    def before_run(self, question: Question) -> str:
        choose = tr("To count people, choose Places. Then Run.")
        return super().before_run(question) if question[PLACES.name] else choose

    def run(self, inquiry: Inquiry) -> Finding:
        radius = inquiry.scenario.hole_radius
        town = Population.of(inquiry)
        found = solver.isolation(
            *(inquiry.network, inquiry.target, radius),
            **inquiry.terms,
            places=Favouring(town.spots, np.flatnonzero(inquiry.roads.on_structure)),
            weights=town.weights,
            count=inquiry.question["count"],
            progress=inquiry.progress.part(0.1, 0.45),
        )
        decide_places(found, inquiry.progress.part(0.45, 0.95))
        town.doubt_snaps(inquiry, found.places)
        rank = np.zeros(len(found.weights), int)
        for number, places in reversed(list(enumerate(found.cut_off, 1))):
            rank[places] = number
        masks = {
            "AT_RISK": _at_risk(found),
            "UNDECIDED": found.undecided,
            "STRUCK": found.struck,
            "NO_ROUTE": found.no_route,
        }
        names = [inquiry.roads.names_of(edges) for edges in found.cut_edges]
        return inquiry.finding(
            _disasters(inquiry, town, found, names),
            _roads(inquiry, town, found, rank),
            _places(inquiry, town, found, rank),
            *_of_each_disaster(inquiry, town, found),
            *scene(inquiry),
            numbers={
                "WORST": float(found.losses[:1].sum()),
                "CEILING": float(found.ceiling),
                "PROVEN": bool(found.proven),
                **{name: float(found.weights[mask].sum()) for name, mask in masks.items()},
                "TOTAL": float(found.weights.sum()),
                **_inside_boundary(inquiry, town, found),
                "unit": town.unit,
                "places": [town.names_at(spots) for spots in found.cut_off],
                "in_all": [
                    float(found.weights[np.append(far, near)].sum())
                    for far, near in zip(found.cut_off, struck_by(found))
                ],
                "has_names": any(map(name_of, town.features[:_MOST_DOTS])),
                "is_spread": town.is_spread,
                "spares_motorways": town.spares_motorways,
                "points": len(town.points) - len(town.roadless),
                "at_edge": _at_edge(inquiry, town, found),
                "roads": [some[: sentences.MOST_NAMES] for some in names],
            },
        )

    def sentence(self, finding: Finding) -> str:
        numbers, scenario = finding.numbers, finding.scenario
        words = {
            "size": sentences.hole_size(scenario),
            "end": sentences.end_name(scenario, *TARGETS),
            "whom": tr("any of the places") if numbers.get("points") else tr("anyone"),
            "counting": sentences.counting(scenario),
        }
        if numbers["WORST"]:
            worst = tr("One disaster {size} can cut {amount} off from {end}, {counting}.")
            at_risk = tr("Counted so, one disaster or another can cut off {amount} ({share}).")
            if numbers["unit"] == PEOPLE and round(numbers["AT_RISK"]) > 1:
                at_risk = tr("Counted so, {amount} ({share}) live where one disaster is enough.")
        elif numbers["NO_ROUTE"] == numbers["TOTAL"]:
            return tr("No place has a route to the target, even without a disaster.")
        else:
            worst, at_risk = (
                tr(
                    "No single disaster {size} cuts {whom} off from {end}, {counting}. What lies "
                    "nearer to one may still be cut off."
                ),
                "",
            )
            if not numbers["PROVEN"]:
                worst = tr(
                    "No disaster {size} was found that cuts {whom} off from {end}, {counting}."
                )
        return sentences.joined(
            worst.format(amount=amount(numbers["WORST"], numbers["unit"]), **words),
            _counted(finding, "AT_RISK", at_risk),
            not_counted(finding),
            no_route(finding),
        )

    def terms(self, finding: Finding) -> str:
        mend = "" if finding.scenario.active(Role.CLOSED) else sentences.ask_check()
        return sentences.joined(_proof(finding), how_counted(finding, mend))

    def is_all_clear(self, finding: Finding) -> bool:
        return not finding.numbers["WORST"]

    def change(self, before: Finding, after: Finding) -> str:
        first, second = (
            (each.question.values, each.scenario.without(Role.HAZARD, *WORKS).nameless())
            for each in (before, after)
        )
        if first != second:
            return ""
        unit, parts = after.numbers["unit"], []
        for name, text in (
            ("NO_ROUTE", tr("No route: {change}.")),  # first, as it lowers the other two
            ("WORST", tr("Worst: {change}.")),
            ("AT_RISK", tr("At risk: {change}.")),
        ):
            old, new = (figures(each.numbers[name], unit) for each in (before, after))
            parts.append(text.format(change=f"{old} → {new}") * (old != new))
        return sentences.joined(*parts) or tr("The change makes no difference to these numbers.")

    def tables(self, finding: Finding) -> list[Table]:
        hidden = [Look.SELECTION, *[Look.PLACES_AT_RISK] * finding.is_untested]
        return [table for table in super().tables(finding) if table.look not in hidden]

    def figure(self, finding: Finding) -> Figure:
        places = [_what_it_does(finding, index) for index in range(len(finding.numbers["roads"]))]
        caveats = _proof(finding), how_counted(finding)
        later = tr("Each later disaster counts only those whom no earlier one cuts off.")
        return sentences.figure_of(
            finding,
            tr("Who one disaster can cut off"),
            sentences.joined(*places[: sentences.CAPTIONED], later * (len(places) > 1)),
            sentences.joined(*caveats, sentences.conditions(finding)),
            panels=(Panel(worth_drawing(finding, finding.tables)),),
        )

    def entries(self, finding: Finding) -> list[Entry]:
        holes, entries = finding.table(Look.RANKED_HOLES.value), []
        whom = [finding.table(name) for name in (_ITS_ROADS, _ITS_PLACES)]
        for index, (label, roads) in enumerate(zip(holes.column("label"), holes.column("roads"))):
            shows = tuple(replace(t, rows=(t.rows[index],)) for t in whom if t.rows[index][0])
            box = extent_of([extents(holes)[index], *(table.extent() for table in shows)])
            entry = Entry.of_disaster(index + 1, roads, box)
            places, text = _places_hit(finding, index), tr("{amount} in {places}: {roads}")
            if not places:
                text = "{amount}: {roads}"
            elif not finding.numbers.get("has_names", True):  # codes would push the roads out
                text = tr("{amount}: {roads}. In {places}")
            text = text.format(amount=label, places=places, roads=entry.text)
            entries.append(entry._replace(text=text, shows=shows))
        every = finding.table(Look.PLACES_AT_RISK.value)
        if at_risk := sum(map(bool, every.column("at_risk"))):
            text = tr("{count:,} of {total:,} can be cut off, wholly or in part, by that count")
            text = text.format(count=at_risk, total=len(every.rows) - finding.numbers.get("out", 0))
            entries.append(Entry(tr("All places"), text, "", QgsRectangle(), shows=(every,)))
        return entries

    def offers(self, finding: Finding) -> list[Offer]:
        """The protection radius also decides who is counted, which few would guess."""
        numbers, scenario = finding.numbers, finding.scenario
        least = float(f"{_LEAST_PROTECTION * scenario.hole_reach:.2g}")
        is_telling = numbers["STRUCK"] < numbers["WORST"]
        if is_telling or finding.is_untested or scenario.protection_radius <= 1.1 * least:
            return []
        label = tr("Count more: lower the protection radius to {radius}")
        edit = partial(replace, protection_radius=least)
        return [Offer(label.format(radius=lengths.given(least)), edit, then=self.name)]


def how_counted(finding: Finding, mend: str = "") -> str:
    """What a reader must know of the numbers. The `mend` is for places that have no route."""
    spread = tr("Each area's number is spread evenly along its roads.")
    if finding.numbers.get("spares_motorways"):
        spread = tr("Each area's number is spread evenly along its roads, but not motorways.")
    points = tr("Places that are points ({count:,}) count only there, not on the roads round them.")
    return sentences.joined(
        *(sentences.why_no_route(finding.scenario), mend) * bool(finding.numbers["NO_ROUTE"]),
        edge_caveat(finding),
        points.format(count=count) if (count := finding.numbers.get("points")) else "",
        spread if finding.numbers.get("is_spread") else "",
        _counted(finding, "UNDECIDED", tr("Time ran out to decide for {amount}.")),
    )


def not_counted(finding: Finding) -> str:
    text = tr("Nearer than that, the listed disasters cut off a further {amount}.")
    if finding.question["count"] == 1:
        text = tr(
            "Disaster 1 also cuts off {amount} nearer to it. With those counted, another disaster "
            "may be far worse."
        )
    return _counted(finding, "STRUCK", text)


def after_works(before: Finding, after: Finding) -> str:
    """What became of the worst disaster and of all who are at risk. Each lists one disaster."""
    old, new = (each.table(Look.RANKED_HOLES.value).features for each in (before, after))
    other = tr("Another disaster is then worst.")
    at_risk = (amount(each.numbers["AT_RISK"], each.numbers["unit"]) for each in (before, after))
    return sentences.joined(
        other if old and new and old[0].geometry().disjoint(new[0].geometry()) else "",
        tr("At risk: {change}.").format(change=" → ".join(at_risk)),
    )


def no_route(finding: Finding) -> str:
    text = tr("No route even now: {amount} ({share}).")
    if finding.scenario.active(Role.CLOSED):
        text = tr("With the closures, no route at all: {amount}.")
    return _counted(finding, "NO_ROUTE", text)


def _proof(finding: Finding) -> str:
    if finding.proven:
        in_all, other = finding.numbers.get("in_all") or [0], ""
        if index := int(np.argmax(in_all)):
            text = tr(
                "With those nearer, disaster {number} cuts off {amount}, and others may "
                "cut off more."
            )
            most = amount(in_all[index], finding.numbers["unit"])
            other = text.format(number=index + 1, amount=most)
        proof = tr("Proven the worst by that count.") * bool(finding.numbers["WORST"])
        return sentences.joined(proof, other)
    text = tr("Not proven: in more time, one might be found that cuts off {amount}.")
    return _counted(finding, "CEILING", text)


def worth_drawing(finding: Finding, tables: Iterable[Table]) -> list[Table]:
    """Roads tell it better than polygons, which are rarely cut off whole, or a crowd of dots."""
    drawn, beyond = [], set(finding.numbers.get("beyond", ()))
    for table in tables:
        if table.look is Look.PLACES_AT_RISK:
            is_few_points = table.dimension == 0 and len(table.rows) <= _MOST_DOTS
            rows = enumerate(table.rows if is_few_points else ())
            table = replace(table, rows=tuple(row for index, row in rows if index not in beyond))
        drawn += [table] if table.rows else []
    return drawn


def _places_hit(finding: Finding, index: int) -> str:
    return finding.numbers["places"][index] if "places" in finding.numbers else ""


def _what_it_does(finding: Finding, index: int) -> str:
    roads, places = ", ".join(finding.numbers["roads"][index]), _places_hit(finding, index)
    text = tr("Disaster {number} cuts {roads}.") if roads else ""
    if places:
        text = tr("Disaster {number} cuts {roads}, and so cuts off all or part of {places}.")
    return text.format(number=index + 1, roads=roads or tr("unnamed roads"), places=places)


def _inside_boundary(inquiry: Inquiry, town: Population, found: solver.Isolation) -> dict[str, Any]:
    """The number that needs a way out, how many places are out already, and the first few."""
    if not inquiry.indices(Role.OUTSIDE):
        return {}
    area = shapely.wkb.loads(bytes(inquiry.boundary(inquiry.scenario.inset).asWkb()))
    is_inside = contains(area, found.places @ [1, 1j]) | found.no_route
    beyond = np.flatnonzero(town.by_feature(is_inside, town.size) == 0)
    inside = float(found.weights[is_inside].sum())
    return {"inside": inside, "out": len(beyond), "beyond": beyond[:_MOST_DOTS].tolist()}


def _at_edge(inquiry: Inquiry, town: Population, found: solver.Isolation) -> bool:
    """Whether a dead end at the layer's edge is at risk. An extract makes false ones."""
    middles, edges = town.lengths.segments.mean(axis=1), inquiry.roads.joined.edges
    if not len(middles):
        return False
    low, high = np.quantile(middles, [_OUTERMOST, 1 - _OUTERMOST], axis=0)
    is_outermost = ((middles < low) | (middles > high)).any(axis=1)
    is_dead_end = (np.bincount(edges.ravel())[edges] == 1).any(axis=1)[town.lengths.row]
    return bool((is_outermost & is_dead_end & _at_risk(found)[: len(middles)]).any())


def edge_caveat(finding: Finding) -> str:
    """It names no disaster, since the others would then pass for real."""
    text = tr("Near the layer's edge, roads may be missing.")
    return text if finding.numbers.get("at_edge") else ""


def _counted(finding: Finding, name: str, text: str) -> str:
    number, numbers = finding.numbers[name], finding.numbers
    unit, inside = numbers["unit"], numbers.get("inside")
    whole = numbers["TOTAL"] if inside is None else inside
    share = tr("{share} of {whole}") if inside is None else tr("{share} of {whole} in the area")
    share = share.format(share=percent(number, whole), whole=figures(whole, unit))
    return text.format(amount=amount(number, unit), share=share) if number else ""


def _at_risk(found: solver.Isolation) -> np.ndarray:
    return ~np.isnan(found.cut_off_by[:, 0])


def _disasters(
    inquiry: Inquiry, town: Population, found: solver.Isolation, names: list[list[str]]
) -> Table:
    radius, rows, unstruck = inquiry.scenario.hole_radius, [], found.weights.copy()
    for index, (centre, loss) in enumerate(zip(found.centres, found.losses.tolist())):
        alone = float(found.weights[found.cut_off[index]].sum())
        label = amount(loss, town.unit)
        if alone > loss * (1 + 1e-9):
            label = tr("a further {amount}").format(amount=label)
        struck = struck_by(found)[index]
        near, unstruck[struck] = float(unstruck[struck].sum()), 0
        if near:
            text = tr("{amount} (+{near} nearer)")
            label = text.format(amount=label, near=figures(near, town.unit))
        proven = bool(found.ceilings[index] == loss)
        values = index + 1, sentences.for_field(names[index]), loss, alone, proven, radius, label
        rows.append((inquiry.disaster(centre), values))
    columns = {
        **{"rank": int, "roads": str, "loss": float, "cut_off": float},
        **{"proven": bool, "radius_m": float, "label": str},
    }
    return inquiry.table(Look.RANKED_HOLES, "Polygon", columns, rows)


def _roads(inquiry: Inquiry, town: Population, found: solver.Isolation, rank: np.ndarray) -> Table:
    """One feature for each listed disaster, and one for each other kind of road."""
    kinds: list[tuple[str, int | None, np.ndarray]] = [
        *(("cut_off", number, rank == number) for number in range(1, len(found.losses) + 1)),
        ("cut_off", None, _at_risk(found) & (rank == 0)),
        ("struck", None, found.struck & ~_at_risk(found)),
        ("undecided", None, found.undecided),
        ("no_route", None, found.no_route & (town.spots.edge >= 0)),  # closed roads are drawn so
    ]
    rows, length = [], town.lengths.length
    for state, number, mask in kinds:
        if len(some := np.flatnonzero(mask[: len(length)])):
            rows.append((_lines(inquiry, town, some), (state, number, float(length[some].sum()))))
    columns = {"state": str, "rank": int, "length_m": float}
    return inquiry.table(Look.ROADS_AT_RISK, "MultiLineString", columns, rows)


def _places(inquiry: Inquiry, town: Population, found: solver.Isolation, rank: np.ndarray) -> Table:
    """The user's features, each with how much of it is in which state."""
    columns = {
        **{"state": str, "weight": float, "at_risk": float, "struck": float},
        **{"no_route": float, "rank": int},
    }
    if not town.features:
        return inquiry.table(Look.PLACES_AT_RISK, "Point", columns, [])
    every = np.ones(len(rank), bool)
    masks = every, _at_risk(found), found.struck, found.no_route, found.undecided
    numbers = np.column_stack([town.by_feature(mask, town.number) for mask in masks[:4]])
    sizes = np.column_stack([town.by_feature(mask, town.size) for mask in masks])
    first = np.full(len(town.features), MAX_RANKED_HOLES + 1)
    listed = np.flatnonzero(rank[town.spot])
    np.minimum.at(first, town.owner[listed], rank[town.spot[listed]])
    values = [
        (_state(*size), *number, best if best <= MAX_RANKED_HOLES else None)
        for size, number, best in zip(sizes.tolist(), numbers.tolist(), first.tolist())
    ]
    layer = inquiry.layers[PLACES.name]
    return with_columns(Look.PLACES_AT_RISK, layer, town.features, columns, values)


def _state(
    whole: float, at_risk: float, struck: float, no_route: float, undecided: float
) -> str | None:
    if not whole:
        return None
    if no_route > whole / 2:
        return "no_route"
    if at_risk:
        return "cut_off" if at_risk == whole else "mostly" if at_risk >= whole / 2 else "partly"
    return "struck" if struck > whole / 2 else "undecided" if undecided else "safe"


def _of_each_disaster(inquiry: Inquiry, town: Population, found: solver.Isolation) -> list[Table]:
    count, roads, places = len(town.lengths.length), [], []
    for spots in found.cut_off:
        pieces, points = spots[spots < count], town.points[spots[spots >= count] - count]
        xy = [QgsPointXY(*at) for at in inquiry.roads.plane.from_plane(points).tolist()]
        roads.append((_lines(inquiry, town, pieces) if len(pieces) else None, ()))
        places.append((QgsGeometry.fromMultiPointXY(xy) if xy else None, ()))
    return [
        inquiry.table(Look.SELECTION, "MultiLineString", {}, roads, _ITS_ROADS),
        inquiry.table(Look.SELECTION, "MultiPoint", {}, places, _ITS_PLACES),
    ]


def _lines(inquiry: Inquiry, town: Population, rows: np.ndarray) -> QgsGeometry:
    """These lengths of road, with those that follow each other on one edge as one."""
    segments, edge = town.lengths.segments[rows], town.lengths.row[rows]
    opens = np.append(True, (np.diff(rows) != 1) | (np.diff(edge) != 0))
    ends = np.stack([segments[opens, 0], segments[np.roll(opens, -1), 1]], axis=1)
    xy = inquiry.roads.plane.from_plane(ends)
    return geometries.segments(xy).mergeLines()
