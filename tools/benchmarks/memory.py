"""Do one job in a process of its own, and print the process's peak memory in megabytes."""

import re
import sys
from pathlib import Path

from holecut.solver import Network, solve
from holecut.tools.real_data import JFK, NEW_YORK_FILES, NEWARK

from .networks import corners, new_york, tiled


def main(job: str) -> None:
    if job == "airports":
        solve(Network.from_dimacs(*NEW_YORK_FILES), JFK, NEWARK, 2000, 7000)
    else:
        xy, edges, *_ = new_york()
        if job == "ten":
            xy, edges = tiled(xy, edges)
        source, target = corners(xy)
        solve(Network.from_edges(xy, edges), source, target, 2000, 7000)
    # Unlike getrusage, this does not carry over the peak of the process that started this one.
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    print(int(kilobytes) * 1024 / 1e6)


if __name__ == "__main__":
    main(sys.argv[1])
