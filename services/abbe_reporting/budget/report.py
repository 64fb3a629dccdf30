"""The uncertainty budgets of an evaluation: a report of their own, or a certificate's annex."""

from collections.abc import Iterator, Sequence

from abbe.schema.calibration import Calibration, Profile
from abbe.schema.uncertainty import Correlation, Evaluation, Result
from abbe.work import checking
from abbe_reporting.budget.families import family_blocks, merged_table
from abbe_reporting.budget.parts import RANGES_EXPLAINED, Parts, has_ranges, set_model
from abbe_reporting.budget.plots import profile_plot
from abbe_reporting.budget.results.blocks import result_blocks
from abbe_reporting.budget.results.history import forecast_blocks
from abbe_reporting.budget.section import budget_section, difference_unit
from abbe_reporting.formats import numbers
from abbe_reporting.formats.extent import Cost
from abbe_reporting.formats.layout import (
    Block,
    Column,
    Layout,
    bullets,
    equations,
    figure,
    heading,
    paragraph,
)
from abbe_reporting.formats.mathematics.model import SetModel
from abbe_reporting.formats.mathematics.prose import formula, joined, prose

LAID_OUT = Cost(value=400, byte=4)
"""The blocks of an evaluation: a value becomes a cell or a formula, and a text is copied."""
_MOST_WHOLE_BUDGETS = 10
"""A calibration with more has those that are alike drawn together."""
_MOST_PARTS_WITH_BUDGETS = 4
_MOST_PROFILES = 6
"""Of a set that has more parts than this."""


def budget_layout(evaluation: Evaluation) -> Layout:
    """The results, and how each was evaluated."""
    blocks = [*result_blocks(evaluation), *forecast_blocks(evaluation.results)]
    blocks += [heading("Evaluation"), *full_blocks(evaluation)]
    subject = ""
    if evaluation.calibration:
        subject = evaluation.calibration.subject
        blocks.append(version_line(evaluation.calibration))
    return Layout("Uncertainty budget", blocks, subtitle=subject, running="Uncertainty budget")


def full_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """The warnings, the equations, the budgets, the correlations and the form plots."""
    parts, model = Parts(evaluation), set_model(evaluation)
    if evaluation.warnings:
        yield heading("Notes", 2)
        yield bullets(evaluation.warnings)
    yield from _equations(evaluation, model, parts)
    yield from budget_blocks(evaluation, _needing_a_budget(parts), model)
    of_inputs = {part.name: part.input_correlations for part in evaluation.parts}
    yield from _correlations(
        "inputs", of_inputs or {"": evaluation.input_correlations}, model, parts
    )
    # The results of a calibration share their inputs as a matter of course.
    if evaluation.calibration:
        yield from _form(evaluation.calibration)
    else:
        yield from _correlations("results", {"": evaluation.correlations}, model, parts)


def summary_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """Each result's standard uncertainty with its largest source, and the form plots."""
    figures = []
    for result in evaluation.results:
        unit, factor = difference_unit(result.unit)
        uncertainty = numbers.digits(result.standard_uncertainty * factor, 2)
        figures.append(
            [uncertainty, numbers.unit_spelt_out(unit), numbers.dof(result.dof), _largest(result)]
        )
    parts = Parts(evaluation)
    columns = [
        Column("Standard\nuncertainty"),
        Column("Unit", "text"),
        Column(formula("ν_eff")),
        Column("Largest source", "wide"),
    ]
    yield merged_table(evaluation.results, columns, figures, parts)
    yield paragraph(prose("$ν_eff$ is the effective degrees of freedom."), small=True)
    if evaluation.calibration:
        yield from _form(evaluation.calibration)


def budget_blocks(
    evaluation: Evaluation, results: Sequence[Result], model: SetModel
) -> Iterator[Block]:
    """The budgets of these results: each whole, unless a calibration has very many."""
    is_a_set = len(evaluation.parts) > _MOST_PARTS_WITH_BUDGETS
    if evaluation.calibration and (is_a_set or len(results) > _MOST_WHOLE_BUDGETS):
        yield from family_blocks(results, model, Parts(evaluation))
    else:
        for result in results:
            yield from budget_section(result, model)


def version_line(calibration: Calibration) -> Block:
    """Which software computed the results."""
    return paragraph(
        f"Evaluated by Abbe {calibration.abbe_version} with its plugin {calibration.artefact} "
        f"{calibration.plugin_version}.",
        small=True,
    )


def _equations(evaluation: Evaluation, model: SetModel, parts: Parts) -> Iterator[Block]:
    """Each equation once, under the parts that it holds for."""
    texts = {part.name: part.model for part in evaluation.parts} or {"": evaluation.model}
    parts_by_line: dict[str, list[str]] = {}
    for name, text in texts.items():
        for line in dict.fromkeys(model.lines(text)):
            parts_by_line.setdefault(line, []).append(name)
    lines_by_parts: dict[tuple[str, ...], list[str]] = {}
    for line, names in parts_by_line.items():
        lines_by_parts.setdefault(tuple(names), []).append(line)
    if lines_by_parts:
        yield heading("Equations", 2)
    if shared := lines_by_parts.pop(tuple(texts), []):
        if lines_by_parts:
            yield paragraph("For all parts:", small=True)
        yield equations(shared)
    for own, lines in lines_by_parts.items():
        yield paragraph(prose("For {}:", parts.listed(own)), small=True)
        yield equations(lines)


def _needing_a_budget(parts: Parts) -> list[Result]:
    """A result that is just an input of an earlier budget of its part needs none of its own."""
    needing = []
    for results in parts.results.values():
        shown: set[str] = set()
        for result in results:
            lines = result.contributions
            restates = len(lines) == 1 and lines[0].name in shown and lines[0].sensitivity == 1
            if result.monte_carlo or not restates:
                needing.append(result)
            shown.update(line.name for line in lines)
    return needing


def _largest(result: Result) -> str:
    if result.evaluated_expanded_uncertainty is not None:
        return "The laboratory's capability"
    largest = max(result.contributions, key=lambda line: line.share, default=None)
    return (largest.description or largest.name) if largest else ""


def _correlations(
    of_what: str, by_part: dict[str, list[Correlation]], model: SetModel, parts: Parts
) -> Iterator[Block]:
    def stated(pair: Correlation) -> str:
        r = numbers.fixed(pair.r, 3).replace("-", "−")
        return prose("$r$({}, {})\u00a0=\u00a0{}", model.symbol(pair.a), model.symbol(pair.b), r)

    texts = parts.said_once(
        (name, joined(map(stated, checking(own)), "; ")) for name, own in by_part.items()
    )
    if texts:
        yield heading(f"Correlations of the {of_what}", 2)
        yield from map(paragraph, texts)
    if has_ranges(texts):
        yield paragraph(RANGES_EXPLAINED, small=True)


def _form(calibration: Calibration) -> Iterator[Block]:
    profiles = [("", profile) for profile in calibration.profiles]
    profiles += [(part.name, profile) for part in calibration.parts for profile in part.profiles]
    if profiles:
        yield heading("Form", 2)
    if min(len(calibration.parts), len(profiles)) > _MOST_PROFILES:
        yield paragraph(
            f"Of {len(profiles)} profiles, these {_MOST_PROFILES} have the largest deviations."
        )
        profiles = sorted(profiles, key=lambda pair: -_peak_to_valley(pair[1]))[:_MOST_PROFILES]
    for part, profile in profiles:
        yield figure(profile_plot(profile), joined([part, profile.caption], ": "))


def _peak_to_valley(profile: Profile) -> float:
    return max(profile.deviations) - min(profile.deviations)
