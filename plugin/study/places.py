"""The things that a scenario has on the map, and the edits that the tool and the list share."""

from __future__ import annotations

import itertools
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

from ...solver import LimitError
from ..common.i18n import tr
from ..scenario import Disk, Ground, Point, Scenario
from .ranges import MAX_DISKS, RADIUS


class Kind(Enum):
    SOURCE = auto()
    TARGET = auto()
    DISK = auto()
    GROUND = auto()


class Place(NamedTuple):
    """Names one thing of a scenario."""

    kind: Kind
    number: int = 0  # its index among the disks, or among the grounds

    @property
    def is_end(self) -> bool:
        return self.kind in (Kind.SOURCE, Kind.TARGET)


SOURCE = Place(Kind.SOURCE)
TARGET = Place(Kind.TARGET)


def places_of(scenario: Scenario) -> list[Place]:
    """Every place, in the order of the list. Source and target are there even when not yet set."""
    disks = [Place(Kind.DISK, number) for number in range(len(scenario.disks))]
    grounds = [Place(Kind.GROUND, number) for number in range(len(scenario.grounds))]
    return [SOURCE, TARGET, *disks, *grounds]


def disk_at(scenario: Scenario, place: Place) -> Disk | None:
    """The place as a protective disk, which source and target are too, if it is one."""
    if place.kind is Kind.DISK:
        return scenario.disks[place.number]
    if place == SOURCE and scenario.source:
        return Disk(*scenario.source, scenario.protection_radius, tr("Source"))
    if place == TARGET and scenario.target:
        return Disk(*scenario.target, scenario.protection_radius, tr("Target"))
    return None


def moved(scenario: Scenario, place: Place, point: Point) -> Scenario:
    if place.is_end:
        return _with_end(scenario, place, point)
    return changed(scenario, place, x=point[0], y=point[1])


def resized(scenario: Scenario, place: Place, radius: float) -> Scenario:
    radius = min(max(radius, RADIUS[0]), RADIUS[1])
    if place.is_end:
        return replace(scenario, protection_radius=radius)
    return changed(scenario, place, radius=radius)


def changed(scenario: Scenario, place: Place, **values: Any) -> Scenario:
    """With other values in the fields of one disk or one piece of ground."""
    items = _siblings(scenario, place)
    items[place.number] = replace(items[place.number], **values)
    return _with_siblings(scenario, place, items)


def removed(scenario: Scenario, place: Place) -> Scenario:
    if place.is_end:
        return _with_end(scenario, place, None)
    items = _siblings(scenario, place)
    del items[place.number]
    return _with_siblings(scenario, place, items)


def with_disks(scenario: Scenario, *disks: Disk) -> Scenario:
    """With more disks. Those without a name are numbered."""
    if len(scenario.disks) + len(disks) > MAX_DISKS:
        message = tr(
            "A scenario holds at most {most} disks. Select only the places that matter, or give "
            "them to Processing as a layer."
        )
        raise LimitError(message.format(most=MAX_DISKS))
    taken = {disk.name for disk in (*scenario.disks, *disks)}
    pattern = tr("Disk {number}")
    names = (pattern.format(number=number) for number in itertools.count(1))
    free = (name for name in names if name not in taken)
    named = (replace(disk, name=disk.name or next(free)) for disk in disks)
    return replace(scenario, disks=(*scenario.disks, *named))


def with_grounds(scenario: Scenario, *grounds: Ground) -> Scenario:
    return replace(scenario, grounds=(*scenario.grounds, *grounds))


def _with_end(scenario: Scenario, place: Place, point: Point | None) -> Scenario:
    return replace(scenario, source=point) if place == SOURCE else replace(scenario, target=point)


def _siblings(scenario: Scenario, place: Place) -> list[Any]:
    return list(scenario.disks if place.kind is Kind.DISK else scenario.grounds)


def _with_siblings(scenario: Scenario, place: Place, items: list[Any]) -> Scenario:
    if place.kind is Kind.DISK:
        return replace(scenario, disks=tuple(items))
    return replace(scenario, grounds=tuple(items))
