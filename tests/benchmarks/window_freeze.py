"""The longest freeze of the QGIS window during a run on New York, and the wait after Cancel.

A 5 ms timer beats in the real desktop from the press on Run until the result is in the layers. A
cold run reads the GeoPackage too. Prints one JSON object, in seconds.
"""

import json
import tempfile

from holecut.tests.harness.desktop import run_desktop
from holecut.tests.harness.folders import ROOT

REPEATS = 5


def main():
    story = ROOT / "tests" / "desktop" / "workbench" / "new_york.py"
    with tempfile.TemporaryDirectory() as folder:
        found = run_desktop(story, folder, arguments={"repeats": REPEATS}, timeout=900)
    figures = {
        "freeze_worst_s": max(found["cold"] + found["warm"]),
        "cancel_worst_s": max(found["cancel"]),
    }
    print(json.dumps({name: round(value, 3) for name, value in figures.items()}))


if __name__ == "__main__":
    main()
