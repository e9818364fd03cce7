"""The result of `cutoffnow`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..closures.effects import Effects
from ..core.result import Result


@dataclass(frozen=True)
class CutOffNowResult(Result):
    """Numbers are in the `unit`. The first four make up the `total`."""

    cut_off: float
    longer: float
    same: float
    no_route: float  # even with nothing closed
    total: float
    under_water: float  # whatever their route
    unit: str
    floors: Sequence[float]  # the metres at which the bands of extra distance start, rising from 0
    bands: Sequence[float]  # the parts of `longer`
    same_under_water: float = 0.0  # a part of `same`
    # If the places have names, those with most who are cut off, and then with most in each band.
    places: Sequence[str] = ()
    cut_off_under_water: float = 0.0  # a part of `cut_off`
    wet_and_dry_places: Sequence[str] = ("", "")  # with most of that part, and of the rest
    is_spread: bool = False  # along streets, which makes the numbers estimates

    @classmethod
    def of(cls, effects: Effects, floors: Sequence[float]) -> CutOffNowResult:
        is_longer, has_route = effects.extra > 0, np.isfinite(effects.after)
        band = np.searchsorted(floors, effects.extra, "right") - 1
        in_bands = [is_longer & (band == index) for index in range(len(floors))]
        names_at = effects.population.names_at if effects.population.has_names else lambda _: ""
        return cls(
            cut_off=effects.number(effects.is_cut_off),
            longer=effects.number(is_longer),
            same=effects.number(has_route & ~is_longer),
            no_route=effects.number(~has_route & ~effects.is_cut_off),
            total=float(effects.weights.sum()),
            under_water=effects.under_water(),
            unit=effects.population.unit,
            floors=list(floors),
            bands=[*map(effects.number, in_bands)],
            same_under_water=effects.under_water(has_route & ~is_longer),
            places=[names_at(np.flatnonzero(each)) for each in (effects.is_cut_off, *in_bands)],
            cut_off_under_water=effects.under_water(effects.is_cut_off),
            wet_and_dry_places=[
                names_at(np.flatnonzero(effects.is_cut_off & (effects.is_under_water == is_wet)))
                for is_wet in (True, False)
            ],
            is_spread=effects.population.is_spread,
        )
