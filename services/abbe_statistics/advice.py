"""What a pilot would want to be told about an evaluated measurand."""

from collections import Counter
from collections.abc import Iterator

from abbe.rounding import plain
from abbe.schema.statistics import Measurand
from abbe_statistics.consistency import SIGNIFICANCE
from abbe_statistics.dataset import Dataset
from abbe_statistics.estimators import ALLOW_FOR_EXCESS
from abbe_statistics.largest_subset import MOST_TIES


def advice(measurand: Measurand, data: Dataset) -> Iterator[str]:
    yield from _on_reference_value(measurand)
    yield from _on_repeats(measurand, data)
    if (link := measurand.link) and link.p_value is not None and link.p_value < SIGNIFICANCE:
        yield (
            f"the linking laboratories disagree (p = {link.p_value:.2g}), so the link is doubtful."
        )
    linking = measurand.link.labs if measurand.link else []
    for result in measurand.results:
        if result.lab in linking and (result.excluded or abs(result.en or 0) > 1):
            yield f"{result.lab} is discrepant here and yet carries the link, so that is doubtful."
    if short := [
        f"{result.lab} ({plain(result.claim.least_supported_uncertainty, 3)})"
        for result in measurand.results
        if result.claim and not result.claim.supported
    ]:
        yield (
            "these results do not support their claimed uncertainty, but only the one in "
            f"brackets: {', '.join(short)}."
        )


def _on_reference_value(measurand: Measurand) -> Iterator[str]:
    included = [result for result in measurand.results if result.included]
    if measurand.estimator == "reference_lab":
        return
    if not measurand.consistent and measurand.estimator not in ALLOW_FOR_EXCESS:
        yield (
            f"the {len(included)} results in the reference value are inconsistent, so its "
            "uncertainty may be too small."
        )
    if measurand.standard_uncertainty == 0:
        yield (
            "most results are equal, so the robust mean has no uncertainty; choose "
            "another estimator."
        )
    if len(measurand.excluded) > len(included) / 2 and len(measurand.excluded) > 1:
        yield (
            f"{len(measurand.excluded)} results were excluded and {len(included)} remain; "
            "an estimator such as mandel_paule may suit these results better."
        )
    heaviest = max(included, key=lambda result: result.weight or 0)
    is_constant = len(measurand.references) == 1 and measurand.references[0].drift is None
    # One of two results always has half the weight or more.
    if is_constant and heaviest.weight and heaviest.weight > (0.5 if len(included) > 2 else 0.8):
        yield (
            f"{heaviest.lab} carries {100 * heaviest.weight:.0f} % of the weight of the "
            "reference value."
        )
    if count := len(measurand.ties):
        yield (
            f"there are {'at least ' if count == MOST_TIES else ''}{count + 1} consistent subsets "
            "of this size; the one with the least χ² was used."
        )


def _on_repeats(measurand: Measurand, data: Dataset) -> Iterator[str]:
    request = data.request
    for test in measurand.stability:
        if test.significant and not request.drift:
            where = f" in loop {test.loop}" if test.loop else ""
            yield (
                f"the pilot's results{where} drift (p = {test.p_value:.2g}), but the reference "
                "value is constant; set drift, or add an instability."
            )
    if request.drift and any(row.is_pilot and not row.given.include for row in data.rows):
        yield "some of the pilot's results are kept out, so they do not help to fix the drift."
    if request.repeat_correlation is None:
        counts = Counter(row.lab for row in data.rows)
        pilots = sum(row.is_pilot for row in data.rows)
        repeated = dict.fromkeys(
            row.lab
            for row in data.rows
            if row.given.repeatability is None
            and (
                (pilots if row.is_pilot else counts[row.lab]) > 1
                or row.given.link_deviation is not None
            )
        )
        if repeated:
            yield (
                f"the repeated results of {', '.join(repeated)} are taken as independent, which "
                "they seldom are; give repeatability or repeat_correlation."
            )
    if len(data.loops) > 1 and data.observations.independent:
        yield "no correlation joins the loops, so each reference value rests on its own loop alone."
