"""The units that need no registry are pint's own."""

import pytest

from abbe import units
from abbe.errors import InputError
from abbe.everyday_units import EVERYDAY


@pytest.mark.parametrize("name", EVERYDAY)
def test_an_everyday_unit_is_pints_bit_for_bit(name):
    assert units.parse_unit(name) == units._from_pint(name)


def test_other_units_come_from_pint():
    assert "yd" not in EVERYDAY
    assert units.parse_unit("yd").factor_to(units.parse_unit("in")) == 36


def test_a_unit_in_a_flood_of_spaces_is_refused_and_so_never_cached():
    with pytest.raises(InputError, match="too long for a unit"):
        units.parse_unit("mm" + " " * 3000)
