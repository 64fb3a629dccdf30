import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from abbe.errors import InputError
from abbe.notation import parse_quantity
from abbe.units import parse_unit
from support import model, q, refused

ROOT3 = math.sqrt(3)
# A2LA G103 gives these as numbers on which calculators fail; their standard deviation is 3.9e-6.
AWKWARD = [0.500000, 0.500003, 0.500007, 0.499998]
S = math.sqrt(46 / 3) * 1e-6


@pytest.mark.parametrize(
    ("stated", "u", "dof"),
    [
        ({"readings": AWKWARD}, S / 2, 3),
        ({"readings": AWKWARD, "uncertainty_of": "one_reading"}, S, 3),
        ({"readings": AWKWARD, "pooled_standard_deviation": 4, "dof": 24}, 2, 24),
        (q(5, expanded_uncertainty=3, coverage_factor=2), 1.5, None),
        (q(5, half_width=3), ROOT3, None),
        (q(5, half_width=3, distribution="normal", coverage_factor=3), 1, None),
        (q(5, half_width=3, distribution="triangular"), 3 / math.sqrt(6), None),
        (q(5, half_width=3, distribution="U-shaped"), 3 / math.sqrt(2), None),
        (q(5, half_width=2, distribution="trapezoid", top_half_width=1), math.sqrt(5 / 6), None),
        (q(5, half_width=3, distribution="curvilinear_trapezoid", half_width_tolerance=3), 2, None),
        (q(5, resolution=6), ROOT3, None),
        (q(5, resolution=6, distribution="triangular"), stats.triang(0.5, -6, 12).std(), None),
        (q(-5, relative_uncertainty=0.1), 0.5, None),
        (q(5, 1, reliability=0.25), 1, 8),
        (q(5, 0.9, "degC", uncertainty_unit="degF"), 0.5, None),
        (
            q(5, components=[{"standard_uncertainty": 3, "dof": 4}, {"half_width": 4 * ROOT3}]),
            5,
            625 / 81 * 4,
        ),
    ],
)
def test_each_way_to_state_an_uncertainty(client, stated, u, dof):
    (result,) = client.budget(model("y = x", x=stated)).results
    for line in (result, *result.contributions):
        assert (line.standard_uncertainty, line.dof or 0) == approx((u, dof or 0), rel=1e-9)


@pytest.mark.parametrize(
    ("stated", "field"),
    [
        (q(1, 1, half_width=1), "half_width"),
        (q(1, expanded_uncertainty=1), "coverage_factor"),
        (q(1, 1, coverage_factor=2), "coverage_factor"),
        (q(1, -1), "standard_uncertainty"),
        (q(float("nan"), 1), "value"),
        (q(True, 1), "value"),
        (q(1, 1, distribution="t"), "dof"),
        (q(1, dof=5), "dof"),
        (q(1, readings=[1, 2]), "value"),
        ({"readings": [1]}, "readings"),
        (q(1, 1, "mm", uncertainty_unit="deg"), "uncertainty_unit"),
        (q(20, unit="degC", relative_uncertainty=0.1), "relative_uncertainty"),
        (q(1, 1, "mil"), "unit"),
        ({"value": "26°43'", "standard_uncertainty": 1}, "uncertainty_unit"),
        (q(1, standard_uncertanty=1), "standard_uncertanty"),
    ],
)
def test_an_unclear_statement_is_refused_by_its_field(client, stated, field):
    with refused(f"inputs[0].{field}"):
        client.budget(model("y = x", x=stated))


@pytest.mark.parametrize(
    ("symbol", "expected", "scale"),
    [
        ("µin", "", 2.54e-8),
        ("μm", "", 1e-6),
        ("um/(m·K)", "", 1e-6),
        ("kg/m³", "", 1),
        ("1/degF", "", 1.8),
        ("ozf", "", 0.028349523125 * 9.80665),
        ("mil", "a length", 2.54e-5),
        ('"', "a length", 0.0254),
        ('"', "an angle", math.pi / 648000),
        ("sec", "an angle", math.pi / 648000),
    ],
)
def test_units_mean_what_a_metrologist_means(symbol, expected, scale):
    assert parse_unit(symbol, expected).scale == approx(scale, rel=1e-14)


