import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

from abbe_geometry import line_contact, point_contact
from support import refused, warned

TURN = np.radians(np.arange(720) / 2)


def part(turn):
    return 0.3 * np.cos(3 * turn + 1) + 0.1 * np.sin(7 * turn)


SPINDLE = 0.2 * np.cos(2 * TURN) + 0.05 * np.sin(9 * TURN)


def roundness(client, *traces, **options):
    return client.fit({"shape": "circle", "traces": [list(each) for each in traces]} | options)


@pytest.mark.parametrize(
    ("kind", "harmonic", "passed"),
    [("gaussian", 15, 0.5), ("gaussian", 30, 0.5**4), ("2cr", 15, 0.75)],
)
def test_the_filters_pass_what_the_standards_say(client, kind, harmonic, passed):
    wave = np.cos(harmonic * TURN)
    found = roundness(client, 5 + 3 * np.sin(TURN) + wave, filter=kind, cutoff=15)
    assert (found.form_error, found.harmonics[harmonic], *found.centre) == approx(
        (2 * passed, 1, 0, 3)
    )
    assert "15 UPR" in found.description and "least-squares" in found.description
    trace = {"values": list(wave), "positions": list(np.arange(720.0))}
    line = client.fit({"shape": "line", "traces": [trace], "filter": kind, "cutoff": 48})
    assert np.ptp(line.deviations[336:384]) == approx(2 * passed, abs=0.01)


@pytest.mark.parametrize(
    "criterion", ["minimum_zone", "minimum_circumscribed", "maximum_inscribed"]
)
def test_a_trace_gives_what_its_points_give(client, criterion):
    trace = part(TURN) + np.random.default_rng(0).normal(0, 0.02, 720)
    points = (1e5 + trace)[:, None] * np.c_[np.cos(TURN), np.sin(TURN)]
    probed = client.fit({"shape": "circle", "criterion": criterion, "points": points.tolist()})
    assert roundness(client, trace, criterion=criterion).form_error == approx(
        probed.form_error, abs=1e-5
    )
    assert roundness(client, np.cos(2 * TURN[::60]), criterion=criterion).form_error == approx(2)


@pytest.mark.parametrize("way", [1, -1])
def test_multistep_separates_part_and_spindle(client, way):
    turn = way * TURN
    traces = [
        {
            "values": list(SPINDLE + part(turn - 2 * math.pi * step / 5)),
            "positions": list(np.degrees(turn)),
        }
        for step in range(5)
    ]
    found = client.fit({"shape": "circle", "traces": traces, "separation": "multistep"})
    assert found.deviations == approx(part(turn), abs=1e-12)
    assert found.spindle_deviations == approx(SPINDLE, abs=1e-12)
    assert warned(found, "harmonics 5, 10, 15")


def test_reversal_separates_part_and_spindle(client):
    found = roundness(client, part(TURN) + SPINDLE, part(TURN) - SPINDLE, separation="reversal")
    assert found.deviations == approx(part(TURN), abs=1e-12)


def test_dust_is_pointed_out_and_noise_is_not(client):
    trace = part(TURN) + np.random.default_rng(0).normal(0, 0.05, 720)
    assert roundness(client, trace).warnings == []
    trace[200] += 1
    assert warned(roundness(client, trace), "spike at 100.0°")


def test_a_trace_must_be_one_whole_turn(client):
    closed = {"values": [*part(TURN), part(0)], "positions": list(np.arange(721) / 2)}
    assert client.fit({"shape": "circle", "traces": [closed]}).form_error == approx(
        np.ptp(part(TURN))
    )
    with refused("traces[0].positions", "whole turn"):
        client.fit(
            {"shape": "circle", "traces": [{"values": list(part(TURN)), "positions": list(TURN)}]}
        )


def test_filtering_keeps_a_bow_to_its_ends(client):
    x = np.linspace(-10, 10, 401)
    trace = {"values": list((x / 10) ** 2 + 3 * x), "positions": list(x)}
    found = client.fit(
        {"shape": "line", "criterion": "minimum_zone", "traces": [trace], "cutoff": 2.5}
    )
    assert found.form_error == approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("across", "along", "micrometres"),
    [
        (1 / 5, 1 / 5, 0.25794),
        (1 / 5 + 1 / 20, 1 / 5 + 1 / 20, 0.27786),
        (1 / 5 + 1 / 20, 1 / 5, 0.26753),
        (1 / 5 - 1 / 20, 1 / 5, 0.24559),
        (1, 1 / 20, 0.23923),
    ],
)
def test_hertz_closures_of_steel_at_one_newton(across, along, micrometres):
    assert 1000 * point_contact(1, 2 * 139e-8, across, along) == approx(micrometres, abs=5e-6)


def test_line_contact_is_boussinesqs_integral_over_its_strip():
    force, compliance, diameter, length = 1, 278e-8, 10, 6
    half_width = math.sqrt(2 * force / length * compliance * diameter)

    def from_a_line(t):
        pressure = 2 * force / (math.pi * length) * math.sqrt(1 - t * t)
        return compliance * pressure * 2 * math.asinh(length / 2 / (t * half_width))

    closure = 2 * integrate.quad(from_a_line, 0, 1, epsabs=0)[0]
    assert line_contact(force, compliance, diameter, length) == approx(closure, rel=1e-6)
