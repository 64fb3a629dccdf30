"""The uncertainty budget of one result."""

from collections.abc import Iterator

from abbe.methods.distributions import distribution_named
from abbe.rounding import plain
from abbe.schema.uncertainty import WITHOUT_DISTRIBUTION, Contribution, MonteCarloResult, Result
from abbe.units import printed, quotient
from abbe.work import checking
from abbe_reporting.budget.parts import full_title
from abbe_reporting.budget.plots import histogram_plot
from abbe_reporting.budget.uncertainties import evaluated_uncertainty, gum_uncertainty
from abbe_reporting.formats import numbers
from abbe_reporting.formats.layout import Block, Column, figure, heading, paragraph, table
from abbe_reporting.formats.mathematics.model import SetModel
from abbe_reporting.formats.mathematics.prose import formula, joined, prose

# Of an exact input: its decimal places, or below 1 its significant digits.
_EXACT_DIGITS = 7
_LEAST_PRINTED_SHARE = 0.0005
"""A smaller one would print as 0.0 %."""
_ROUNDING_NOISE = 1e-12
"""Sensitivities that cancel leave a contribution below this fraction of u."""


def budget_section(result: Result, model: SetModel) -> Iterator[Block]:
    """The table of its inputs, what they add up to, and the Monte Carlo result."""
    unit, _ = numbers.finer(result.unit)
    yield heading(prose("Budget: {}", full_title(result, model)), 2)
    columns = [
        Column("Input", "wide"),
        Column("Estimate", "statement"),
        Column(formula("u(x)"), "statement"),
        Column("Distribution", "text"),
        Column(formula("ν")),
        Column("Sensitivity", "statement"),
        Column(numbers.per(formula("u(y)"), unit)),
        Column("Share / %"),
        Column("", "bar"),
    ]
    rows = []
    for line in result.contributions:
        rows.append(_row(line, joined([model.symbol(line.name), line.description], ": "), result))
        rows += [_row(part, f"\u2003{part.name}", result) for part in checking(line.components)]
    if share := second_order_percent(result):
        rows.append(["Second-order terms", *[""] * 6, share, result.second_order_share or 0.0])
    if rows:
        yield table(columns, rows) | {"keep_with_next": True}
    yield paragraph(_totals(result), small=True)
    if result.monte_carlo:
        yield _monte_carlo(result, result.monte_carlo)


def second_order_percent(result: Result) -> str:
    """The share of the higher-order terms; empty if it is not worth a line."""
    share = result.second_order_share or 0.0
    return numbers.fixed(100 * share, 1) if abs(share) >= _LEAST_PRINTED_SHARE else ""


def _totals(result: Result) -> str:
    """What the lines add up to, and then each thing that took its place."""
    unit, factor = numbers.finer(result.unit)

    def size(uncertainty: float) -> str:
        return numbers.quantity(numbers.digits(uncertainty * factor), unit)

    parts = [
        f"Combined standard uncertainty {size(gum_uncertainty(result))}",
        f"effective degrees of freedom {numbers.dof(result.dof)}",
    ]
    if result.monte_carlo and result.monte_carlo.adopted:
        parts.append(f"adopted from Monte Carlo {size(evaluated_uncertainty(result))}")
    if result.evaluated_expanded_uncertainty is not None:
        parts.append(f"raised by the capability to {size(result.standard_uncertainty)}")
    return prose("{}; $k$ = {}.", "; ".join(parts), numbers.fixed(result.coverage_factor, 2))


def _estimate(line: Contribution) -> str:
    """As it was given; but a computed estimate has digits without end, and is cut short."""
    if line.value is None:
        return ""
    if line.standard_uncertainty:
        most = numbers.places_of(line.standard_uncertainty) + 1
    elif abs(line.value) < 1:
        return numbers.quantity(plain(line.value, _EXACT_DIGITS), line.unit)
    else:
        most = _EXACT_DIGITS
    return numbers.quantity(
        numbers.fixed(line.value, min(most, numbers.places_in(line.value))), line.unit
    )


def _distribution(line: Contribution) -> str:
    if line.distribution in WITHOUT_DISTRIBUTION:
        return line.distribution
    record = distribution_named(line.distribution)
    return record.abbreviation or record.title


def _row(line: Contribution, label: str, result: Result) -> list[str | float]:
    estimate = _estimate(line)
    if line.sensitivity is None:
        return [label, estimate, "", _distribution(line), "", "", "", "", ""]
    result_unit, result_factor = difference_unit(result.unit)
    input_unit, input_factor = difference_unit(line.unit)
    cancelled = 0 < line.contribution < _ROUNDING_NOISE * result.standard_uncertainty
    sensitivity = 0.0 if cancelled else line.sensitivity * result_factor / input_factor
    shape = _distribution(line)
    per_input = numbers.unit_in_print(quotient(result_unit, input_unit))
    slope = f"{numbers.digits(sensitivity)} {per_input}".strip()
    if line.distribution == "exact":
        return [label, estimate, "", shape, "", slope, "", "", ""]
    if line.divisor not in (None, 1):
        shape += f"\u00a0÷{plain(line.divisor or 1, 3)}"
    return [
        label,
        estimate,
        numbers.quantity(numbers.digits(line.standard_uncertainty * input_factor, 2), input_unit),
        shape,
        numbers.dof(line.dof),
        slope,
        numbers.fixed(
            line.contribution * result_factor,
            numbers.places_of(result.standard_uncertainty * result_factor) + 1,
        ),
        numbers.fixed(100 * line.share, 1),
        line.share,
    ]


def difference_unit(unit: str) -> tuple[str, float]:
    """The unit to print an uncertainty in, and the factor to it."""
    return ("K", 1.0) if unit == "degC" else numbers.finer(unit)


def _monte_carlo(result: Result, trials: MonteCarloResult) -> Block:
    places = numbers.places_of(trials.standard_uncertainty)
    mean, u, low, high = (
        numbers.fixed(each, places).replace("-", "−")
        for each in (trials.mean, trials.standard_uncertainty, trials.low, trials.high)
    )
    unit = "inches" if printed(result.unit) == "in" else printed(result.unit)
    in_unit = f", all in {unit}" if unit else ""
    kind = "scrambled Sobol points" if trials.sampling == "sobol" else "trials"
    verdict = "validates" if trials.validates_gum else "does not validate"
    words = (
        f"{full_title(result)} by Monte Carlo, {trials.trials:,} {kind} with seed {trials.seed}: "
        f"mean {mean}, standard uncertainty {u}, {trials.interval} interval from {low} to {high}"
        f"{in_unit}. It {verdict} the GUM interval."
    )
    if plot := histogram_plot(result, trials):
        return figure(plot, words, "Grey: the trials. Curve: the GUM. Dashed: the interval.")
    return paragraph(words, small=True)