@pytest.mark.parametrize(
    "symbol", ["Mm", "mil", "sec", "″", "C", "um/m*K", "dB", "9**9**9", "m^10"]
)
def test_an_ambiguous_or_odd_unit_is_refused(symbol):
    with pytest.raises(InputError):
        parse_unit(symbol)


def test_typed_quantities():
    assert parse_quantity("−0°30′") == (-0.5, "deg")
    assert parse_quantity("1'30''") == (approx(0.025), "deg")
    assert parse_quantity("11.5e-6 1/K") == (11.5e-6, "1/K")
    for text in ("1,5 mm", "1 500 mm", "26°73'", "26.5°10'", "mm", "1e999 m"):
        with pytest.raises(InputError):
            parse_quantity(text)


def test_readings_that_differ_in_their_last_bits_keep_their_scatter(client):
    readings = [1 + n * 2**-52 for n in (0, 1, 3, 7)]
    (y,) = client.budget(model("y = x", x={"readings": readings})).results
    assert y.standard_uncertainty * 2**52 == approx(stats.sem([0, 1, 3, 7]))


def test_components_with_no_name_are_numbered_from_one(client):
    (y,) = client.budget(model("y = x", x=q(0, components=[{"resolution": 1}] * 2))).results
    assert [each.name for each in y.contributions[0].components] == ["component 1", "component 2"]


def test_a_correlation_holds_between_inputs_as_wholes(client):
    a, b = (q(0, components=[{"standard_uncertainty": u} for u in us]) for us in ((3, 4), (5, 12)))
    options = {"correlations": [{"a": "a", "b": "b", "r": 0.2}]}
    (y,) = client.budget(model("y = a + b", options, a=a, b=b)).results
    assert y.standard_uncertainty**2 == approx(5**2 + 13**2 + 2 * 0.2 * 5 * 13)


def test_components_weaken_the_correlation_of_simultaneous_readings(client):
    readings = {"a": [1, 2, 4, 3, 7], "b": [2, 2, 5, 5, 6]}
    inputs = {n: {"readings": x, "components": [{"resolution": 3}]} for n, x in readings.items()}
    reply = client.budget(model("y = a - b", {"simultaneous": [["a", "b"]]}, **inputs))
    (aa, ab), (_, bb) = np.cov(list(readings.values())) / 5 + np.eye(2) * 3**2 / 12
    assert reply.input_correlations[0].r == approx(ab / math.sqrt(aa * bb))
    assert reply.results[0].standard_uncertainty ** 2 == approx(aa + bb - 2 * ab)


def test_an_input_is_in_one_simultaneous_group_only(client):
    inputs = {name: {"readings": [1, 2, 4]} for name in "abc"}
    with refused("simultaneous[1]", "one group only"):
        client.budget(model("y = a + b + c", {"simultaneous": [["a", "b"], ["b", "c"]]}, **inputs))


def test_threads_per_inch_are_a_pitch_whose_uncertainty_is_a_length(client):
    pitch = q(20, 10, "tpi")
    (result,) = client.budget(model("y = P", P=pitch | {"uncertainty_unit": "uin"})).results
    assert (result.value, result.standard_uncertainty) == approx((0.05, 1e-5))
    with refused("inputs[0].uncertainty_unit"):
        client.budget(model("y = P", P=pitch))


def test_a_long_list_of_faults_is_refused_at_its_first(client):
    with pytest.raises(InputError) as refusal:
        client.budget(model("y = a", {"correlations": [{}] * 99}, a={"readings": ["1"] * 99}))
    assert [each.field for each in refusal.value.violations] == [
        "inputs[0].readings[0]",
        *(f"correlations[0].{name}" for name in "abr"),
    ]
