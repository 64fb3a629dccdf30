"""The memory of reading a comparison's table, and that it stops when the caller has left."""

import pytest

from abbe.errors import CancelledError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.work import working
from abbe_gateway.files.options import FileOptions
from abbe_gateway.tables.comparison.table import read_comparison
from abbe_gateway.uploads import read_upload
from resources import claimed_and_taken


def wide(labs):
    header = "lab," + ",".join(f"M{m}x" for m in range(100))
    return "\n".join([header, *(f"L{n}" + f",{n % 9}" * 100 for n in range(labs))])


TABLES = {
    "long": "measurand,lab,value,u\n"
    + "".join(f"M{n // 30},L{n % 30},{n % 7}.123,1.5\n" for n in range(1500)),
    "wide": wide(20),
    "headers": "".join(f"Ring {m}\nlab,value,u\nPTB,1,1\nNPL,2,2\n\n" for m in range(60)),
}


def read(table):
    return read_upload(
        table.encode(), FileOptions(), lambda *given: read_comparison(*given, {"scores": True})
    )


@pytest.mark.parametrize("name", TABLES)
def test_the_claim_covers_the_memory(name):
    read(TABLES[name])  # This fills the caches of headings.
    claimed, peak = claimed_and_taken(lambda: read(TABLES[name]))
    assert peak < claimed < 4 * peak + MIB


def test_too_many_results_for_the_memory_are_refused_unread():
    refused = pytest.raises(LimitError, match="split the table")
    with working(lambda: True, Claim(Memory(360 * MIB))), refused:
        read(wide(1000))


def test_an_abandoned_table_is_read_no_further():
    looks = iter(range(100))
    with working(lambda: next(looks, None) is not None), pytest.raises(CancelledError):
        read(TABLES["long"])


def test_many_rows_left_out_are_counted():
    table = "lab,value,u\nA,1,1\nB,2,1\n" + "".join(f"L{n},-,-\n" for n in range(30))
    (warning,) = read(table).warnings
    assert warning.endswith("10 (L6), 11 (L7) and 22 more.")
