"""One measurand in a comparison report."""

from collections.abc import Iterator

from abbe.schema.statistics import Equivalence, Measurand
from abbe.units import with_unit
from abbe_reporting.comparison_method import NAMES
from abbe_reporting.comparison_plots import label_of, results_plot, stability_plot
from abbe_reporting.document import Block, Column, Strong, figure, heading, paragraph, table
from abbe_reporting.numbers import digits, finer, fixed, per, places_in, places_of

_PAIR_COLUMNS = 10


def places_for(measurand: Measurand) -> int:
    """One number of decimal places for all of a measurand's values, in every format."""
    least = min(result.standard_uncertainty for result in measurand.results)
    needed = places_of(
        min([least, *(r.standard_uncertainty or least for r in measurand.references)])
    )
    reported = max(places_in(result.value) for result in measurand.results)
    return max(needed, min(reported, needed + 1))


def status_of(result: Equivalence) -> str:
    return "excluded" if result.excluded else "included" if result.included else "kept out"


def en_cell(en: float | None) -> str:
    return Strong(fixed(en, 2)) if en and abs(en) > 1 + 1e-9 else fixed(en, 2)


def measurand_blocks(measurand: Measurand) -> Iterator[Block]:
    places = places_for(measurand)
    yield heading(measurand.name or "Results", 2)
    yield paragraph(" ".join(_in_words(measurand, places)))
    yield _results(measurand, places) | {"keep_with_next": measurand.evaluable}
    if measurand.evaluable:
        yield figure(results_plot(measurand), _plot_caption(measurand))
    for test in measurand.stability:
        rate = with_unit(
            f"({digits(test.drift, 2)} ± {digits(2 * test.drift_uncertainty, 2)})", measurand.unit
        )
        yield figure(
            stability_plot(measurand, test),
            f"Stability{f' in loop {test.loop}' if test.loop else ''}: the pilot's results ± 2u. "
            f"They change by {rate} a year (k = 2), which is "
            f"{'' if test.significant else 'not '}significant (p = {fixed(test.p_value, 3)}).",
        )
    yield from _extras(measurand, places)
    if measurand.estimates:
        titles = [per(name, measurand.unit) for name in ("Reference value", "u", "τ")]
        rows = [
            [
                NAMES[e.estimator],
                *(fixed(x, places) for x in (e.reference_value, e.standard_uncertainty, e.tau)),
            ]
            for e in measurand.estimates
        ]
        yield table([Column("Estimator", "wide"), *map(Column, titles)], rows)
    if measurand.pairs:
        yield from _pairs(measurand)


def _in_words(measurand: Measurand, places: int) -> Iterator[str]:
    def sized(number: float | None) -> str:
        return with_unit(fixed(number, places).replace("-", "−"), measurand.unit).replace(
            " ", "\u00a0"
        )

    if not measurand.evaluable:
        yield "This measurand is not evaluable; the notes say why."
    for each in measurand.references:
        where = (f" in loop {each.loop}" if each.loop else "") + (
            f" on {each.date}" if each.date else ""
        )
        yield (
            f"Reference value{where} ({NAMES[measurand.estimator]}): "
            f"{sized(each.reference_value)}, "
            f"with u_ref = {sized(each.standard_uncertainty)}."
        )
        if each.drift is not None:
            yield (
                f"It drifts by {sized(each.drift)} a year, with u = "
                f"{sized(each.drift_uncertainty)}."
            )
    for name, number in (
        ("τ", measurand.tau),
        ("u_s", measurand.instability),
        ("σ", measurand.sigma_pt),
    ):
        if number is not None:
            yield f"{name} = {sized(number)}."
    for step in measurand.steps:
        before, after = step.before, step.after
        if measurand.exclusion in ("chi2", "largest_subset"):
            effect = f"p from {fixed(before.p_value, 3)} to {fixed(after.p_value, 3)}"
        else:
            effect = (
                f"R_B from {fixed(before.birge_ratio, 2)} (critical "
                f"{fixed(before.birge_critical, 2)}) "
                f"to {fixed(after.birge_ratio, 2)}"
            )
        yield (
            f"{step.lab} was excluded at En = {fixed(step.en, 2).replace('-', '−')}, which "
            f"took {effect}."
        )
    if measurand.birge_ratio is not None:
        yield (
            f"R_B = {fixed(measurand.birge_ratio, 2)} (critical "
            f"{fixed(measurand.birge_critical, 2)}), "
            f"χ² = {fixed(measurand.chi2, 2)} (p = {fixed(measurand.p_value, 3)}): "
            f"{'consistent' if measurand.consistent else 'not consistent'}."
        )
    for tie in measurand.ties:
        yield (
            f"Leaving out {', '.join(tie.excluded)} instead would give "
            f"{sized(tie.reference_value)}."
        )
    if link := measurand.link:
        yield (
            f"Linked through {', '.join(link.labs)}, the earlier reference value is "
            f"{sized(link.reference_value)}, with u = {sized(link.standard_uncertainty)}."
        )


