"""What the places weigh, singly and in the groups that share their fate in some box."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, distinct

_FAR = 1e150


class Tally:
    """An item is a place or, numbered after those, a group of earlier items."""

    def __init__(self, points: Array, weights: Array) -> None:
        self._count = len(points)
        self._points = np.append(points, _FAR)
        self._members: list[Array] = []
        self.weight = weights.astype(float)  # (items or more,)

    def reweighed(self, weights: Array) -> Tally:
        """The same items, with other weights for the places."""
        tally = Tally(self._points[:-1], np.append(weights, np.zeros(len(self._members))))
        tally._members = list(self._members)
        for group, members in enumerate(self._members, self._count):
            tally.weight[group] = tally.weight[members].sum()
        return tally

    def points(self, items: Array) -> Array:
        """Where each stands. A group is far from everything."""
        return self._points.take(items, mode="clip")

    def grouped(self, items: Array, starts: Array) -> Array:
        """Make a group of each run of items, and give its number."""
        groups = self._count + len(self._members) + np.arange(len(starts))
        self._members += np.split(items, starts[1:])
        if groups[-1] >= len(self.weight):
            self.weight = np.append(self.weight, np.zeros(len(self._members)))
        self.weight[groups] = np.add.reduceat(self.weight[items], starts)
        return groups

    def strike_off(self, items: Array, causes: Array) -> tuple[Array, Array]:
        """Take the weight off these items. Gives the places that had some, each with a cause."""
        found = []
        while True:
            weighty = np.flatnonzero(self.weight[items] > 0)
            items, first = np.unique(items[weighty], return_index=True)
            causes = causes[weighty[first]]
            self.weight[items] = 0
            single = int(np.searchsorted(items, self._count))
            found.append((items[:single], causes[:single]))
            if single == len(items):
                places, their_causes = map(np.concatenate, zip(*found))
                return places, their_causes
            members = [self._members[group - self._count] for group in items[single:].tolist()]
            items = np.concatenate(members)
            causes = np.repeat(causes[single:], list(map(len, members)))

    def places_in(self, items: Array) -> Array:
        """The places that these items hold, and that still have weight."""
        return distinct(self.reweighed(self.weight[: self._count]).strike_off(items, items)[0])
