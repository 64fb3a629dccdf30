"""The order in which equations are evaluated. They may be written in any order."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from abbe.errors import did_you_mean
from abbe.language import Equation
from abbe.work import stop_if_abandoned

PI = ("pi", "π")


def in_order(
    equations: list[Equation], inputs: Collection[str]
) -> list[tuple[Equation, list[Equation]]]:
    """Each equation after those that it needs.

    An implicit one comes with its loop: the equations that it uses and that use its unknown.
    """
    by_name = _by_name(equations, inputs)
    needs = {each.name: [name for name in each.uses() if name in by_name] for each in equations}
    users: dict[str, list[str]] = {name: [] for name in by_name}
    for user, names in needs.items():
        for name in names:
            users[name].append(user)
    loops = {
        each.name: (_reach(needs, [each.name]) & _reach(users, [each.name])) - {each.name}
        for each in equations
        if each.start
    }
    for name, loop in loops.items():
        coupled = sorted(loop & loops.keys())
        if coupled:
            by_name[name].refuse(
                f"it and {coupled[0]!r} are implicit in each other; eliminate one of the two"
            )
        inside = loop | {name}
        if any(step.operation == "name" and step.text in inside for step in by_name[name].start):
            by_name[name].refuse(f"the starting value cannot depend on {name!r}; change it")
        from_outside = []
        for member in sorted(inside):
            from_outside += [needed for needed in needs[member] if needed not in inside]
        needs[name] = from_outside
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        name = error.args[1][0]
        by_name[name].refuse(
            f"{name!r} depends on itself; if that is meant, "
            f"write {name} = solve({name} = ..., starting value)"
        )
    position = {name: index for index, name in enumerate(order)}
    ordered = []
    for name in order:
        members = sorted(loops.get(name, ()), key=position.__getitem__)
        ordered.append((by_name[name], [by_name[each] for each in members]))
    return ordered


def _by_name(equations: list[Equation], inputs: Collection[str]) -> dict[str, Equation]:
    by_name: dict[str, Equation] = {}
    for equation in equations:
        if equation.name in by_name or equation.name in inputs:
            what = "an input" if equation.name in inputs else "defined by another equation"
            equation.refuse(f"{equation.name!r} is already {what}; choose another name")
        by_name[equation.name] = equation
    for equation in equations:
        for name in equation.uses():
            if name not in by_name and name not in inputs and name not in PI:
                hint = did_you_mean(name, [*inputs, *by_name])
                equation.refuse(
                    f"{name!r} is neither an input nor defined by an equation{hint}; "
                    "add it to the inputs or correct the name"
                )
    return by_name


def _reach(edges: Mapping[str, list[str]], starts: Iterable[str]) -> set[str]:
    stop_if_abandoned()
    found = set(starts)
    pending = list(found)
    while pending:
        fresh = set(edges[pending.pop()]) - found
        found |= fresh
        pending += fresh
    return found
