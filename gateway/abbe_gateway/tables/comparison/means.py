"""A comparison's own means and En as the checksum of its reading."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.numbers import Number, NumberReader
from abbe_gateway.tables.comparison.labels import Sort, sort_of_laboratory
from abbe_gateway.tables.comparison.rows import SUMMARY, Found, Summary
from abbe_gateway.tables.labels import continues_a_series, row_options
from abbe_gateway.tables.rounded import Rounded
from abbe_gateway.tables.upload import Upload

Groups = dict[tuple[str, str], list[Found]]
_HALF_A_STEP = 0.51
_FORMULAS = 3
"""About so many of the uncertainties that a mean may have lie near those of the laboratories."""
_NO_COINCIDENCE, _DOUBTFUL_COINCIDENCE = 0.003, 0.03
_USUALLY_A_LABORATORY = 100
"""The first row, or one that is counted like the rest, is a mean so much less often."""
_OFF_BY_TWO = 0.15
"""How close to a half or to twice each En must be, to tell of a wrong coverage factor."""


class Mean(NamedTuple):
    value: float
    uncertainties: tuple[float, ...]
    """The figures that a table may print beside it."""


def by_measurand(found: Sequence[Found]) -> Groups:
    groups: Groups = defaultdict(list)
    for each in checking(found):
        groups[each.measurand].append(each)
    return groups


def _standard(each: Found) -> float:
    result = each.result
    if "standard_uncertainty" in result:
        return float(result["standard_uncertainty"])
    return float(result["expanded_uncertainty"] / (result["coverage_factor"] or 1))


def _is_usable(group: Sequence[Found]) -> bool:
    """Whether means can be taken of the figures as they stand."""
    stop_if_abandoned()
    units = {(each.result.get("unit"), each.result.get("uncertainty_unit")) for each in group}
    return (
        len(group) > 1
        and all(each.has_uncertainty and "value" in each.result for each in group)
        and len(units) == 1
        and all(
            1e-60 < _standard(each) < 1e60 and abs(each.result["value"]) < 1e60 for each in group
        )
    )


def _weighted_mean(group: Sequence[Found]) -> Mean:
    weights = [_standard(each) ** -2 for each in group]
    total = math.fsum(weights)
    value = (
        math.fsum(w * each.result["value"] for w, each in zip(weights, group, strict=True)) / total
    )
    return Mean(value, (total**-0.5,))


def _means(group: Sequence[Found]) -> Iterator[Mean]:
    included = [each for each in group if each.result.get("include", True)]
    for results in [group] if len(included) in (0, 1, len(group)) else [included, group]:
        stop_if_abandoned()
        yield _weighted_mean(results)
        values, count = [each.result["value"] for each in results], len(results)
        mean = math.fsum(values) / count
        spread = math.sqrt(math.fsum((x - mean) ** 2 for x in values) / (count - 1))
        sizes = [_standard(each) for each in checking(results)]
        yield Mean(
            mean, (spread, spread / count**0.5, math.hypot(*sizes) / count, statistics.fmean(sizes))
        )


class _Match(NamedTuple):
    suspect: Found
    chance: float
    """Roughly how likely it is that a laboratory agrees so well with a mean of the others."""


def _as_mean_of(suspect: Found, others: Sequence[Found]) -> _Match | None:
    """Whether a result is a mean of the others, both in value and in uncertainty."""
    if len(others) < 2 or not _is_usable([*others, suspect]):
        return None
    value, size = suspect.reader.figures_if_clear(suspect.line)
    if not (value and size and size.value):
        return None
    standard = _standard(suspect)
    printed = Rounded.of(size).scaled(standard / size.value)
    if not any(_is_printed_as(mean, value, printed) for mean in _means(others)):
        return None
    values = [each.result["value"] for each in others]
    spread = max(values) - min(values)
    chance_of_value = min(1.0, 2 * value.step / spread) if spread else 1.0
    chance_of_size = min(1.0, _FORMULAS * (size.step / size.value + 0.01))
    return _Match(suspect, chance_of_value * chance_of_size)


def _is_printed_as(mean: Mean, value: Number, uncertainty: Rounded) -> bool:
    if abs(mean.value - value.value) > _HALF_A_STEP * value.step:
        return False
    return any(Rounded(k * u).rounds_to(uncertainty) for u in mean.uncertainties for k in (1, 2))


def without_means(
    found: list[Found], kept: set[int], names: set[str], upload: Upload
) -> list[Found]:
    """Leave out what is the mean of the others in value and in uncertainty, whatever its label."""
    groups = by_measurand(found)
    appearances = Counter(
        lab for group in checking(groups.values()) for lab in {e.result["lab"] for e in group}
    )
    matches: dict[str, list[_Match]] = defaultdict(list)
    for group in groups.values():
        stop_if_abandoned()
        if match := _mean_among(group, kept, names):
            matches[match.suspect.result["lab"]].append(match)
    means = {id(match.suspect) for match in matches.pop("", [])}
    # A laboratory that is at the mean in only some of its measurands is so by chance.
    labels = {
        lab
        for lab, matched in checking(matches.items())
        if 2 * len(matched) > appearances[lab] and _is_a_mean(lab, matched, groups, upload)
    }
    results = []
    for each in checking(found):
        if id(each) in means or each.result["lab"] in labels or _is_called_one(each, kept, names):
            with upload.on_sheet(each.sheet):
                upload.leave_out(each.line, SUMMARY, each.result["lab"])
        else:
            _refuse_if_doubtful(each, kept, names, upload)
            results.append(each)
    return results


def _is_called_one(each: Found, kept: set[int], names: set[str]) -> bool:
    """A block or a sheet called KCRV may stand among those of the laboratories."""
    lab = each.result["lab"]
    is_asked_for = lab in names or each.line.number in kept
    return sort_of_laboratory(lab) == Sort.SUMMARY and not is_asked_for


def _mean_among(group: Sequence[Found], kept: set[int], names: set[str]) -> _Match | None:
    """A mean stands last or first, or is called a reference."""
    references = [
        n
        for n, each in enumerate(checking(group))
        if sort_of_laboratory(each.result["lab"]) == Sort.REFERENCE
    ]
    for place in dict.fromkeys([*references[:1], len(group) - 1, 0]):
        suspect = group[place]
        if suspect.line.number in kept or suspect.result["lab"] in names:
            continue
        if match := _as_mean_of(suspect, [*group[:place], *group[place + 1 :]]):
            return match
    return None


def _is_a_mean(lab: str, matched: Sequence[_Match], groups: Groups, upload: Upload) -> bool:
    if sort_of_laboratory(lab) == Sort.REFERENCE:
        return True
    first, chance = matched[0].suspect, math.prod(match.chance for match in matched)
    group = groups[first.measurand]
    others = [each.result["lab"] for each in group if each is not first]
    if first is not group[-1] or continues_a_series(lab, others):
        chance *= _USUALLY_A_LABORATORY
    if chance < _NO_COINCIDENCE:
        return True
    row = first.line.number
    if chance < _DOUBTFUL_COINCIDENCE:
        with upload.on_sheet(first.sheet):
            first.line.refuse(
                "",
                f"{lab!r} equals the mean of the others, and may be it; {row_options(first.line)}",
            )
    if _standard(first) < min(_standard(each) for each in group if each is not first):
        upload.warn(
            f"Row {row} ({lab}) equals the mean of the others, but was counted as a laboratory. "
            f"If it is their mean, set the option skip_rows to {row}."
        )
    return False


def _refuse_if_doubtful(each: Found, kept: set[int], names: set[str], upload: Upload) -> None:
    lab, line = each.result["lab"], each.line
    if lab and sort_of_laboratory(lab) != Sort.REFERENCE:
        return
    with upload.on_sheet(each.sheet):
        if not lab:
            line.refuse(
                each.view.columns["lab"].text,
                "it is empty; complete or remove the result of this row",
            )
        if lab not in names and line.number not in kept and each.result.get("include", True):
            line.refuse(
                "",
                f"{lab!r} may be a laboratory or a reference value; {_options_for(each)}, or "
                f"reference_lab to {lab} if the others are to be compared with it",
            )


def _options_for(each: Found) -> str:
    """How to count a result, or leave it out. Side by side, its row has others too."""
    if "lab" not in each.view.labels:
        return row_options(each.line)
    position = each.view.columns["value"].position + 1
    return (
        f"rename it if it counts, or set the option columns to '{position}=ignore' if it does not"
    )


def check_means(summaries: Sequence[Summary], groups: Groups, upload: Upload) -> None:
    """A row that is called the mean should be that of the results above it."""
    checked = set()
    for row in summaries:
        stop_if_abandoned()
        said, measurand = heading(row.label), row.after.measurand
        is_mean = said.says("mean") or said.is_symbol("x̄.*")
        is_reference = said.says("reference", "assigned") or said.is_symbol("xref")
        group = groups.get(measurand, [])
        if measurand in checked or not (is_mean or is_reference) or not row.value:
            continue
        checked.add(measurand)
        if not _is_usable(group):
            continue
        if _is_a_centre(row.value, group):
            upload.confirm(f"Row {row.line.number} ({row.label}) agrees with the results above it.")
        elif is_mean:
            upload.warn(
                f"Row {row.line.number} ({row.label}) is {row.value.value:.10g}, but the results "
                f"above it have the weighted mean {_weighted_mean(group).value:.8g}. "
                "Check how the table was read, unless that row leaves some of them out."
            )


def _is_a_centre(printed: Number, group: Sequence[Found]) -> bool:
    """Rounded uncertainties move a weighted mean by a small part of the results' spread."""
    values = [each.result["value"] for each in group]
    steps = (
        number.step
        for each in checking(group)
        if (number := each.reader.figures_if_clear(each.line)[0])
    )
    allowed = printed.step + max(steps, default=0) / 2 + 0.02 * (max(values) - min(values))
    centres = [*(mean.value for mean in _means(group)), statistics.median(values)]
    return any(abs(centre - printed.value) <= allowed for centre in centres)


