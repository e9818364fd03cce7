"""Tells whether a layer's files have been written."""

from __future__ import annotations

import os
import time
from contextlib import suppress

FileState = tuple[tuple[str, int, int, int, int], ...]

_SIDECARS = (".dbf", ".shx", ".cpg", ".csvt", ".gfs", ".xsd", ".dat", ".map", ".id", ".mid")
_CLOCK_STEP = 2.1e9  # nanoseconds: the coarsest file systems keep times to two seconds


def file_state(path: str) -> FileState:
    """Name, inode, size and times of the file, and of each that goes with it."""
    if os.path.isdir(path):
        names = sorted(entry.path for entry in os.scandir(path))
    else:
        stem = os.path.splitext(path)[0]
        names = [path, path + "-wal"]
        names += [stem + case for suffix in _SIDECARS for case in (suffix, suffix.upper())]
    state = []
    for name in names:
        with suppress(OSError):
            stat = os.stat(name)
            if stat.st_size:  # SQLite makes and removes an empty log merely to read
                state.append((name, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    return tuple(state)


def is_settled(state: FileState) -> bool:
    """Whether the files are old enough for the next write to show in their times."""
    return all(abs(time.time_ns() - modified) > _CLOCK_STEP for *_, modified, _ in state)
