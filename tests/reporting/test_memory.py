"""Each call claims its memory, is refused if there is too little, and stops if its caller left."""

import io
import subprocess
import sys
import zlib

import pytest
from pyhanko.pdf_utils.misc import PdfDecodeLimitError
from pypdf import PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, EncodedStreamObject, NameObject

from abbe.errors import CancelledError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.schema.common import DocumentOptions
from abbe.schema.reporting import VerificationRequest
from abbe.schema.uncertainty import EvaluationBatch, EvaluationItem
from abbe.work import working
from abbe_reporting.service.printer import Printer
from abbe_reporting.service.verifier import verify
from abbe_reporting.signing.pades import pdf_signatures
from forgery import assembled, attachments, saved
from issued import evaluated, pdf
from resources import claimed_and_taken
from support import model, q, results

NOT_WORTH_A_CLAIM = 2 * MIB
CALLS = [
    *(("budget_report", kind) for kind in ("html", "xlsx", "csv")),
    *(("comparison_report", kind) for kind in ("html", "xlsx", "csv")),
    ("results_table", "xlsx"),
    ("results_table", "csv"),
    ("certificate", "dcc"),
]


def leaving(mib):
    """A claim on a process that has so much for one request."""
    memory = Memory(2**31)
    memory.for_large, memory.small = mib * MIB, 0
    return Claim(memory)


@pytest.fixture(scope="module")
def requests(client):
    inputs = {f"x{n}": q(n, 0.1, description="Long text. " * 20) for n in range(40)}
    equations = "\n".join(f"y{n} = x{n} + {' + '.join(inputs)}" for n in range(15))
    outputs = [{"name": f"y{n}"} for n in range(15)]
    table = []
    for n in range(20):
        own = results([1 + k / 100 for k in range(25)], [0.1] * 25, [f"L{k}" for k in range(25)])
        table += [row | {"measurand": f"m{n}".ljust(2000, "µ")} for row in own]
    gauge = client.artefact("thread_gauge").example.model_dump(exclude_defaults=True)
    parts = evaluated(client, gauge | {"parts": [{"name": f"P{n}"} for n in range(15)]})
    warned = parts.model_copy(update={"warnings": ["Each row repeats this. " * 200]})
    return {
        "budget_report": client.budget(model(equations, {"outputs": outputs}, **inputs)),
        "comparison_report": client.compare({"results": table}),
        "results_table": EvaluationBatch(items=[EvaluationItem(evaluation=warned)] * 20),
        "certificate": parts,
    }


@pytest.fixture
def render(requests):
    def rendered(call, kind):
        request = requests[call].model_copy(update={"document": DocumentOptions(format=kind)})
        return getattr(Printer(), call)(request)

    return rendered


@pytest.mark.parametrize(("call", "kind"), CALLS)
def test_the_claim_covers_what_a_document_takes(render, call, kind):
    claimed, taken = claimed_and_taken(lambda: render(call, kind))
    assert taken - NOT_WORTH_A_CLAIM < claimed < 4 * taken + NOT_WORTH_A_CLAIM


@pytest.mark.parametrize(("call", "kind"), [*CALLS, ("certificate", "pdf")])
def test_a_document_is_refused_or_stopped(render, call, kind):
    with working(lambda: True, leaving(0.01)), pytest.raises(LimitError, match=r"^format: .* MiB"):
        render(call, kind)
    looks = iter([True, True])
    with working(lambda: next(looks, False)), pytest.raises(CancelledError):
        render(call, kind)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak from /proc")
