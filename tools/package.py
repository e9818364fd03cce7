"""Build the plugin's ZIP and the library's wheel: python tools/package.py FOLDER"""

import configparser
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# An allow-list: the plugin repository refuses binaries, scripts and hidden files.
CONTENTS = [
    "__init__.py",
    "metadata.txt",
    "py.typed",
    "CITATION.cff",
    "LICENSE",
    "README.md",
    "plugin/**/*.py",
    "solver/**/*.py",
    "resources/**/*.svg",
    "resources/**/*.geojson",
    "resources/i18n/*.ts",
    "docs/**/*.md",
    "docs/**/*.png",
]


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def build_zip(folder: Path) -> None:
    """The same checkout always gives the same bytes."""
    names = sorted({file.relative_to(ROOT) for pattern in CONTENTS for file in ROOT.glob(pattern)})
    with zipfile.ZipFile(folder / f"holecut-{version()}.zip", "w") as archive:
        for name in names:
            if not any(part.startswith(".") for part in name.parts):
                entry = zipfile.ZipInfo(f"holecut/{name.as_posix()}")
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, (ROOT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    print(archive.filename)


def build_wheel(folder: Path) -> None:
    options = ["--wheel", "--no-isolation", "--outdir", str(folder)]
    subprocess.run([sys.executable, "-m", "build", *options, ROOT], check=True)


if __name__ == "__main__":
    destination = Path(sys.argv[1])
    destination.mkdir(parents=True, exist_ok=True)
    build_zip(destination)
    build_wheel(destination)
