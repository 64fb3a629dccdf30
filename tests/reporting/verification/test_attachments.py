"""The request vouches for the record, and the record for the pages and the DCC."""

import json
import re
from xml.etree import ElementTree

import pytest

from abbe_reporting.verification.record import digest_of
from forgery import (
    Runs,
    assembled,
    attachments,
    record_of,
    replaced_in,
    with_record,
)
from issued import pdf, printed_as, setting
from support import ROOT, abbe, installation, pdf_pages, refused

FAILING = {"rule": "simple", "lower_limit": 0.50002, "upper_limit": 0.50004, "unit": "in"}
FOREIGN = {"edition": "that of another release"}
LOGOS = {
    "wide.svg": b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 20"><circle r="99" '
    b'opacity=".2"/><path d="M-90 -90h9v9"/><text x="50" y="15">LOGO overflows</text></svg>',
    "tall.png": (ROOT / "docs" / "images" / "report.png").read_bytes(),
}


@pytest.fixture
def failing(example):
    request = example("plug") | {"decision": FAILING}
    request["certificate"]["annex"] = "none"
    return request


def figures(verification):
    assert not (verification.verified or verification.consistent)
    return {each.figure for each in verification.differences}


def test_an_altered_figure_of_the_dcc_is_named(client, example):
    altered = replaced_in(pdf(client, example(), annex="none"), "dcc.xml", ">60.1050<", ">60.1060<")
    (difference,) = client.verify(altered).differences
    assert tuple(dict(difference).values())[:4] == ("pitch_diameter", "value", "60.1060", "60.1050")


def test_each_statement_of_the_dcc_is_altered_in_turn_and_caught(client, failing):
    original = pdf(client, failing)
    files = attachments(original)
    root = ElementTree.fromstring(files["dcc.xml"])

    def verification():
        return client.verify(assembled(original, files | {"dcc.xml": ElementTree.tostring(root)}))

    assert verification().verified
    leaves = [each for each in root.iter() if not len(each)]
    assert len(leaves) > 60
    for leaf in leaves[::5]:
        leaf.text += "1"
        assert [each.certified for each in verification().differences] == [leaf.text]
        leaf.text = leaf.text[:-1]
    root[0].remove(root[0][-1])
    assert "dcc.xml" in figures(verification())


@pytest.mark.parametrize(
    ("old", "new", "figure"),
    [
        ("65.2993", "65.2999", "value"),
        ("65.2993", "65.29930001", "request.json"),
        ("Example Customer", "Another", "request.json"),
    ],
)
def test_an_altered_request_is_caught(client, example, old, new, figure):
    altered = replaced_in(pdf(client, example(), annex="none"), "request.json", old, new)
    assert figure in figures(client.verify(altered))


def pass_instead(evaluation):
    evaluation.verdict = evaluation.results[0].decision.verdict = "pass"


def without_conformity(evaluation):
    evaluation.verdict = evaluation.results[0].decision = None


FIGURES = {
    "verdict": pass_instead,
    "upper_limit.value": setting(lambda e: e.results[0].decision, upper_limit=0.6),
    "expanded_uncertainty": setting(lambda e: e.results[0], rounded_uncertainty="0.0000001"),
    "statement": setting(lambda e: e.results[0], statement="(0.50003 ± 0.00001) in"),
    "lower_acceptance_limit": setting(lambda e: e.results[0].decision, lower_acceptance_limit=0.5),
    "rule": setting(lambda e: e.results[0].decision, rule="guard_band"),
    "conformance_probability": setting(lambda e: e.results[0].decision, conformance_probability=1),
}


def test_figures_that_do_not_follow_from_the_request_are_caught(client, failing):
    overall = setting(lambda evaluation: evaluation, verdict="pass")
    for figure, alter in [*FIGURES.items(), ("verdict", without_conformity), ("verdict", overall)]:
        forged = printed_as(client, failing, alter)
        assert figure in figures(client.verify(with_record(forged, **FOREIGN)))
    assert figures(client.verify(forged)) == {"evaluation"}
    assert "verdict" in figures(client.verify(printed_as(client, failing, pass_instead)))


