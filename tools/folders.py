"""Where the checkout and the real road networks are."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("HOLECUT_DATA") or ROOT.parent / "shared" / "data").resolve()
