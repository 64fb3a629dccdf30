"""The public library, against NIST's circles and closed forms, and beside the API."""

import json
import math
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx

from abbe.errors import InputError
from abbe_geometry import FitInput, fit, fit_shape, roundness

NIST = json.loads(
    (files("abbe_cli") / "validation" / "published" / "nist-circles.json").read_text("utf-8")
)
TURN = np.radians(np.arange(360))
OVAL = 0.5 * np.cos(2 * TURN)
SQUARE = [[1, 0], [0, 1], [-1, 0], [0, -1]]


def around(radii, angles=TURN, centre=(3, -4)):
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]) + centre


@pytest.mark.parametrize("case", NIST, ids=lambda case: case["name"])
def test_nists_circles(case):
    circle = fit_shape("circle", case["request"]["points"])
    for figure in case["figures"]:
        name, _, index = figure["path"].partition("/")
        found = getattr(circle, name)[int(index)] if index else getattr(circle, name)
        assert found == approx(figure["expected"], abs=figure["tolerance"])


def test_a_lobed_circle_has_its_closed_form():
    lobes = 0.002 * np.cos(3 * TURN)
    circle = fit_shape("circle", around(10 + lobes))
    scatter = math.sqrt(lobes @ lobes / (360 - 3))
    assert (circle.diameter, circle.form_error, *circle.centre) == approx((20, 0.004, 3, -4))
    assert circle.residuals == approx(lobes, abs=1e-12)
    assert circle.diameter_uncertainty == approx(2 * scatter / math.sqrt(360))
    assert circle.centre_uncertainty == approx([scatter * math.sqrt(2 / 360)] * 2)
    assert (circle.direction, circle.direction_uncertainty, circle.warnings) == (None, None, ())


@pytest.mark.parametrize("seed", range(8))
def test_the_residuals_of_flat_shapes_have_their_documented_sign(seed):
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    points = random.normal(size=(20, 3)) * [9, 4, 0.01] @ turn
    plane = fit_shape("plane", points, criterion="minimum_zone")
    assert plane.residuals == approx((points - plane.centre) @ plane.direction)
    points = random.normal(size=(20, 2)) * [9, 0.01] @ np.linalg.qr(turn[:2, :2])[0]
    line = fit_shape("line", points)
    left = [-line.direction[1], line.direction[0]]
    assert line.residuals == approx((points - line.centre) @ left)


@pytest.mark.parametrize("criterion", ["least_squares", "minimum_zone"])
def test_a_fit_gives_the_numbers_and_the_warnings_of_the_api(criterion):
    points = around(10 + 1e-5 * np.cos(40 * TURN[:15]), TURN[:15])
    options = {"criterion": criterion, "point_uncertainty": 0.001}
    own = fit_shape("circle", points, **options)
    reply = fit(FitInput(shape="circle", points=points.tolist(), **options))
    assert own.warnings and list(own.warnings) == reply.warnings
    assert own.centre.tolist() == reply.centre
    for name in ("diameter", "diameter_uncertainty", "form_error", "rms_deviation", "description"):
        assert getattr(own, name) == getattr(reply, name)


def test_a_trace_is_filtered_only_if_asked():
    trace = 7 + 2 * np.cos(TURN) + 0.5 * np.cos(15 * TURN)
    plain = roundness(trace)
    assert (plain.form_error, *plain.centre, plain.harmonics[15]) == approx((1, 2, 0, 0.5))
    assert plain.positions == approx(np.arange(360))
    assert (plain.diameter, plain.description) == (None, "least-squares circle, no filter")
    assert roundness(trace, cutoff=np.int64(15)).form_error == approx(0.5)
    assert roundness(trace, cutoff=15, filter="2cr").form_error == approx(0.75)


def test_radii_give_a_true_circle():
    degrees = np.arange(0, 360, 5) + np.cos(np.arange(72))
    angles = np.radians(degrees)
    radii = 3 * np.cos(angles) + np.sqrt(100 - (3 * np.sin(angles)) ** 2)
    found = roundness(radii, positions=degrees, radii=True)
    assert (found.diameter, *found.centre, found.form_error) == approx((20, 3, 0, 0), abs=1e-9)


def test_a_trace_gives_the_numbers_and_the_warnings_of_the_api():
    dusty = OVAL + 3 * (np.arange(360) == 40)
    options = {"criterion": "minimum_zone", "cutoff": 150}
    own = roundness(dusty, **options)
    reply = fit(FitInput(shape="circle", traces=[dusty.tolist()], **options))
    assert len(own.warnings) == 2 and list(own.warnings) == reply.warnings
    assert (own.residuals.tolist(), own.form_error) == (reply.deviations, reply.form_error)


