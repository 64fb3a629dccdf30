"""What the library gives back. The numbers are unrounded, and in the result's unit."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Self

from abbe.errors import InputError
from abbe.printing import Printable, Summary
from abbe.rounding import plain, significant, to_place_of, written
from abbe.schema import conformity, uncertainty
from abbe.units import parse_unit, printed, with_unit
from abbe_uncertainty.conformity.decision import Verdict
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.service.budget.analysis import Analysis
from abbe_uncertainty.service.budget.lines import Line

_HEADINGS = ("Input", "Value", "u", "Distribution", "dof", "Sensitivity", "Contribution", "Share")
_LIMIT_DIGITS = 10
"""A computed limit has digits without end."""
_NEARLY_CERTAIN = 0.9999
"""A larger probability is printed as more than this, and never as 100 %."""


@dataclass(frozen=True, repr=False)
class Contribution(Printable):
    """One line of a budget. Its value and standard uncertainty are in its own `unit`."""

    name: str
    value: float | None
    """None for a component."""
    unit: str
    standard_uncertainty: float
    distribution: str
    dof: float
    sensitivity: float | None
    """None for an exact input by which the model has no finite slope."""
    sensitivity_unit: str
    contribution: float
    """|c| u, in the unit of the result."""
    share: float
    """Its fraction of the variance, with half of each covariance that it takes part in."""
    components: tuple["Contribution", ...]

    def _summary(self) -> Summary:
        return Summary([], _HEADINGS, self._rows(""))

    def _rows(self, result_unit: str, prefix: str = "") -> list[list[str]]:
        value = sensitivity = ""
        if self.value is not None:
            value = with_unit(f"{self.value:.12g}", self.unit)
        if self.sensitivity is not None:
            sensitivity = f"{self.sensitivity:.4g} {printed(self.sensitivity_unit)}".strip()
        if self.distribution == "exact":
            return [[self.name, value, "", "exact", "", sensitivity, "", ""]]
        row = [
            prefix + self.name,
            value,
            _uncertainty(self.standard_uncertainty, self.unit),
            self.distribution,
            _dof(self.dof),
            sensitivity,
            _uncertainty(self.contribution, result_unit),
            f"{100 * self.share:.1f} %",
        ]
        rows = [row]
        for part in self.components:
            rows += part._rows(result_unit, prefix=f"{self.name}: ")
        return rows


@dataclass(frozen=True, repr=False, eq=False)
class _Result(Printable):
    name: str
    value: float
    """The model at the estimates of its inputs."""
    unit: str
    standard_uncertainty: float
    expanded_uncertainty: float
    coverage_factor: float
    coverage_probability: float
    statement: str
    """The value and its expanded uncertainty, rounded as on a certificate."""
    correlations: Mapping[str, float]
    """With each of the other `outputs`, where both have an uncertainty."""
    warnings: tuple[str, ...]
    """Those of the whole call, and so of the other `outputs` too."""

    def _headline(self) -> str:
        percent = plain(100 * self.coverage_probability, 4)
        if float(percent) >= 100:
            percent = f"> {100 * _NEARLY_CERTAIN:.2f}"
        return f"{self.name} = {self.statement} (k = {self.coverage_factor:.2f}, {percent} %)"


@dataclass(frozen=True, repr=False)
class Budget(_Result):
    """A result by the law of propagation of uncertainty."""

    dof: float
    """The effective degrees of freedom, which may be infinite."""
    contributions: Mapping[str, Contribution]
    """By the name of the input."""
    second_order_share: float | None
    """At order 2, the fraction of the variance that is in no contribution."""

    @classmethod
    def _unworded(cls, evaluate: Callable[[], uncertainty.Evaluation], **numbers: object) -> Self:
        """One whose statement and warnings come from `evaluate`, once they are asked for."""
        result = object.__new__(cls)
        vars(result).update(numbers, _evaluate=evaluate)
        return result

    if not TYPE_CHECKING:  # Or a type checker would accept any misspelt field.

        def __getattr__(self, name: str) -> object:
            if name not in ("statement", "warnings"):
                raise AttributeError(
                    f"'Budget' object has no attribute {name!r}", name=name, obj=self
                )
            evaluation = self._evaluate()
            (own,) = (each for each in evaluation.results if each.name == self.name)
            vars(self).update(statement=own.statement, warnings=tuple(evaluation.warnings))
            return vars(self)[name]

    def __getstate__(self) -> dict[str, object]:
        """A copy or a pickle is complete, and needs no model."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _summary(self) -> Summary:
        details = (
            f"u = {_uncertainty(self.standard_uncertainty, self.unit)}, dof = {_dof(self.dof)}"
        )
        rows = []
        for line in self.contributions.values():
            rows += line._rows(self.unit)
        if self.second_order_share:
            blank = [""] * (len(_HEADINGS) - 2)
            rows.append(["second order", *blank, f"{100 * self.second_order_share:.1f} %"])
        return Summary([self._headline(), details], _HEADINGS, rows, self.warnings)


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(_Result):
    """A result by Monte Carlo. Its U is such that value ± U just holds the coverage interval."""

    mean: float
    low: float
    high: float
    """With `low`, the coverage interval."""
    trials: int
    seed: int
    samples: Array
    """The result of each trial, in the order of the draws; not finite where it is undefined."""
    sampling: str = "random"

    def _summary(self) -> Summary:
        last_digit = significant(self.standard_uncertainty)
        mean, low, high = (
            with_unit(written(to_place_of(each, last_digit)), self.unit)
            for each in (self.mean, self.low, self.high)
        )
        u = _uncertainty(self.standard_uncertainty, self.unit)
        trials = "Sobol points" if self.sampling == "sobol" else "Trials"
        headings = (trials, "Seed", "Mean", "u", "Low", "High")
        row = (f"{self.trials:,}", str(self.seed), mean, u, low, high)
        return Summary([self._headline()], headings, [row], self.warnings)


