"""Make the manual's pictures in docs/images, with the product in the real desktop."""

import shutil
import tempfile
from pathlib import Path

from holecut.tools.driving.desktop import run_desktop
from holecut.tools.folders import ROOT

IMAGES = ROOT / "docs" / "images"


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        run_desktop(Path(__file__).with_name("story.py"), folder)
        for picture in sorted(Path(folder).glob("*.png")):
            print(shutil.copy(picture, IMAGES))


if __name__ == "__main__":
    main()
