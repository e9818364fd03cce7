"""HoleCut: how few disasters cut a road network, and which routes survive them."""


def classFactory(iface: object) -> object:  # noqa: N802 - QGIS looks for this name
    """QGIS's entry point. It imports late, so that `holecut.solver` works without QGIS."""
    from .plugin.shell import Shell

    return Shell(iface)
