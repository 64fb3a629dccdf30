"""The commands. Each imports what it needs when it runs, so that --help answers at once."""

import gc
import io
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from abbe.methods.estimators import ESTIMATORS
from abbe.methods.exclusion_rules import EXCLUSION_RULES
from abbe.methods.shapes import SHAPES
from abbe_cli.exits import CHECK_FAILED, EXIT_CODES, reported

_OBJECTS_A_COLLECTION = 50_000

app = typer.Typer(
    help="Dimensional calibration: results with their uncertainty, certificates and comparisons.",
    epilog=EXIT_CODES,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
plugin = typer.Typer(
    help="For the authors of plugins.", no_args_is_help=True, rich_markup_mode=None
)
app.add_typer(plugin, name="plugin")

Files = Annotated[list[Path], Argument(metavar="FILE...", help="One or more; - is standard input.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON; for several files, a line each.")]
Output = Annotated[
    Path | None,
    Option(
        "--output", "-o", help="A file, whose ending picks the format; with --format, a folder."
    ),
]
Format = Annotated[str | None, Option(help="Write FOLDER/NAME.FORMAT for each file.")]
Url = Annotated[
    str | None, Option(envvar="ABBE_URL", help="Use a running gateway. Its key is ABBE_API_KEY.")
]
More = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Any query parameter of the route; repeatable."),
]
Trials = Annotated[int | None, Option(help="Also run so many Monte Carlo trials.")]


class Process(StrEnum):
    gateway = "gateway"
    geometry = "geometry"
    uncertainty = "uncertainty"
    statistics = "statistics"
    reporting = "reporting"


def _run(
    command: str, files: list[Path], named: dict[str, Any], more: list[str] | None, **output: Any
) -> None:
    from abbe_cli.jobs import Job, options_from

    with reported():
        raise typer.Exit(Job(command, options_from(named, more or []), **output).run(files))


@app.command()
def calibrate(
    files: Files,
    as_json: AsJson = False,
    output: Output = None,
    format: Format = None,
    defaults: Annotated[
        Path | None,
        Option(help="For a table of gauges: its defaults and equipment, as TOML, JSON or XLSX."),
    ] = None,
    trials: Trials = None,
    more: More = None,
    url: Url = None,
) -> None:
    """Calibrate from a request, a batch or a worksheet.

    -o gives .pdf, .xml (DCC), .html, .xlsx or .csv; for many gauges, a .zip of all certificates.
    """
    named = {"monte_carlo.trials": trials}
    _run(
        "calibrate",
        files,
        named,
        more,
        as_json=as_json,
        output=output,
        format=format,
        url=url,
        defaults=defaults,
    )


@app.command()
def worksheet(
    name: Annotated[str, Argument(help="An artefact type; `abbe artefacts` lists them.")],
    output: Annotated[
        Path | None, Option("--output", "-o", help="The .xlsx file; NAME.xlsx if not given.")
    ] = None,
    url: Url = None,
) -> None:
    """Write a workbook to fill in: a row for each gauge, the defaults and the equipment."""
    from abbe_cli.starting_files import write_worksheet

    with reported():
        write_worksheet(name, output, url)


@app.command()
def budget(
    files: Files,
    as_json: AsJson = False,
    output: Output = None,
    format: Format = None,
    unit: Annotated[str | None, Option(help="The unit of a table's result.")] = None,
    trials: Trials = None,
    more: More = None,
    url: Url = None,
) -> None:
    """Evaluate a model (JSON) or a budget table. -o gives .pdf, .html, .xlsx or .csv."""
    named = {"unit": unit, "monte_carlo.trials": trials}
    _run("budget", files, named, more, as_json=as_json, output=output, format=format, url=url)


@app.command()
def compare(
    files: Files,
    as_json: AsJson = False,
    output: Output = None,
    format: Format = None,
    estimator: Annotated[str | None, Option(help=f"One of {', '.join(ESTIMATORS)}.")] = None,
    exclusion: Annotated[str | None, Option(help=f"One of {', '.join(EXCLUSION_RULES)}.")] = None,
    pairs: Annotated[bool, Option("--pairs", help="Also compare each pair.")] = False,
    scores: Annotated[bool, Option("--scores", help="Also give z scores and signals.")] = False,
    advice: Annotated[bool, Option("--advice", help="Also advise on the estimator.")] = False,
    participant: Annotated[str | None, Option(help="Give only this laboratory's results.")] = None,
    title: Annotated[str | None, Option(help="The comparison's name.")] = None,
    more: More = None,
    url: Url = None,
) -> None:
    """Evaluate a comparison from its table. -o gives .pdf, .html, .xlsx or .csv."""
    named = {"estimator": estimator, "exclusion": exclusion, "pairs": pairs or None, "title": title}
    named |= {"scores": scores or None, "advice": advice or None, "participant": participant}
    _run("compare", files, named, more, as_json=as_json, output=output, format=format, url=url)


