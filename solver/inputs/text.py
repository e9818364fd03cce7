"""Reads a text file however it was saved: gzipped or not, in any common encoding and line end."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from typing import Any

from ..base.errors import NetworkError
from ..base.progress import Progress

_BLOCK = 1 << 18  # characters: a few milliseconds of parsing, so that other threads get their turn


def blocks(path: str, progress: Progress) -> Iterator[tuple[int, str]]:
    """Runs of whole lines, each ending in a line feed, with the number of the first."""
    try:
        with open(path, "rb") as file:
            size = max(os.fstat(file.fileno()).st_size, 1)
            data: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            # Only comments hold anything but ASCII, so a legacy code page needs no guessing.
            text = io.TextIOWrapper(data, _encoding(data.peek(4)[:4]), errors="replace")
            number = 1
            while block := text.read(_BLOCK):
                rest = text.readline(_BLOCK)
                if len(rest) == _BLOCK:
                    line = number + block.count("\n")
                    raise NetworkError(f"{path}, line {line}: far too long. Is it a text file?")
                block = (block + rest).removesuffix("\n") + "\n"
                yield number, block
                number += block.count("\n")
                progress(file.tell() / size if file.seekable() else 0)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise NetworkError(f"{path} is a damaged gzip file ({error}). Fetch it again.") from error
    except OSError as error:
        raise NetworkError(f"{path} cannot be read: {error.strerror}. Check the path.") from error


def _encoding(start: bytes) -> str:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    # With no mark, the zero bytes of an ASCII character still give UTF-16 away.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(start.find(0), "utf-8-sig")
