"""Every file reader claims the memory that it takes, and stops once its caller has left."""

import base64
import io
import json
import math
import subprocess
import sys
import tracemalloc
import zipfile
from itertools import count
from pathlib import Path

import pytest

from abbe import limits
from abbe.errors import CancelledError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.work import working
from abbe_gateway.files.dcc_files import DccFiles
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.workbook import workbook_grids
from abbe_gateway.tables.points.table import read_points
from abbe_gateway.tables.upload import Upload
from abbe_gateway.uploads import read_upload
from abbe_gateway.worksheets.reading.worksheet import Worksheet
from abbe_geometry.service.host.catalogue import describe
from abbe_geometry.service.host.registry import Registry
from filled import workbook
from resources import claimed_and_taken

UNCLAIMED = 2 * MIB
"""What is not worth a claim."""
OPEN_DOCUMENT = "urn:oasis:names:tc:opendocument:xmlns"


def as_json(content):
    return read_upload(content, FileOptions())


def as_points(content):
    def table(grids, options, upload):
        read_points(grids, options, upload, {"shape": "circle"})

    return read_upload(content, FileOptions(), table)


def as_lines(content):
    return workbook_grids(content, "")[0].lines()


def as_worksheet(content):
    measurement = {"kind": "plug", "method": "three_wire", "formula": "inch_c"}
    defaults = json.dumps({"artefact": "thread_gauge", "measurement": measurement}).encode()
    sheet = Worksheet(content, defaults, FileOptions(), Upload())
    return sheet.drafts([describe(Registry(), "thread_gauge")])


def repeated(item, times):
    return b'{"a": [' + b",".join([item] * times) + b"]}"


def points(times):
    rows = (f"{20 * math.cos(n):.6f},{20 * math.sin(n):.6f}\n" for n in range(times))
    return f"x,y\n{''.join(rows)}".encode()


def gauges(times):
    rows = (f"A{n},M10,0.895,10.4257\n" for n in range(times))
    return f"Serial number,Designation,Probe diameter / mm,Reading / mm\n{''.join(rows)}".encode()


