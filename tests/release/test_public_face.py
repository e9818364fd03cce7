"""What is public for good. Add to these lists, but never rename, remove or reorder."""

import inspect

import pytest

import holecut.solver
from holecut.solver import Network
from holecut.tests.harness.toolbox import EXAMPLE, algorithm, load_provider, run

ERRORS = {"Cancelled", "HoleCutError", "LimitError", "NetworkError", "QueryError"}
QUERY = "network source target hole_radius protection_radius protected"
# Each call: the arguments that may be given by position, then those given by name.
CALLS = {
    "solve": (f"{QUERY} shorten", "failures hint hazard shape time_budget progress"),
    "weak_zones": (QUERY, "hazard shape resolution time_budget progress"),
    "suggest": (QUERY, "count radius hazard shape time_budget progress"),
    "sweep": (
        "network source target smallest largest protection_radius protected",
        "precision hazard shape time_budget progress",
    ),
    "solve_many": (
        f"{QUERY.replace('target', 'targets')} shorten",
        "failures up_to executor hazard shape time_budget progress",
    ),
    "plan": (
        QUERY,
        "options budget failures places weights count_near hazard shape time_budget progress",
    ),
    "isolation": (
        QUERY.replace("source ", ""),
        "places weights count min_loss count_near hazard shape time_budget progress",
    ),
    "impacts": (
        "network target failures places weights",
        "protected protection_radius executor progress",
    ),
}
METHODS = {
    "from_edges": ("xy edges", "lonlat progress"),
    "from_lines": ("lines", "lonlat tolerance junctions levels progress"),
    "from_networkx": ("graph", "lonlat progress"),
    "from_dimacs": ("coordinates arcs", "lonlat progress"),
    "snap": ("self point", ""),
    "edited": ("self closed added", ""),
}
RESULTS = {
    "Solution": (
        "paths holes max_flow min_cut proven lengths source target snap_distances cut_edges "
        "source_parts target_parts detours or_more failures"
    ),
    "Isolation": (
        "centres losses ceiling proven ceilings cut_off cut_edges places weights no_route struck "
        "cut_off_by undecided complete"
    ),
    "Impacts": "cut_off detour before after places weights no_route",
    "Plan": "chosen cost proven ceiling before after steps without with_all",
    "Protect": "ground cost",
    "Build": "line cost",
    "Sweep": "rows drops",
    "WeakZones": "polygons resolution complete solution",
    "Suggestion": "centres cuts before after",
}

