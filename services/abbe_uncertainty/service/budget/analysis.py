"""A model's results by the GUM, as plain numbers. Whatever is wrong with it is refused here."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from abbe import limits
from abbe.errors import InputError, LimitError, within
from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.gum import coverage
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.gum.linearity import are_steady
from abbe_uncertainty.gum.noise import is_noise, value_of
from abbe_uncertainty.gum.propagation import Propagation, propagate
from abbe_uncertainty.gum.second_order import left_out
from abbe_uncertainty.model.compilation import Model, ModelOutput, compiled
from abbe_uncertainty.model.outputs import Wanted
from abbe_uncertainty.service import memory
from abbe_uncertainty.service.budget.inputs import Given, heading_of, inputs_of
from abbe_uncertainty.service.budget.lines import Line, budget_lines
from abbe_uncertainty.service.capability.floor import length_of
from abbe_uncertainty.service.plugin_faults import ModelError


class Found(NamedTuple):
    """One result, in its unit."""

    output: ModelOutput
    value: float
    standard_uncertainty: float
    dof: float
    coverage_factor: float
    coverage_probability: float
    second_order_share: float | None
    lines: list[Line]

    @property
    def expanded_uncertainty(self) -> float:
        """U = k u (JCGM 100, eq. 18)."""
        return self.coverage_factor * self.standard_uncertainty


class Analysis:
    """The uncertainties of a request's inputs, propagated through its model.

    `labels` and `given` are those of `inputs_of`.
    """

    def __init__(
        self,
        request: BudgetRequest,
        workspace: memory.Workspace,
        labels: Sequence[str] = (),
        given: Given | None = None,
    ) -> None:
        self.request = request
        self.given = request.inputs if given is None else given
        self.inputs = inputs_of(request, labels, self.given)
        self.headings = [heading_of(each) for each in self.given]
        self.model = _compile(request, self.inputs)
        _check_size(self.model)
        workspace.add_model(self.model)
        workspace.add(memory.to_propagate(self.model, self.inputs))
        self.adopts_trials = bool(request.monte_carlo and request.monte_carlo.adopt)
        self.order, self.propagation = self._propagate()
        self.is_steady: bool | None = None
        """Whether the model is as good as linear here; None until `try_slopes` has run."""

    def _propagate(self) -> tuple[int, Propagation]:
        """Gives the order that was used too. Adopted trials do without a second that fails."""
        order = self.request.order
        try:
            return order, propagate(self.model, self.inputs, order)
        except InputError as error:
            if order == 1 or not self.adopts_trials or isinstance(error, LimitError):
                raise
        return 1, propagate(self.model, self.inputs, 1)

    def results(self) -> Iterator[Found]:
        """Each output's result, with its coverage and its budget."""
        request, inputs = self.request, self.inputs
        exact = self.model.exact_sensitivities(inputs.estimates)
        for row, output in enumerate(self.model.outputs):
            propagated = self.propagation.outputs[row]
            if is_noise(propagated.standard_uncertainty, output, propagated, inputs):
                propagated = propagated._replace(standard_uncertainty=0.0, dof=math.inf)
            if request.coverage_factor:
                factor = request.coverage_factor
                probability = coverage.coverage_probability(factor, propagated.dof)
            else:
                probability = request.coverage_probability or coverage.DEFAULT_PROBABILITY
                factor = coverage.coverage_factor(probability, propagated.dof)
            share = None
            variance = propagated.standard_uncertainty**2
            if self.order == 2 and variance:
                share = (variance - propagated.first_order_variance) / variance
            to_exact = exact[row] if exact else None
            yield Found(
                output=output,
                value=value_of(output, propagated, inputs),
                standard_uncertainty=propagated.standard_uncertainty / output.unit.scale,
                dof=propagated.dof,
                coverage_factor=factor,
                coverage_probability=probability,
                second_order_share=share,
                lines=budget_lines(output, propagated, to_exact, self.headings, inputs),
            )

    def missed(self) -> list[tuple[float, float]]:
        """For each output, the variance and the displacement that its order leaves out."""
        if self.order == 2:
            return [(0.0, each.displacement) for each in self.propagation.outputs]
        if self.is_steady is None:
            try_slopes([self])
        if self.is_steady:
            return [(0.0, 0.0)] * len(self.model.outputs)
        return left_out(self.model, self.inputs, self.propagation.gradients)


def try_slopes(analyses: Iterable[Analysis]) -> None:
    """Find out which are steady. Those that share a model are tried together, which is quicker."""
    alike: dict[tuple[Model, int], list[Analysis]] = {}
    for each in analyses:
        if each.order == 1 and not each.adopts_trials:
            alike.setdefault((each.model, len(each.inputs.sources)), []).append(each)
    for (model, _), group in alike.items():
        found = are_steady(model, [(each.inputs, each.propagation) for each in group])
        for each, is_steady in zip(group, found, strict=True):
            each.is_steady = is_steady


def _compile(request: BudgetRequest, inputs: Inputs) -> Model:
    wanted = tuple([Wanted(output.name, output.unit) for output in request.outputs])
    try:
        for index, output in enumerate(request.outputs):
            if output.capability_length:
                with within(f"outputs[{index}].capability_length"):
                    length_of(output)
        return compiled(request.model, inputs.declared(), wanted)
    except LimitError:
        raise
    except InputError as error:
        raise ModelError.of(error.violations) from None


def _check_size(model: Model) -> None:
    lines = sum(len(output.inputs) for output in model.outputs)
    if lines > limits.BUDGET_LINES:
        raise LimitError(
            "outputs",
            f"their budgets have {lines:,} lines, which is past the limit of "
            f"{limits.BUDGET_LINES:,}; evaluate fewer at a time",
        )
