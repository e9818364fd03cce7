"""The best three of New York's water crossings to protect, and of many more works."""

import numpy as np

from holecut.solver import Build, Network, Protect, plan, solve
from holecut.tools.real_data import JFK, NEW_YORK_FILES, NEWARK

from .timing import Rows, first_query, median_seconds, timed

# Near the middle of each, in degrees.
CROSSINGS = {
    "George Washington Bridge": (-73.953, 40.852),
    "Verrazzano-Narrows Bridge": (-74.045, 40.607),
    "Lincoln Tunnel": (-74.011, 40.763),
    "Holland Tunnel": (-74.021, 40.728),
    "Battery Tunnel": (-74.014, 40.696),
    "Brooklyn Bridge": (-73.997, 40.706),
    "Manhattan Bridge": (-73.991, 40.708),
    "Williamsburg Bridge": (-73.972, 40.714),
    "Midtown Tunnel": (-73.964, 40.744),
    "Queensboro Bridge": (-73.954, 40.757),
    "Triborough Bridge": (-73.927, 40.780),
    "Whitestone Bridge": (-73.829, 40.801),
    "Throgs Neck Bridge": (-73.794, 40.800),
    "Goethals Bridge": (-74.197, 40.636),
    "Bayonne Bridge": (-74.142, 40.642),
    "Outerbridge Crossing": (-74.247, 40.525),
    "Tappan Zee Bridge": (-73.881, 41.070),
    "Newark Bay Bridge": (-74.117, 40.695),
    "Pulaski Skyway": (-74.092, 40.735),
    "Lincoln Highway Bridge": (-74.118, 40.733),
    "Wittpenn Bridge": (-74.081, 40.741),
    "Route 3 over the Hackensack": (-74.067, 40.799),
    "Henry Hudson Bridge": (-73.922, 40.878),
    "Alexander Hamilton Bridge": (-73.929, 40.846),
    "Macombs Dam Bridge": (-73.934, 40.828),
    "Willis Avenue Bridge": (-73.929, 40.804),
    "Kosciuszko Bridge": (-73.929, 40.728),
    "Marine Parkway Bridge": (-73.885, 40.574),
    "Cross Bay Bridge": (-73.820, 40.593),
    "Mill Basin Bridge": (-73.899, 40.605),
}


def rows() -> Rows:
    network, random = Network.from_dimacs(*NEW_YORK_FILES), np.random.default_rng(0)
    question = JFK, NEWARK, 2000, 7000
    one = median_seconds(lambda: solve(first_query(network), *question), 3)
    crossings = [Protect((*place, 3000)) for place in CROSSINGS.values()]
    places = random.uniform((-74.2, 40.55), (-73.75, 40.95), (1970, 2))
    more = [Protect((*place, 1000), 2) for place in places[:1000]]
    roads = [Build([place, place + random.normal(0, 0.01, 2)], 2) for place in places[1000:]]
    for name, options, target in (
        ("30 crossings", crossings, "proven, 60 solves"),
        ("2,000 works of both kinds", [*crossings, *more, *roads], ""),
    ):
        seconds, found = timed(plan, first_query(network), *question, options=options, budget=3)
        gain = f"{found.before.min_cut} to {found.after.min_cut} for a cost of {found.cost:g}"
        proof = "proven" if found.proven else f"at most {found.ceiling}"
        yield f"The best plan, {name}", f"{gain}, {proof}, {seconds / one:.0f} solves", target