ROADS = "INPUT TOLERANCE JUNCTIONS EXPRESSION LEVEL PROFILE"
TERMS = (
    f"{ROADS} SOURCE PROTECTION_RADIUS PROTECTED PROTECTED_RADIUS SHAPE ASPECT BEARING TIME_BUDGET"
    " SOURCE_LAYER HAZARD CLOSED ADDED HAZARD_DEPTH CLOSED_DEPTH MIN_DEPTH FLOOD_BRIDGES"
)
TARGET = "TARGET TARGET_LAYER TARGET_OUTSIDE INSET FIND_WAYS_OUT"
SOLVE = f"{TERMS} {TARGET} HOLE_RADIUS"
FAILS = "FAILS BRIDGES EVENTS EVENT_FIELD DEPTHS"
PEOPLE = "WEIGHT POPULATION SPREAD"
NUMBERS = "MAX_FLOW MIN_CUT PROVEN"
POCKETS = {
    "HOLES": "rank roads loss cut_off proven radius_m label at_edge mark around",
    "ROADS": "state rank length_m at_edge",
    "LINKS": "rank name length_m reconnects",
    "OUTPUT": "state weight at_risk struck no_route rank",
}
# Each algorithm: its inputs, its plain outputs, and the fields of each output layer.
ALGORITHMS = {
    "solve": (
        f"SHORTEN {SOLVE} {FAILS}",
        f"{NUMBERS} FIGURE",
        {"PATHS": "path length_m detour source target", "HOLES": "hole radius_m roads"},
    ),
    "weakzones": (
        f"{SOLVE} RESOLUTION",
        f"{NUMBERS} COMPLETE FIGURE",
        {"ZONES": "zone resolution complete"},
    ),
    "suggest": (
        f"{SOLVE} COUNT RADIUS",
        f"{NUMBERS} FIGURE",
        {"PROTECTION": "rank radius_m min_cut"},
    ),
    "sweep": (
        f"{TERMS} {TARGET} MIN_RADIUS MAX_RADIUS PRECISION",
        "FIGURE",
        {"OUTPUT": "radius_m max_flow min_cut proven drop"},
    ),
    "solvemany": (
        f"{TERMS} TARGETS HOLE_RADIUS UP_TO SOURCE_OUTSIDE INSET FIND_WAYS_OUT {FAILS}"
        f" {PEOPLE} COUNT_NEAR",
        "FIGURE",
        {
            "OUTPUT": "name max_flow min_cut proven snap_m problem or_more false_comfort",
            "BY_CUT": "min_cut proven or_more false_comfort places weight",
            "STREETS": "min_cut proven or_more false_comfort weight",
        },
    ),
    "isolation": (
        " ".join(name for name in SOLVE.split() if "SOURCE" not in name)
        + f" PLACES {PEOPLE} COUNT COUNT_NEAR MIN_LOSS WITHIN EDGE_APART",
        "WORST CEILING PROVEN COMPLETE AT_RISK UNDECIDED STRUCK NO_ROUTE TOTAL FIGURE",
        POCKETS,
    ),
    "onewayout": (
        f"{ROADS} {TARGET} TIME_BUDGET CLOSED ADDED PLACES {PEOPLE} MIN_LOSS WITHIN EDGE_APART"
        " CLOSED_DEPTH MIN_DEPTH FLOOD_BRIDGES",
        "WORST COMPLETE AT_RISK NO_ROUTE TOTAL FIGURE",
        {**POCKETS, "OUTPUT": f"name {POCKETS['OUTPUT']}"},
    ),
    "cutoffnow": (
        f"{ROADS} {TARGET} CLOSED ADDED PLACES {PEOPLE} WITHIN"
        " CLOSED_DEPTH MIN_DEPTH FLOOD_BRIDGES",
        "CUT_OFF LONGER SAME NO_ROUTE TOTAL UNDER_WATER FIGURE",
        {"OUTPUT": "name weight cut_off state_now extra_m under_water"},
    ),
    "impacts": (
        f"{SOLVE} PLACES {PEOPLE} {FAILS} EDGE_APART EDGE_LAST",
        "NO_ROUTE TOTAL FIGURE",
        {
            "FAILURES": "name way_round_m cut_off detour_km cut_if_lost cut_if_protected"
            " no_way_round way_round_minutes detour_minutes proven lost_low lost_high"
            " protected_low protected_high what_if rank severity legend",
            "UNMATCHED": "name distance_m",
            "OUTPUT": "weight distance_m",
        },
    ),
    "plan": (
        f"{SOLVE} GOAL BUDGET PROTECT PROTECT_COST PROTECT_NAME BUILD BUILD_COST BUILD_NAME RADIUS"
        f" PLACES {PEOPLE} WITHIN COUNT_NEAR EDGE_APART APPROACHES {FAILS}",
        "CHOSEN COST BEFORE AFTER CEILING PROVEN FIGURE",
        {
            "WORKS": "name kind cost without gain",
            "WORK_AREAS": "name kind cost without gain",
            "BUDGETS": "cost value works proven",
        },
    ),
    "check": (
        ROADS,
        "PIECE_COUNT NEAR_MISS_COUNT CROSSING_COUNT ADVICE",
        {
            "PIECES": "piece length_m segments",
            "NEAR_MISSES": "gap_m",
            "CROSSINGS": "crossing",
            "LEFT_OUT": "reason lines",
        },
    ),
    "importgraph": ("INPUT CRS", "", {"OUTPUT": "u v name"}),
    "importdimacs": ("COORDINATES ARCS", "", {"OUTPUT": ""}),
}
CHOICES = {
    "FAILS": ["Disasters anywhere", "Bridges and tunnels", "Listed events"],
    "FIGURE_KIND": ["Page", "Journal figure", "Slide", "Report"],
    "JUNCTIONS": ["At shared vertices", "At line ends only", "At every crossing"],
    "PROFILE": ["Every line as drawn", "Driving", "Walking"],
    "SHAPE": ["Disk", "Square", "Ellipse", "Rectangle"],
}


