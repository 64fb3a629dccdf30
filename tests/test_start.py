"""A command loads no heavy library that its work does not need."""

import subprocess
import sys

from abbe_cli.starting_files import starting_file

HEAVY = {
    *("fastapi", "grpc", "prometheus_client", "uvicorn"),
    *("scipy", "pint"),
    *("jinja2", "openpyxl", "pypdf", "typst", "xlrd", "xlsxwriter"),
    *("pygments", "rich.progress"),
}
OTHER_WORK = {
    "abbe_diameter",
    "abbe_indication",
    "abbe_geometry.fits",
    "abbe_statistics",
    "abbe_gateway.tables.cells",
}
COMMAND = """
import sys
from abbe_cli.main import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""


def test_a_thread_calibration_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-c", COMMAND, "calibrate", "-"],
        input=starting_file("thread_gauge", None),
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    loaded = set(done.stderr.split())
    assert "60.1050" in done.stdout and "abbe_uncertainty.service" in loaded
    assert loaded & (HEAVY | OTHER_WORK) == set()