@dataclass(frozen=True, repr=False)
class Decision(Printable):
    """A statement of conformity. A limit that is absent, or that no value can meet, is None."""

    verdict: Verdict
    rule: str
    description: str
    """The rule in words, as a certificate must state it."""
    unit: str
    lower_limit: float | None
    upper_limit: float | None
    lower_acceptance_limit: float | None
    upper_acceptance_limit: float | None
    conformance_probability: float
    test_uncertainty_ratio: float | None
    warnings: tuple[str, ...]

    def __bool__(self) -> bool:
        """`if decide(...)` would take every verdict for a pass."""
        raise InputError("", "a decision is neither true nor false; compare its verdict to 'pass'")

    def _summary(self) -> Summary:
        percent = f"{100 * self.conformance_probability:.2f}"
        if self.conformance_probability > _NEARLY_CERTAIN:
            percent = f"> {100 * _NEARLY_CERTAIN:.2f}"
        elif self.conformance_probability < 1 - _NEARLY_CERTAIN:
            percent = f"< {100 * (1 - _NEARLY_CERTAIN):.2f}"
        verdict = self.verdict.replace("_", " ")
        lines = [f"Verdict: {verdict} (conformance probability {percent} %)", self.description]
        acceptance = (self.lower_acceptance_limit, self.upper_acceptance_limit)
        rows = [
            ["Tolerance", *map(self._limit, (self.lower_limit, self.upper_limit))],
            ["Acceptance", *map(self._limit, acceptance)],
        ]
        return Summary(lines, ("Limits", "Lower", "Upper"), rows, self.warnings)

    def _limit(self, limit: float | None) -> str:
        if limit is None:
            return "none"
        return with_unit(plain(limit, _LIMIT_DIGITS), self.unit)


def _uncertainty(size: float, unit: str) -> str:
    """To two significant digits, in the unit of a difference."""
    rounded = significant(size)
    # Only a very small one gets an exponent.
    figure = f"{rounded:g}" if size < 1 else written(rounded)
    return with_unit(figure, parse_unit(unit).difference_symbol)


def _dof(dof: float) -> str:
    return "∞" if math.isinf(dof) else f"{dof:.4g}"


def budgets_of(
    analysis: Analysis, evaluate: Callable[[], uncertainty.Evaluation]
) -> dict[str, Budget]:
    """`evaluate` gives the reply that has their statements and warnings."""
    names = [output.name for output in analysis.model.outputs]
    correlations: list[dict[str, float]] = [{} for _ in names]
    for first, second, r in analysis.propagation.correlations:
        correlations[first][names[second]] = correlations[second][names[first]] = r
    budgets = {}
    for name, found, with_others in zip(names, analysis.results(), correlations, strict=True):
        budgets[name] = Budget._unworded(
            evaluate,
            name=name,
            value=found.value,
            unit=found.output.unit.symbol,
            standard_uncertainty=found.standard_uncertainty,
            expanded_uncertainty=found.expanded_uncertainty,
            coverage_factor=found.coverage_factor,
            coverage_probability=found.coverage_probability,
            correlations=with_others,
            dof=found.dof,
            contributions={line["name"]: _contribution_of(line) for line in found.lines},
            second_order_share=found.second_order_share,
        )
    return budgets


def simulation_of(
    result: uncertainty.Result, evaluation: uncertainty.Evaluation, samples: Array
) -> Simulation:
    found = result.monte_carlo
    assert found, "the request asked for Monte Carlo"
    correlations = {}
    for each in evaluation.correlations:
        if each.a == result.name:
            correlations[each.b] = each.r
        elif each.b == result.name:
            correlations[each.a] = each.r
    assert result.value is not None, "only a table lacks a value"
    return Simulation(
        name=result.name,
        value=result.value,
        unit=result.unit,
        standard_uncertainty=result.standard_uncertainty,
        expanded_uncertainty=result.expanded_uncertainty,
        coverage_factor=result.coverage_factor,
        coverage_probability=result.coverage_probability,
        statement=result.statement,
        correlations=correlations,
        warnings=tuple(evaluation.warnings),
        mean=found.mean,
        low=found.low,
        high=found.high,
        trials=found.trials,
        seed=found.seed,
        samples=samples,
        sampling=found.sampling,
    )


def decision_of(decision: conformity.Decision, earlier_warnings: Sequence[str]) -> Decision:
    shared = decision.model_dump(exclude={"abbe_version", "limits_source", "warnings"})
    return Decision(**shared, warnings=(*earlier_warnings, *decision.warnings))


def _contribution_of(line: Line) -> Contribution:
    return Contribution(
        line["name"],
        line["value"],
        line["unit"],
        line["standard_uncertainty"],
        line["distribution"],
        line["dof"] or math.inf,
        line["sensitivity"],
        line["sensitivity_unit"],
        line["contribution"],
        line["share"],
        tuple(map(_contribution_of, line["components"])),
    )
