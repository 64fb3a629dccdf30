"""Writing files: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from abbe.errors import InputError


def check_target(target: Path, inputs: Iterable[Path]) -> None:
    if target.is_dir():
        raise InputError("--output", f"{target} is a folder; name a file, or add --format")
    if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
        raise InputError("--output", f"{target} is an input; choose another name")


def save(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".abbe-{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from error
    finally:
        partial.unlink(missing_ok=True)
