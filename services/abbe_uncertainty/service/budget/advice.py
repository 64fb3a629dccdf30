"""What a careful metrologist would want to be told about a budget."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import assert_never

from abbe.language import quoted
from abbe.methods.distributions import DISTRIBUTIONS, NORMAL_OR_T
from abbe.rounding import significant, written
from abbe.schema.quantity import Component, Input
from abbe.schema.uncertainty import BudgetRequest, Result
from abbe.units import Unit, conversion, may_be_relative, with_unit
from abbe.work import stop_if_abandoned
from abbe_uncertainty.gum.coverage import truncated
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.gum.propagation import Propagated
from abbe_uncertainty.model.compilation import Model, ModelOutput
from abbe_uncertainty.model.findings import Finding, Slip
from abbe_uncertainty.monte_carlo.heavy_tails import lacks_variance
from abbe_uncertainty.service.budget.inputs import Given

_PURE_NUMBER = Unit("").kind
_MOST_ALIKE = 4
_FEW_DOF = 10
"""Below this, k at 95.45 % is more than 15 % above 2 (JCGM 100, table G.2)."""
_NOTABLE_CHANGE = 0.025
"""A relative change of u that amounts to 5 % of the variance."""
_NOTABLE_DISPLACEMENT = 0.1
"""In standard uncertainties: a twentieth of U."""


def on_model(findings: Sequence[Finding]) -> list[str]:
    """Each warning stands once, however often the model gives cause for it."""
    return list(dict.fromkeys(map(_on_slip, findings)))


def _on_slip(finding: Finding) -> str:
    where, subject = f"In {quoted(finding.equation)}", finding.subject
    match finding.slip:
        case Slip.AMBIGUOUS_LOGARITHM:
            return (
                f"{where}: log is the natural logarithm; write ln or log10 to say which is meant."
            )
        case Slip.ANGLE_WITHOUT_UNIT:
            return (
                f"{where}: {quoted(subject)} has no unit, so it is taken in radians; "
                "if degrees are meant, give it that unit, as in 30[deg]."
            )
        case Slip.ANGLE_CONVERTED_TWICE:
            return f"{where}: angles are converted by their units, so pi/180 converts them twice."
        case Slip.TAKEN_AS_THERMODYNAMIC:
            return f"{subject} is taken as a thermodynamic temperature; ask for a difference in K."
        case Slip.CONVERTED_WITHOUT_UNITS:
            origin = "radians" if finding.unit.is_angle else "a pure number"
            return (
                f"The inputs of {subject} have no unit, so it is converted to "
                f"{finding.unit.symbol} from {origin}; give them units if that is wrong."
            )
        case _:
            assert_never(finding.slip)


def on_inputs(given: Given, model: Model, inputs: Inputs) -> Iterator[str]:
    used = {index for output in model.outputs for index in output.inputs}
    for index, quantity in enumerate(given):
        if index not in used:
            yield f"The input {quantity.name} is unused: no result depends on it."
        if isinstance(quantity, Input):
            yield from _on_statement(quantity, inputs.units[index])
    for block in inputs.blocks_of_finite_dof:
        if len(block) > 1 and not inputs.is_simultaneous(block[0]):
            yield (
                f"{', '.join(map(inputs.label, block))} are correlated and have finite degrees of "
                "freedom, where the Welch–Satterthwaite formula does not hold. Their uncertainties "
                "were taken to come from the same readings or from separate ones, whichever gives "
                "the fewer. If they were read together, give the readings as `simultaneous`."
            )


def _on_statement(quantity: Input, unit: Unit) -> Iterator[str]:
    readings, parts = quantity.readings, quantity.components
    if readings and not parts and quantity.stated_as == "readings":
        stop_if_abandoned()
        if readings.count(readings[0]) == len(readings):
            yield (
                f"The readings of {quantity.name} are all alike, so they give no uncertainty; "
                "add the resolution as a component."
            )
    if parts and any(_ignores_its_unit(part, unit) for part in parts):
        yield (
            f"A component of {quantity.name} has readings and an uncertainty_unit, which does "
            f"not apply to readings. They were taken in the unit of {quantity.name}; convert "
            "them if they are in another."
        )
    if unit.kind != _PURE_NUMBER:
        return
    for symbol in sorted({each.uncertainty_unit for each in (quantity, *parts)} - {""}):
        if may_be_relative(symbol, unit) and quantity.estimate not in (0, 1):
            yield (
                f"The uncertainty of {quantity.name} is in {symbol}, and was taken as "
                f"absolute, since {quantity.name} is a pure number. If a fraction of the value "
                "is meant, state it as relative_uncertainty."
            )


def _ignores_its_unit(part: Component, unit: Unit) -> bool:
    return part.stated_as == "readings" and conversion(part.uncertainty_unit, unit) != 1


def on_trials(inputs: Inputs, trials: int, settled: bool, adopted: bool) -> Iterator[str]:
    if not settled:
        yield f"The adaptive Monte Carlo run had not become stable after {trials:,} trials."
    if adopted:
        return
    for index, source in enumerate(inputs.sources):
        if source.distribution == "t" and lacks_variance(source):
            yield (
                f"{inputs.label(index)} has too few degrees of freedom for a finite variance, so "
                "the Monte Carlo standard uncertainty means nothing; only its interval does."
            )


def on_corner(corner: str) -> str:
    return (
        f"{corner} has a corner within the uncertainty of its arguments. The slope on one side of "
        "it was used, so this part of the uncertainty is approximate; check it with Monte Carlo."
    )


def on_results(
    results: Sequence[Result],
    propagated: Sequence[Propagated],
    inputs: Inputs,
    request: BudgetRequest,
) -> Iterator[str]:
    """What holds for many results, such as all test points of a caliper, is said of the first."""
    alike: dict[str, list[str]] = {}
    for result, own in zip(results, propagated, strict=True):
        for warning in _on_result(result, own, inputs, request):
            without_figures = re.sub(r"\d+", "", warning.removeprefix(result.title))
            alike.setdefault(without_figures, []).append(warning)
    for first, *others in alike.values():
        if len(others) < _MOST_ALIKE:
            yield from (first, *others)
        else:
            yield f"{first} The like holds for {len(others)} more results."


def _on_result(
    result: Result,
    propagated: Propagated,
    inputs: Inputs,
    request: BudgetRequest,
) -> Iterator[str]:
    name = result.title
    if not result.standard_uncertainty:
        yield f"{name}: the uncertainty comes out as zero, which no measurement has."
    if result.monte_carlo and result.monte_carlo.adopted:
        return
    for index, term in enumerate(propagated.own_curvature):
        notable = abs(term) > 2 * _NOTABLE_CHANGE * propagated.standard_uncertainty**2
        if notable and inputs.sources[index].distribution not in NORMAL_OR_T:
            yield (
                f"{name}: the second-order terms take {inputs.label(index)} as normal, which it is "
                "not, and that matters here; check the uncertainty with Monte Carlo."
            )
    if truncated(propagated.dof) < _FEW_DOF:
        effect = f"k is {result.coverage_factor:.2f}"
        if request.coverage_factor:
            effect = f"the fixed k covers {100 * result.coverage_probability:.1f} %"
        dof = min(propagated.dof, _FEW_DOF - 0.1)  # 9.97 must not read as 10.0.
        yield (
            f"{name}: there are only {dof:.1f} effective degrees of freedom, so "
            f"{effect}. More readings would make the uncertainty more reliable."
        )
    if propagated.standard_uncertainty and inputs.sources:
        largest = propagated.terms.index(max(propagated.terms))
        share = _explained_share(largest, propagated, inputs)
        distribution = DISTRIBUTIONS[inputs.sources[largest].distribution]
        dominates = distribution.dominant_share is not None and share >= distribution.dominant_share
        if dominates and not result.monte_carlo:
            yield (
                f"{name}: the {distribution.title} input {inputs.label(largest)} dominates, with "
                f"{100 * share:.0f} % of the variance. The result is not normally distributed and "
                f"k = {result.coverage_factor:.2f} is only approximate; Monte Carlo gives the "
                "true coverage interval."
            )


def _explained_share(source: int, propagated: Propagated, inputs: Inputs) -> float:
    """r²(x, y), the part of the result's variance that goes with a source; never above 1.

    With no correlation it is (c u)²/u²(y). The source's term is c u × r(x, y) u(y).
    """
    contribution = propagated.sensitivities[inputs.owners[source]] * inputs.uncertainties[source]
    if not contribution:
        return 0.0
    return (propagated.terms[source] / contribution / propagated.standard_uncertainty) ** 2


def on_skew(result: Result, output: ModelOutput, displacement: float) -> Iterator[str]:
    """`displacement` is how far the distribution lies to one side of the value, in SI units."""
    standard = result.standard_uncertainty * output.unit.scale
    if not result.monte_carlo and displacement > _NOTABLE_DISPLACEMENT * standard > 0:
        yield (
            f"{result.title}: the model is curved, so the result's distribution lies to one side "
            "of the value. Value ± U and any conformance probability are only approximate; take "
            "them from Monte Carlo, with monte_carlo.adopt."
        )


def _uncertainty_in_words(in_si: float, unit: Unit) -> str:
    return with_unit(written(significant(in_si / unit.scale, 3)), unit.difference_symbol)


def on_second_order(result: Result, output: ModelOutput, extra: float) -> Iterator[str]:
    """`extra` is the variance that was left out, in SI units."""
    name, first = result.title, result.standard_uncertainty * output.unit.scale
    if not math.isfinite(extra):
        yield f"{name}: the second-order terms could not be checked; check with Monte Carlo."
    elif first**2 + extra < 0:
        yield f"{name}: the model is far from linear, so first order fails; use Monte Carlo."
    elif abs(math.sqrt(first**2 + extra) - first) > _NOTABLE_CHANGE * first:
        before = _uncertainty_in_words(first, output.unit)
        after = _uncertainty_in_words(math.sqrt(first**2 + extra), output.unit)
        yield (
            f"{name}: second-order terms, which were left out, would change the standard "
            f"uncertainty from {before} to {after}. Set order to 2, or use Monte Carlo."
        )
