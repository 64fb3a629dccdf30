"""The commands and requests that the README and docs/ print, run page by page.

A `console` block has commands after `$ `, each followed by text that its output must hold. A block
with a file name after its language is saved under that name, and a `python` block is run.
A `text` block behind one that prints is what it prints.
"""

import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise

import pytest

from abbe import limits
from abbe.settings import FIRST_GRPC_PORT, Settings
from support import BIN, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
IN_AN_EVENT_LOOP = """
import asyncio, sys

async def as_in_a_notebook():
    exec(sys.argv[1], {})

asyncio.run(as_in_a_notebook())
"""
SERVICES = ("geometry", "uncertainty", "statistics", "reporting")


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_what_a_page_prints_works(page, stack, tmp_path):
    text = page.read_text().replace("http://127.0.0.1:8000", stack.url)
    for port, service in enumerate(SERVICES, FIRST_GRPC_PORT):
        text = text.replace(f"127.0.0.1:{port}", stack.addresses[service])
    if "$ curl" in text and not (shutil.which("curl") or os.environ.get("CI")):
        pytest.skip("there is no curl")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    site = str(tmp_path / "site")
    offline = {"PIP_TARGET": site, "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}
    env = os.environ | offline | {"PYTHONPATH": site, "no_proxy": "127.0.0.1"}
    env["PATH"] = f"{BIN}{os.pathsep}{env['PATH']}"

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, (command, done.stderr)
        return squeezed(done.stdout + done.stderr)

    printed = None
    for language, name, body in BLOCK.findall(text):
        if language == "text" and not name and printed:
            assert squeezed(body) == printed
        printed = None
        if name:
            (tmp_path / name).write_text(body)
            env |= {"ABBE_LABORATORY_FILE": name} if name == "laboratory.toml" else {}
        elif language == "python":
            printed = run(sys.executable, "-c", body)
            if page.stem == "python":
                assert run(sys.executable, "-c", IN_AN_EVENT_LOOP, body) == printed
        elif language == "console":
            for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, *expected = step.splitlines()
                output = run("bash", "-o", "pipefail", "-c", command)
                for line in expected:
                    assert squeezed(line) in output, output
        elif language == "sh":
            # These need Docker or a cluster, or would run these very tests.
            assert all(re.match("make|docker|kubectl", line) for line in body.splitlines())
    for target in re.findall(r"(?:^|`)make (\w+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for link, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        assert (target := page.parent / (link or page.name)).exists(), link
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()


def test_the_manual_states_each_limit_and_setting():
    page = (ROOT / "docs" / "deployment.md").read_text()
    table = "".join(re.findall(r"\| ([\d,; KMiB]+ )\|$", page.partition("## Limits")[2], re.M))
    sizes = {"KiB": 2**10, "MiB": 2**20}
    stated = [
        int(number.replace(",", "")) * sizes.get(unit, 1)
        for number, unit in pairwise([*table.replace(";", "").split(), ""])
        if number not in sizes
    ]
    assert sorted(stated) == sorted(v for name, v in vars(limits).items() if name.isupper())
    assert [name for name in Settings.model_fields if f"`ABBE_{name.upper()}`" not in page] == []
