"""Listens to GDAL, which reports a damaged file only to its error handler."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """A list that gains the message of each failure in this thread."""
    messages: list[str] = []

    def note(severity: int, _number: int, message: str) -> None:
        if severity >= gdal.CE_Failure:
            messages.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield messages
    finally:
        gdal.PopErrorHandler()
