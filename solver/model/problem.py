"""One question, in the solver's own terms: roads, ends, hole and protected ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.geometry import NO_POINTS
from ..base.tolerances import LINE_MARGIN
from ..drawing.drawing import Drawing
from ..network.prepared import Prepared
from .ends import End
from .ground import Ground
from .hole import Hole
from .protection import Protection
from .sheets import Sheets
from .terminals import Terminals

# The outline of an area is kept within so many of the network's extents from the origin.
_OUTLINE_ROOM = 2.1


@dataclass(frozen=True)
class Problem:
    network: Prepared  # the whole, or a window
    source: End
    target: End
    hole: Hole
    protection: Protection  # that of the ends too
    ground: Ground
    protection_radius: float

    @classmethod
    def of(
        cls,
        network: Prepared,
        source: End,
        target: End,
        hole: Hole,
        protection: Protection,
        protection_radius: float,
    ) -> Problem:
        extent, has_areas = network.coordinates.extent, bool(source.areas or target.areas)
        ground = Ground(protection, hole, extent, has_areas * _OUTLINE_ROOM * extent)
        return cls(network, source, target, hole, protection, ground, protection_radius)

    def tethered(self) -> Problem:
        """The question that the plane answers for ends of several parts: no hole hits a tether."""
        tethers, clear = self.terminals.tethers or [], self.hole.body.extent * (1 + LINE_MARGIN)
        protection = self.protection.around(NO_POINTS, (), tethers, clear)
        beyond = max(self.drawing.geometry.extent, float(abs(np.array(tethers)).max()))
        ground = Ground(protection, self.hole, self.network.coordinates.extent, beyond)
        return replace(self, protection=protection, ground=ground)

    @cached_property
    def terminals(self) -> Terminals:
        """The last are kept, since what-if queries differ only in their protection."""
        ends = self.source, self.target
        return self.network.remembered("terminals", ends, lambda: Terminals(self.network, *ends))

    @property
    def drawing(self) -> Drawing:
        return self.terminals.drawing

    @property
    def sheets(self) -> Sheets:
        return self.terminals.sheets

    def hit_by(self, centre: complex) -> tuple[Array, Array]:
        """The pieces that a hole hits, and a share of the way along each where it does."""
        pieces = self.drawing.near(centre, self.hole.body.extent).astype(np.int64)
        hit, shares = self.hole.hits(centre, *self.drawing.segments(pieces))
        return pieces[hit], shares[hit]

    def destroyed(self, centres: Array) -> Array:
        """The pieces that these holes hit, some of them more than once."""
        return np.concatenate([NO_INDICES, *(self.hit_by(centre)[0] for centre in centres)])