def check_en(groups: Groups, numbers: NumberReader, upload: Upload) -> None:
    """En that are all half or twice what the results give tell of a wrong coverage factor."""
    ratios, column = [], None
    for group in checking(groups.values()):
        has_one_unit = not group[0].result.get("uncertainty_unit")
        if not ("en" in group[0].view.columns and has_one_unit and _is_usable(group)):
            continue
        mean = _weighted_mean([e for e in group if e.result.get("include", True)] or group)
        for each in checking(group):
            column = each.view.columns.get("en")
            printed = numbers.read_if_clear(each.line.cell(column.position)) if column else None
            variance = _standard(each) ** 2 - mean.uncertainties[0] ** 2
            if printed and abs(printed.value) > 10 * printed.step and variance > 0:
                own = abs(each.result["value"] - mean.value) / (2 * math.sqrt(variance))
                ratios.append(own / abs(printed.value))
    if column is None or len(ratios) < 2:
        return
    for factor, words in ((0.5, "half"), (2, "twice")):
        if all(abs(ratio / factor - 1) < _OFF_BY_TWO for ratio in ratios):
            upload.warn(
                f"The results give {words} the figures under {column.text!r}. "
                "Check the coverage factor that their uncertainties were read with."
            )
    if abs(statistics.median(ratios) - 1) < _OFF_BY_TWO:
        upload.confirm(f"The column {column.text!r} agrees with the results.")
