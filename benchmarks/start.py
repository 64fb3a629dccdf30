"""A command from a cold start, beside Python importing GTC. Both have their byte code cached."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import Ratio, agree, in_ms, interleaved

ABBE = Path(sys.executable).with_name("abbe")
# Each command, with the example that it is given, that file's name and any options.
COMMANDS = {
    "calibrate": ("thread_gauge", "plug.json"),
    "budget": ("budget_table", "budget.csv"),
    "compare": ("comparison", "comparison.csv"),
    "fit": ("points", "points.csv", "--shape", "circle"),
}
TARGETS = {"calibrate": 1.5}


def run(folder, *command):
    """What the command prints. Byte code goes into the folder, as it would into an installation."""
    left_out = ("ABBE_", "PYTHONDONTWRITEBYTECODE")
    environment = {name: text for name, text in os.environ.items() if not name.startswith(left_out)}
    environment["PYTHONPYCACHEPREFIX"] = str(Path(folder, "byte_code"))
    return subprocess.check_output(command, cwd=folder, env=environment)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        contenders = [partial(run, folder, sys.executable, "-c", "import GTC")]
        for command, (example, file, *options) in COMMANDS.items():
            Path(folder, file).write_bytes(run(folder, ABBE, "example", example))
            contenders.append(partial(run, folder, ABBE, command, file, *options))
        # The readings are those of EURAMET cg-10, 7.4.4.
        reply = json.loads(run(folder, ABBE, "calibrate", "plug.json", "--json"))
        agree(reply["results"][1]["value"], 60.1050, 1e-4)
        peer, *ours = interleaved(*contenders, rounds=7)
    for command, seconds in zip(COMMANDS, ours, strict=True):
        what = f"abbe {command}: time over that of importing GTC"
        yield Ratio(what, seconds / peer, in_ms(seconds, peer), at_most=TARGETS.get(command))
