"""The published cases, and how one is run. The tests run these same cases."""

import json
from collections.abc import Iterator
from importlib.resources import files
from typing import Any, Literal, NamedTuple

from abbe.client import Client
from abbe.errors import InputError
from abbe.schema.base import Schema
from abbe.schema.geometry import ArtefactDescription, Figure

PUBLISHED = files(__package__) / "published"


class PublishedCase(Schema):
    name: str
    source: str
    call: Literal["calibrate", "budget", "compare", "fit", "decide", "risks", "capability"]
    request: dict[str, Any] = {}
    table: str = ""
    """Instead of the request: a file beside the cases."""
    options: dict[str, Any] = {}
    figures: list[Figure]


class Outcome(NamedTuple):
    case: PublishedCase
    figure: Figure
    computed: float | str

    @property
    def holds(self) -> bool:
        if isinstance(self.computed, str):
            return self.computed == self.figure.printed
        expected = self.figure.expected
        try:
            expected = float(self.figure.printed) if expected is None else expected
        except ValueError:
            return False
        return abs(self.computed - expected) <= self.figure.tolerance


def own_cases() -> list[PublishedCase]:
    paths = sorted(
        (p for p in PUBLISHED.iterdir() if p.name.endswith(".json")), key=lambda p: p.name
    )
    return [PublishedCase(**case) for path in paths for case in json.loads(path.read_bytes())]


def plugin_cases(artefact: ArtefactDescription) -> list[PublishedCase]:
    return [
        PublishedCase(
            name=case.name,
            source=case.source,
            call="calibrate",
            request={"artefact": artefact.name, "measurement": case.measurement},
            figures=case.figures,
        )
        for case in artefact.cases
    ]


def all_cases(client: Client) -> list[PublishedCase]:
    artefacts = [client.artefact(each.name) for each in client.artefacts().artefacts]
    return [case for artefact in artefacts for case in plugin_cases(artefact)] + own_cases()


def outcomes(client: Client, case: PublishedCase) -> Iterator[Outcome]:
    body = (PUBLISHED / case.table).read_bytes() if case.table else case.request
    try:
        reply = getattr(client, case.call)(body, **case.options).model_dump()
    except InputError as error:
        yield from (Outcome(case, figure, f"refused: {error}") for figure in case.figures)
        return
    yield from (Outcome(case, figure, _at(reply, figure.path)) for figure in case.figures)


def _at(data: Any, path: str) -> float | str:
    """Follow a path. In a list, a step is an item's name; a list of names ends as one text."""
    for step in path.split("/"):
        if isinstance(data, list):
            data = {_name(item, place): item for place, item in enumerate(data)}
        if not isinstance(data, dict) or data.get(step) is None:
            return "missing"
        data = data[step]
    if isinstance(data, bool):
        return "yes" if data else "no"
    if isinstance(data, list):
        return ", ".join(map(str, data)) or "none"
    return data if isinstance(data, float | int) else str(data)


def _name(item: Any, place: int) -> str:
    keys = ("name", "artefact", "measurand", "lab", "lab_a", "lab_b")
    if not isinstance(item, dict):
        return str(place)
    if "estimator" in item and "results" not in item:
        return str(item["estimator"])
    return ", ".join(item[key] for key in keys if item.get(key)) or str(place)