def test_a_result_that_does_not_pass_cannot_be_left_out(client, example):
    def without_its_decision(evaluation):
        evaluation.results[1].decision = None

    request = example("ring") | {"decision": {"rule": "simple", "lower_limit": 39.99982}}
    request["certificate"]["annex"] = "none"
    for alter in (without_its_decision, lambda evaluation: evaluation.results.pop(1)):
        forged = with_record(printed_as(client, request, alter), **FOREIGN)
        (difference,) = client.verify(forged).differences
        assert (difference.result, difference.recomputed) == ("diameter_middle", "fail")


def test_wording_that_does_not_follow_is_caught_or_said_to_be_unchecked(client, failing):
    forged = printed_as(client, failing, setting(lambda e: e.calibration, subject="A ring gauge"))
    (difference,) = client.verify(forged).differences
    assert (difference.figure, difference.certified) == ("evaluation", "A ring gauge")
    later = client.verify(with_record(forged, **FOREIGN))
    assert later.verified and "the description" in later.unchecked[0]


def with_the_marks_of(forged, original, **changes):
    """The forged pages, and a record that has their marks but the true evaluation."""
    marks = {name: record_of(forged)[name] for name in ("pages", "fonts")}
    return with_record(assembled(forged, attachments(original)), **marks, **changes)


def test_pages_that_were_altered_along_with_their_marks_are_caught(client, failing):
    original = pdf(client, failing)
    item = failing["certificate"]["item"]
    forgeries = [
        printed_as(client, failing, pass_instead),
        printed_as(client, failing, without_conformity),
        printed_as(client, failing, FIGURES["upper_limit.value"]),
        printed_as(client, failing, setting(lambda e: e.results[0], description="Length")),
        pdf(client, failing, number="EXAMPLE-00012"),
        pdf(client, failing, issue_date="2026-01-31"),
        pdf(client, failing, item=item | {"serial_number": "0002"}),
        pdf(client, failing, customer={"name": "Another", "address": "Street and number\nTown"}),
    ]
    for forged in forgeries:
        assert figures(client.verify(with_the_marks_of(forged, original, **FOREIGN)))
    for forged in (forgeries[0], forgeries[-1]):
        assert figures(client.verify(with_the_marks_of(forged, original)))


def test_a_dcc_that_was_altered_along_with_its_digest_is_caught(client, failing):
    original = pdf(client, failing)
    for forged in (printed_as(client, failing, pass_instead), pdf(client, failing, number="2")):
        files = attachments(original) | {"dcc.xml": attachments(forged)["dcc.xml"]}
        digests = record_of(original)["digests"] | {
            "dcc.xml": record_of(forged)["digests"]["dcc.xml"]
        }
        for edition in ({}, FOREIGN):
            altered = with_record(assembled(original, files), digests=digests, **edition)
            assert figures(client.verify(altered))


@pytest.fixture(scope="module")
def whole_gauge(client):
    """A request whose results pass, and whose second part fails a functional check."""
    request = client.artefact("plug").example.model_dump(exclude_defaults=True)
    request["certificate"] |= {"annex": "none", "order": "PO-1"}
    return request | {
        "parts": [{"name": "GO"}, {"name": "NOT GO"}],
        "checks": [{"name": "No rust", "part": "NOT GO", "passed": False}],
        "decision": {"rule": "guard_band"},
    }


@pytest.fixture(scope="module")
def rusty(client, whole_gauge):
    return pdf(client, whole_gauge)


