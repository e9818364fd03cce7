"""The real road networks and their known answers, which are not part of the project."""

import json
from typing import Any

from .folders import DATA

NEW_YORK_FILES = DATA / "USA-road-d.NY.co.gz", DATA / "USA-road-d.NY.gr.gz"
JFK, NEWARK = (-73.790438, 40.644555), (-74.179288, 40.688302)
WASHINGTON_BRIDGE = (-73.9527, 40.8517)
ANSWERS = DATA.parent / "answers" / "real_layers.jsonl"

# The parameters of holecut:importdimacs.
NEW_YORK_IMPORT = dict(zip(("COORDINATES", "ARCS"), map(str, NEW_YORK_FILES)))


def known_queries(name: str = ANSWERS.stem) -> list[dict[str, Any]]:
    """Each has a `file`, a `layer`, ends and radii.

    Those of real_layers have a cut of `at_least` to `at_most`, and those of route_lengths a
    `max_flow` and the `best_known` total length.
    """
    return [json.loads(line) for line in ANSWERS.with_stem(name).read_text().splitlines()]


def parameters_of(query: dict[str, Any]) -> dict[str, Any]:
    """A known query as the parameters of holecut:solve."""
    layer = f"|layername={query['layer']}" if query["layer"] else ""
    return {
        "INPUT": f"{DATA / query['file']}{layer}",
        "SOURCE": "{},{} [EPSG:4326]".format(*query["source"]),
        "TARGET": "{},{} [EPSG:4326]".format(*query["target"]),
        "HOLE_RADIUS": query["hole_radius"],
        "PROTECTION_RADIUS": query["protection_radius"],
    }