@pytest.mark.parametrize(
    ("points", "options", "refusal"),
    [
        (around(10).T, {}, r"points: its shape \(2, 360\) looks transposed"),
        ([[1, 0, -1], [0, 1, 0]], {}, "points: .* transposed"),
        ([1, 2, 3], {}, r"points: its shape is \(3,\)"),
        (np.ones((5, 4)), {}, r"points: its shape is \(5, 4\)"),
        ([*SQUARE, [1, 2, 3]], {}, "points: its rows differ in length"),
        ([*SQUARE, [1, math.nan]], {}, r"points\[4\]\[1\]: it is nan"),
        ([*SQUARE, [math.inf, 1]], {}, r"points\[4\]\[0\]: it is inf"),
        ([*SQUARE, [10**400, 1]], {}, "points: give finite numbers"),
        ([*SQUARE, [1, "2"]], {}, r"points\[4\]\[1\]: give a number, not '2'"),
        ([*SQUARE, [True, 2]], {}, r"points\[4\]\[0\]: give a number, not True"),
        ([*SQUARE, [None, 2]], {}, "give a number, not None"),
        (np.array(SQUARE) * 1j, {}, "give a number"),
        (np.array(SQUARE) > 0, {}, "give a number"),
        (np.ma.masked_less(SQUARE, 0), {}, "points: some values are masked"),
        (None, {}, "points: give a row .* not None"),
        ("points.csv", {}, "points: give a row"),
        ([], {}, "points: there are none"),
        (SQUARE[:1], {}, "at least 3 points"),
        (SQUARE, {"shape": "cone"}, "shape: should be 'line'"),
        (SQUARE, {"shape": "sphere"}, "points: a sphere needs points with x, y and z"),
        (SQUARE, {"shape": "line", "criterion": "maximum_inscribed"}, "criterion: it is for circ"),
        (SQUARE, {"criterion": "best"}, "criterion: should be"),
        (SQUARE, {"point_uncertainty": -1}, "point_uncertainty: "),
        (SQUARE, {"point_uncertainty": True}, "point_uncertainty: "),
    ],
)
def test_bad_points_are_refused_by_name(points, options, refusal):
    with pytest.raises(InputError, match=refusal):
        fit_shape(points=points, **{"shape": "circle"} | options)


@pytest.mark.parametrize(
    ("values", "options", "refusal"),
    [
        (OVAL[:5], {}, "^values: a trace needs at least 8"),
        (around(10), {}, r"^values: its shape is \(360, 2\)"),
        (OVAL, {"positions": TURN}, "^positions: they must be degrees"),
        (OVAL, {"positions": [0, 1]}, "^positions: there are 2 for 360 values"),
        (OVAL, {"radii": True}, "^values: a radius must be above zero"),
        (OVAL, {"radii": 10 + OVAL}, "^radii: give True or False"),
        (OVAL, {"filter": "gaussian"}, "^cutoff: a filter needs it"),
        (OVAL, {"filter": "spline", "cutoff": 50}, "^filter: should be"),
        (OVAL, {"cutoff": 0.8}, "^cutoff: give it in undulations"),
    ],
)
def test_a_bad_trace_is_refused_by_name(values, options, refusal):
    with pytest.raises(InputError, match=refusal):
        roundness(values, **options)


def test_arguments_are_never_written_to():
    points, trace, degrees = around(10 + OVAL / 100), OVAL.copy(), np.degrees(TURN)
    for array in (points, trace, degrees):
        array.flags.writeable = False
    assert fit_shape("circle", points, criterion="minimum_zone").form_error == approx(0.01)
    assert roundness(trace, positions=degrees, criterion="minimum_zone").form_error == approx(1)


def test_results_print_rounded():
    circle = fit_shape("circle", around(10 + 0.002 * np.cos(3 * TURN)), unit="mm")
    title, _, diameter, *_ = repr(circle).splitlines()
    assert title == "Least-squares circle, no filter, 360 points; lengths in mm"
    assert diameter.split() == ["Diameter", "20.00000", "0.00015"]
    assert "<td>Roundness</td><td>1.00</td>" in roundness(OVAL)._repr_html_()


def test_the_library_loads_no_transport():
    code = "import sys; from abbe_geometry import fit_shape, roundness; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"grpc", "google.protobuf", "fastapi", "httpx", "scipy"} & set(loaded)


class Labelled:
    """As much of a pandas Series or DataFrame as the library sees."""

    class Index(list):
        equals = list.__eq__
        is_monotonic_increasing = property(lambda self: self == sorted(self))
        is_monotonic_decreasing = property(lambda self: self == sorted(self, reverse=True))

    def __init__(self, entries, index=(), columns=()):
        self._entries, self.index, self.columns = entries, self.Index(index), columns

    def __array__(self, dtype=None, copy=None):
        return np.array(self._entries)


@pytest.mark.parametrize("columns", [["x", "y"], ["X / mm", "Z / mm"], ["east", "north"], [0, 1]])
def test_a_frames_columns_are_its_coordinates(columns):
    assert fit_shape("circle", Labelled(around(10), columns=columns)).centre == approx([3, -4])


@pytest.mark.parametrize("columns", [["y", "x"], ["index", "x_mm", "y_mm"]])
def test_a_column_that_would_be_read_as_another_axis_is_refused(columns):
    points = np.column_stack([np.arange(360), around(10)])[:, -len(columns) :]
    with pytest.raises(InputError, match="points: its column"):
        fit_shape("circle", Labelled(points, columns=columns))


def test_a_trace_whose_index_says_another_order_is_refused():
    order = np.random.default_rng(1).permutation(360)
    assert roundness(Labelled(OVAL, range(360))).form_error == approx(1)
    with pytest.raises(InputError, match="values: its index is out of order"):
        roundness(Labelled(OVAL[order], order))
    with pytest.raises(InputError, match="positions: its index differs"):
        roundness(Labelled(OVAL[order], order), positions=Labelled(range(360), range(360)))


def test_a_trace_that_repeats_its_first_point_is_warned_of():
    assert not roundness(OVAL).warnings
    assert "repeats the first" in roundness(np.append(OVAL, OVAL[0])).warnings[0]
