"""Who made a signature, and whether that leads to an anchor that the verifier trusts."""

import asyncio
import datetime
from collections.abc import Coroutine, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError

from abbe.schema.reporting import Signature
from abbe.work import helping_threads

T = TypeVar("T")


@dataclass(frozen=True)
class Found:
    """A signature in a file."""

    chain: list[x509.Certificate]
    """The signer's certificate, then the others that came with it."""
    time: datetime.datetime | None
    """What the signer's clock said."""
    change: str
    """How the file differs from what was signed; empty if it does not."""


def now() -> datetime.datetime:
    """The present moment, in UTC."""
    return datetime.datetime.now(datetime.UTC)


def name_of(name: x509.Name) -> str:
    """A subject or an issuer, as RFC 4514 writes it."""
    return name.rfc4514_string()


def may_sign_documents(certificate: x509.Certificate) -> bool:
    """Whether its key usage, if it states one, allows that (RFC 5280, 4.2.1.3)."""
    try:
        usage = certificate.extensions.get_extension_for_class(x509.KeyUsage).value
    except x509.ExtensionNotFound:
        return True
    return usage.digital_signature or usage.content_commitment


def read_anchors(pem: str) -> list[x509.Certificate]:
    """The certificates in a PEM text. Raises ValueError if there are none."""
    return x509.load_pem_x509_certificates(pem.encode())


def described(found: Found, document: str, anchors: list[x509.Certificate]) -> Signature:
    """As a verification reports it."""
    own, distrust = found.chain[0], _distrust(found, anchors)
    return Signature(
        document=document,
        signer=name_of(own.subject),
        issuer=name_of(own.issuer),
        fingerprint=own.fingerprint(SHA256()).hex(),
        time=f"{found.time.astimezone(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}" if found.time else "",
        trusted=not distrust,
        distrust=distrust,
        unchanged=not found.change,
        change=found.change,
    )


def _distrust(found: Found, anchors: list[x509.Certificate]) -> str:
    """Why the signer is not trusted; empty if a path leads to an anchor today (RFC 5280, 6)."""
    if not anchors:
        return "no trust anchor was given"
    if not may_sign_documents(found.chain[0]):
        return "its certificate is not one for signatures"
    if _has_path(found.chain, anchors, now()):
        return ""
    if found.time and _has_path(found.chain, anchors, found.time):
        return (
            "its certificates led to a trust anchor at the time that it claims, but they are not "
            "valid today, and nothing proves that time"
        )
    return "its certificate does not lead to a trust anchor"


def _has_path(
    chain: list[x509.Certificate], anchors: list[x509.Certificate], moment: datetime.datetime
) -> bool:
    if not chain[0].not_valid_before_utc <= moment <= chain[0].not_valid_after_utc:
        return False
    own, *others = as_asn1(chain)
    context = ValidationContext(trust_roots=as_asn1(anchors), moment=moment, allow_fetching=False)
    try:
        completed(CertificateValidator(own, others, context).async_validate_path())
    except (PathError, ValidationError):
        return False
    return True


def as_asn1(certificates: Iterable[x509.Certificate]) -> list[asn1.Certificate]:
    """Certificates as pyHanko takes them."""
    return [asn1.Certificate.load(each.public_bytes(Encoding.DER)) for each in certificates]


def completed(work: Coroutine[Any, Any, T]) -> T:
    """The result of one of pyHanko's coroutines. This thread may have an event loop already."""
    with helping_threads(1) as thread:
        return thread.submit(asyncio.run, work).result()
