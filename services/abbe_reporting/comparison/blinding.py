"""What a report may show of a comparison under blind codes.

Its readers know the schedule: who measured when and in which loop, who the pilot is, and who
links. So no report ties any of that to a code.
"""

from typing import Any

from pydantic import BaseModel

from abbe.schema.statistics import Comparison, Equivalence, Measurand, Pair, Scores
from abbe.work import checking, claim_memory
from abbe_reporting.comparison.traits import drifts
from abbe_reporting.formats.mathematics.prose import prose

_COPIED_MEASURAND = 3500
_COPIED_RESULT = 1300
"""In bytes, of a result or a pair. What they hold in turn is shared with the original."""


class ShownMeasurand(Measurand):
    """A measurand without what its reports must withhold."""

    values_withheld: bool = False
    """With loops or drift, x − d is the reference value of a laboratory's loop and date, and u
    beside U(d) gives that value's uncertainty. So x and u are withheld, and whatever gives u."""
    repeats_withheld: bool = False
    """A code with several results is the pilot's, or one of few. So only one is shown."""


def shown_comparison(comparison: Comparison) -> Comparison:
    """A participant's own copy has its code, and nothing to withhold."""
    is_blind = bool(comparison.codes) and not comparison.participant
    measurands = [shown(each, blind=is_blind) for each in checking(comparison.measurands)]
    changes: dict[str, object] = {"measurands": measurands}
    if any(each.repeats_withheld for each in measurands):
        # The counts of results would show the repeats.
        changes |= {"laboratories": [], "en_above_one_share": None}
    return comparison.model_copy(update=changes)


def shown(measurand: Measurand, *, blind: bool = False) -> ShownMeasurand:
    if isinstance(measurand, ShownMeasurand):
        return measurand
    claim_memory(_COPIED_MEASURAND, "format")
    if not blind and not measurand.blind:
        return ShownMeasurand.model_construct(**dict(measurand))
    copy = _copy_of(measurand)
    copy.blind = True
    copy.values_withheld = drifts(copy) or len({result.loop for result in copy.results}) > 1
    indices = _one_for_each_code(copy.results)
    copy.repeats_withheld = len(indices) < len(copy.results)
    copy.pairs = [] if copy.values_withheld else _among(copy.pairs, indices)
    copy.results = [copy.results[index] for index in indices]
    if copy.values_withheld or copy.repeats_withheld or copy.repeats or copy.stability:
        # Steps go loop by loop and take the pilot's labels together, and repeats share a weight.
        copy.steps = []
        for result in copy.results:
            result.weight = result.en_before_exclusion = result.leave_one_out = None
    for result in copy.results:
        result.date = result.loop = ""
        if copy.values_withheld and result.scores:
            result.scores = Scores(z=result.scores.z, z_signal=result.scores.z_signal, zeta=None)
    for reference in copy.references:
        reference.date = ""
    for test in copy.stability:
        test.indices = []
    for repeats in copy.repeats:
        repeats.indices = []
    for estimate in copy.estimates:
        # A code that is dropped twice has repeats, and the order is that of the steps.
        estimate.excluded = sorted(set(estimate.excluded))
    if copy.link:
        copy.link.labs = []
    return copy


def _copy_of(measurand: Measurand) -> ShownMeasurand:
    """Deep enough that the fields of its parts may be changed."""

    def copied(value: object) -> object:
        if isinstance(value, list):
            claim_memory(_COPIED_RESULT * len(value), "format")
            return list(map(copied, checking(value)))
        return value.model_copy() if isinstance(value, BaseModel) else value

    fields: dict[str, Any] = {name: copied(value) for name, value in measurand}
    return ShownMeasurand.model_construct(**fields)


def blind_notice(comparison: Comparison) -> str:
    """What is withheld; empty if the laboratories go by their names."""
    measurands = [shown(each) for each in comparison.measurands]
    if not any(each.blind for each in measurands):
        return ""
    notice = "The laboratories go by codes, and their dates and loops are withheld."
    if any(each.values_withheld for each in measurands):
        notice += prose(
            " With loops or drift, so are $x$, $u$, the weights, the steps of exclusion, the "
            "pairs, the least supported $U$, $z′$, $ζ$ and any leave-one-out deviations, from "
            "which those would follow."
        )
    if any(each.repeats_withheld for each in measurands):
        notice += " Of a laboratory's repeated results, only the most discrepant is shown."
    return notice


def _one_for_each_code(results: list[Equivalence]) -> list[int]:
    """The index of each code's result with the largest |En|; one that was kept out comes last."""

    def rank(index: int) -> tuple[bool, float]:
        result = results[index]
        return result.included or result.excluded, abs(result.en or 0)

    by_code: dict[str, list[int]] = {}
    for index, result in enumerate(results):
        by_code.setdefault(result.lab, []).append(index)
    return sorted(max(indices, key=rank) for indices in by_code.values())


def _among(pairs: list[Pair], indices: list[int]) -> list[Pair]:
    """The pairs of the results that are shown, numbered anew."""
    renumbered = {index: number for number, index in enumerate(indices)}
    kept = [pair for pair in pairs if pair.index_a in renumbered and pair.index_b in renumbered]
    for pair in kept:
        pair.index_a, pair.index_b = renumbered[pair.index_a], renumbered[pair.index_b]
    return kept
