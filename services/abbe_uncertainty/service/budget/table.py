"""A budget table with no model, as spreadsheets keep it. It is evaluated as a weighted sum."""

import math
from dataclasses import dataclass

from abbe.errors import InputError, did_you_mean, within
from abbe.methods.distributions import DISTRIBUTIONS
from abbe.schema.quantity import Distribution, Input
from abbe.schema.uncertainty import BudgetRequest, BudgetRow, Contribution, Correlation, Output
from abbe.units import may_be_relative, parse_unit, printed, quotient
from abbe.work import checking

RESULT = "result"
_ROUNDED_DIVISOR = 0.03
"""Tables round their divisors: 1.7 for √3 is within this fraction of it."""
_ROUNDED_FACTOR = 0.02
"""The same for a conversion of units that was written as a sensitivity."""


@dataclass(frozen=True)
class _Row:
    given: BudgetRow
    distribution: Distribution
    divisor: float
    sensitivity: float
    """In the result's unit per the row's."""
    unit: str


class BudgetTable:
    def __init__(self, request: BudgetRequest) -> None:
        self.warnings: list[str] = []
        self._request = request
        with within("unit"):
            self.unit = parse_unit(request.unit or _shared_unit(request.rows))
        self._rows = []
        for index, row in enumerate(request.rows):
            with within(f"rows[{index}]"):
                self._rows.append(self._read(row))

    def as_model(self) -> BudgetRequest:
        """The sum of one input for each row, all in the result's unit."""
        difference = self.unit.difference_symbol
        inputs = [
            Input.model_construct(
                name=f"x{index}",
                value=0.0,
                unit=difference,
                standard_uncertainty=row.given.estimate / row.divisor * abs(row.sensitivity),
                distribution=row.distribution,
                dof=row.given.dof,
            )
            for index, row in enumerate(self._rows)
        ]
        equation = f"{RESULT} = y"
        for index, row in enumerate(self._rows):
            sign = "-" if row.sensitivity < 0 else "+"
            equation += f" {sign} x{index}"
        value = Input.model_construct(
            name="y", value=self._request.value or 0.0, unit=self.unit.symbol
        )
        correlations = []
        for index, each in checking(enumerate(self._request.correlations)):
            with within(f"correlations[{index}]"):
                correlations.append(
                    Correlation(a=self._input(each.a), b=self._input(each.b), r=each.r)
                )
        return self._request.model_copy(
            update={
                "model": equation,
                "inputs": [*inputs, value],
                "outputs": [Output(name=RESULT, unit=self.unit.symbol)],
                "correlations": correlations,
            }
        )

    def lines(self, evaluated: list[Contribution]) -> list[Contribution]:
        """The budget of the sum, in the table's own words and units."""
        return [
            line.model_copy(
                update={
                    "name": row.given.source,
                    "value": None,
                    "unit": row.unit,
                    "standard_uncertainty": row.given.estimate / row.divisor,
                    "divisor": row.divisor,
                    "sensitivity": row.sensitivity,
                    "sensitivity_unit": quotient(self.unit.difference_symbol, row.unit),
                }
            )
            for row, line in zip(self._rows, evaluated, strict=False)
        ]

    def _input(self, source: str) -> str:
        sources = [row.given.source for row in self._rows]
        if sources.count(source) != 1:
            hint = "" if source in sources else did_you_mean(source, sources)
            raise InputError("", f"{source!r} must be the source of exactly one row{hint}")
        return f"x{sources.index(source)}"

    def _read(self, row: BudgetRow) -> _Row:
        shape = row.distribution or "normal"
        distribution = DISTRIBUTIONS[shape]
        if distribution.shaping:
            raise InputError("distribution", "a table cannot shape a trapezoid; use a model")
        if shape == "t" and not row.dof:
            raise InputError("dof", "a t distribution needs its degrees of freedom; add them")
        divisor = row.divisor or distribution.divisor
        if divisor is None:
            raise InputError(
                "divisor", f"a {shape} row needs one: 1 for a standard uncertainty, k for a U"
            )
        usual = distribution.divisor
        if usual and not _is_customary(divisor, usual):
            self.warnings.append(
                f"{row.source}: the divisor {divisor:.4g} was used as given, but that of a "
                f"{shape} distribution's half-width is {usual:.4g}."
            )
        sensitivity, unit = self._sensitivity(row)
        return _Row(row, shape, divisor, sensitivity, unit)

    def _sensitivity(self, row: BudgetRow) -> tuple[float, str]:
        sensitivity = 1.0 if row.sensitivity is None else row.sensitivity
        if not row.unit:
            if sensitivity == 1:
                return sensitivity, self.unit.difference_symbol
            return sensitivity, ""
        with within("unit"):
            unit = parse_unit(row.unit, self.unit.kind)
        if unit.kind != self.unit.kind:
            if row.sensitivity is None:
                wanted = quotient(self.unit.symbol, unit.symbol)
                raise InputError(
                    "sensitivity", f"the row is {unit.kind} and the result not; give it in {wanted}"
                )
            return sensitivity, unit.difference_symbol
        factor = unit.factor_to(self.unit)
        if row.sensitivity in (None, 1, -1) and may_be_relative(row.unit, self.unit):
            self.warnings.append(
                f"{row.source}: it is in {row.unit}, and was taken as absolute, since the result "
                "is a pure number. For a relative uncertainty, give the value as its sensitivity."
            )
        if factor != 1 and math.isclose(abs(sensitivity), factor, rel_tol=_ROUNDED_FACTOR):
            self.warnings.append(
                f"{row.source}: its sensitivity looks like the conversion of its unit, which is "
                "made in any case. If so, it counts twice; set the sensitivity to 1."
            )
        return sensitivity * factor, unit.difference_symbol


def _is_customary(divisor: float, usual: float) -> bool:
    """Whether it is the divisor of a standard uncertainty, a half-width or a full width."""
    return any(
        math.isclose(divisor, each, rel_tol=_ROUNDED_DIVISOR) for each in (1, usual, 2 * usual)
    )


def _shared_unit(rows: list[BudgetRow]) -> str:
    """The unit of the rows that need no sensitivity to reach the result's."""
    direct = {printed(row.unit): row.unit for row in rows if row.sensitivity in (None, 1, -1)}
    if len(direct) > 1 or (not direct and any(row.unit for row in rows)):
        raise InputError("", "the rows do not show the result's unit; give it, such as 'um'")
    return next(iter(direct.values()), "")
