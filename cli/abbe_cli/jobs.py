"""One command over one file or many."""

import json
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from abbe import limits
from abbe.client import Client, Route
from abbe.errors import AbbeError, InputError
from abbe_cli import batches
from abbe_cli.connection import connect
from abbe_cli.display import as_data, show, show_refused
from abbe_cli.exits import CHECK_FAILED, REFUSED, report, tell
from abbe_cli.progress import Bars
from abbe_cli.saving import check_target, save
from abbe_cli.verification import has_passed

_REPORTS = ("json", "pdf", "html", "xlsx", "csv")
_DOCUMENTS: dict[str, tuple[Route, tuple[str, ...]]] = {
    "calibrate": ("calibrations", (*_REPORTS, "xml", "zip")),
    "budget": ("budgets", _REPORTS),
    "compare": ("comparisons", _REPORTS),
}


def options_from(named: dict[str, Any], more: list[str]) -> dict[str, Any]:
    options = {name: [value] for name, value in named.items() if value is not None}
    for each in more:
        name, equals, value = each.partition("=")
        if not equals or name in (
            "format",
            "request",
            "route",
            "self",
            "file",
            "defaults",
            "dcc",
            "progress",
            "with_reply",
        ):
            raise InputError("--set", f"{each!r} is not an option as NAME=VALUE, like pairs=true")
        options.setdefault(name, []).append(value)
    return options


@dataclass(frozen=True)
class Job:
    command: str
    options: dict[str, Any]
    as_json: bool = False
    output: Path | None = None
    format: str | None = None
    url: str | None = None
    defaults: Path | None = None

    def run(self, files: list[Path]) -> int:
        """A file that is refused does not stop the others. Gives the worst exit code."""
        targets, code, several = self._targets(files), 0, len(files) > 1
        bars = Bars()
        files_bar = bars.bar(self.command) if several else nullcontext()
        with connect(self.url) as client, files_bar as advance:
            for done, (file, target) in enumerate(zip(files, targets, strict=True)):
                if advance:
                    advance(done, len(files))
                try:
                    code = max(code, self._one(client, file, target, several, bars))
                except BrokenPipeError:
                    raise
                except (AbbeError, OSError) as error:
                    if isinstance(error, InputError) and error.reading and error.reading.columns:
                        show_refused(error.reading)
                    code = max(code, report(error, str(file)))
        return code

    def _targets(self, files: list[Path]) -> list[Path | None]:
        if self.output is None:
            if self.format:
                raise InputError("--format", "it needs a folder to write to; add -o FOLDER")
            return [None] * len(files)
        if self.format:
            ending = "xml" if self.format == "dcc" else self.format
            targets = [
                self.output / f"{'stdin' if f.stem == '-' else f.stem}.{ending}" for f in files
            ]
        elif len(files) > 1:
            raise InputError(
                "--output", "for several files, give a folder and --format, such as pdf"
            )
        else:
            targets = [self.output]
        if len({target.name.casefold() for target in targets}) < len(targets):
            raise InputError(
                "--output", "two files have the same name; one would replace the other"
            )
        endings = _DOCUMENTS[self.command][1] if self.command in _DOCUMENTS else ("json",)
        for target in targets:
            check_target(target, [*files, self.defaults] if self.defaults else files)
            if target.suffix.lower()[1:] not in endings:
                raise InputError("--output", f"its ending must be one of .{', .'.join(endings)}")
        return list(targets)

    def _certificates(self, file: Path, content: bytes, target: Path | None) -> dict[str, Path]:
        from abbe_cli.named_files import named_certificates

        contents = {file: content}
        if self.defaults:
            contents[self.defaults] = self.defaults.read_bytes()
        certificates = named_certificates(contents)
        if target:
            check_target(target, list(certificates.values()))
        return certificates

    def _one(
        self, client: Client, file: Path, target: Path | None, several: bool, bars: Bars
    ) -> int:
        # One byte past the limit is enough for the refusal.
        with sys.stdin.buffer if str(file) == "-" else file.open("rb") as source:
            content = source.read(limits.BODY_BYTES + 1)
        ending = target.suffix.lower()[1:] if target else ""
        is_batch = self.command == "calibrate" and batches.is_batch(content)
        batches.check_ending(ending, is_batch)
        if self.defaults and not is_batch:
            raise InputError("--defaults", "it goes with a table of gauges or a batch; remove it")
        options = dict(self.options)
        if self.command == "calibrate":
            options["defaults"] = self.defaults
            options["dcc"] = self._certificates(file, content, target)
        reply: Any
        if target and ending == "zip":
            reply = batches.certify(client, content, target, options, bars)
        elif target and ending != "json":
            route = "calibrations/batch" if is_batch else _DOCUMENTS[self.command][0]
            format = "dcc" if ending == "xml" else ending
            reply, document = client.reply_and_document(route, content, format, **options)
            save(target, document)
        else:
            call = client.calibrate_batch if is_batch else getattr(client, self.command)
            reply = call(content, **options)
            if target:
                save(target, json.dumps(as_data(reply), indent=2, ensure_ascii=False).encode())
        if several and self.as_json:
            print(json.dumps({"file": str(file)} | as_data(reply)))
        else:
            show(reply, self.as_json, str(file) if several else "")
        if target:
            tell(f"Wrote {target}")
        if is_batch and any(item.errors for item in reply.items):
            return REFUSED
        return CHECK_FAILED if self.command == "verify" and not has_passed(reply) else 0
