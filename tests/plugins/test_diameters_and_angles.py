import math

import pytest
from pytest import approx

from support import by_name, q, refused, warned

# V = 139e-8 mm²/N, for which the closures of test_form.py hold.
STEEL = {"elastic_modulus": f"{1 / (math.pi * 139e-8)} MPa", "poisson_ratio": 0.0}
BALL = {
    "force": "1 N",
    "probe": {"shape": "ball", "diameter": "5 mm", "material": STEEL},
    "gauge_material": STEEL,
}


def direct(reading, **more):
    measurement = {"nominal_diameter": "20 mm", "method": "direct", "probe_constant": "5 mm"}
    return measurement | {"diameters": [{"reading": q(reading, 1e-4, "mm")}]} | more


def compared(kind, **more):
    standard = {"standard": {"kind": kind, "size": q(20, 1e-4, "mm")}, "standard_material": STEEL}
    return (
        {"nominal_diameter": "20 mm", "method": "comparison", "diameters": [{"reading": "0 um"}]}
        | standard
        | more
    )


def diameter(client, artefact, measurement):
    return client.calibrate({"artefact": artefact, "measurement": measurement}).results[0]


@pytest.mark.parametrize(
    ("artefact", "measurement", "micrometres"),
    [
        ("plug", direct(25, **BALL), 2 * 0.26753),
        ("sphere", direct(25, **BALL), 2 * 0.27786),
        ("ring", direct(15, **BALL), -2 * 0.24559),
        ("plug", compared("gauge_block", **BALL), 2 * (0.26753 - 0.25794)),
        ("ring", compared("gauge_block", **BALL), 2 * (0.25794 - 0.24559)),
        ("ring", compared("master", **BALL), 0),
        (
            "sphere",
            direct(25, **BALL | {"probe": {"shape": "flat", "material": STEEL}}),
            2 * 0.25794 / 4 ** (1 / 3),
        ),
    ],
)
def test_the_correction_to_zero_force(client, artefact, measurement, micrometres):
    assert 1000 * (diameter(client, artefact, measurement).value - 20) == approx(
        micrometres, abs=2e-5
    )


def test_gauge_and_standard_are_both_brought_to_20_degrees(client):
    materials = {
        "gauge_material": "steel",
        "standard_material": {"expansion_coefficient": "4.5 ppm/K"},
    }
    thermal = {"thermal": {"temperature": "71.6 °F", "difference": "0.5 degC"}}
    found = diameter(client, "plug", compared("gauge_block", **materials | thermal))
    assert found.value == approx(20 * (1 + 4.5e-6 * 1.5) / (1 + 11.5e-6 * 2), abs=1e-12)


def test_a_diameter_from_probed_points(client):
    points = [
        [3 + (7.5 + (-1) ** n * 1e-4) * f(n * math.pi / 4) for f in (math.cos, math.sin)]
        for n in range(8)
    ]
    found = diameter(client, "ring", direct(0, diameters=[{"points": points, "unit": "mm"}]))
    assert (found.value, found.dof) == approx((20, 5))
    assert found.standard_uncertainty == approx(2e-4 / math.sqrt(5))


def test_sections_form_and_class_limits(client, example):
    ramp = {
        "values": [0, 0, 0, 0.1, 0.2, 0.3, 0.4, 0.3, 0.2, 0.1, 0, 0, 0],
        "positions": list(range(13)),
    }
    straightness = [{"traces": [ramp], "unit": "um", "correction": q(0, 0.05, "um")}]
    request = example("ring", straightness=straightness, tolerance_direction="plus") | {
        "decision": {"rule": "simple"}
    }
    evaluation = client.calibrate(request)
    found = by_name(evaluation)
    sections = [found[f"diameter_{name}"] for name in ("up", "middle", "down")]
    assert found["mean_diameter"].value == approx(
        sum(each.value for each in sections) / 3, abs=1e-10
    )
    assert [(d.verdict, d.upper_limit) for each in sections if (d := each.decision)] == [
        ("fail", approx(40.002032))
    ] * 3
    assert found["straightness"].value == approx(0.4)
    assert [each.polar for each in evaluation.calibration.profiles] == [True, False]


def test_an_angle_block_by_sine_bar_is_g103s_sine_plate(client):
    measurement = {
        "nominal_angle": "10'",
        "method": "sine_bar",
        "stack_height": q(0.03, unit="in", half_width=5e-6),
        "bar_length": q(10, unit="in", half_width=2e-4),
        "normal": "-18″",
        "inverted": "-18″",
        "repeatability": q(0, 0.1, "arcsec", dof=29),
        "autocollimator": q(0, unit="arcsec", half_width=0.2),
    }
    evaluation = client.calibrate({"artefact": "angle_block", "measurement": measurement})
    (found,) = evaluation.results
    assert (found.value, found.standard_uncertainty) == approx((0.7953, 0.1641), abs=1e-4)
    assert warned(evaluation, "no part for: flatness")


def test_a_large_gap_between_the_positions_is_pointed_out(client, example):
    assert warned(client.calibrate(example("angle_block", inverted="0.5″")), "differ by 1.13″")
    assert client.calibrate(example("angle_block")).warnings == []


@pytest.mark.parametrize(
    ("artefact", "changes", "field"),
    [
        ("ring", {"probe_constant": None}, "probe_constant"),
        ("ring", {"probe_constant": "0.5 mm"}, "diameters[0].reading"),
        ("ring", {"probe": {"shape": "flat", "material": "steel"}}, "probe"),
        ("ring", {"gauge_material": "stele"}, "gauge_material"),
        ("ring", {"gauge_material": "zirconia"}, "gauge_material.expansion_coefficient"),
        ("ring", {"thermal": {"temperature": "20 K", "difference": "0 K"}}, "thermal.temperature"),
        ("ring", {"diameters": [{"reading": "35 mm"}] * 2}, "diameters[0].name"),
        ("plug", {"probe": {"shape": "flat", "material": "steel"}}, "probe.contact_length"),
        ("plug", {"tolerance_direction": None}, "tolerance_direction"),
        ("sphere", {"roundness": [{"value": "0.04 um"}]}, "roundness[0].filter"),
        ("sphere", {"probe": BALL["probe"]}, "force_correction"),
        ("angle_block", {"normal": "30°"}, "normal"),
        ("angle_block", {"flatness": q(0, 0.1, "um")}, "flatness.sensitivity"),
        ("angle_block", {"method": "sine_bar"}, "reference_deviation"),
    ],
)
def test_refusals(client, example, artefact, changes, field):
    with refused(f"measurement.{field}"):
        client.calibrate(example(artefact, **changes))


@pytest.mark.parametrize(("name", "right"), [("ring", -0.5), ("sphere", 0.5)])
def test_a_stated_force_correction_of_the_wrong_sign_is_warned_of(client, example, name, right):
    for size in (right, -right):
        found = client.calibrate(example(name, force_correction=q(size, 0.1, "um")))
        assert warned(found, "check its sign") == (size != right)
