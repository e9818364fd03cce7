"""Numbers that go by the right word and unit."""

import pytest
from qgis.core import QgsUnitTypes

from holecut.plugin.analyses.core import quantities
from holecut.plugin.common import lengths
from holecut.plugin.figure.chart import _ticks


@pytest.mark.parametrize(
    ("field", "unit"),
    [
        ("houston_population", quantities.PEOPLE),
        ("household_pop", quantities.PEOPLE),
        ("residential_homes", quantities.HOMES),
        ("housing_units", quantities.HOMES),
    ],
)
def test_a_field_s_name_says_what_it_counts(field, unit):
    assert quantities.unit_of(field) == unit


def test_a_chart_s_ticks_are_round_in_feet(project):
    project.setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceFeet)
    lengths.follow(project)
    try:
        assert [lengths.given(tick) for tick in _ticks([10, 200], 3)] == [
            *("200 ft", "400 ft", "600 ft")
        ]
    finally:
        lengths.follow(None)
