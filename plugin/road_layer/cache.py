"""Keeps the last few prepared networks, for the dock and Processing alike.

A network is found by the digest of what was read, which cannot be stale. Where a layer can prove
that nothing has changed, its stamp finds the network too, and reading is saved.
"""

from __future__ import annotations

import threading
from collections.abc import Hashable
from dataclasses import dataclass

from .prepared import Roads
from .side_thread import stop_thread
from .watcher import forget_edits

_MAX_ENTRIES = 4
_MAX_OLDER_SEGMENTS = 2_000_000  # besides those of the newest network, which is always kept


@dataclass(frozen=True)
class _Entry:
    content: Hashable
    stamp: Hashable | None
    roads: Roads


_lock = threading.Lock()
_entries: list[_Entry] = []  # newest first


def find(key: Hashable) -> Roads | None:
    """The roads that were stored with this content or this stamp."""
    with _lock:
        for index, entry in enumerate(_entries):
            if key in (entry.content, entry.stamp):
                _entries.insert(0, _entries.pop(index))
                return entry.roads
    return None


def store(content: Hashable, stamp: Hashable | None, roads: Roads) -> None:
    with _lock:
        older = [entry for entry in _entries if entry.content != content][: _MAX_ENTRIES - 1]
        while sum(len(entry.roads.joined.edges) for entry in older) > _MAX_OLDER_SEGMENTS:
            older.pop()
        _entries[:] = [_Entry(content, stamp, roads), *older]


def clear_cache() -> None:
    """Free every network, let go of every layer, and leave no thread behind."""
    with _lock:
        _entries.clear()
    forget_edits()
    stop_thread()
