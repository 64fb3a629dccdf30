"""Files as people save them give the same result as a clean one, or a refusal with its cause."""

import contextlib
import datetime
import io
import json
import random

import openpyxl
import pytest
from pytest import approx

from abbe.errors import InputError
from abbe.examples import example
from support import refused, warned

CLEAN = "lab,value,u\nNORTH,5.3637,0.0010\nSÜD,5.3642,0.00075\n007,5.3646,0.0010\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [["NORTH", 5.3637, 0.001], ["SÜD", 5.3642, 0.00075], ["007", 5.3646, 0.001]]
NCB = (
    "lablabels=NORTH,SÜD,007\nmean=5.3637,5.3642,5.3646\nse=0.0010,0.00075,0.0010\ndf=\nunits=\n"
    "niters=100"
)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for place, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet {place}")
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


SAME = {
    **{
        name: GERMAN.replace("\n", "\r\n").encode(name)
        for name in ("cp1252", "utf-8-sig", "utf-16", "utf-16-be")
    },
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "old line ends": CLEAN.replace("\n", "\r"),
    "sep": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": (
        'lab,value,u\nNORTH,"5,3637","0,001"\nSÜD,"5,3642","7,5E-4"\n="007","5,3646","0,001"'
    ),
    "digit groups": CLEAN.replace("5.363", "5.363 ").replace("5.364", "5.364\u202f"),
    "titles and gaps": "Plug M6, 2024,,\n,,\n" + CLEAN + "\nWEST,-,-\nMean,5.36,0.001\n",
    "usual names": CLEAN.replace(
        "lab,value,u", " LABORATORY , Measured value,Standard uncertainty"
    ),
    "decision tree": CLEAN.replace(
        "lab,value,u", "Laboratory,MeasuredValues,StdUnc,DegreesOfFreedom"
    ),
    "units and k": "Lab,x / mm,U (k=2) / µm\nNORTH,5.3637,2\nSÜD,5.3642,1.5\n007,5.3646,2",
    "a row of units": "Lab,x,u\n,mm,μm\nNORTH,5.3637,1\nSÜD,5.3642,0.75\n007,5.3646,1",
    "units twice": "Lab,x / mm,u (um)\n,mm,µm\nNORTH,5.3637,1\nSÜD,5.3642,0.75\n007,5.3646,1",
    "units in cells": (
        "lab,value,u\nNORTH,5.3637 mm,1 um\nSÜD,5364.2 µm,0.75 um\n007,5.3646 mm,1 um"
    ),
    "a column k": "lab,value,U,k\nNORTH,5.3637,0.002,2\nSÜD,5.3642,0.00225,3\n007,5.3646,0.001,1",
    "wide": (
        "measurand,NORTH,u(NORTH),SÜD value,SÜD u,x (007),u "
        "(007)\nd,5.3637,.001,5.3642,.00075,5.3646,.001"
    ),
    "wide, two rows": (
        ",NORTH,,SÜD,,007,\n,x,u,x,u,x,u\npitch diameter,5.3637,.001,5.3642,.00075,5.3646,.001"
    ),
    "consensus builder": NCB,
    "workbook": workbook([["Notes"]], [["A title"], [], ["Lab", "Value", "u"], *ROWS]),
}


