"""Sobol points are named wherever their result goes, and nothing is said without them."""

import json

import httpx
import pytest
from openpyxl import load_workbook

from forgery import attachments
from issued import pdf
from support import abbe_in_process, manual_json, pdf_pages

OPTIONS = {"trials": 5000, "adopt": True}


@pytest.mark.parametrize(
    ("annex", "words"),
    [
        ("full", "5,000 scrambled Sobol points with seed 0"),
        ("none", "Its trials were scrambled Sobol points"),
    ],
)
def test_a_certificate_names_them_and_verifies(client, example, annex, words):
    request = example("plug") | {"monte_carlo": OPTIONS | {"sampling": "sobol"}}
    issued = pdf(client, request, annex=annex)
    assert words in " ".join(pdf_pages(issued))
    assert client.verify(issued).verified


def test_a_certificate_of_random_trials_attaches_no_word_of_sampling(client, example):
    issued = pdf(client, example("plug") | {"monte_carlo": OPTIONS})
    assert not any(b"sampling" in each for each in attachments(issued).values())


def test_each_part_has_them(client, example):
    request = example("plug") | {"monte_carlo": OPTIONS | {"sampling": "sobol"}}
    alone = client.calibrate(request).results[0].monte_carlo
    parts = client.calibrate(request | {"parts": [{"name": "A"}, {"name": "B"}]})
    assert alone.sampling == "sobol"
    assert parts.results[0].monte_carlo == alone


def test_a_reply_over_http_names_them_alone(stack):
    def trials(query):
        url = f"{stack.url}/v1/budgets?monte_carlo.trials=5000{query}"
        reply = httpx.post(url, json=manual_json("uncertainty", "length.json"), trust_env=False)
        return reply.json()["results"][0]["monte_carlo"]

    assert "sampling" not in trials("")
    assert trials("&monte_carlo.sampling=sobol")["sampling"] == "sobol"


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_the_command_its_reply_and_its_workbook(tmp_path, sampling):
    file, workbook = tmp_path / "length.json", tmp_path / "length.xlsx"
    file.write_text(json.dumps(manual_json("uncertainty", "length.json")))
    command = ("budget", file, "--trials", 5000, "--set", f"monte_carlo.sampling={sampling}")
    assert abbe_in_process(*command, "-o", workbook).exit_code == 0
    reply = json.loads(abbe_in_process(*command, "--json").stdout)
    named = [
        "Sobol" in abbe_in_process(*command).stdout,
        "sampling" in reply["results"][0]["monte_carlo"],
        "sampling" in next(load_workbook(workbook)["Monte Carlo"].values),
    ]
    assert named == [sampling == "sobol"] * 3
