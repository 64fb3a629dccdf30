"""The names of results that belong to a section or a direction."""

import re

from abbe.plugin import InputError


def names_for(what: str, field: str, labels: list[str]) -> list[tuple[str, str]]:
    """For each label, the result's name and its description: `diameter_middle_0`."""
    names: dict[str, str] = {}
    for index, label in enumerate(labels):
        signed = re.sub(r"(?<!\w)[-−](?=\d)", "minus_", label.lower())
        name = "_".join([what, *re.findall(r"\w+", signed)])[:60]
        if name in names or (name == what and len(labels) > 1):
            raise InputError(
                f"{field}[{index}].name", "give each a name of its own, like 'middle, 0°'"
            )
        names[name] = f"{what.capitalize()}, {label}" if label else what.capitalize()
    return list(names.items())
