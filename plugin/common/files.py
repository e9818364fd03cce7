"""Writing the user's files without ever leaving half of one, or one that cannot be read back."""

from __future__ import annotations

import errno
import os
import re
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...solver import HoleCutError
from .i18n import tr

_LONGEST_STEM = 60
_ACCESS_LIST = "system.posix_acl_access"
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
# QGIS writes any character into a project or an SVG file, and then cannot read these back: the
# control characters but the line feed, and two non-characters. The escapes are those that
# Python's and QGIS's regular expressions share.
NOT_IN_XML = r"[\x00-\x09\x0b-\x1f]|[^\x00-" + "\ufffd\U00010000-\U0010ffff]"


def file_name(text: str) -> str:
    """Any text as a file's stem that is harmless on every system: letters, digits and hyphens."""
    stem = "-".join(re.findall(r"[^\W_]+", text))[:_LONGEST_STEM].strip("-")
    return f"holecut-{stem}".strip("-") if not stem or _WINDOWS_DEVICE.fullmatch(stem) else stem


@contextmanager
def replacing(path: Path, suffix: str) -> Iterator[Path]:
    """An empty file to write to, which takes the place of `path` if all goes well.

    It lies beside `path`, and is not made by `tempfile`. On Windows, that module's folders give
    their files owner-only access, and in an unwritable folder it tries names almost for ever.
    """
    real = Path(os.path.realpath(path))  # a link stays one
    draft = real.parent / f".holecut-{secrets.token_hex(6)}{suffix}"
    try:
        old = real.stat() if real.exists() else None
        if old and not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft.touch(0o600 if old else 0o666, exist_ok=False)
        yield draft
        if old:
            _copy_access(real, old, draft)
        os.replace(draft, real)
    except OSError as error:
        text = tr(
            "{file} could not be written: {reason}. "
            "Choose another folder, or close the program that has the file open."
        )
        raise HoleCutError(text.format(file=path, reason=error.strerror or error)) from error
    finally:
        with suppress(OSError):  # Windows keeps a file that is still open
            for leftover in real.parent.glob(f"{draft.stem}*"):  # SQLite's journals too
                os.remove(leftover)


def _copy_access(real: Path, old: os.stat_result, draft: Path) -> None:
    """As far as the user and the file system allow. On Windows, access comes from the folder."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))
    if hasattr(os, "getxattr"):
        with suppress(OSError):
            os.setxattr(draft, _ACCESS_LIST, os.getxattr(real, _ACCESS_LIST))


def storable(text: str) -> str:
    """With a space for each character that would spoil the file."""
    return re.sub(NOT_IN_XML, " ", text)