@pytest.mark.parametrize(
    ("after", "term", "forged"),
    [
        ("Overall verdict", "item/basic_conformity/conformity", "pass"),
        ("No rust", "part2/abbe_functionalCheck/conformity", "pass"),
        ("Upper acceptance limit", "basic_acceptanceLimitUpper/si:value", "13"),
        ("Deviation from nominal", "length_deviationFromNominalLength/si:value", "0"),
        ("abbe_order", "abbe_order/value", "PO-2"),
    ],
)
def test_a_dcc_that_claims_another_release_is_held_to_its_figures(
    client, rusty, after, term, forged
):
    files = attachments(rusty)
    element = f"({after}.*?{term.rpartition('/')[2]}>)[^<]+"
    dcc = re.sub(
        element, rf"\g<1>{forged}", files["dcc.xml"].decode(), count=1, flags=re.S
    ).encode()
    digests = record_of(rusty)["digests"] | {"dcc.xml": digest_of("dcc.xml", dcc)}
    altered = with_record(assembled(rusty, files | {"dcc.xml": dcc}), digests=digests, **FOREIGN)
    (difference,) = client.verify(altered).differences
    assert difference.certified == forged and difference.place.endswith(term)
    assert difference.result == ("GO: diameter" if "si:" in term else "")


def test_pages_that_claim_another_release_are_held_to_their_checks(client, whole_gauge, rusty):
    def without_the_check(evaluation):
        evaluation.calibration.checks, evaluation.verdict = [], None
        evaluation.parts[1].verdict = "pass"

    forged = printed_as(client, whole_gauge, without_the_check)
    found = client.verify(with_record(forged, **FOREIGN)).differences
    assert {each.place for each in found} == {"the item", "part NOT GO", "NOT GO: No rust"}
    passed = setting(lambda evaluation: evaluation.calibration.checks[0], passed=True)
    deviating = setting(lambda evaluation: evaluation.results[0], rounded_deviation="0.0000001")
    for forged in (
        printed_as(client, whole_gauge, passed),
        printed_as(client, whole_gauge, deviating),
        pdf(client, whole_gauge, order="PO-2"),
    ):
        (difference,) = client.verify(with_the_marks_of(forged, rusty, **FOREIGN)).differences
        assert difference.figure.startswith("printed")


@pytest.fixture
def later_release(monkeypatch):
    """From now on, the pages and the DCC are laid out otherwise."""

    def begin():
        monkeypatch.setattr("abbe_reporting.verification.recorded.edition", lambda: "later")
        for module in ("pages", "dcc.statements"):
            monkeypatch.setattr(f"abbe_reporting.certificate.{module}.SCOPE", "Other words.")

    return begin


def test_a_later_release_verifies_each_kind_of_table(client, example, later_release):
    requests = [example("angle_block"), example("sphere")]
    requests += [example("ring") | {"decision": {"rule": "four_outcomes"}}]
    parts = [{"name": "as found", "superseded": True}, {"name": "as left"}]
    requests += [example("micrometer") | {"parts": parts}]
    checks = [{"name": "No rust", "part": "as found", "passed": False}]
    checks += [{"name": 20 * "Its marking is legible. ", "passed": True}]
    requests += [example("plug") | {"parts": parts, "decision": FAILING, "checks": checks}]
    certificates = [pdf(client, request, annex="none") for request in requests]
    item = {"description": "A\nB", "manufacturer": "C", "asset_number": "D", "serial_number": "1"}
    dates = {"receipt_date": "2026-01-02", "due_date": "2027-01-12"}
    texts = dict.fromkeys(("remarks", "amends", "change", "order", "measured_by"), "Two\nlines")
    certificates += [pdf(client, example("plug"), item=item | {"condition": "E"}, **dates, **texts)]
    later_release()
    for certificate in certificates:
        verification = client.verify(certificate)
        assert verification.verified, verification.differences
        assert sum("beyond" in each for each in verification.unchecked) == 2


def test_a_later_release_still_catches_any_change(client, failing, later_release):
    original = pdf(client, failing, annex="full")
    later_release()
    annex = Runs(original, 1)
    assert figures(client.verify(annex.with_another_letter(20))) == {"printed text"}
    altered = replaced_in(original, "dcc.xml", "no visible damage", "a dent")
    assert figures(client.verify(altered)) == {"dcc.xml"}