@pytest.mark.parametrize(
    "block",
    [
        "table([Column('a', 'wide'), *[Column('b')] * 7], [figures(8) for _ in range(150)])",
        "paragraph(joined(prose('$u_ref$ = {};', each) for each in figures(1500)))",
        "bullets(''.join(figures(100)) for _ in range(30))",
    ],
)
def test_the_estimate_covers_what_typst_takes(block):
    program = f"""
import random, re
from abbe_reporting.formats.layout import *
from abbe_reporting.formats.mathematics.prose import joined, prose
from abbe_reporting.formats.typesetting import compiler, press, sizes
random.seed(1)
figures = lambda count: [f"{{random.random():.{{random.randint(3, 6)}}f}}" for _ in range(count)]
def peak_after(block):
    own = press.Press(Layout("a", [block]), None, None, further_fonts=False)
    compiler.run(own._job({{"part": "whole"}}, {{}}))
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
before, block = peak_after(paragraph(prose("$u$ = 1"))), {block}
print((peak_after(block) - before) / sizes.size_of_block(block))
"""
    share = float(subprocess.check_output([sys.executable, "-c", program]))
    assert 0.25 < share < 1


@pytest.fixture(scope="module")
def certificate(client):
    return pdf(client, client.artefact("sphere").example.model_dump(exclude_defaults=True))


def verified(content):
    return verify(VerificationRequest(content=content), None)


def deflated(writer, content):
    stream = EncodedStreamObject()
    stream[NameObject("/Filter")], stream._data = NameObject("/FlateDecode"), zlib.compress(content)
    return writer._add_object(stream)


def with_page(certificate, content):
    writer = PdfWriter(clone_from=io.BytesIO(certificate))
    writer.pages[0][NameObject("/Contents")] = deflated(writer, content)
    return saved(writer)


def with_associated_files(certificate):
    writer = PdfWriter(clone_from=io.BytesIO(certificate))
    streams = {NameObject(f"/F{n}"): deflated(writer, bytes(8 * MIB)) for n in range(8)}
    file = DictionaryObject({NameObject("/EF"): DictionaryObject(streams)})
    writer.root_object[NameObject("/AF")] = ArrayObject([file])
    return saved(writer)


def with_file(certificate, name, content):
    return assembled(certificate, attachments(certificate) | {name: content})


EXPANDING = {
    "saved states": lambda own: with_page(own, b"q " * MIB),
    "associated files": with_associated_files,
    "empty objects": lambda own: with_file(own, "record.json", b"[%b0]" % (b"{}," * MIB)),
    "long paths": lambda own: with_file(
        own, "dcc.xml", b"<r><%b>%b</%b></r>" % (b"a" * 9000, b"<b/>" * 20_000, b"a" * 9000)
    ),
    "a long namespace": lambda own: with_file(
        own,
        "dcc.xml",
        b'<r xmlns="%b">%b</r>' % (b"a" * 9000, b"".join(b"<b%d/>" % n for n in range(20_000))),
    ),
}


@pytest.mark.parametrize("expanding", EXPANDING.values(), ids=EXPANDING)
def test_an_upload_that_expands_is_refused_for_its_memory(certificate, expanding):
    content = expanding(certificate)
    with working(lambda: True, leaving(100)), pytest.raises(LimitError, match="send the original"):
        verified(content)


def test_the_claim_covers_a_verification(certificate):
    for content in (certificate, with_page(certificate, b"0 0 9 9 re B\n" * 3000)):
        claimed, taken = claimed_and_taken(lambda own=content: verified(own))
        assert taken < claimed < 64 * MIB


def test_the_library_for_signatures_unpacks_no_more_than_is_claimed():
    def signatures(size):
        table = zlib.compress(bytes(size))
        return pdf_signatures(
            b"%%PDF-1.7\n1 0 obj\n<</Type/XRef/Size %d/W[1 1 1]/Filter/FlateDecode/Length %d>>\n"
            b"stream\n%b\nendstream\nendobj\nstartxref\n9\n%%%%EOF\n" % (size, len(table), table)
        )

    with working(lambda: True, leaving(100)), pytest.raises(LimitError):
        signatures(MIB)
    with pytest.raises(PdfDecodeLimitError):
        signatures(9 * MIB)


def test_no_verification_takes_its_callers_leaving_for_damage(certificate):
    looks = []
    with working(lambda: not looks.append(1)):
        assert verified(certificate).consistent
    for count in range(0, len(looks), len(looks) // 8):
        answers = iter([True] * count + [False])
        with working(lambda own=answers: next(own, True)), pytest.raises(CancelledError):
            verified(certificate)
