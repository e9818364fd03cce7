"""Writing the user's files without ever leaving half of one."""

from __future__ import annotations

import errno
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...solver import HoleCutError
from .i18n import tr

_LONGEST_STEM = 60
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def file_name(text: str) -> str:
    """Any text as a file's stem that is harmless on every system: letters, digits and hyphens."""
    stem = "-".join(re.findall(r"[^\W_]+", text))[:_LONGEST_STEM].strip("-")
    return f"holecut-{stem}".strip("-") if not stem or _WINDOWS_DEVICE.fullmatch(stem) else stem


@contextmanager
def replacing(path: Path, suffix: str) -> Iterator[Path]:
    """A path to write to, whose file takes the place of `path` if all goes well."""
    real = Path(os.path.realpath(path))  # a link stays one
    try:
        if real.exists() and not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with tempfile.TemporaryDirectory(prefix=".holecut-", dir=real.parent) as folder:
            draft = Path(folder) / f"draft{suffix}"
            yield draft
            os.replace(draft, real)
    except OSError as error:
        text = tr(
            "{file} could not be written: {reason}. "
            "Choose another folder, or close the program that has the file open."
        )
        raise HoleCutError(text.format(file=path, reason=error.strerror)) from error