def test_a_certificate_that_0_3_issued_verifies_and_its_changes_are_caught(client):
    issued = (ROOT / "tests" / "released" / "certificate-0.3.pdf").read_bytes()
    verification = client.verify(issued)
    assert verification.verified, verification.differences
    runs = Runs(issued)
    for text in ("fail", "Example Customer", "0.5000200", "Marking"):
        assert figures(client.verify(runs.with_another_letter(runs.find(text))))


def test_a_record_that_is_lacking_damaged_or_too_new(client, failing):
    original = pdf(client, failing)
    for name in ("record.json", "request.json"):
        files = attachments(original)
        del files[name]
        assert figures(client.verify(assembled(original, files))) == {"content"}
    for changes in (
        {"pages": 1},
        {"evaluation": {"results": [1]}},
        {"request": {"artefact": "plug"}},
    ):
        with refused("", "damaged"):
            client.verify(with_record(original, **changes))
    with refused("", "damaged"):
        client.verify(with_record(original, pages=[[["text", "a", [1], [], [], ""]]]))
    with refused("", "upgrade"):
        client.verify(with_record(original, format=2))


@pytest.mark.parametrize("logo", LOGOS)
def test_a_customer_needs_no_letterhead(client, failing, tmp_path, logo):
    (tmp_path / logo).write_bytes(LOGOS[logo])
    (tmp_path / "lab.toml").write_text(
        'name = "Lab"\naddress = "Street"\ncountry = "DE"\naccreditation = "No. 42"\n'
        f'logo = "{logo}"'
    )
    with installation(ABBE_LABORATORY_FILE=tmp_path / "lab.toml") as laboratory:
        original = pdf(laboratory, failing, laboratory={})
        assert laboratory.verify(pdf(client, failing)).verified
    verification = client.verify(original)
    (unchecked,) = verification.unchecked
    assert verification.verified and "logo" in unchecked
    runs = Runs(original)
    assert "No. 42" in runs.texts
    for text in {"No. 42", "G"}.intersection(runs.texts):
        assert figures(client.verify(runs.with_another_letter(runs.texts.index(text))))


def test_a_customer_needs_no_fonts(client, failing, monkeypatch):
    customer = {"name": "计量 شركة القياس 24 मापन", "address": "Street 1"}
    try:
        original = pdf(client, failing, customer=customer)
    except ValueError:
        pytest.skip("there are no fonts for these scripts")
    assert not client.verify(original).unchecked
    monkeypatch.setattr("abbe_reporting.formats.typesetting.press.fallbacks", lambda *_: [])
    verification = client.verify(original)
    assert verification.verified and "fonts" in verification.unchecked[0]
    runs = Runs(original)
    assert figures(client.verify(runs.with_another_letter(runs.find("计"))))


def test_a_customer_who_lacks_the_plugin_learns_what_was_not_checked(client, failing):
    def of_a_stranger(evaluation):
        evaluation.calibration.artefact = evaluation.calibration.request.artefact = "cone"

    original = printed_as(client, failing, of_a_stranger)
    verification = client.verify(original)
    assert verification.consistent and not (verification.verified or verification.recomputed)
    assert "Not checked" in verification.warnings[1]
    assert verification.unchecked[0].endswith("the plugin that evaluated it is not installed here")
    runs = Runs(original)
    assert figures(client.verify(runs.with_another_letter(runs.find("fail"))))


def test_a_set_whose_table_runs_over_pages_verifies_whole(client, example):
    parts = [{"name": f"Pin {number}"} for number in range(1, 51)]
    original = pdf(client, example("plug") | {"parts": parts, "decision": FAILING})
    verification = client.verify(original)
    assert verification.verified and not verification.unchecked
    assert "Pin 49" not in pdf_pages(original)[0]
    runs = Runs(original, 1)
    assert figures(client.verify(runs.with_another_letter(runs.find("Pin 49"))))


def test_the_same_request_gives_the_same_bytes_in_another_process(client, failing, tmp_path):
    failing["certificate"]["annex"] = "full"
    done = abbe("calibrate", "-", "-o", tmp_path / "again.pdf", stdin=json.dumps(failing))
    assert done.returncode == 0
    assert (tmp_path / "again.pdf").read_bytes() == pdf(client, failing)
