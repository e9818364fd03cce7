"""One question, in the solver's own terms: roads, ends, hole and protected ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..drawing.drawing import Drawing
from ..network.prepared import Prepared
from .ground import Ground
from .hole import Hole
from .sheets import Sheets
from .terminals import Terminals


@dataclass(frozen=True)
class Problem:
    network: Prepared  # the whole, or a window
    terminals: Terminals
    hole: Hole
    ground: Ground
    protection_radius: float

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
