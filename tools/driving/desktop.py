"""Play a story in the real QGIS desktop, on a virtual screen.

A story is a Python file with a function `story(desktop)`; `inside_desktop.Desktop` says what it can
do. It fails by raising. What it returns, as JSON, is what `run_desktop` returns.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
from pathlib import Path
from typing import Any

from .profile import clean_environment, make_profile

INSIDE = Path(__file__).with_name("inside_desktop.py")
STARTUP = Path(__file__).with_name("desktop_startup.py")


def run_desktop(
    story: Path,
    folder: Path | str,
    *,
    arguments: dict[str, Any] | None = None,
    timeout: float = 300,
    size: tuple[int, int] = (1366, 768),
    settings: str = "",
    package: Path | None = None,
    env: dict[str, Any] | None = None,
) -> Any:
    """Play the story, with its profile, log and screenshots in `folder`.

    Fails if the story does, if any Python error goes uncaught, or if QGIS does not quit cleanly.
    `settings` is added to QGIS's own, and `package` is a plugin ZIP to use instead of the checkout.
    """
    folder = Path(folder).resolve()
    make_profile(folder, package, settings)
    verdict_file, log_file = folder / "verdict.jsonl", folder / "desktop.log"
    verdict_file.write_text("")
    order = {
        "story": str(Path(story).resolve()),
        "folder": str(folder),
        "arguments": arguments or {},
        "size": size,
        "timeout": timeout,
    }
    environment = clean_environment(
        HOLECUT_STORY=json.dumps(order, default=str),
        PYQGIS_STARTUP=STARTUP,
        QT_QPA_PLATFORM="xcb",
        **(env or {}),
    )
    command: list[Any] = ["xvfb-run", "-a", "-s", f"-screen 0 {size[0]}x{size[1]}x24"]
    command += ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", INSIDE]
    status = _run(command, folder, environment, log_file, timeout)

    log = log_file.read_text(errors="replace")[-4000:]
    entries = [json.loads(line) for line in verdict_file.read_text().splitlines()]
    errors = [entry["error"] for entry in entries if "error" in entry]
    assert not errors, "\n".join(errors)
    assert entries and status == 0, f"QGIS did not finish and quit (status {status}):\n{log}"
    return entries[0]["result"]


def _run(
    command: list[Any], folder: Path, environment: dict[str, str], log_file: Path, timeout: float
) -> int | str:
    """The exit status, or "timed out". Neither QGIS nor its screen outlives the call."""
    with log_file.open("wb") as log:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        return process.wait(timeout)
    except subprocess.TimeoutExpired:
        return "timed out"
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
            process.wait()
