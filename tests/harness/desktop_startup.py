"""Run by QGIS before it loads any plugin: errors go to the verdict, not to a dialog that waits."""

import faulthandler
import json
import os
import sys
import traceback

import qgis.utils


def _record_errors(order):
    def record(*error, **options):
        entry = {"error": "".join(traceback.format_exception(*error[:3]))}
        with open(os.path.join(order["folder"], "verdict.jsonl"), "a") as verdict:
            print(json.dumps(entry), file=verdict)

    qgis.utils.showException = record
    faulthandler.enable(sys.__stderr__)
    faulthandler.dump_traceback_later(order["timeout"] * 0.9, file=sys.__stderr__)


_record_errors(json.loads(os.environ["HOLECUT_STORY"]))
