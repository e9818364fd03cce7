"""Lines as runs of stops at numbered points: the form in which they are joined."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, run_starts


@dataclass(frozen=True)
class Stops:
    """One row for each vertex of each line, in order."""

    point: Array  # (n,) index into the coordinates
    line: Array  # (n,) the line that it is on
    level: Array  # (n,) 0 on the ground
    is_end: Array  # (n,) a line may join any other here
    continues: Array  # (n,) a segment leads from this row to the next

    @classmethod
    def along(cls, point: Array, line: Array, level: Array) -> Stops:
        """The stops of lines whose rows are consecutive."""
        first = run_starts(line)
        last = np.roll(first, -1)
        return cls(point, line, level, first | last, ~last)

    def segments(self) -> tuple[Array, Array]:
        """The row at which each segment starts, and its two points (m, 2)."""
        row = np.flatnonzero(self.continues)
        return row, np.column_stack([self.point[row], self.point[row + 1]])

    def with_points(self, row: Array, share: Array, point: Array) -> Stops:
        """Put each point into the segment that starts at its row, that share of the way along."""
        order = np.lexsort((point, share, row))
        row, point = row[order], point[order]
        return Stops(
            np.insert(self.point, row + 1, point),
            np.insert(self.line, row + 1, self.line[row]),
            np.insert(self.level, row + 1, self.level[row]),
            np.insert(self.is_end, row + 1, False),
            np.insert(self.continues, row + 1, True),
        )

    def with_links(self, rows: Array) -> Stops:
        """Add a segment between each pair (k, 2) of rows."""
        return Stops(
            np.append(self.point, self.point[rows]),
            np.append(self.line, self.line[rows]),
            np.append(self.level, self.level[rows]),
            np.append(self.is_end, np.repeat(self.is_end[rows].any(axis=1), 2)),
            np.append(self.continues, np.tile([True, False], len(rows))),
        )

    def moved(self, new_point: Array) -> Stops:
        """Renumber the points, and make one stop of consecutive ones that now coincide."""
        point = new_point[self.point]
        repeat = np.append(False, self.continues[:-1] & (point[1:] == point[:-1]))
        if not repeat.any():
            return replace(self, point=point)
        kept = np.flatnonzero(~repeat)
        return Stops(
            point[kept],
            self.line[kept],
            self.level[kept],
            np.logical_or.reduceat(self.is_end, kept),
            np.logical_and.reduceat(self.continues, kept),
        )
