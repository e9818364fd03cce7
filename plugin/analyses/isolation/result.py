"""The result of `isolation`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..core.result import Result


@dataclass(frozen=True)
class IsolationResult(Result):
    """Every number is in the `unit`."""

    unit: str
    worst: float
    ceiling: float
    proven: bool
    at_risk: float
    undecided: float
    struck: float
    no_route: float
    total: float
    # For each listed disaster:
    roads: Sequence[Sequence[str]]  # the first few that it cuts
    streets: Sequence[str] = ()  # the longest that it cuts off
    places: Sequence[str] = ()  # the first few that it cuts off
    with_struck: Sequence[float] = ()  # its number, with those near it counted too
    complete: bool = False  # no further one would add the least that is listed
    # How the places were counted:
    point_count: int = 0
    has_names: bool = True
    is_spread: bool = False
    spares_motorways: bool = False
    at_edge: bool = False  # a listed pocket reaches the edge of the data
    apart: Sequence[float] = ()  # the losses of the last disasters, which rank apart for that
    # With any way out:
    inside: float | None = None  # the number that needs one
    outside_count: int = 0  # the places that are out already
    outside_rows: Sequence[int] = ()

    @property
    def has_many_apart(self) -> bool:
        """Whether the pockets that rank apart would add over a tenth to the total."""
        return sum(self.apart) > self.at_risk / 10
