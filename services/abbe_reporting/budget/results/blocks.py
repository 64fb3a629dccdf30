"""The section of results: the verdict, the table, and the notes that explain it."""

import re
from collections.abc import Iterator

from abbe.schema.uncertainty import Evaluation, Result
from abbe.units import printed
from abbe_reporting.budget.parts import RANGES_EXPLAINED, Parts, full_title, has_ranges
from abbe_reporting.budget.results.error_plots import error_figures
from abbe_reporting.budget.results.history import history_blocks
from abbe_reporting.budget.results.table import (
    common,
    conformance,
    coverage,
    coverage_factor,
    table_blocks,
)
from abbe_reporting.budget.results.verdict import check_blocks, verdict_blocks
from abbe_reporting.formats import numbers
from abbe_reporting.formats.layout import Block, heading, paragraph
from abbe_reporting.formats.mathematics.prose import formula, joined, prose

_MOST_FEATURES = 3


def result_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """The verdict, the table with its notes, the checks, the plots of errors and the changes."""
    yield heading("Results")
    yield from verdict_blocks(evaluation)
    yield from table_blocks(evaluation)
    yield paragraph(joined(_on_uncertainty(evaluation.results)), small=True)
    if angles := joined(_angles(evaluation.results), "; "):
        yield paragraph(
            prose("With minutes or seconds of arc, and $U$ rounded up: {}.", angles), small=True
        )
    yield from _decision_notes(evaluation)
    yield from check_blocks(evaluation)
    yield from error_figures(evaluation)
    yield from history_blocks(evaluation.results)


def _on_uncertainty(results: list[Result]) -> Iterator[str]:
    factor, probability = common(results, coverage_factor), common(results, coverage)
    yield prose(
        "The expanded uncertainty $U$ is the standard uncertainty, evaluated according to "
        "JCGM\u00a0100, times the coverage factor {}, which gives {}.",
        prose("$k$\u00a0=\u00a0{}", factor) if factor else formula("k"),
        f"a coverage probability of {probability}" if probability else "the stated coverage",
    )
    adopted = [
        each.monte_carlo for each in results if each.monte_carlo and each.monte_carlo.adopted
    ]
    if adopted:
        yield prose(
            "The standard uncertainty and $k$ were found by Monte Carlo, according to JCGM 101."
        )
    if any(each.sampling == "sobol" for each in adopted):
        yield prose("Its trials were scrambled Sobol points, in place of random draws.")
    if any(result.test_point for result in results):
        yield prose(
            "A nominal value with a unit of its own is the point at which the deviation was found; "
            "the limits and $U$ are then those of the deviation."
        )


def _angles(results: list[Result]) -> Iterator[str]:
    for result in results:
        is_stated = result.rounded_value and result.rounded_uncertainty
        if is_stated and printed(result.unit) == "°":
            angle = numbers.sexagesimal(result.rounded_value, result.rounded_uncertainty)
            if angle:
                yield joined([full_title(result), angle])


def _decision_notes(evaluation: Evaluation) -> Iterator[Block]:
    decided = [each.decision for each in evaluation.results if each.decision]
    if not decided:
        return
    rules = dict.fromkeys(decision.description for decision in decided)
    if probability := common(evaluation.results, conformance):
        each = " for each result that was judged" if len(decided) > 1 else ""
        stated = f"The conformance probability is {probability}{each}."
    else:
        stated = prose("$p_c$ is the conformance probability.")
    words = prose(
        "Decision rule. {} The decision rests on the unrounded numbers. {}",
        joined(map(_with_symbol, rules)),
        stated,
    )
    legend = prose("The drawing shows the value ±\u00a0$U$ in its tolerance zone.")
    yield paragraph(joined([words, legend]), small=True)
    parts = Parts(evaluation)
    sources = parts.said_once(
        (name, source) for name, own in parts.results.items() for source in _sources(own)
    )
    words = prose("Source of the limits: {}.", joined(sources, "; "))
    yield paragraph(joined([words, RANGES_EXPLAINED if has_ranges(sources) else ""]), small=True)


def _sources(results: list[Result]) -> Iterator[str]:
    """Where the limits of a part have several sources, each names its features if they are few."""
    titles_by_source: dict[str, list[str]] = {}
    for result in results:
        if result.decision:
            source = result.decision.limits_source or "the specification given for this calibration"
            titles_by_source.setdefault(source, []).append(result.title)
    for source, titles in titles_by_source.items():
        if len(titles_by_source) == 1 or len(titles) > _MOST_FEATURES:
            yield source
        else:
            yield prose("{} ({})", source, joined(titles, "; "))


def _with_symbol(rule: str) -> str:
    """The uncertainty service words the rule, and U is the only symbol in it."""
    pieces = re.split(r"\b(U)\b", rule)
    return joined((formula("U") if piece == "U" else piece for piece in pieces), "")
