"""The laboratory's own letterhead, set once in a TOML file."""

import tomllib
from pathlib import Path

from abbe.errors import InputError, ServiceError
from abbe.schema.base import Name, Text, parse
from abbe.schema.certificate import Organisation


class Laboratory(Organisation):
    name: Name
    accreditation: Text = ""
    logo: Path | None = None
    """A PNG, JPEG or SVG file; a relative path starts from the laboratory file."""


def load_laboratory(path: Path | None) -> Laboratory | None:
    if path is None:
        return None
    try:
        laboratory = parse(Laboratory, tomllib.loads(path.read_text("utf-8-sig")))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError, InputError) as error:
        raise ServiceError(f"the laboratory file {path.name} cannot be used: {error}") from error
    if laboratory.logo:
        laboratory.logo = (path.parent / laboratory.logo).resolve()
        if (
            laboratory.logo.suffix.lower() not in (".png", ".jpg", ".jpeg", ".svg")
            or not laboratory.logo.is_file()
        ):
            raise ServiceError(f"the logo in {path.name} must be an existing PNG, JPEG or SVG file")
    return laboratory


def issuer(stated: Organisation, own: Laboratory | None) -> Laboratory:
    """A request that names another laboratory gets neither the logo nor the accreditation."""
    if own and stated.name in ("", own.name):
        return own.model_copy(update=stated.model_dump(exclude_defaults=True))
    return Laboratory.model_construct(**stated.model_dump())
