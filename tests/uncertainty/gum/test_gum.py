import math
import random

import GTC
import pytest
from pytest import approx

from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.gum.coverage import coverage_factor
from abbe_uncertainty.service.evaluation import evaluate
from support import model, q, refused, warned

UNARY = {
    "sin({})": GTC.sin,
    "cos({})": GTC.cos,
    "atan({})": GTC.atan,
    "tanh({})": GTC.tanh,
    "tan(sin({}))": lambda a: GTC.tan(GTC.sin(a)),
    "exp(cos({}))": lambda a: GTC.exp(GTC.cos(a)),
    "sinh(sin({}))": lambda a: GTC.sinh(GTC.sin(a)),
    "cosh(sin({}))": lambda a: GTC.cosh(GTC.sin(a)),
    "asin(sin({})/2)": lambda a: GTC.asin(GTC.sin(a) / 2),
    "acos(sin({})/2)": lambda a: GTC.acos(GTC.sin(a) / 2),
    "sqrt(1 + {}^2)": lambda a: GTC.sqrt(1 + a * a),
    "cbrt(1 + {}^2)": lambda a: (1 + a * a) ** (1 / 3),
    "ln(2 + sin({}))": lambda a: GTC.log(2 + GTC.sin(a)),
    "log10(2 + abs({}))": lambda a: GTC.log10(2 + GTC.magnitude(a)),
    "asinh({})": GTC.asinh,
    "acosh(2.5 + sin({}))": lambda a: GTC.acosh(2.5 + GTC.sin(a)),
    "atanh(sin({})/2)": lambda a: GTC.atanh(GTC.sin(a) / 2),
    "cot(1.5 + sin({}))": lambda a: 1 / GTC.tan(1.5 + GTC.sin(a)),
}
BINARY = {
    "{} + {}": lambda a, b: a + b,
    "{} - 2*{}": lambda a, b: a - 2 * b,
    "{}*{}": lambda a, b: a * b,
    "{}/(2 + cos({}))": lambda a, b: a / (2 + GTC.cos(b)),
    "(2 + sin({}))^cos({})": lambda a, b: (2 + GTC.sin(a)) ** GTC.cos(b),
    "atan2({}, 2 + sin({}))": lambda a, b: GTC.atan2(a, 2 + GTC.sin(b)),
    "hypot({}, {})": lambda a, b: GTC.sqrt(a * a + b * b),
}


def expression(dice, leaves, depth):
    """A random expression as text, and as GTC evaluates it."""
    if depth == 0:
        name = dice.choice(list(leaves))
        return name, leaves[name]
    table = dice.choice([UNARY, BINARY, BINARY])
    form = dice.choice(list(table))
    texts, values = zip(
        *(expression(dice, leaves, depth - 1) for _ in range(form.count("{}"))), strict=True
    )
    return f"({form.format(*texts)})", table[form](*values)


