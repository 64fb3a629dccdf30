"""Who signed a certificate, whether that is trusted, and whether it was changed afterwards."""

from typing import TYPE_CHECKING

from abbe.errors import InputError
from abbe.metered_pdf import UnreadableError, readable
from abbe.schema.reporting import DCC_NAME, Signature
from abbe_reporting import signing
from abbe_reporting.verification.dcc import is_signed, parse_dcc
from abbe_reporting.verification.file import CertificateFile
from abbe_reporting.verification.findings import Findings, difference

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

_FILES = {"pdf": "the PDF", "dcc": "the DCC"}


def check_signatures(
    file: CertificateFile, was_signed: bool, trust: str, findings: Findings
) -> list[Signature]:
    """`was_signed` is what the certificate says of itself, and `trust` has anchors in PEM.

    Whoever gives anchors asks for a signature that leads to one of them.
    """
    contents = {"pdf": file.content, "dcc": file.attachments[DCC_NAME]}
    signed = {"pdf": file.is_signed(), "dcc": is_signed(parse_dcc(contents["dcc"]))}
    for document, name in _FILES.items():
        if was_signed and not signed[document]:
            findings.differences.append(difference("signature", "none", "a signature", name))
    if not (trust or any(signed.values())):
        return []
    if not signing.is_installed():
        if trust:
            raise InputError("trust", f"Abbe cannot check signatures here; {signing.INSTALL}")
        findings.unchecked.append(f"the signatures; to check them, {signing.INSTALL}")
        return []
    anchors, signatures = _anchors(trust), []
    for document, content in contents.items():
        if signed[document]:
            signatures += _signatures(document, content, anchors)
    for each in signatures:
        if not each.unchanged:
            place = _FILES[each.document]
            findings.differences.append(difference("signature", each.change, "unchanged", place))
    if trust and not any(each.trusted for each in signatures if each.document == "pdf"):
        shown = "not trusted" if signed["pdf"] else "none"
        findings.differences.append(difference("signer", shown, "a trusted one", _FILES["pdf"]))
    if any(each.trusted for each in signatures):
        findings.unchecked.append(
            "whether the signer's certificate was revoked, and the time of signing; "
            "Abbe uses no network"
        )
    return signatures


def _anchors(trust: str) -> "list[Certificate]":
    from abbe_reporting.signing.trust import read_anchors

    try:
        return read_anchors(trust) if trust else []
    except ValueError:
        raise InputError("trust", "give one or more certificates in PEM") from None


def _signatures(document: str, content: bytes, anchors: "list[Certificate]") -> list[Signature]:
    from abbe_reporting.signing.pades import pdf_signatures
    from abbe_reporting.signing.trust import described
    from abbe_reporting.signing.xades import xml_signatures

    unreadable = Signature(document=document, change="the signature is damaged")
    try:
        with readable():
            found = pdf_signatures(content) if document == "pdf" else xml_signatures(content)
            return [described(each, document, anchors) for each in found] or [unreadable]
    except UnreadableError:
        return [unreadable]
