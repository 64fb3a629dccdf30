"""Which results a decision judges, and against which limits."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from abbe.errors import InputError, Violation, no_such, within
from abbe.parts import in_part
from abbe.rounding import decimal
from abbe.schema.conformity import DecisionRule, ResultLimits, Rule, StatedLimits, Tolerance
from abbe.schema.uncertainty import Output
from abbe.units import Unit, parse_unit
from abbe.work import checking, stop_if_abandoned


class NoLimitsError(InputError):
    """A decision is asked for, and there is nothing to judge by."""


class Measurand(NamedTuple):
    """An output of a model, with the part that it belongs to and the unit of its result."""

    part: str
    output: Output
    unit: Unit


class Criterion(NamedTuple):
    """What one result is judged by."""

    rule: Rule
    """With the limits and the guard band, in the result's unit."""
    source: str
    warnings: list[str]
    are_values: bool
    """Whether the request stated the limits as values, and so may have meant deviations."""
    unit_is_assumed: bool
    """Whether it stated the limits of a deviation with no unit, and so may have meant another."""


Criteria = dict[tuple[str, str], Criterion]
"""By the names of the part and of the result."""


class _Statement(NamedTuple):
    """Limits in the request, and the field that holds them."""

    field: str
    limits: StatedLimits
    unit: str
    source: str = ""


def criteria_for(
    decision: DecisionRule, measurands: Sequence[Measurand], checked_parts: Collection[str]
) -> Criteria:
    """A part that a functional check judges needs no limits."""
    statements = _Statements(decision)
    stated = [(each, statements.for_result(each)) for each in checking(measurands)]
    judged = [
        (each, own) for each, own in checking(stated) if own or _has_own_limits(each, decision)
    ]
    _check_all_are_used(decision, statements, stated)
    _check_no_section_is_missed(statements, measurands)
    _check_all_parts_are_judged(decision, measurands, [each for each, _ in judged], checked_parts)
    _check_units_are_clear(judged)
    band_unit = _unit_of_guard_band(decision, [each for each, _ in judged])

    criteria = {}
    for measurand, statement in checking(judged):
        try:
            criterion = _criterion(decision, measurand, statement, band_unit)
        except InputError as error:
            raise InputError.of(in_part(measurand.part, v) for v in error.violations) from None
        criteria[measurand.part, measurand.output.name] = criterion
    return criteria


class _Statements:
    def __init__(self, decision: DecisionRule) -> None:
        self._named = decision.results
        self.by_part_and_result = {
            (each.part, each.result): _Statement(
                f"decision.limits[{index}]", each, each.unit or decision.unit, each.source
            )
            for index, each in enumerate(decision.limits)
        }
        if decision.states_limits:
            self.by_part_and_result["", ""] = _Statement("decision", decision, decision.unit)

    def for_result(self, measurand: Measurand) -> _Statement | None:
        """The most specific. Those that name no result are for the main ones, or the named."""
        part, output = measurand.part, measurand.output
        is_main = output.name in self._named if self._named else not output.auxiliary
        for key in ((part, output.name), (part, ""), ("", output.name), ("", "")):
            if key in self.by_part_and_result and (key[1] or is_main):
                return self.by_part_and_result[key]
        return None


def _has_own_limits(measurand: Measurand, decision: DecisionRule) -> bool:
    """Whether it is judged by its specification. One that is named must have one."""
    output = measurand.output
    if not decision.results:
        return output.specification is not None
    if output.name in decision.results and output.specification is None:
        message = f"{output.name} has no limits of its own; state them"
        raise InputError.of([in_part(measurand.part, Violation("decision.upper_limit", message))])
    return output.name in decision.results


def _check_all_are_used(
    decision: DecisionRule,
    statements: _Statements,
    stated: Sequence[tuple[Measurand, _Statement | None]],
) -> None:
    """Limits that judge nothing are a slip. General ones may all be replaced by specific ones."""
    measurands = [each for each, _ in stated]
    for (part, result), statement in statements.by_part_and_result.items():
        stop_if_abandoned()
        parts = [each.part for each in measurands if each.part]
        if part and part not in parts:
            raise InputError(f"{statement.field}.part", no_such("part", part, parts))
        outputs = [each.output for each in measurands if part in ("", each.part)]
        names = list(dict.fromkeys(output.name for output in outputs))
        if result and result not in names:
            raise InputError(f"{statement.field}.result", no_such("result", result, names))
        if decision.results:
            has_main = any(name in decision.results for name in names)
        else:
            has_main = any(not output.auxiliary for output in outputs)
        if not (result or has_main):
            field = "result" if isinstance(statement.limits, ResultLimits) else "results"
            raise InputError(
                f"{statement.field}.{field}",
                f"name the results that the limits are for, from {', '.join(names)}",
            )


