"""Progress reports and cancellation, through one callback."""

from __future__ import annotations

from typing import Callable, Optional

from .errors import Cancelled

# Takes the share done, from 0 to 1. A true result cancels.
Callback = Callable[[float], Optional[object]]


class Progress:
    """One stretch of a job's progress bar. It never moves backwards."""

    def __init__(self, callback: Callback | None = None, start: float = 0, end: float = 1) -> None:
        self._callback, self._start, self._end = callback, start, end
        self._share = 0.0

    def __call__(self, share: float = 0) -> None:
        """Report this share of the stretch as done, and raise `Cancelled` if asked to stop."""
        self._share = max(self._share, min(share, 1))
        if self._callback and self._callback(self._start + (self._end - self._start) * self._share):
            raise Cancelled

    def step(self) -> None:
        """Report one more step of a loop whose length is not known."""
        self(self._share + (1 - self._share) / 12)

    def part(self, start: float, end: float) -> Progress:
        """The stretch between two shares of this one."""
        return Progress(self, start, end) if self._callback else self

    def rest(self) -> Progress:
        """The stretch that is left of this one."""
        return self.part(self._share, 1)