@pytest.mark.parametrize("seed", range(80))
def test_random_models_agree_with_gtc(seed):
    dice, correlated = random.Random(seed), seed % 2
    inputs = {name: q(dice.uniform(0.2, 2), dice.uniform(0.001, 0.01)) for name in "abcd"}
    for name in "cd":
        inputs[name]["dof"] = dice.randint(2, 40)
    leaves = {
        name: GTC.ureal(
            x["value"], x["standard_uncertainty"], x.get("dof", math.inf), independent="dof" in x
        )
        for name, x in inputs.items()
    }
    r = dice.uniform(-0.9, 0.9) * correlated
    GTC.set_correlation(r, leaves["a"], leaves["b"])
    (first, y), (second, z) = (expression(dice, leaves, 4) for _ in range(2))
    options = {"correlations": [{"a": "a", "b": "b", "r": r}]}
    evaluation = evaluate(BudgetRequest(**model(f"y = {first}\nz = {second}", options, **inputs)))
    for ours, theirs in zip(evaluation.results, (y, z), strict=True):
        assert (ours.value, ours.standard_uncertainty) == approx((theirs.x, theirs.u), rel=1e-9)
        assert (ours.dof or math.inf) == approx(theirs.df, rel=1e-9)
        assert sum(line.share for line in ours.contributions) == approx(1)
        for line in ours.contributions:
            assert line.sensitivity == approx(
                GTC.rp.sensitivity(theirs, leaves[line.name]), rel=1e-9
            )
    assert evaluation.correlations[0].r == approx(GTC.get_correlation(y, z), abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_results_do_not_change_with_the_units_or_the_order_of_the_inputs(seed):
    lengths, angles = (
        {"mm": 1, "um": 1000, "in": 1 / 25.4},
        {"deg": 1, "arcsec": 3600, "rad": math.pi / 180},
    )

    def run(dice):
        inputs = []
        for name, value, u, units in (
            ("a", 20, 0.01, lengths),
            ("b", 3, 0.02, lengths),
            ("c", 31, 0.2, angles),
        ):
            unit = dice.choice(list(units))
            inputs.append({"name": name} | q(value * units[unit], u * units[unit], unit, dof=9))
        dice.shuffle(inputs)
        options = {
            "outputs": [{"name": "y", "unit": "mm"}],
            "order": 2,
            "monte_carlo": {"trials": 2000},
        }
        (y,) = evaluate(
            BudgetRequest(model="y = hypot(a, b)/sin(c)", inputs=inputs, **options)
        ).results
        return y.value, y.standard_uncertainty, y.dof, y.monte_carlo.low

    assert run(random.Random(seed)) == approx(run(random.Random(seed + 100)), rel=1e-10)


# A2LA G103, appendix A. Its 1.70 for 35 degrees of freedom at 90 % is a misprint for 1.69.
PROBABILITIES = (0.6827, 0.90, 0.95, 0.9545, 0.99, 0.9973)
T_TABLE = """
1 1.84 6.31 12.71 13.97 63.66 235.8; 2 1.32 2.92 4.30 4.53 9.92 19.21
3 1.20 2.35 3.18 3.31 5.84 9.22
4 1.14 2.13 2.78 2.87 4.60 6.62; 5 1.11 2.02 2.57 2.65 4.03 5.51; 6 1.09 1.94 2.45 2.52 3.71 4.90
7 1.08 1.89 2.36 2.43 3.50 4.53; 8 1.07 1.86 2.31 2.37 3.36 4.28; 9 1.06 1.83 2.26 2.32 3.25 4.09
10 1.05 1.81 2.23 2.28 3.17 3.96; 11 1.05 1.80 2.20 2.25 3.11 3.85; 12 1.04 1.78 2.18 2.23 3.05 3.76
13 1.04 1.77 2.16 2.21 3.01 3.69; 14 1.04 1.76 2.14 2.20 2.98 3.64; 15 1.03 1.75 2.13 2.18 2.95 3.59
16 1.03 1.75 2.12 2.17 2.92 3.54; 17 1.03 1.74 2.11 2.16 2.90 3.51; 18 1.03 1.73 2.10 2.15 2.88 3.48
19 1.03 1.73 2.09 2.14 2.86 3.45; 20 1.03 1.72 2.09 2.13 2.85 3.42; 25 1.02 1.71 2.06 2.11 2.79 3.33
30 1.02 1.70 2.04 2.09 2.75 3.27; 35 1.01 1.69 2.03 2.07 2.72 3.23; 40 1.01 1.68 2.02 2.06 2.70 3.20
45 1.01 1.68 2.01 2.06 2.69 3.18; 50 1.01 1.68 2.01 2.05 2.68 3.16
100 1.005 1.660 1.984 2.025 2.626 3.077; inf 1.000 1.645 1.960 2.000 2.576 3.000
"""


@pytest.mark.parametrize("row", T_TABLE.strip().replace("\n", ";").split(";"))
def test_g103_t_table(row):
    dof, *factors = row.split()
    for probability, printed in zip(PROBABILITIES, factors, strict=True):
        half_digit = 0.51 * 10.0 ** -len(printed.partition(".")[2])
        assert coverage_factor(probability, float(dof)) == approx(float(printed), abs=half_digit)


def test_the_second_order_variance_of_a_product_of_correlated_normals_is_exact(client):
    options = {"order": 2, "correlations": [{"a": "a", "b": "b", "r": 0.6}]}
    (y,) = client.budget(model("y = a*b", options, a=q(1, 2), b=q(3, 0.5))).results
    exact = 1 * 0.25 + 9 * 4 + 2 * 0.6 * 3 * 1 + 4 * 0.25 * (1 + 0.36)
    assert y.standard_uncertainty**2 == approx(exact)


def test_the_third_derivative_enters_at_second_order(client):
    (y,) = client.budget(model("y = exp(x)", {"order": 2}, x=q(0, 0.1))).results
    assert y.standard_uncertainty**2 == approx(0.01 + 1.5e-4)


def test_simultaneous_readings_give_the_correlations_of_gum_h2(client):
    inputs = {
        "V": {"readings": [5.007, 4.994, 5.005, 4.990, 4.999]},
        "I": {"readings": [0.019663, 0.019639, 0.019640, 0.019685, 0.019678]},
        "phi": {"readings": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
    }
    options = {"simultaneous": [list(inputs)]}
    reply = client.budget(model("R = V/I*cos(phi); X = V/I*sin(phi); Z = V/I", options, **inputs))
    assert [each.r for each in reply.input_correlations] == approx([-0.36, 0.86, -0.65], abs=0.005)
    assert [each.r for each in reply.correlations] == approx([-0.588, -0.485, 0.993], abs=0.0005)


def test_the_budget_gives_each_line_in_its_own_units(client):
    outputs = {"outputs": [{"name": "y", "unit": "um"}]}
    inputs = {"L": q(50, unit="mm"), "t": q(22, unit="degC", half_width=0.3)}
    reply = client.budget(model("y = L*11.5[ppm/K]*(t - 20[degC])", outputs, **inputs))
    exact, line = reply.results[0].contributions
    assert (exact.distribution, exact.sensitivity) == ("exact", approx(0.023))
    assert (exact.sensitivity_unit, exact.contribution) == ("um/mm", 0)
    assert (line.sensitivity_unit, line.distribution) == ("um/K", "rectangular")
    assert (line.sensitivity, line.divisor, line.share) == approx((0.575, 3**0.5, 1))
    assert line.contribution == approx(0.575 * 0.3 / 3**0.5)


CORRELATED = {"correlations": [{"a": "a", "b": "b", "r": 0.5}]}


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (model("y = a", a=q(1, 1), b=q(1, 1)), "b is unused"),
        (model("y = a", a=q(1, 1, dof=4)), "only 4.0 effective degrees"),
        (model("y = a + b", a=q(0, half_width=9), b=q(0, 1)), "rectangular input a dominates"),
        (model("y = a*b", a=q(0, 1), b=q(0, 1)), "second-order terms"),
        (model("y = abs(a)", a=q(0, 1)), "corner"),
        (model("y = a", a={"readings": [1, 1, 1]}), "all alike"),
        (model("y = a + b", CORRELATED, a=q(0, 1, dof=20), b=q(0, 1)), "Welch–Satterthwaite"),
    ],
)
def test_warnings(client, request_, words):
    assert warned(client.budget(request_), words)


