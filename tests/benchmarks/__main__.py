"""Print the table of docs/performance.md. Name parts to run only those."""

import argparse
import json
import subprocess
import sys
from functools import partial

from holecut.tests.harness.folders import DATA

from . import growth, solver_speed


def in_qgis():
    cold = _figures("cold_layer")
    name = "Cold, GeoPackage to result layers, against QGIS's shortest path"
    figure = f"{cold['cold_ratio']:.2f} times ({cold['cold_s']:.1f} s)"
    yield name, figure, "0.4, then 0.15 times"
    window = _figures("window_freeze")
    yield "Longest freeze of the window", f"{window['freeze_worst_s']:.2f} s", "0.2, then 0.05 s"
    yield "Longest wait for Cancel", f"{window['cancel_worst_s']:.2f} s", "0.5 s"


def _figures(script):
    output = subprocess.check_output([sys.executable, "-m", f"{__package__}.{script}"], text=True)
    return json.loads(output.splitlines()[-1])


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("parts", nargs="*", help="new-york qgis memory growth tiles harder real")
    parser.add_argument("--plot", help="save the plot of growth here; needs Matplotlib")
    options = parser.parse_args()
    parts = {
        "new-york": solver_speed.headline,
        "qgis": in_qgis,
        "memory": growth.memory,
        "growth": partial(growth.random_graphs, options.plot),
        "tiles": growth.ten_tiles,
        "harder": solver_speed.harder_queries,
        "real": solver_speed.real_layers,
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}: choose from {', '.join(parts)}")
    print("| Measure | Result | Target |\n|---|---|---|")
    for name in options.parts or parts:
        if name != "growth" and not DATA.is_dir():
            print(f"| {name} | skipped: set HOLECUT_DATA to the real road networks | |")
            continue
        for row in parts[name]():
            print("|", " | ".join(row), "|", flush=True)


main()