@app.command()
def fit(
    files: Files,
    as_json: AsJson = False,
    output: Output = None,
    format: Format = None,
    shape: Annotated[str | None, Option(help=f"One of {', '.join(SHAPES)}.")] = None,
    criterion: Annotated[str | None, Option(help="least_squares, minimum_zone, ...")] = None,
    cutoff: Annotated[float | None, Option(help="Of the filter for a trace.")] = None,
    more: More = None,
    url: Url = None,
) -> None:
    """Fit a shape to points, or evaluate the form of a trace."""
    named = {"shape": shape, "criterion": criterion, "cutoff": cutoff}
    _run("fit", files, named, more, as_json=as_json, output=output, format=format, url=url)


@app.command()
def verify(
    files: Files,
    as_json: AsJson = False,
    url: Url = None,
    trust: Annotated[
        Path | None,
        Option(help="Demand a signature that leads to a certificate in this PEM file."),
    ] = None,
) -> None:
    """Verify a PDF certificate: its results, its pages, its DCC and its signatures."""
    from abbe_cli.jobs import Job

    with reported():
        raise typer.Exit(Job("verify", {"trust": trust}, as_json=as_json, url=url).run(files))


@app.command()
def artefacts(as_json: AsJson = False, url: Url = None) -> None:
    """List the installed artefact types."""
    from abbe_cli.connection import connect
    from abbe_cli.display import show

    with reported(), connect(url) as client:
        show(client.artefacts(), as_json)


@app.command()
def example(
    name: Annotated[
        str, Argument(help="An artefact type; or budget, budget_table, comparison, points.")
    ],
    url: Url = None,
) -> None:
    """Print a file to start from."""
    from abbe_cli.starting_files import starting_file

    with reported():
        sys.stdout.buffer.write(starting_file(name, url).encode())


@app.command()
def serve(
    service: Annotated[Process | None, Argument(help="Run this one alone.")] = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None,
        Option(min=0, max=65535, help="The gateway's port (8000), or that of a service alone."),
    ] = None,
    grpc_port: Annotated[
        int | None,
        Option(
            min=0,
            max=65532,
            help="The services take this port and the next three (from 50051), or free ones for 0. "
            "A service alone takes this very port.",
        ),
    ] = None,
) -> None:
    """Run the gateway and the four services, each in a process of its own."""
    from abbe_cli.serve import serving

    with reported():
        serving.serve(service.value if service else None, host, port, grpc_port)


@app.command()
def health(
    service: Annotated[Process, Argument(help="What listens there.")],
    address: Annotated[str, Argument(help="As HOST:PORT.")],
) -> None:
    """Ask one process whether it is alive. This is for a container's health check."""
    from abbe_cli.serve.probe import probe

    with reported():
        probe(service.value, address)


@app.command()
def key(
    name: Annotated[str, Argument(help="Whose key it is; the logs show this.")],
    sign: Annotated[bool, Option("--sign", help="Let it ask for signed certificates.")] = False,
) -> None:
    """Make an API key. The caller gets the key, and the servers only its hash."""
    from abbe.transport.access import new_key

    with reported():
        secret, entry = new_key(name, may_sign=sign)
        typer.echo(f"ABBE_API_KEY={secret}\nABBE_API_KEYS={entry}")


@app.command()
def validate(
    output: Annotated[Path, Option("--output", "-o", help=".pdf, .html or .csv")] = Path(
        "validation.pdf"
    ),
    url: Url = None,
) -> None:
    """Check Abbe against known figures, and write a report for an assessor."""
    from abbe_cli.validation.report import validate_to

    with reported():
        raise typer.Exit(0 if validate_to(output, url) else CHECK_FAILED)


@plugin.command()
def check(name: Annotated[str, Argument(help="The artefact type.")], url: Url = None) -> None:
    """Check a plugin: its schema, its example, its dimensions, and the GUM against Monte Carlo."""
    from abbe_cli.connection import connect
    from abbe_cli.plugin_check import findings

    with reported(), connect(url) as client:
        found = list(findings(client, name))
        for each in found:
            typer.echo(str(each))
        raise typer.Exit(0 if all(each.passed for each in found) else CHECK_FAILED)


def _version(asked: bool) -> None:
    if asked:
        from abbe import __version__

        typer.echo(f"abbe {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    # Abbe runs its own threads. More inside the linear algebra only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # httpx would load its own command, with click and pygments, which it takes to be optional.
    sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
    # What is imported stays for good, so the collector would walk it in vain, and again at exit.
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    try:
        app(prog_name="abbe")
    finally:
        gc.freeze()
