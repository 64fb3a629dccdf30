"""The validation report, for an assessor."""

import datetime
import platform
from collections.abc import Iterator
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from abbe import __version__
from abbe.client import Client
from abbe.errors import InputError
from abbe.examples import example
from abbe.rounding import plain
from abbe_cli.connection import connect
from abbe_cli.exits import tell
from abbe_cli.saving import check_target, save
from abbe_cli.validation.cases import Outcome, all_cases, outcomes
from abbe_reporting.document import (
    Block,
    Column,
    Layout,
    Strong,
    bullets,
    heading,
    paragraph,
    table,
)
from abbe_reporting.page import to_html
from abbe_reporting.pdf import to_pdf
from abbe_reporting.sheets import to_csv

_LIBRARIES = ("numpy", "scipy", "pint")


def validate_to(target: Path, url: str | None) -> bool:
    """Run every case and write the report. True if every figure holds."""
    check_target(target, [])
    if (ending := target.suffix.lower()) not in (".pdf", ".html", ".csv"):
        raise InputError("--output", "its ending must be .pdf, .html or .csv")
    with connect(url) as client:
        found = [outcome for case in all_cases(client) for outcome in outcomes(client, case)]
        versions, warnings = _versions(client, url), client.artefacts().warnings
    failed = [outcome for outcome in found if not outcome.holds]
    cases = len({(each.case.name, each.case.source) for each in found})
    verdict = f"{len(found) - len(failed)} of {len(found)} figures hold, in {cases} cases."
    if ending == ".csv":
        own = [{"case": o.case.name, "source": o.case.source} | _row(o) for o in found]
        save(
            target,
            to_csv(
                {**row, "note": o.figure.note, "versions": "; ".join(versions)}
                for row, o in zip(own, found, strict=True)
            ),
        )
    else:
        today = datetime.date.today().isoformat()
        blocks = [*_summary(verdict, versions + warnings, failed), *_details(found)]
        layout = Layout(
            "Validation of Abbe", blocks, today, f"Validation of Abbe, {today}", date=today
        )
        save(target, to_pdf(layout) if ending == ".pdf" else to_html(layout))
    for each in failed:
        tell(f"FAIL  {each.case.name}: {each.figure.path} is {each.computed}")
    print(f"{verdict} The report is {target}.")
    return not failed


def _versions(client: Client, url: str | None) -> list[str]:
    remote = client.decide(example("decide", "json").encode()).abbe_version
    lines = [f"Abbe {remote}, {'on a server' if url else 'as installed here'}"]
    lines += [f"Plugin {each.name} {each.version}" for each in client.artefacts().artefacts]
    if url:
        return [*lines, f"The cases of Abbe {__version__}"]
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return [
        *lines,
        f"Python {platform.python_version()} on {platform.system()} "
        f"{platform.machine()}, {libraries}",
    ]


def _summary(verdict: str, versions: list[str], failed: list[Outcome]) -> Iterator[Block]:
    yield heading("Not validated" if failed else "Validated")
    yield paragraph(verdict)
    if failed:
        yield bullets(f"{each.case.name}: {each.figure.path}" for each in failed)
    yield paragraph(
        "Each case was sent through the API that users call. A figure holds if the computed one "
        "lies within the tolerance of the printed one. Where a source prints a wrong figure or "
        "none, the figure expected from an independent computation stands beside it, with a note. "
        "This validates the arithmetic of these cases, not a laboratory's models or inputs."
    )
    yield heading("Versions")
    yield bullets(versions)


def _row(outcome: Outcome) -> dict[str, str]:
    figure, computed = outcome.figure, outcome.computed
    steps = [step for step in figure.path.split("/") if step not in ("measurands", "results")]
    return {
        "figure": " · ".join(steps).replace("_", " "),
        "printed": figure.printed,
        "expected": "" if figure.expected is None else plain(figure.expected),
        "computed": computed if isinstance(computed, str) else plain(computed, 9),
        "tolerance": plain(figure.tolerance, 2) if figure.tolerance else "",
        "verdict": "holds" if outcome.holds else Strong("FAILS"),
    }


def _details(found: list[Outcome]) -> Iterator[Block]:
    yield heading("Cases")
    for (name, source), group in groupby(found, lambda each: (each.case.name, each.case.source)):
        own = list(group)
        notes = list(dict.fromkeys(each.figure.note for each in own if each.figure.note))
        yield heading(name, 2)
        yield paragraph(
            " ".join([f"Source: {source}.", *(f"({n}) {t}" for n, t in enumerate(notes, 1))]),
            small=True,
        )
        titles = ("Printed", "Expected", "Computed", "Tolerance", "Verdict", "Note")
        columns = [Column("Figure", "wide"), *(Column(title, "text") for title in titles)]
        rows = [
            [
                *_row(each).values(),
                f"({notes.index(each.figure.note) + 1})" if each.figure.note else "",
            ]
            for each in own
        ]
        yield table(columns, rows)