def test_a_sound_budget_has_no_warnings(client):
    assert client.budget(model("y = a*b", CORRELATED, a=q(10, 0.1), b=q(5, 0.1))).warnings == []


def test_impossible_correlations_are_refused(client):
    pairs = [
        {"a": a, "b": b, "r": r} for a, b, r in (("a", "b", 0.9), ("a", "c", 0.9), ("b", "c", -0.9))
    ]
    with refused("correlations", "cannot all hold"):
        client.budget(
            model("y = a + b + c", {"correlations": pairs}, a=q(0, 1), b=q(0, 1), c=q(0, 1))
        )


@pytest.mark.parametrize(
    ("value", "expanded", "rounding", "statement"),
    [
        (12.345, 0.997, "nearest", "(12.3 ± 1.0) mm"),
        (2.675, 0.125, "nearest", "(2.68 ± 0.13) mm"),
        (1, 0.1 + 0.2, "up", "(1.00 ± 0.30) mm"),
        (1, 0.301, "up", "(1.00 ± 0.31) mm"),
        (123456, 1636, "nearest", "(123500 ± 1600) mm"),
        (-1e-12, 3e-9, "nearest", "(0.0000000000 ± 0.0000000030) mm"),
    ],
)
def test_the_statement_is_rounded_once_and_in_decimal(client, value, expanded, rounding, statement):
    request = model("y = x", {"rounding": rounding}, x=q(value, expanded / 2, "mm"))
    assert client.budget(request).results[0].statement == statement


