"""The survey of a layer, as geometries and sentences."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ...solver.internal import Junctions, Progress, survey
from ..common import geometries, lengths
from ..common.geometries import line
from ..common.i18n import tr
from .advice import Advice, offer
from .joined_layer import JoinedLayer
from .settings import Profile

# Metres: about the width of a road. If it grew with the tolerance, each offer would bring another.
_NEAR = 5.0


@dataclass(frozen=True)
class Piece:
    """Roads that are joined to each other and to no others."""

    geometry: QgsGeometry
    rank: int  # 1 for the longest
    length: float
    segments: int


@dataclass(frozen=True)
class NearMiss:
    """A line from a dead end to the road that it nearly meets."""

    geometry: QgsGeometry
    gap: float


@dataclass(frozen=True)
class Check:
    """What in a layer will mislead. Geometries are in the layer's CRS, lengths in metres."""

    pieces: list[Piece]
    near_misses: list[NearMiss]
    crossings: list[QgsGeometry]  # points
    summary: str
    advice: list[Advice]


def check(roads: JoinedLayer, progress: Progress) -> Check:
    joined, plane = roads.joined, roads.plane
    level = roads.ways.levels_for(roads.linework, roads.settings)[roads.feature_of_edge]
    misses = survey.near_misses(joined, level, roads.pieces, _NEAR, progress.part(0, 0.3))
    crossings = survey.bare_crossings(joined, level, progress.part(0.3, 0.7))
    pieces = _pieces(roads, progress.part(0.7, 1))
    summary = tr(
        "Separate pieces: {pieces:,}, the largest with {share:.1%} of the roads. Near misses: "
        "{misses:,}. Crossings without a junction: {crossings:,}."
    ).format(
        pieces=len(pieces),
        share=pieces[0].length / roads.pieces.length.sum(),
        misses=len(misses.gap),
        crossings=len(crossings.xy),
    )
    spans = plane.from_plane(misses.ends).reshape(-1, 2, 2)
    points = plane.from_plane(crossings.xy).tolist()
    return Check(
        pieces,
        [NearMiss(line(span), gap) for span, gap in zip(spans, misses.gap.tolist())],
        [QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in points],
        summary,
        _gap_advice(roads, misses) + _crossing_advice(roads, crossings),
    )


def _pieces(roads: JoinedLayer, progress: Progress) -> list[Piece]:
    piece_of_edge = roads.pieces.of_node[roads.joined.edges[:, 0]]
    xy = roads.plane.from_plane(roads.joined.xy)
    segments = xy[roads.joined.edges[np.argsort(piece_of_edge, kind="stable")]]
    pieces, start = [], 0
    for index, count in enumerate(np.bincount(piece_of_edge).tolist()):
        ends = segments[start : start + count].reshape(-1, 2)
        geometry = geometries.segments(ends)
        pieces.append(Piece(geometry, index + 1, float(roads.pieces.length[index]), count))
        start += count
        progress(start / len(segments))
    return pieces


def _gap_advice(roads: JoinedLayer, misses: survey.NearMisses) -> list[Advice]:
    now = roads.settings
    if not len(misses.gap) or (tolerance := misses.tolerance()) <= now.tolerance:
        return []
    text = tr(
        "Near misses that a tolerance of {length} closes: {closed:,} of {count:,}. Use it if they "
        "are slips in the drawing, and not roads that really end there."
    ).format(
        length=lengths.measured(tolerance),
        closed=np.sum(misses.gap <= tolerance),
        count=len(misses.gap),
    )
    return [offer(text, now, replace(now, tolerance=tolerance))]


def _crossing_advice(roads: JoinedLayer, crossings: survey.Crossings) -> list[Advice]:
    now, advice = roads.settings, []
    has_levels = bool(now.level_expression or (now.profile and roads.ways.level.any()))
    shared = int(crossings.at_vertex.sum()) if now.junctions is Junctions.ENDS else 0
    if shared:
        text = tr(
            "Places where lines share a vertex but do not meet, as none ends there: {count:,}."
        )
        mended = replace(now, junctions=Junctions.VERTICES)
        advice.append(offer(text.format(count=shared), now, mended))
    if len(crossings.xy) > shared and roads.ways.level.any() and not has_levels:
        text = tr("The layer's own fields can tell which crossings are bridges and tunnels.")
        advice.append(offer(text, now, replace(now, profile=Profile.DRIVING)))
    elif len(crossings.xy) > shared and now.junctions is not Junctions.CROSSINGS:
        text = tr(
            "Crossings without a junction are taken for bridges and tunnels. If they are road "
            "junctions, join at every crossing."
        )
        if not has_levels:
            text = f"{text} {tr('A level expression can then keep the real bridges apart.')}"
        advice.append(offer(text, now, replace(now, junctions=Junctions.CROSSINGS)))
    return advice