def _check_no_section_is_missed(statements: _Statements, measurands: Sequence[Measurand]) -> None:
    """Limits for `diameter` in every part would pass over one that has `diameter_top` instead."""
    stated = statements.by_part_and_result
    present = {(each.part, each.output.name) for each in measurands}
    for_all_parts = {
        each.output.name: each.output for each in measurands if ("", each.output.name) in stated
    }
    for part, output, _ in measurands:
        if stated.keys() & {(part, output.name), (part, ""), ("", output.name)}:
            continue
        stop_if_abandoned()
        for name, named in for_all_parts.items():
            is_alike = (output.auxiliary, output.role) == (named.auxiliary, named.role)
            if is_alike and output.name.startswith(f"{name}_") and (part, name) not in present:
                raise InputError(
                    f"{stated['', name].field}.result",
                    f"part {part!r} has {output.name} in its place, which these limits would "
                    "miss; give that its limits too, or name the part that they are for",
                )


def _check_all_parts_are_judged(
    decision: DecisionRule,
    measurands: Sequence[Measurand],
    judged: Sequence[Measurand],
    checked_parts: Collection[str],
) -> None:
    """Otherwise one pin whose limits were forgotten would pass with its set."""
    covered = {*checked_parts, *(each.part for each in judged)}
    message = "no result has limits of its own; state them here"
    if decision.results:
        message = "it has none of the results that are named; name one of its own too"
    field = "decision.results" if decision.results else "decision.upper_limit"
    faults = [
        in_part(part, Violation(field, message))
        for part in dict.fromkeys(each.part for each in measurands)
        if part not in covered
    ]
    if faults:
        raise NoLimitsError.of(faults)


def _check_units_are_clear(judged: Sequence[tuple[Measurand, _Statement | None]]) -> None:
    units: dict[str, str] = {}
    for measurand, statement in judged:
        if statement is None or statement.unit:
            continue
        if units.setdefault(statement.field, measurand.unit.symbol) != measurand.unit.symbol:
            raise InputError(
                f"{statement.field}.unit",
                "the results differ in unit; give this one, or name `results`",
            )


def _unit_of_guard_band(decision: DecisionRule, judged: Sequence[Measurand]) -> str:
    """Unless it is stated, that of the main results."""
    if decision.unit or decision.guard_band is None or not judged:
        return decision.unit
    main = [each for each in judged if not each.output.auxiliary] or judged
    if len({each.unit.symbol for each in main}) > 1:
        raise InputError(
            "decision.unit", "the results differ in unit; give this one, or name `results`"
        )
    return main[0].unit.symbol


def _criterion(
    decision: DecisionRule, measurand: Measurand, statement: _Statement | None, band_unit: str
) -> Criterion:
    specification, warnings = measurand.output.specification, []
    tolerance: Tolerance
    if statement:
        with within(statement.field):
            tolerance, source = _tolerance(statement, measurand), statement.source
    else:
        assert specification is not None
        tolerance, source = specification, specification.source
        if specification.warning:
            warnings.append(specification.warning)
    with within("decision.unit"):
        band, on_band = _guard_band(decision, band_unit, measurand)
    rule = Rule.model_construct(
        rule=decision.rule,
        unit=measurand.unit.symbol,
        lower_limit=tolerance.lower_limit,
        upper_limit=tolerance.upper_limit,
        guard_band=band,
        guard_band_factor=decision.guard_band_factor,
        required_probability=decision.required_probability,
    )
    are_values = statement is not None and statement.limits.has_limits
    unit_is_assumed = False
    if statement and not statement.unit:
        unit_is_assumed = not are_values or measurand.output.test_point is not None
    return Criterion(rule, source, warnings + on_band, are_values, unit_is_assumed)


def _tolerance(statement: _Statement, measurand: Measurand) -> Tolerance:
    """The stated limits as values in the result's unit."""
    given, unit = statement.limits, measurand.unit
    with within("unit"):
        own = parse_unit(statement.unit, unit.kind) if statement.unit else unit
        factor = own.factor_to(unit)
        if given.has_limits and bool(own.offset) != bool(unit.offset):
            raise InputError(
                "", f"the limits could be temperatures or differences; give them in {unit.symbol}"
            )

    def limit(value: float | None, deviation: float | None, side: str) -> float | None:
        if deviation is not None:
            with within(f"{side}_deviation"):
                return float(decimal(_nominal(measurand.output)) + decimal(deviation * factor))
        return None if value is None else own.convert(value, unit)

    lower = limit(given.lower_limit, given.lower_deviation, "lower")
    upper = limit(given.upper_limit, given.upper_deviation, "upper")
    if lower is not None and upper is not None and lower >= upper:
        raise InputError("", "the upper limit must be greater than the lower; check both")
    return Tolerance.model_construct(lower_limit=lower, upper_limit=upper)


def _nominal(output: Output) -> float:
    if output.test_point:
        return 0.0  # The result is a deviation already.
    if output.nominal is None:
        raise InputError("", f"{output.name} has no nominal value; state its limits as values")
    return output.nominal


def _guard_band(
    decision: DecisionRule, symbol: str, measurand: Measurand
) -> tuple[float | None, list[str]]:
    """The stated width in the result's unit. A length is no guard band for a gauge's angles."""
    if decision.guard_band is None:
        return None, []
    output, unit = measurand.output, measurand.unit
    own = parse_unit(symbol, unit.kind)
    if own.kind != unit.kind and output.auxiliary and output.name not in decision.results:
        return None, [
            f"The guard band is {own.kind}, so a result that is {unit.kind} has its own U as its "
            "guard band. To set one for all, give guard_band_factor."
        ]
    return decision.guard_band * own.factor_to(unit), []
