"""The worked examples and the reference values of EURAMET cg-10, version 2.0."""

from typing import Any

from abbe.plugin import Case, Figure


def _in_mm(value: float, uncertainty_in_um: float) -> dict[str, object]:
    return {
        "value": value,
        "unit": "mm",
        "standard_uncertainty": uncertainty_in_um,
        "uncertainty_unit": "um",
    }


M64X6: dict[str, Any] = {
    "kind": "plug",
    "designation": "M64x6",
    "method": "three_wire",
    "reading": _in_mm(65.2993, 0.4),
    "probe_diameter": _in_mm(3.464, 0.2),
    "pitch": _in_mm(6.004, 1),
    "thread_angle": {
        "value": 59.7,
        "unit": "deg",
        "standard_uncertainty": 0.76,
        "uncertainty_unit": "mrad",
    },
    "force_correction": {
        "value": 0.7,
        "unit": "um",
        "standard_uncertainty": 0.1,
        "distribution": "rectangular",
    },
    "corrections": [
        {
            "name": "form",
            "value": 0,
            "unit": "um",
            "standard_uncertainty": 0.2,
            "distribution": "rectangular",
        }
    ],
}


_M36X4 = {
    "kind": "ring",
    "designation": "M36x4",
    "method": "two_ball",
    "reading": _in_mm(18.361, 0.4),
    "stylus_constant": _in_mm(16.02, 0.3),
    "probe_diameter": _in_mm(2.4822, 0.3),
    "flank_angle_tolerance": "10'",
    "force": "0.1 N",
    "probe_material": "ruby",
    "gauge_material": "steel",
    "corrections": [M64X6["corrections"][0] | {"standard_uncertainty": 0.3}],
}
_FLANK = M64X6["thread_angle"] | {"value": 29.85, "standard_uncertainty": 0.38}
_VIRTUAL = {name: value for name, value in M64X6.items() if name != "thread_angle"} | {
    "flank_angles": [_FLANK, _FLANK],
    "flank_angle_correlation": 1,
    "cumulative_pitch_deviation": {"value": 4, "unit": "um", "standard_uncertainty": 1},
}
# Appendix 2: kind, P, starts, β, γ, d_D and m; the pitch diameter by Berndt and by approximation.
APPENDIX_2 = [
    ("plug", 6, 1, "30°", "30°", 3.2030, 61.3458, "60.1336", "60.1336"),
    ("ring", 6, 3, "15°", "15°", 3.1058, 17.6161, "18.9749", "19.0120"),
    ("ring", 6, 3, "15°", "15°", 3.2250, 17.1211, "18.9932", "19.0364"),
    ("plug", 2.309, 1, "26°43'", "27°15'", 1.1549, 32.0761, "31.7977", "31.7977"),
    ("plug", 1.58, 1, "40°", "40°", 1.1025, 59.3003, "58.5266", "58.5266"),
    ("ring", 16, 1, "3°", "30°", 8.0007, 52.4013, "54.4872", ""),
    ("ring", 6, 1, "3°", "30°", 3.4162, 79.1134, "81.2846", ""),
    ("ring", 6, 1, "20°", "30°", 3.0232, 57.9998, "58.7551", ""),
    ("ring", 16, 1, "20°", "30°", 8.1825, 37.2661, "39.6890", ""),
    ("plug", 16, 1, "3°", "30°", 8.0230, 100.0214, "97.9304", ""),
]
_ROUNDED = "The guide rounds on the way."
_UNEXPLAINED = (
    "The printed value lies about 0.3 µm below what its inputs give; the cause is not known."
)
_TWICE = "The guide counts the uncertainty of the pitch twice."


def _figure(
    path: str, printed: str, tolerance: float, expected: float | None = None, note: str = ""
) -> Figure:
    return Figure(
        path=f"results/{path}", printed=printed, tolerance=tolerance, expected=expected, note=note
    )


def appendix_measurement(row: int, formula: str) -> dict[str, Any]:
    kind, pitch, starts, beta, gamma, probe, centre_distance, *_ = APPENDIX_2[row]
    return {
        "kind": kind,
        "nominal_pitch": f"{pitch} mm",
        "starts": starts,
        "nominal_flank_angles": [beta, gamma],
        "method": "centre_distance",
        "formula": formula,
        "reading": _in_mm(centre_distance, 0.4),
        "probe_diameter": _in_mm(probe, 0.2),
        "flank_angle_tolerance": "10'",
        "force": "0 N",
    }


CASES = [
    Case(
        name="Thread ring M36x4 with a two-ball stylus",
        source="EURAMET cg-10, 7.3.6",
        measurement=_M36X4,
        figures=[
            _figure("simple_pitch_diameter/value", "33.4018", 2e-5, 33.40171, _ROUNDED),
            _figure(
                "simple_pitch_diameter/standard_uncertainty", "0.00120", 1e-5, 0.00121, _ROUNDED
            ),
            _figure("simple_pitch_diameter/expanded_uncertainty", "0.0024", 5e-5),
            _figure("simple_pitch_diameter/contributions/A2/value", "0.24", 0.005),
        ],
    ),
    Case(
        name="Thread plug M64x6 over three wires",
        source="EURAMET cg-10, 7.4.4 and 7.4.5",
        measurement=M64X6,
        figures=[
            _figure("pitch_diameter/value", "60.1048", 2e-5, 60.10504, _UNEXPLAINED),
            _figure("pitch_diameter/standard_uncertainty", "0.00115", 1e-5),
            _figure("pitch_diameter/expanded_uncertainty", "0.0023", 5e-5),
            _figure("simple_pitch_diameter/value", "60.1013", 2e-5, 60.10156, _UNEXPLAINED),
            _figure("simple_pitch_diameter/expanded_uncertainty", "0.0015", 5e-5),
        ],
    ),
    Case(
        name="Virtual pitch diameter of the plug M64x6",
        source="EURAMET cg-10, 7.5.1",
        measurement=_VIRTUAL,
        figures=[
            _figure("virtual_pitch_diameter/value", "60.1278", 6e-5, 60.12815, _UNEXPLAINED),
            _figure("virtual_pitch_diameter/standard_uncertainty", "0.00353", 1e-4, 0.0034, _TWICE),
        ],
    ),
    *(
        Case(
            name=f"Thread reference {row + 1}, by the formula {formula}",
            source="EURAMET cg-10, appendix 2",
            measurement=appendix_measurement(row, formula),
            figures=[_figure("simple_pitch_diameter/value", printed, 6e-5)],
        )
        for formula, column in (("berndt", -2), ("approximate", -1))
        for row, values in enumerate(APPENDIX_2)
        if (printed := str(values[column]))
    ),
]