@pytest.mark.parametrize(
    "equation", ["y = exp(a) + b", "y = sin(a) + b/9", "y = a*b + a", "y = a + (b + 0.3)^3"]
)
def test_left_out_terms_are_warned_of_exactly_when_they_change_u_by_a_fortieth(client, equation):
    outcomes = set()
    for u in (0.003, 0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.5):
        first, second = (
            client.budget(model(equation, {"order": order}, a=q(0, u), b=q(0.01, u)))
            for order in (1, 2)
        )
        ratio = second.results[0].standard_uncertainty / first.results[0].standard_uncertainty
        outcomes.add(abs(ratio - 1) > 0.025)
        assert warned(first, "second-order terms") == (abs(ratio - 1) > 0.025)
    assert outcomes == {True, False}


def test_second_order_warns_of_the_square_of_an_input_that_is_not_normal(client):
    for equation, doubtful in (("y = a^2", True), ("y = a*b", False)):
        found = client.budget(model(equation, {"order": 2}, a=q(0, half_width=1), b=q(0, 1)))
        assert warned(found, "take a as normal") == doubtful


def test_an_exact_input_with_no_slope_leaves_the_others_theirs(client):
    reply = client.budget(model("y = a*x + sqrt(z)", a=q(2), x=q(3, 0.1), z=q(0)))
    assert [line.sensitivity for line in reply.results[0].contributions] == [3, 2, None]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"order": 2},
        {"monte_carlo": {"trials": 2000}},
        {"monte_carlo": {"trials": 2000, "adopt": True}},
    ],
)
@pytest.mark.parametrize("sides", [3, 7, 36, 49])
def test_the_closing_sum_of_a_polygon_has_no_rounding_noise(client, sides, options):
    dice = random.Random(sides)
    angles = {f"x{n}": q(360 / sides + dice.gauss(0, 1e-3), 1e-5, "deg") for n in range(sides)}
    equations = [
        f"m = ({' + '.join(angles)})/{sides}",
        f"closing = {' + '.join(f'({name} - m)' for name in angles)}",
        "turn = closing + 360[deg]",
        "first = x0 - m",
    ]
    outputs = [{"name": name} for name in ("closing", "turn", "first")]
    reply = client.budget(model("\n".join(equations), options | {"outputs": outputs}, **angles))
    closing, turn, first = reply.results
    assert (closing.statement, turn.statement) == ("(0 ± 0)°", "(360 ± 0)°")
    assert {line.sensitivity for line in closing.contributions} == {0}
    assert first.standard_uncertainty == approx(1e-5 * math.sqrt(1 - 1 / sides), rel=0.05)
    assert reply.correlations == []
    assert [each for each in reply.warnings if "closing" in each] == [
        "closing: the uncertainty comes out as zero, which no measurement has."
    ]


def test_a_slope_that_is_really_tiny_is_kept(client):
    (y,) = client.budget(model("y = 1.6e-19*n + 0*n", n=q(5, 1))).results
    assert y.standard_uncertainty == approx(1.6e-19, abs=0)


@pytest.mark.parametrize(
    ("stated", "doubtful"),
    [
        (q(50, 0.5, uncertainty_unit="%"), True),
        (q(50, 0.5, "um/m", uncertainty_unit="ppm"), True),
        (q(50, components=[{"half_width": 1, "uncertainty_unit": "%"}]), True),
        (q(50, 0.5, "%", uncertainty_unit="percent"), False),
        (q(0, 0.5, uncertainty_unit="%"), False),
        (q(50, relative_uncertainty=0.005), False),
    ],
)
def test_per_cent_of_a_pure_number_is_warned_of(client, stated, doubtful):
    assert warned(client.budget(model("y = x", x=stated)), "relative_uncertainty") == doubtful


@pytest.mark.parametrize("order", [1, 2])
def test_a_skewed_result_is_warned_of_when_its_interval_moves_by_a_tenth_of_u(client, order):
    # The ends of exp(±2σ) both move up by 2σ², so that is 0.1 u at σ = 0.05.
    for sigma, skewed in ((0.048, False), (0.052, True)):
        reply = client.budget(model("y = exp(x)", {"order": order}, x=q(0, sigma)))
        assert warned(reply, "to one side") == skewed