def _plot_caption(measurand: Measurand) -> str:
    results, middle = measurand.results, any(each.date for each in measurand.references)
    caption = f"{measurand.name or 'Results'}. Bars: ±2u. Band: ±2u_ref"
    caption += " in the middle of the period." if middle else "."
    caption += " Square: excluded." * any(result.excluded for result in results)
    return caption + " Open circle: kept out." * any(status_of(r) == "kept out" for r in results)


def _fine(measurand: Measurand, places: int, *numbers: float | None) -> list[str]:
    """Small quantities in the finer unit, to the same last place as the values."""
    factor = finer(measurand.unit)[1]
    own = max(0, places - len(str(int(factor))) + 1)
    return [fixed(None if number is None else number * factor, own) for number in numbers]


def _results(measurand: Measurand, places: int) -> Block:
    fine = finer(measurand.unit)[0]
    columns = [
        Column("Laboratory", "wide"),
        Column("Date", "text"),
        Column(per("x", measurand.unit)),
        *(Column(per(name, fine)) for name in ("u", "d", "U(d)")),
        Column("En"),
        Column("Weight / %"),
        Column("Status", "text"),
    ]
    rows = [
        [
            label_of(result),
            result.date,
            fixed(result.value, places),
            *_fine(
                measurand,
                places,
                result.standard_uncertainty,
                result.deviation,
                result.expanded_uncertainty,
            ),
            en_cell(result.en),
            fixed(100 * result.weight, 1) if result.weight else "",
            status_of(result) if measurand.evaluable else "",
        ]
        for result in measurand.results
    ]
    return table(columns, rows)


def _extras(measurand: Measurand, places: int) -> Iterator[Block]:
    """The link, the claims and the scores, as far as there are any."""
    fine = finer(measurand.unit)[0]
    names = ("Linked d", "Linked U(d)", "Claimed U", "Least U")
    columns = [Column("Laboratory", "wide"), *(Column(per(name, fine)) for name in names)]
    columns[3:3] = [Column("Linked En")]
    columns += [Column("Claim", "text"), Column("z"), Column("z′"), Column("ζ")]
    rows = []
    for result in measurand.results:
        linked, claim, scores = result.linked, result.claim, result.scores
        row = [label_of(result), *[""] * 9]
        if linked:
            row[1:4] = (
                *_fine(measurand, places, linked.deviation, linked.expanded_uncertainty),
                en_cell(linked.en),
            )
        if claim:
            sizes = _fine(
                measurand, places, claim.claimed_uncertainty, claim.least_supported_uncertainty
            )
            row[4:7] = *sizes, "supported" if claim.supported else Strong("not supported")
        if scores:
            row[7:] = [fixed(score, 1) for score in (scores.z, scores.z_prime, scores.zeta)]
        if linked or claim or scores:
            rows.append(row)
    if rows:
        yield table(columns, rows)


def _pairs(measurand: Measurand) -> Iterator[Block]:
    """En of the row's result minus the column's, in tables that fit the page."""
    en = {(pair.index_b, pair.index_a): pair.en for pair in measurand.pairs}
    count = len(measurand.results)
    for first in range(0, count - 1, _PAIR_COLUMNS):
        among = range(first, min(count - 1, first + _PAIR_COLUMNS))
        rows = [
            [
                f"{b + 1}  {label_of(measurand.results[b])}",
                *(en_cell(None if (value := en.get((b, a))) is None else -value) for a in among),
            ]
            for b in range(first, count)
        ]
        yield table(
            [Column("En of pairs: row minus column", "wide"), *(Column(f"{a + 1}") for a in among)],
            rows,
        )
