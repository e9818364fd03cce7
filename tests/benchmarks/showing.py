"""How long the real window stands still while New York's result is put on the map.

Prints one JSON object.
"""

import json
import tempfile
from pathlib import Path

from holecut.tests.harness.desktop import run_desktop
from holecut.tests.harness.folders import DATA


def main():
    story = Path(__file__).with_name("showing_story.py")
    with tempfile.TemporaryDirectory() as folder:
        figures = run_desktop(story, folder, arguments={"data": DATA})
    print(json.dumps({name: round(value, 4) for name, value in figures.items()}))


if __name__ == "__main__":
    main()
