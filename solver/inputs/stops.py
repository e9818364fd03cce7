"""Lines as runs of stops at numbered points: the form in which they are joined."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, run_starts

CLEARANCE = 2.5  # metres: no road passes under another with less


@dataclass(frozen=True)
class Stops:
    """One row for each vertex of each line, in order."""

    point: Array  # (n,) index into the coordinates
    line: Array  # (n,) the line that it is on
    level: Array  # (n,) 0 on the ground
    is_end: Array  # (n,) a line may join any other here
    continues: Array  # (n,) a segment leads from this row to the next
    height: Array | None = None  # (n,) in metres; NaN where it is not known
    label: Array | None = None  # (n,) only equal labels meet; negative where there is none

    @classmethod
    def along(cls, point: Array, line: Array, level: Array, height: Array | None) -> Stops:
        """The stops of lines whose rows are consecutive."""
        first = run_starts(line)
        last = np.roll(first, -1)
        return cls(point, line, level, first | last, ~last, height)

    def segments(self) -> tuple[Array, Array]:
        """The row at which each segment starts, and its two points (m, 2)."""
        row = np.flatnonzero(self.continues)
        return row, np.column_stack([self.point[row], self.point[row + 1]])

    def with_points(self, row: Array, share: Array, point: Array) -> Stops:
        """Put each point into the segment that starts at its row, that share of the way along."""
        order = np.lexsort((point, share, row))
        row, point, share = row[order], point[order], share[order]
        height = self.height
        if height is not None:
            height = np.insert(height, row + 1, height[row] * (1 - share) + height[row + 1] * share)
        return Stops(
            np.insert(self.point, row + 1, point),
            np.insert(self.line, row + 1, self.line[row]),
            np.insert(self.level, row + 1, self.level[row]),
            np.insert(self.is_end, row + 1, False),
            np.insert(self.continues, row + 1, True),
            height,
        )

    def with_links(self, rows: Array) -> Stops:
        """Add a segment between each pair (k, 2) of rows."""
        count = len(self.point)
        stops = self._rows(np.append(np.arange(count), rows))
        stops.is_end[count:] = np.repeat(self.is_end[rows].any(axis=1), 2)
        stops.continues[count:] = np.tile([True, False], len(rows))
        return stops

    def moved(self, new_point: Array) -> Stops:
        """Renumber the points, and make one stop of consecutive ones that now coincide.

        If they differed in height or label, the one stop has none, so that it still meets both.
        """
        point = new_point[self.point]
        repeat = np.append(False, self.continues[:-1] & (point[1:] == point[:-1]))
        if not repeat.any():
            return replace(self, point=point)
        kept = np.flatnonzero(~repeat)
        stops = replace(
            self._rows(kept),
            point=point[kept],
            is_end=np.logical_or.reduceat(self.is_end, kept),
            continues=np.logical_and.reduceat(self.continues, kept),
        )
        if self.height is not None and stops.height is not None:
            rise = np.fmax.reduceat(self.height, kept) - np.fmin.reduceat(self.height, kept)
            stops.height[rise > CLEARANCE / 10] = np.nan
        if self.label is not None and stops.label is not None:
            ends = np.add.reduceat(self.is_end, kept, dtype=np.int64)
            of_end = np.maximum.reduceat(np.where(self.is_end, self.label, -1), kept)
            stops.label[:] = np.select([ends > 1, ends == 1], [-1, of_end], stops.label)
        return stops

    def _rows(self, rows: Array) -> Stops:
        columns: Any = (None if column is None else column[rows] for column in vars(self).values())
        return Stops(*columns)