@pytest.mark.parametrize("name", SAME)
def test_an_ordinary_file_gives_the_clean_result(client, name):
    content = SAME[name]
    (found,) = client.compare(content.encode() if isinstance(content, str) else content).measurands
    assert [each.lab for each in found.results] == ["NORTH", "SÜD", "007"]
    assert (found.reference_value, found.standard_uncertainty) == approx(
        (5.36417352941, 0.000514495755), abs=1e-11
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (CLEAN.replace(",u", ",U"), "row 2, column 'U': it is not clear what coverage factor"),
        (CLEAN.replace(",u", ",uncertainty"), "coverage factor"),
        (CLEAN.replace("5.3642", "5.36x2"), "row 3, column 'value': '5.36x2'"),
        (CLEAN.replace("5.3642", "5,3642"), "row 3: it has 4 cells"),
        (CLEAN.replace("0.00075", ""), "row 3, column 'u': it is empty"),
        (CLEAN.replace("SÜD", '"SÜD'), "quotation mark"),
        ("lab\tvalue\tu\nA\t3,520\t5\nB\t3,525\t5", "may be a decimal or a number of thousands"),
        ("lab;value;u\nA;3.520;0,5\nB;3.525;0,5", "may be a decimal"),
        ("lab,value,value,u\nA,1,2,3", "both it and"),
        ("lab,value,u,include\nA,1,1,maybe", "neither yes nor no"),
        ("lab,x / mm,u,unit\nA,1,1,in", "both mm and in"),
        (",A,,B,\n,x,u,x,u\nfirst,1,1,2,1", "Laboratory or Measurand"),
        ("a,b\n1,2", "no header row"),
        (workbook([["lab", "value", "u"], ["A", "=1+1", 1]]), "formula without its result"),
        (workbook([["lab", "value", "u"], ["A", datetime.date(2024, 3, 5), 1]]), "is a date"),
        (CLEAN.encode() + b"\xff", "line 5 has a byte"),
        (b"PK\x03\x04 and no more", "workbook"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(client, table, words):
    with refused("", words):
        client.compare(table.encode() if isinstance(table, str) else table)


def test_options_settle_what_is_ambiguous(client):
    table = "lab\tvalue\tu\nŁódź\t3,520\t5\nB\t3,520\t5".encode("cp1250", "replace").replace(
        b"\x9f", b"z"
    )
    for decimal, value in (("comma", 3.52), ("point", 3520)):
        first = client.compare(table, decimal=decimal, encoding="cp1250").measurands[0].results[0]
        assert (first.lab, first.value) == ("Łódz", value)
    two = workbook(*[[["lab", "value", "u"], *ROWS[:count]] for count in (2, 3)])
    with refused("sheet", "name the one"):
        client.compare(two)
    assert len(client.compare(two, sheet="Sheet 1").laboratories) == 3


def test_what_was_not_used_is_named(client):
    table = "measurand,lab,value,u,remark\nd,NA,−1,1,new\n,None,2,1,\n,WEST,-,-,\n"
    comparison = client.compare(table.encode())
    assert [(r.lab, r.value) for r in comparison.measurands[0].results] == [("NA", -1), ("None", 2)]
    for words in ("'remark'", "4 (WEST)", "row above"):
        assert warned(comparison, words)


def test_l_k3_as_its_table_4_prints_it(client):
    table = (
        '\t10\'\' block\t\t5\' block\t\n\td (")\tu (")\td (")\tu (")\n'
        "LNE\t0.79\t0.10\t-2.03\t0.10\nKIM\t0.97\t0.14\t-1.05\t0.36"
    )
    found = client.compare(table.encode()).measurands
    assert [each.reference_value for each in found] == approx([0.851, -1.962], abs=0.004)


def test_a_leading_minus_keeps_a_laboratory_out(client):
    found = client.compare(NCB.replace("SÜD", "-SÜD").encode()).measurands[0].results[1]
    assert (found.lab, found.included) == ("SÜD", False)


@pytest.mark.parametrize(
    "date", ["2014-08-04 10:00", "4.8.2014", "04/08/14", "4 Aug 2014", "August 4th, 2014"]
)
def test_dates_as_people_write_them(client, date):
    table = f"lab;value;u;date\nP;1;1;{date}\nB;1;1;27/10/2014".encode()
    assert client.compare(table, pilot="P").measurands[0].results[0].date == "2014-08-04"


def test_an_ambiguous_date_is_refused_only_where_it_is_needed(client):
    table = b"lab,value,u,date\nP,1,1,01/02/2024\nB,1,1,03/04/2024"
    assert warned(client.compare(table), "'date'")
    with refused("", "date_order"):
        client.compare(table, pilot="P")
    assert (
        client.compare(table, pilot="P", date_order="mdy").measurands[0].results[0].date
        == "2024-01-02"
    )


@pytest.mark.parametrize(
    "table",
    [
        'Source;Estimate;Unit;Distribution;Divisor\nA;6;sec;Normal;2\nB;13,8564065;";Rect.;2√3'.replace(
            '";R', "″;R"
        ),
        "source,estimate,distribution,divisor\nA,6,N,2\nB,6.92820323,R,\nCombined standard "
        "uncertainty,5,,\nTotal,5,,",
        "Quantity,Estimate,Standard uncertainty,Sensitivity\nA,100,3,1\nB,250,2,-2",
    ],
)
def test_budget_tables(client, table):
    assert client.budget(table.encode(), unit="arcsec").results[0].standard_uncertainty == approx(5)


def test_a_budgets_fault_is_traced_to_its_row(client):
    with refused("rows[1].divisor", "row 4 (B), column 'divisor'"):
        client.budget(b"source,estimate,divisor\nA,1,1\n\nB,1,")


@pytest.mark.parametrize(
    "table",
    [
        "X;Y\n1,5;0\n0;1,5\n-1,5;0",
        "3\n1.5\t0\t7\n0\t1.5\t7\n-1.5\t0\t7",
        "no,y [mm],x [mm]\n1,0,1.5\n2,1.5,0\n3,0,-1.5",
    ],
)
def test_tables_of_points(client, table):
    assert client.fit(table.encode(), shape="circle").diameter == approx(3)


def test_a_row_of_units_must_agree_with_the_headings(client):
    with refused("", "another unit than nm"):
        client.compare(b"lab,x / mm,u / um\n,mm,nm\nA,1,1\nB,1,2")


def test_a_trace_needs_its_header(client):
    rows = "".join(f"{45 * n},{(-1) ** n * 0.25}\n" for n in range(8))
    assert client.fit(
        f"angle / °,deviation / µm\n{rows}".encode(), shape="circle"
    ).form_error == approx(0.5)
    with refused("", "add a header"):
        client.fit(rows.encode(), shape="circle")


def test_json_gets_the_same_care(client):
    text = example("decide", "json")
    assert client.decide(text.encode("utf-16")) == client.decide(json.loads(text))
    with refused("value", "twice"):
        client.decide(text.replace("{", '{"value": 1,').encode())
    with refused("", "line 1, column"):
        client.decide(text.replace("}", ",}").encode())


def test_damaged_files_are_read_or_cleanly_refused(client):
    dice, read = random.Random(0), 0
    samples = [("compare", each) for each in SAME.values()]
    samples += [
        (route, example(route, kind)) for route in ("budget", "fit") for kind in ("csv", "json")
    ] * 3
    noise = [
        *(bytes([each]) for each in b',;\t\n"-.0e (){}/\x00\xff'),
        b"1e999",
        "√0∞".encode(),
        b"k=0",
        b"\\ud800",
    ]
    for _ in range(2500):
        route, sample = dice.choice(samples)
        content = bytearray(sample.encode() if isinstance(sample, str) else sample)
        for _ in range(dice.randint(1, 4)):
            place = dice.randrange(len(content) + 1)
            content[place : place + dice.choice([0, 1, 1, 9])] = dice.choice([b"", *noise])
        with contextlib.suppress(InputError):
            getattr(client, route)(
                bytes(content), **({"shape": "circle"} if route == "fit" else {})
            )
            read += 1
    assert read > 100
