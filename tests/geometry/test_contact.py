"""Hertz's point contact beside SciPy's elliptic integrals."""

import pytest
from pytest import approx
from scipy.special import elliprd, elliprf

from abbe_geometry import point_contact


@pytest.mark.parametrize("m", [1, 1 - 1e-9, 0.9, 0.5, 0.1, 1e-2, 1e-4, 1e-8, 1e-20])
def test_the_closure_of_an_ellipse_of_any_shape(m):
    """The curvatures and the closure of the ellipse with the squared axis ratio m and a = 0.02."""
    force, compliance, semi_axis = 1.5, 3e-6, 0.02
    load = 1.5 * force * compliance
    along, across = (load * elliprd(0, *yz) / (3 * semi_axis**3) for yz in ((m, 1), (1, m)))
    closure = load * elliprf(0, m, 1) / semi_axis
    assert point_contact(force, compliance, across, along) == approx(closure, rel=1e-14, abs=0)
