"""A request for a verification, to its reply."""

from pathlib import Path

from abbe.metered_pdf import ORIGINAL
from abbe.schema.reporting import RECORD_NAME, REQUEST_NAME, Verification, VerificationRequest
from abbe.tally import Tally
from abbe_reporting.verification.earlier import EarlierCertificate
from abbe_reporting.verification.file import CertificateFile
from abbe_reporting.verification.findings import MOST_FOUND, Findings
from abbe_reporting.verification.recorded import RecordedCertificate
from abbe_reporting.verification.signatures import check_signatures

_NO_ISSUER = (
    "This does not show who issued the certificate: anyone can make one that verifies. "
    "Only a trusted signature shows that."
)


def verify(request: VerificationRequest, font_folder: Path | None) -> Verification:
    """The verifier's own letterhead plays no part."""
    file, findings = CertificateFile(request.content), Findings()
    has_request = REQUEST_NAME in file.attachments
    recomputed = request.recomputed if has_request else None
    if recomputed is None:
        cause = request.refusal or "no evaluation of the request was given"
        if not has_request:
            cause = "the request is not attached"
        findings.unchecked.append(f"whether the results follow from the readings: {cause}")
    checked: RecordedCertificate | EarlierCertificate
    if RECORD_NAME in file.attachments:
        checked = RecordedCertificate(file, findings, font_folder)
    else:
        checked = EarlierCertificate(file, findings)
    with Tally("", ORIGINAL):
        checked.check(recomputed)
    signatures = check_signatures(file, checked.certificate.sign, request.trust, findings)

    differences, warnings = findings.differences, findings.warnings
    if len(differences) >= MOST_FOUND:
        warnings.append(f"Only the first {MOST_FOUND} differences are listed.")
    warnings += [f"Not checked: {each}." for each in findings.unchecked]
    if not any(each.trusted and each.unchanged for each in signatures):
        warnings.insert(0, _NO_ISSUER)
    return Verification(
        verified=recomputed is not None and not differences,
        consistent=not differences,
        recomputed=recomputed is not None,
        number=checked.certificate.number,
        differences=differences[:MOST_FOUND],
        unchecked=findings.unchecked,
        signatures=signatures,
        warnings=warnings,
    )