def xlsx(rows):
    """A workbook with more XML below its first row."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook())) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.endswith("sheet1.xml"):
                content = content.replace(b"</sheetData>", rows + b"</sheetData>")
            new.writestr(name, content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def ods(rows, columns):
    """A few hundred bytes that stand for so many cells."""
    return (
        f'<?xml version="1.0"?><o:document xmlns:o="{OPEN_DOCUMENT}:office:1.0" '
        f'xmlns:t="{OPEN_DOCUMENT}:table:1.0" '
        'o:mimetype="application/vnd.oasis.opendocument.spreadsheet"><t:table t:name="a">'
        f'<t:table-row t:number-rows-repeated="{rows}"><t:table-cell o:value="1" '
        f'o:value-type="float" t:number-columns-repeated="{columns}"/></t:table-row>'
        "</t:table></o:document>"
    ).encode()


FILES = {
    "JSON of lists": (as_json, lambda: repeated(b"[[0]]", 40_000)),
    "JSON of objects": (as_json, lambda: repeated(b'{"a":{}}', 30_000)),
    "JSON of keys": (as_json, lambda: json.dumps(dict.fromkeys(range(50_000), 0)).encode()),
    "JSON of wide text": (as_json, lambda: repeated(b'"\\ud83d\\udccf' + b"a" * 2**21 + b'"', 1)),
    "CSV of points": (as_points, lambda: points(15_000)),
    "CSV with a long row": (as_points, lambda: points(9) + b"# " + b"ab " * 100_000),
    "XLSX of one large row": (
        as_lines,
        lambda: xlsx(b"<row><z>%b</z></row>" % (b'<a b=""/>' * 50_000)),
    ),
    "ODS of repeated rows": (as_lines, lambda: ods(4000, 150)),
    "worksheet": (as_worksheet, lambda: gauges(1000)),
}


def leaving_after(looks):
    counted = count()
    return working(lambda: next(counted) < looks)


@pytest.mark.parametrize("kind", FILES)
def test_the_claim_covers_what_reading_takes(kind):
    read, make = FILES[kind]
    content = make()
    # What is loaded once for a process is no part of a request.
    as_worksheet(gauges(1))
    as_points(points(9))
    as_lines(ods(1, 1))
    claimed, peak = claimed_and_taken(lambda: read(content))
    assert UNCLAIMED < peak < claimed + UNCLAIMED / 2


@pytest.mark.parametrize("kind", FILES)
def test_a_file_that_cannot_fit_is_refused_as_such(kind):
    read, make = FILES[kind]
    memory = Memory(2**31)
    memory.small = memory.for_large = MIB
    with working(lambda: True, Claim(memory)), pytest.raises(LimitError, match="a smaller file"):
        read(make())


@pytest.mark.parametrize(
    ("read", "make", "looks"),
    [
        (as_json, lambda: repeated(b"{}", 1000), 500),
        (as_json, lambda: repeated(b"1", 1_100_000), 500),
        (as_points, lambda: b"x,y" + b"\n" * 1000, 500),
        (as_lines, lambda: xlsx(b"<row/>" * 100_000), 100),
        (as_lines, lambda: ods(100_000, 2), 100),
        (as_lines, (Path(__file__).parent / "workbooks/specimen.xls").read_bytes, 100),
        (as_worksheet, lambda: gauges(300), 3000),
    ],
    ids=["objects", "numbers", "CSV", "XLSX", "ODS", "XLS", "worksheet"],
)
def test_reading_stops_once_the_caller_has_left(read, make, looks):
    with leaving_after(looks), pytest.raises(CancelledError):
        read(make())


def test_what_a_sheet_holds_beside_its_rows_is_not_kept():
    content = xlsx(b'<a b=""/>' * 50_000)
    as_lines(content)
    tracemalloc.start()
    try:
        as_lines(content)
        assert tracemalloc.get_traced_memory()[1] < 5 * MIB
    finally:
        tracemalloc.stop()


def test_a_name_that_comes_again_is_stored_once():
    def table(grids, options, upload):
        first, second = next(each for each in grids if each.delimiter == ",").lines()
        upload.data["is_shared"] = first.cells[0] is second.cells[0]

    assert read_upload(b"PTB,1\nPTB,2\n", FileOptions(), table).data["is_shared"]


def test_a_cell_longer_than_any_spreadsheet_holds_is_refused():
    cell = b'<row><c t="inlineStr"><is><t>%b</t></is></c></row>'
    assert len(as_lines(xlsx(cell % (b"a" * 100_000)))[1].cells[0]) == 100_000
    with pytest.raises(LimitError, match="past the limit of 100,000 characters"):
        as_lines(xlsx(cell % (b"a" * 100_001)))


def test_a_certificate_is_unpacked_once_however_its_name_is_spelt():
    request = {"equipment": [{"dcc": "a/b.xml"}, {"dcc": " a\\b.xml "}]}
    first, second = DccFiles({"a/b.xml": b"<xml/>"}).put_into(request)["equipment"]
    assert base64.b64decode(first["dcc"]) == b"<xml/>"
    assert first["dcc"] is second["dcc"]


def test_a_certificate_that_is_named_too_often_is_refused():
    files = DccFiles({"a.xml": bytes(3 * MIB // 4)})
    entries = [{"dcc": "a.xml"}] * (limits.MESSAGE_BYTES // MIB)
    files.put_into({"equipment": entries})
    with pytest.raises(LimitError, match=r"previous\[0\].dcc: .* name fewer"):
        files.put_into({"equipment": entries, "previous": entries})


def test_the_readers_load_no_library_of_spreadsheets_until_they_need_it():
    modules = (
        "uploads",
        "tables.points.table",
        "tables.budget.table",
        "worksheets.writing.workbook",
    )
    code = "".join(
        f"import abbe_gateway.{name}; " for name in (*modules, "worksheets.reading.worksheet")
    )
    output = subprocess.check_output(
        [sys.executable, "-c", f"{code}import sys; print(*sys.modules)"], text=True
    )
    loaded = set(output.split())
    assert "abbe_gateway.files.workbook" in loaded
    assert not {"scipy", "openpyxl", "xlrd", "xlsxwriter"} & loaded
