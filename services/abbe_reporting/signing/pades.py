"""The signature of a PDF: PAdES, baseline B (ETSI EN 319 142-1)."""

import io
import logging

from cryptography import x509
from pyhanko.pdf_utils.decode_limits import DecodeLimits, DocumentDecodeBudget
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import PdfSignatureMetadata, Signer
from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.signers import async_sign_pdf
from pyhanko.sign.validation import EmbeddedPdfSignature, async_validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from abbe.memory import MIB
from abbe.metered_pdf import ORIGINAL, PARSED_BYTE, MeteredFile
from abbe.work import claim_memory
from abbe_reporting.signing.keys import SigningKey
from abbe_reporting.signing.trust import Found, as_asn1, completed

# What was found is reported. pyHanko would also log it, with a traceback.
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)

_HARMLESS = (ModificationLevel.NONE, ModificationLevel.LTA_UPDATES, ModificationLevel.FORM_FILLING)
"""The last is how pyHanko counts a further signature."""
_UNPACKED = MIB // 8
_UNPACKED_WITH_OBJECT_STREAMS = 8 * MIB
"""The bytes that pyHanko may unpack. Abbe's files need none, but a further signer's program may
pack its objects, and those are unpacked again for each revision."""


class _Writer(IncrementalPdfFileWriter):
    def _update_meta(self) -> None:
        """The metadata stays: pyHanko would rename the XMP prefixes that PDF/A prescribes."""


class _Signer(Signer):
    def __init__(self, key: SigningKey) -> None:
        own, *issuers = as_asn1(key.chain)
        super().__init__(signing_cert=own)
        self.cert_registry.register_multiple(issuers)
        self._key = key

    async def async_sign_raw(
        self, data: bytes, digest_algorithm: str, dry_run: bool = False
    ) -> bytes:
        if dry_run:
            # Only its length counts, and a bit of the key takes less than a byte.
            return bytes(self._key.public.key_size // 2)
        return self._key.sign(data)


def sign_pdf(content: bytes, key: SigningKey) -> bytes:
    """Append a signature. It is invisible, since a visible one needs a font that PDF/A forbids."""
    metadata = PdfSignatureMetadata(
        field_name="Laboratory", md_algorithm="sha256", subfilter=SigSeedSubFilter.PADES
    )
    signed = io.BytesIO()
    writer = _Writer(io.BytesIO(content))
    completed(async_sign_pdf(writer, metadata, _Signer(key), output=signed))
    return signed.getvalue()


def pdf_signatures(content: bytes) -> list[Found]:
    """The signatures in the order of signing. A damaged file raises whatever it provokes."""
    is_packed = b"/ObjStm" in content or b"/XRef" in content
    most = _UNPACKED_WITH_OBJECT_STREAMS if is_packed else _UNPACKED
    claim_memory(PARSED_BYTE * most, "", ORIGINAL)
    limits = DecodeLimits(document_budget=DocumentDecodeBudget(base_allowance=most, max_ratio=0))
    reader = PdfFileReader(MeteredFile(content), strict=False, decode_limits=limits)
    found = []
    for signature in reader.embedded_regular_signatures:
        later = [
            each
            for each in reader.embedded_signatures
            if each.signed_revision > signature.signed_revision
        ]
        chain = [signature.signer_cert, *signature.other_embedded_certs]
        found.append(
            Found(
                chain=[x509.load_der_x509_certificate(each.dump()) for each in chain],
                time=signature.self_reported_timestamp,
                change=_change(signature, later),
            )
        )
    return found


def _change(signature: EmbeddedPdfSignature, later: list[EmbeddedPdfSignature]) -> str:
    """A page that is painted over leaves the signed bytes intact, so what follows them counts."""
    context = ValidationContext(trust_roots=[signature.signer_cert], allow_fetching=False)
    status = completed(async_validate_pdf_signature(signature, context))
    if not (status.intact and status.valid):
        return "the signed bytes were changed, if only by saving the file again"
    if status.modification_level not in _HARMLESS or status.docmdp_ok is False:
        return "changes were appended after signing"
    if any(_is_visible(each) for each in later):
        return "a later signature draws on a page"
    return ""


def _is_visible(signature: EmbeddedPdfSignature) -> bool:
    field = signature.sig_field
    if "/Rect" not in field:
        return "/Kids" in field
    left, bottom, right, top = field["/Rect"]
    return bool(left != right and bottom != top)
