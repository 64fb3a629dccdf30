"""What the installed artefact types say about themselves."""

from typing import Any

from abbe.plugin import Artefact
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.certificate import Certificate
from abbe.schema.geometry import (
    ArtefactDescription,
    ArtefactList,
    ArtefactSummary,
)
from abbe_geometry.service.host.registry import Registry

_EXAMPLE_CERTIFICATE = {
    "number": "EXAMPLE-0001",
    "laboratory": {
        "name": "Example Laboratory",
        "address": "Street and number\nTown",
        "country": "CH",
    },
    "customer": {"name": "Example Customer", "address": "Street and number\nTown"},
    "item": {"serial_number": "0001", "condition": "Clean, with no visible damage"},
    "calibration_date": "2026-01-12",
    "issue_date": "2026-01-13",
    "place": "At the laboratory",
    "conditions": "(20.0 ± 0.2) °C, (45 ± 10) % relative humidity",
    "standards": [
        {
            "name": "Reference standard",
            "serial_number": "0002",
            "traceability": "Certificate 0003 of the national metrology institute",
        }
    ],
    "authorised_by": {"name": "Name of the signatory", "function": "Head of the laboratory"},
}


def summaries(registry: Registry) -> ArtefactList:
    """Every artefact type, with a warning for each plugin that failed or replaces a built-in."""
    registry.load_all()
    artefacts = [_summary(registry, name) for name in sorted(registry.artefacts)]
    replacements = [warning for each in artefacts for warning in _on_replacement(each)]
    return ArtefactList(artefacts=artefacts, warnings=[*registry.warnings, *replacements])


def describe(registry: Registry, name: str) -> ArtefactDescription:
    """One artefact type, with its schema, its example and its cases."""
    artefact = registry.get(name, "name")
    summary = _summary(registry, name)
    return ArtefactDescription(
        **summary.model_dump(),
        schema=artefact.measurement.model_json_schema(),
        example=example_request(artefact),
        cases=list(artefact.cases),
        warnings=_on_replacement(summary),
    )


def example_request(artefact: Artefact[Any]) -> CalibrationRequest:
    """The artefact's example as a whole request, with a certificate."""
    return CalibrationRequest(
        artefact=artefact.name,
        measurement=dict(artefact.example),
        certificate=Certificate.model_validate(_EXAMPLE_CERTIFICATE),
    )


def _summary(registry: Registry, name: str) -> ArtefactSummary:
    artefact = registry.artefacts[name]
    return ArtefactSummary(
        name=name,
        version=artefact.version,
        description=artefact.description,
        package=registry.packages[name],
        replaces_built_in=name in registry.replaced,
    )


def _on_replacement(summary: ArtefactSummary) -> list[str]:
    if not summary.replaces_built_in:
        return []
    return [
        f"The artefact type {summary.name!r} of the installed package {summary.package} takes "
        "precedence over the built-in one of that name."
    ]