def test_second_order_warns_of_a_cosine_error_but_not_of_a_symmetric_product(client):
    cosine = model("y = L*cos(t)", {"order": 2}, L=q(100, 1e-5, "mm"), t=q(0, 0.002, "rad"))
    assert warned(client.budget(cosine), "monte_carlo.adopt")
    assert client.budget(model("y = a*b", {"order": 2}, a=q(0, 1), b=q(0, 1))).warnings == []


def test_the_skew_of_a_square_follows_its_cumulants(client):
    # y = b + h a²: the mean moves by h, and the third cumulant is 8h³ at a variance of 1 + 2h².
    for h, skewed in ((0.095, False), (0.098, True)):
        assert (h + 4 * h**3 / (1 + 2 * h**2) > 0.1 * math.sqrt(1 + 2 * h**2)) == skewed
        reply = client.budget(model(f"y = b + {h}*a^2", {"order": 2}, a=q(0, 1), b=q(0, 1)))
        assert warned(reply, "to one side") == skewed


def test_second_order_terms_enter_the_correlation_of_two_results(client):
    inputs = {name: q(0, 1) for name in "abc"}
    reply = client.budget(model("y = a*b + c; z = 2*a*b + c", {"order": 2}, **inputs))
    assert reply.correlations[0].r == approx(3 / math.sqrt(2 * 5))


def test_slopes_that_do_not_cancel_are_kept_beside_a_tiny_one(client):
    reply = client.budget(model("y = 1e-14*(a*a + b*b*a)", a=q(2, 0.01), b=q(3, 0.01)))
    assert [1e14 * line.sensitivity for line in reply.results[0].contributions] == approx([13, 12])


def test_a_value_loses_its_rounding_noise_and_none_of_its_digits(client):
    def value(equation, **inputs):
        return client.budget(model(equation, **inputs)).results[0].value

    assert value("y = t", t=q(-273.1, 0.01, "degC")) == -273.1
    assert value("y = 20.1[degC] + d", d=q(0, 0.01, "K")) == 20.1
    assert value("y = x", x=q(1 + 2**-52, 1e-12)) == 1 + 2**-52
    assert value("y = x - 25", x=q(25.00000000001, 0.001)) == 1e-11
    assert str(value("y = 0.3 - a - b", a=q(0.1, 0.01), b=q(0.2, 0.01))) == "0.0"


def test_inputs_about_zero_that_cancel_leave_no_noise_in_the_trials(client):
    options = {"monte_carlo": {"trials": 1000, "adopt": True}}
    (y,) = client.budget(model("y = (a + b) - a - b", options, a=q(0, 1), b=q(0, 3))).results
    assert y.statement == "0 ± 0"


@pytest.mark.parametrize("weights", ["0.1*a + 0.2*a - 0.3*a", "w*a + 2*w*a - 0.3*a"])
def test_weights_that_cancel_leave_no_sensitivity(client, weights):
    (y,) = client.budget(model(f"y = {weights}", a=q(7, 1), w=q(0.1))).results
    assert (y.statement, y.contributions[0].sensitivity) == ("0 ± 0", 0)


@pytest.mark.parametrize("r", [0, 0.6])
def test_second_order_covariance_of_outputs_that_curve_in_different_inputs(client, r):
    # For normal inputs about zero, cov(a², b²) = 2r²u_a²u_b², and c + c³ has 1 + 6 to this order.
    options = {"order": 2, "correlations": [{"a": "a", "b": "b", "r": r}]}
    equations = "x = a^2; y = b^2 + c; z = c + c^3"
    reply = client.budget(model(equations, options, a=q(0, 2), b=q(0, 3), c=q(0, 1)))
    assert [each.standard_uncertainty**2 for each in reply.results] == approx([32, 163, 7])
    expected = [72 * r**2 / math.sqrt(32 * 163), 0, 4 / math.sqrt(163 * 7)]
    assert [each.r for each in reply.correlations] == approx(expected)


def test_a_long_program_gives_the_same_a_few_columns_at_a_time(client, monkeypatch):
    monkeypatch.setattr("abbe_uncertainty.model.curvature._WORKING_BYTES", 1)
    request = model("in_columns = a*b + c^2", a=q(0, 1), b=q(0, 2), c=q(0, 3))
    (result,) = client.budget(request | {"order": 2}).results
    assert result.standard_uncertainty**2 == approx(1 * 4 + 2 * 3**4)
    assert warned(client.budget(request), "to 12.9")
