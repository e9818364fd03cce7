"""Run by QGIS before it loads any plugin: errors go to the verdict, not to a dialog that waits."""

import faulthandler
import json
import os
import traceback
from typing import Any

import qgis.utils

STDERR = 2  # QGIS replaces sys.stderr


def _record_errors(order: dict[str, Any]) -> None:
    def record(*error: Any, **options: Any) -> None:
        entry = {"error": "".join(traceback.format_exception(*error[:3]))}
        with open(os.path.join(order["folder"], "verdict.jsonl"), "a") as verdict:
            print(json.dumps(entry), file=verdict)

    qgis.utils.showException = record
    faulthandler.enable(STDERR)
    faulthandler.dump_traceback_later(order["timeout"] * 0.9, file=STDERR)


_record_errors(json.loads(os.environ["HOLECUT_STORY"]))
