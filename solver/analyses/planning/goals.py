"""The two things that a plan can aim at, each as a score that is better when higher."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.geometry import NO_POINTS, norm
from ...base.progress import Progress
from ...model.ends import End, Place
from ...model.query import Query
from ...network.prepared import Prepared
from ...network.snapping import Spots
from ...solving.solution import Solution
from ...solving.solve import answer
from ..town.isolation import Isolation, isolation_of
from .obstacles import Blueprint, CutObstacle, LossObstacle, Obstacle, Remains
from .options import Options


@dataclass(frozen=True)
class Appraisal:
    """The answer with one set of works. Its true score lies between `low` and `high`."""

    works: int
    low: float
    high: float
    result: Any  # a `Solution` or an `Isolation`
    seconds: float  # that it is reckoned to have taken


class Goal:
    perfect: float  # the best score there is

    def __init__(self, query: Query, options: Options, places: dict[str, Place]) -> None:
        """`places` has the caller's source and target, which new roads can give new doors."""
        self.options, self._query, self._places = options, query, places

    def appraise(self, works: int, progress: Progress, to_beat: float | None = None) -> Appraisal:
        """With a score `to_beat` it is a trial, which may be left open once it cannot."""
        raise NotImplementedError

    def polished(self, appraisal: Appraisal, progress: Progress) -> Appraisal:
        """The same, fit to be shown."""
        return appraisal

    def bound(self, progress: Progress, to_beat: float) -> Appraisal:
        """With all the works, and a `high` that no set of them can beat."""
        return self.appraise(self.options.every, progress, to_beat)

    def obstacle(self, appraisal: Appraisal) -> Obstacle:
        """The holes that keep its score down to `high`."""
        raise NotImplementedError

    def value(self, score: float) -> float:
        """A score as the caller counts it."""
        return score

    def _query_with(self, works: int) -> Query:
        protection = self.options.protection_with(works)
        return replace(self._on(self.options.network_with(works)), protection=protection)

    def _on(self, network: Prepared) -> Query:
        if network is self._query.network:
            return self._query
        ends = [End.read_quietly(network, place, name) for name, place in self._places.items()]
        return replace(self._query, network=network, source=ends[0], target=ends[-1])

    def _spoilers(self, centres: Array, works: int) -> int:
        return (self.options.barring(centres) | self._awakening) & ~works

    @cached_property
    def _awakening(self) -> int:
        """The new roads to an area of an end that had none, which then gets its protection too."""
        built, query = self._on(self.options.all_built), self._query
        rows = [
            new.doors.edge[np.isin(new.part, list(old.left_out))]
            for new, old in ((built.source, query.source), (built.target, query.target))
        ]
        return self._blueprint.works_on(np.concatenate(rows))

    @cached_property
    def _blueprint(self) -> Blueprint:
        built = self._on(self.options.all_built)
        return Blueprint(self.options, built.target, self._stops(built), built.hole)

    def _stops(self, query: Query) -> Spots:
        """Where those stand who may be cut off."""
        raise NotImplementedError


class HighestCut(Goal):
    perfect = np.inf

    def appraise(self, works: int, progress: Progress, to_beat: float | None = None) -> Appraisal:
        query = replace(self._query_with(works), to_beat=to_beat)
        solution, optimum = answer(query, to_beat is None, progress)
        seconds = 0.05 + 3e-7 * len(query.network.roads) * (1 + len(optimum.walks)) + optimum.spent
        return Appraisal(works, optimum.cut_floor, optimum.cut, solution, seconds)

    def polished(self, appraisal: Appraisal, progress: Progress) -> Appraisal:
        again = self.appraise(appraisal.works, progress)
        return again if again.low >= appraisal.low and again.high == appraisal.high else appraisal

    def obstacle(self, appraisal: Appraisal) -> Obstacle:
        solution: Solution = appraisal.result
        centres = solution._centres
        spoilers = self._spoilers(centres, appraisal.works)
        return CutObstacle(spoilers, self._blueprint.after(centres), len(centres))

    def _stops(self, query: Query) -> Spots:
        return query.source.doors


class LeastLoss(Goal):
    perfect = 0.0

    def __init__(
        self, query: Query, options: Options, target: Place, spots: Spots, weights: Array
    ) -> None:
        super().__init__(query, options, {"target": target})
        self._spots, self._weights = spots, weights

    def appraise(self, works: int, progress: Progress, to_beat: float | None = None) -> Appraisal:
        return self._weighed(works, self._weights, progress)

    def bound(self, progress: Progress, to_beat: float) -> Appraisal:
        """A place that only a new road serves can be cut off only once that is built."""
        served = self._intact.part_of_place == 0
        return self._weighed(self.options.every, self._weights * served, progress)

    def obstacle(self, appraisal: Appraisal) -> Obstacle:
        found: Isolation = appraisal.result
        centre, cut_off = found._town.holes[0]
        counted = norm(self._spots.point - centre) >= self._query.protection_radius
        counted[cut_off] = True
        spoilers = self._spoilers(np.array([centre]), appraisal.works)
        remains = self._blueprint.after(np.array([centre]))
        return LossObstacle(spoilers, remains, self._intact, self._weights * counted)

    def value(self, score: float) -> float:
        return 0.0 - score

    def _weighed(self, works: int, weights: Array, progress: Progress) -> Appraisal:
        query = self._query_with(works)
        found = isolation_of(query, self._stops(query), weights, 1, progress)
        seconds = 0.05 + 3e-6 * len(query.network.roads)
        seconds += 0 if found.proven else query.time_budget
        return Appraisal(works, -found.ceiling, -float(found.losses.sum()), found, seconds)

    @cached_property
    def _intact(self) -> Remains:
        return self._blueprint.after(NO_POINTS)

    def _stops(self, query: Query) -> Spots:
        network = query.network
        return self._spots if network is self._query.network else network.kept(self._spots)
