import os

import pytest
from hypothesis import HealthCheck, settings

from abbe_cli.testing import local_client
from support import Process

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

for name in [name for name in os.environ if name.startswith("ABBE_")]:
    del os.environ[name]
# The tests start many processes, which would each compile Abbe anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session")
def client():
    """The gateway and the services, inside the test's own process."""
    with local_client() as local:
        yield local


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """The five real processes. No test may disturb them."""
    with Process.stack(tmp_path_factory.mktemp("stack")) as running:
        yield running


@pytest.fixture
def example(client):
    """An artefact's example, with some fields of its measurement changed; None removes one."""

    def changed(name="thread_gauge", **changes):
        request = client.artefact(name).example.model_dump(exclude_defaults=True)
        merged = request["measurement"] | changes
        return request | {"measurement": {k: v for k, v in merged.items() if v is not None}}

    return changed
