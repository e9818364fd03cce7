"""The paper, and rectangles on it. Lengths are millimetres."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

SIZES = {  # long side, short side
    "A4": (297.0, 210.0),
    "A5": (210.0, 148.0),
    "A3": (420.0, 297.0),
    "Letter": (279.4, 215.9),
    "16:9": (338.7, 190.5),
}
LOWEST_DPI, HIGHEST_DPI = 72, 600


@dataclass(frozen=True)
class Page:
    sides: tuple[float, float] = SIZES["A4"]
    portrait: bool = False
    dpi: float = 300

    @property
    def width(self) -> float:
        return self.sides[1] if self.portrait else self.sides[0]

    @property
    def height(self) -> float:
        return self.sides[0] if self.portrait else self.sides[1]

    @property
    def type_scale(self) -> float:
        """Type grows with the page, but more slowly, so that it stays legible on a small one."""
        return math.sqrt(self.sides[0] / SIZES["A4"][0])


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> Box:
        return Box(
            self.x + left, self.y + top, self.width - left - right, self.height - top - bottom
        )

    def columns(self, count: int, gap: float) -> list[Box]:
        width = (self.width - gap * (count - 1)) / count
        return [self._replace(x=self.x + n * (width + gap), width=width) for n in range(count)]

    def rows(self, count: int, gap: float) -> list[Box]:
        height = (self.height - gap * (count - 1)) / count
        return [self._replace(y=self.y + n * (height + gap), height=height) for n in range(count)]


def round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((step for step in (2 * power, 5 * power) if step <= most), default=power)
