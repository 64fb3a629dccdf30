"""Many points: the same results in blocks, the memory that is claimed, and cancellation."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

from abbe.errors import CancelledError, InputError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.schema.base import parse
from abbe.schema.fit import FitInput
from abbe.work import working
from abbe_geometry import fit_shape
from abbe_geometry.fits import inscribed
from abbe_geometry.service.fitting import answer_fit
from resources import claimed_and_taken

COUNT = 40_001
"""Two blocks and a part of one."""
RANDOM = np.random.default_rng(5)
ANGLES = RANDOM.uniform(0, 2 * np.pi, COUNT)
HEIGHTS = RANDOM.uniform(-1, 1, COUNT)
NOISE = RANDOM.normal(0, 1e-3, COUNT)
X, Y = (20 + NOISE) * [np.cos(ANGLES), np.sin(ANGLES)]
WIDTHS = np.sqrt(1 - HEIGHTS**2)
UNEVEN = (np.arange(COUNT) + 0.3 * HEIGHTS) * 360 / COUNT


def points(shape, *axes, criterion="least_squares"):
    listed = {name: axis.tolist() for name, axis in zip("xyz", axes, strict=False)}
    return {"shape": shape, "criterion": criterion, "points": listed}


def traces(shape, times, positions=(), radii=False, **options):
    trace = {"values": (20 + NOISE).tolist(), "positions": list(positions), "radii": radii}
    return {"shape": shape, "traces": [trace] * times} | options


ZONE = {"criterion": "minimum_zone"}
REQUESTS = {
    "circle": lambda: points("circle", X, Y),
    "circle in space": lambda: points("circle", X, Y, NOISE),
    "inscribed": lambda: points("circle", X, Y, criterion="maximum_inscribed"),
    "circumscribed": lambda: points("circle", X, Y, criterion="minimum_circumscribed"),
    "zone of a circle": lambda: points("circle", X, Y, **ZONE),
    "zone of a sphere": lambda: points("sphere", X * WIDTHS, Y * WIDTHS, 20 * HEIGHTS, **ZONE),
    "zone of a plane": lambda: points("plane", X, HEIGHTS, NOISE, **ZONE),
    "zone of a line": lambda: points("line", X, HEIGHTS / 1000, NOISE, **ZONE),
    "cylinder": lambda: points("cylinder", X, Y, 50 * HEIGHTS),
    "radii": lambda: traces("circle", 1, UNEVEN, radii=True, cutoff=50, **ZONE),
    "straightness": lambda: traces("line", 1, UNEVEN, cutoff=5, **ZONE),
    "multistep": lambda: traces("circle", 12, separation="multistep"),
}


@pytest.mark.parametrize("kind", REQUESTS)
def test_a_fit_claims_its_memory_and_can_be_stopped(kind):
    request = parse(FitInput, REQUESTS[kind]())
    answer_fit(request)  # What it imports is no part of a request.
    claimed, peak = claimed_and_taken(lambda: answer_fit(request))
    assert peak < claimed

    with working(iter([True, False]).__next__), pytest.raises(CancelledError):
        answer_fit(request)


@pytest.mark.parametrize("kind", ["circle", "multistep"])
def test_a_fit_that_cannot_have_its_memory_is_refused(kind):
    memory = Memory(2**31)
    memory.small = memory.for_large = MIB
    with working(lambda: True, Claim(memory)), pytest.raises(LimitError, match="send fewer points"):
        answer_fit(parse(FitInput, REQUESTS[kind]()))


def test_a_circle_in_blocks_is_scipys_and_leaves_the_points_alone():
    rows = np.column_stack([X + 5, Y + 7])
    given = rows.copy()
    found = fit_shape("circle", given)
    other = least_squares(
        lambda p: np.hypot(*(rows - p[:2]).T) - p[2] / 2, [4, 6, 41], jac="3-point", xtol=1e-15
    )
    covariance = np.linalg.inv(other.jac.T @ other.jac) * 2 * other.cost / (COUNT - 3)
    assert [*found.centre, found.diameter] == approx(other.x, abs=1e-9)
    assert np.abs(found.residuals - other.fun).max() < 1e-9
    assert found.covariance == approx(covariance, rel=1e-4, abs=0)
    assert np.array_equal(given, rows)


def test_a_cylinders_residuals_are_those_from_its_own_axis():
    rows = np.column_stack([X, Y + HEIGHTS / 1000, 50 * HEIGHTS])
    found = fit_shape("cylinder", rows)
    distances = np.linalg.norm(np.cross(rows - found.centre, found.direction), axis=1)
    assert np.abs(distances - found.diameter / 2 - found.residuals).max() < 1e-12
    assert abs(found.residuals.mean()) < 1e-12


def test_qhull_never_gets_all_of_many_points(monkeypatch):
    sizes, best_centre = [], inscribed._best_centre

    def counting(held):
        sizes.append(held.shape[1])
        return best_centre(held)

    monkeypatch.setattr(inscribed, "_best_centre", counting)
    # Just over half a turn, with ends that flare.
    angles = np.radians(np.linspace(-93, 93, COUNT))
    radii = 20 + 1e-7 * angles**30
    rows = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    with pytest.raises(InputError, match="slips out"):
        fit_shape("circle", rows, criterion="maximum_inscribed")
    assert 1000 < max(sizes) < 5000


def test_only_the_first_of_many_faulty_coordinates_is_named():
    with pytest.raises(InputError) as refused:
        parse(FitInput, {"shape": "line", "points": {"x": [1, "a", "b"], "y": [1, 2, 3]}})
    assert [each.field for each in refused.value.violations] == ["points.x[1]"]
