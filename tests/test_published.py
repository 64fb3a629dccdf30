"""The cases that `abbe validate` runs."""

import csv

import pytest

from abbe.schema.geometry import Figure
from abbe_cli.testing import local_client
from abbe_cli.validation.cases import all_cases, outcomes
from support import abbe, pdf_pages

with local_client() as collecting:
    CASES = all_cases(collecting)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_published_case(client, case):
    found = list(outcomes(client, case))
    assert found
    assert [(each.figure, each.computed) for each in found if not each.holds] == []


def test_the_cases_cover_the_three_comparisons_and_all_ten_thread_references():
    paths = {
        figure.path
        for case in CASES
        if case.table.startswith(("apmp", "eur"))
        for figure in case.figures
    }
    assert len({p for p in paths if p.endswith("reference_value") and "estimates" not in p}) == 80
    assert sum(case.name.endswith("berndt") for case in CASES) == 10


def test_a_wrong_or_missing_figure_does_not_hold(client):
    value = "results/simple_pitch_diameter/value"
    figures = [
        Figure(path=value, printed="33.4030", tolerance=1e-4),
        Figure(path="results/nothing/value", printed="1", tolerance=1e9),
    ]
    ring = next(case for case in CASES if "M36x4" in case.name)
    assert not any(
        each.holds for each in outcomes(client, ring.model_copy(update={"figures": figures}))
    )


def test_the_report_of_a_remote_abbe_explains_the_errata(stack, tmp_path):
    for name in ("report.pdf", "report.csv"):
        assert abbe("validate", "--url", stack.url, "-o", tmp_path / name).returncode == 0
    text = " ".join(pdf_pages((tmp_path / "report.pdf").read_bytes()))
    for words in ("Validated", "Plugin thread_gauge", "60.1048", "60.10504", "pitch twice"):
        assert words in text
    rows = list(csv.DictReader((tmp_path / "report.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == sum(len(case.figures) for case in CASES)
