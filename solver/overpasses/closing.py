from __future__ import annotations
from dataclasses import dataclass


@dataclass
class Bounds:
    routes: list
    centres: object
    most_routes: int
    fewest_holes: int
    spares: object = None

    @classmethod
    def from_plane(cls, problem, routes, plane):
        return cls(
            routes,
            plane.ring.centres,
            len(plane.paths),
            len(routes) if problem.drawing.has_overpasses else len(plane.ring),
        )

    @property
    def closed(self):
        return len(self.routes) == self.most_routes and len(self.centres) == self.fewest_holes


def close_gap(*a):
    pass
