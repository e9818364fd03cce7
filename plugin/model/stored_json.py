"""Typed reading of stored JSON, with errors that say where the damage is."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from enum import Enum
from typing import Any

from ...solver import HoleCutError
from ..common.i18n import tr
from .setting import Kind, Setting

LARGEST_NUMBER = 1e12  # far past any coordinate or length on Earth, in any unit in use
_REQUIRED: Any = object()


class StorageError(HoleCutError):
    """Stored scenarios cannot be read."""


class Fields:
    """One JSON object. `place` is the path to it, as in `scenarios[0].disks[2]`."""

    def __init__(self, stored: object, place: str = "") -> None:
        if not isinstance(stored, dict):
            raise damaged(place or tr("the content"), tr("an object in braces"))
        self._stored = stored
        self._place = place

    @classmethod
    def parse(cls, text: str | bytes) -> Fields:
        """Bytes may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
        try:
            stored = json.loads(text)
        except json.JSONDecodeError as error:
            message = tr("It is not valid JSON at line {line}, column {column}.")
            raise StorageError(message.format(line=error.lineno, column=error.colno)) from error
        except (ValueError, RecursionError) as error:
            raise StorageError(tr("It is not JSON text in UTF-8.")) from error
        return cls(stored)

    def expect_format(self, name: str, newest_version: int) -> int:
        """Gives the version."""
        if self._stored.get("format") != name:
            raise StorageError(tr("It does not hold HoleCut scenarios."))
        version = self._stored.get("version")
        if type(version) is not int or version < 1:
            raise self.damaged("version", tr("a whole number from 1 up"))
        if version > newest_version:
            message = tr(
                "It comes from a newer HoleCut (format {found}; this one reads up to {known}). "
                "Update the plugin to open it."
            )
            raise StorageError(message.format(found=version, known=newest_version))
        return version

    def allow_only(self, *names: str) -> None:
        """Refuse other entries: a misspelt one would silently change the question."""
        for name in sorted(self._stored.keys() - set(names)):
            message = tr("It has an unknown entry, {place}. Check its spelling.")
            raise StorageError(message.format(place=self._place_of(name[:40])))

    def __contains__(self, name: str) -> bool:
        return name in self._stored

    def raw(self, name: str, default: Any = None) -> Any:
        return self._stored.get(name, default)

    def text(self, name: str, default: str = _REQUIRED) -> str:
        value = self.raw(name, default)
        if not isinstance(value, str) or any("\ud800" <= letter <= "\udfff" for letter in value):
            raise self.damaged(name, tr("text in quotes"))
        return value

    def flag(self, name: str, default: bool = _REQUIRED) -> bool:
        value = self.raw(name, default)
        if not isinstance(value, bool):
            raise self.damaged(name, tr("true or false"))
        return value

    def number(
        self,
        name: str,
        low: float = -LARGEST_NUMBER,
        high: float = LARGEST_NUMBER,
        default: float = _REQUIRED,
    ) -> float:
        value = self.raw(name, default)
        if not _is_number(value) or not low <= value <= high:
            wanted = tr("a number from {low:g} to {high:g}").format(low=low, high=high)
            raise self.damaged(name, wanted)
        return float(value)

    def numbers(self, name: str, count: int | None = None) -> tuple[float, ...]:
        value = self.raw(name)
        if not isinstance(value, list) or not all(map(_is_number, value)):
            raise self.damaged(name, tr("a list of numbers"))
        if count is not None and len(value) != count:
            raise self.damaged(name, tr("a list of {count} numbers").format(count=count))
        return tuple(map(float, value))

    def value(self, name: str, setting: Setting, default: Any = _REQUIRED) -> Any:
        """A setting's value, as `stored_value` wrote it."""
        if name not in self and default is not _REQUIRED:
            return default
        if setting.is_number:
            if self.raw(name) is None and setting.default is None:
                return None
            number = self.raw(name)
            if wanted := setting.complaint(number if _is_number(number) else math.nan):
                raise self.damaged(name, wanted)
            return int(number) if setting.kind is Kind.COUNT else float(number)
        if setting.kind is Kind.CHOICE:
            return self.choice(name, setting.choices)
        return self.flag(name) if setting.kind is Kind.FLAG else self.text(name)

    def choice(self, name: str, members: Iterable[Enum]) -> Any:
        choices = {stored_value(member): member for member in members}
        if self.text(name) not in choices:
            raise self.damaged(name, tr("one of {kinds}").format(kinds=", ".join(choices)))
        return choices[self.text(name)]

    def child(self, name: str) -> Fields:
        return Fields(self.raw(name, {}), self._place_of(name))

    def children(self, name: str) -> list[Fields]:
        items = self.raw(name, [])
        if not isinstance(items, list):
            raise self.damaged(name, tr("a list"))
        return [Fields(item, f"{self._place_of(name)}[{i}]") for i, item in enumerate(items)]

    def damaged(self, name: str, wanted: str) -> StorageError:
        return damaged(self._place_of(name), wanted)

    def _place_of(self, name: str) -> str:
        return f"{self._place}.{name}" if self._place else name


def stored_value(value: Any) -> Any:
    """A setting's value as JSON holds it."""
    return value.name.lower() if isinstance(value, Enum) else value


def damaged(place: str, wanted: str) -> StorageError:
    message = tr("It is damaged: {place} must be {wanted}.")
    return StorageError(message.format(place=place, wanted=wanted))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_NUMBER
