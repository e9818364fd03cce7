"""The values that a scenario can hold: the same for the dock, the map tool and a stored file."""

RADIUS = (0.01, 5_000_000.0)  # metres
ASPECT = (0.01, 1.0)
BEARING = (0.0, 360.0)  # degrees
TIME_BUDGET = (0.0, 3600.0)  # seconds
TOLERANCE = (0.0, 100_000.0)  # metres
MAX_DISKS = 1000  # with more, the list and the map would be slow to handle
