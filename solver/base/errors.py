"""What the library raises. Every message names the cause and the fix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class HoleCutError(ValueError):
    """Input that HoleCut cannot answer for. The base of the errors below."""


class NetworkError(HoleCutError):
    """The roads, or the file that holds them, cannot be used."""


class QueryError(HoleCutError):
    """A point, radius, shape or piece of protected ground cannot be used."""


class LimitError(HoleCutError):
    """The input is past one of the limits in `limits`."""


class Cancelled(Exception):  # noqa: N818 - asked for, so not an error
    """The progress callback asked to stop.

    From `solve_many`, `results` is its list so far, with None for each target that was not reached.
    From `plan`, it holds the best plan so far, if there is one.
    """

    results: Sequence[Any] = ()


class CheckError(RuntimeError):
    """An answer failed the solver's own check and was withheld: a fault in HoleCut."""

    def __str__(self) -> str:
        return (
            f"HoleCut withheld an answer that failed its own check: {self.args[0]}. This is a "
            "fault in HoleCut. Please report it; a slightly different radius may get round it."
        )
