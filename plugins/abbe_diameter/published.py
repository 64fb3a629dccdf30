"""The plug and ring budgets of A2LA G103, through the plugins' own model.

The guide takes the room's worst temperature as exact, and the difference between two expansion
coefficients as rectangular. So do these cases.
"""

from typing import Any

from abbe.plugin import Case, Figure

_ROWS_ROUNDED = "The guide rounds its rows before it sums them."


def _case(
    name: str,
    table: int,
    inches: float,
    blocks: float,
    repeatability: float,
    degrees: str,
    thermal: tuple[float, float, float, float],
    terms: dict[str, float],
    figure: Figure,
) -> Case:
    temperature, difference, expansion, doubt = thermal
    steel: dict[str, Any] = {"value": expansion, "unit": f"ppm/{degrees}"}
    size = {"value": inches, "unit": "in", "uncertainty_unit": "uin", "coverage_factor": 2}
    measurement = {
        "nominal_diameter": f"{inches} in",
        "method": "comparison",
        "standard": {"kind": "gauge_block", "size": size | {"expanded_uncertainty": blocks}},
        "diameters": [
            {"reading": {"value": 0, "unit": "uin", "standard_uncertainty": repeatability}}
        ],
        "force": "0 N",
        "gauge_material": {"expansion_coefficient": steel | {"half_width": doubt}},
        "standard_material": {"expansion_coefficient": steel},
        "thermal": {
            "temperature": f"{temperature} {degrees}",
            "difference": {"value": 0, "unit": degrees, "half_width": difference},
        },
        "corrections": [
            {"name": term, "value": 0, "unit": "uin", "half_width": limit}
            for term, limit in terms.items()
        ],
    }
    return Case(
        name=name, source=f"A2LA G103, table {table}", measurement=measurement, figures=[figure]
    )


def _u(printed: str, expected: float | None = None, note: str = "") -> Figure:
    path = "results/diameter/standard_uncertainty"
    return Figure(path=path, printed=printed, tolerance=1e-8, expected=expected, note=note)


PLUG_CASES = [
    _case(
        "Plain plug of 0.5 in", 1, 0.5, 4, 2, "degC", (21.1, 0.1, 11.5, 1.5),
        {"scale": 2, "deformation": 0.1},
        _u("0.00000313", 3.11e-6, _ROWS_ROUNDED),
    )
]  # fmt: skip
RING_CASES = [
    _case(
        "Plain ring of 0.5 in", 2, 0.5, 5, 1.8, "degF", (70.2, 0.2, 6.5, 0.9),
        {"misalignment": 2, "comparator": 3},
        _u("0.00000378"),
    ),
    _case(
        "Plain ring of 10 in", 3, 10, 10, 3.2, "degF", (70.2, 0.05, 6.5, 20 / 22),
        {"misalignment": 0.5, "comparator": 3},
        _u("0.00001319", 13.24e-6, f"{_ROWS_ROUNDED} Its row of 3.25 µin stands for 0.05 °F."),
    ),
]  # fmt: skip