@pytest.fixture(scope="module")
def provider(qapp):
    shell = load_provider()
    yield qapp.processingRegistry().providerById("holecut")
    shell.unload()


def arguments(function):
    found = inspect.signature(function).parameters.values()
    return (
        [item.name for item in found if item.kind is item.POSITIONAL_OR_KEYWORD],
        {item.name for item in found if item.kind is item.KEYWORD_ONLY},
    )


def public(kind):
    return {name for name in [*vars(kind), *getattr(kind, "__annotations__", ())] if name[0] != "_"}


def test_the_library_s_names():
    assert set(holecut.solver.__all__) == {"Network", *ERRORS, *CALLS, *RESULTS}
    assert public(Network) == set(METHODS)
    for name, attributes in RESULTS.items():
        assert public(getattr(holecut.solver, name)) == set(attributes.split())
    for name in ERRORS - {"Cancelled"}:
        assert issubclass(getattr(holecut.solver, name), ValueError)


def test_the_library_s_arguments():
    for owner, calls in ((holecut.solver, CALLS), (Network, METHODS)):
        for name, (by_position, by_name) in calls.items():
            assert arguments(getattr(owner, name)) == (by_position.split(), set(by_name.split()))


def test_the_parts_of_a_sweep():
    network = Network.from_edges([(0, 0), (200, 0)], [(0, 1)])

    drop = holecut.solver.sweep(network, (0, 0), (200, 0), 10, 90, 125, precision=10).drops[0]

    assert drop._fields == ("before", "after") and drop.proven
    assert drop.after._fields == ("hole_radius", "max_flow", "min_cut", "proven")


def test_the_parts_of_a_snap_and_of_a_plan():
    network = Network.from_edges([(0, 0), (200, 0)], [(0, 1)])

    (step,) = holecut.solver.plan(network, (0, 0), (200, 0), 10, 20, options=[], budget=0).steps

    assert step._fields == ("cost", "chosen", "value", "proven")
    assert network.snap((0, 0))._fields == ("point", "distance", "edge")


def test_the_algorithms_and_their_choices(provider):
    assert {found.name() for found in provider.algorithms()} == set(ALGORITHMS)
    solve = algorithm("solve")
    assert {name: solve.parameterDefinition(name).options() for name in CHOICES} == CHOICES


@pytest.mark.parametrize("name", ALGORITHMS)
def test_an_algorithm_s_parameters_outputs_and_fields(provider, name, tmp_path):
    inputs, outputs, layers = ALGORITHMS[name]
    (tmp_path / "town.co").write_text("v 1 0 0\nv 2 1000 0\n")
    (tmp_path / "town.gr").write_text("a 1 2 1\n")
    everything = {
        "INPUT": str(EXAMPLE / "roads.geojson"),
        "SOURCE": "498479,5020184",
        "TARGET": "501622,5019844",
        "TARGETS": str(EXAMPLE / "villages.geojson"),
        "HOLE_RADIUS": 200,
        "PROTECTION_RADIUS": 500,
        "MAX_RADIUS": 110,
        "COORDINATES": str(tmp_path / "town.co"),
        "ARCS": str(tmp_path / "town.gr"),
    }

    if name == "cutoffnow":
        everything["CLOSED"] = str(EXAMPLE / "flood.geojson")
    if name in ("onewayout", "cutoffnow"):
        everything["PLACES"] = everything["TARGETS"]
    if name == "importgraph":
        everything["INPUT"] = str(tmp_path / "town.gml")
        nodes = "node [ id 0 lon 0 lat 0 ] node [ id 1 lon 1 lat 0 ]"
        (tmp_path / "town.gml").write_text(f"graph [ {nodes} edge [ source 0 target 1 ] ]")

    found, results = algorithm(name), run(name, everything)

    given = {item.name() for item in found.parameterDefinitions() if not item.isDestination()}
    if "FIGURE" in outputs:
        inputs += " FIGURE_KIND FIGURE_WIDTH FIGURE_GREY"
        outputs += " FIGURE_CAPTION"
    assert given == set(inputs.split())
    declared = {item.name() for item in found.outputDefinitions()}
    summary = () if name.startswith("import") else ("SUMMARY",)
    assert declared == set(results) == {*outputs.split(), *layers, *summary}
    assert {key: " ".join(results[key].fields().names()) for key in layers} == layers
