"""For a plugin's own tests. They need no server."""

from abbe.client import Client
from abbe_cli.connection import connect
from abbe_cli.plugin_check import findings

__all__ = ["check_plugin", "local_client"]


def local_client() -> Client:
    """A client of a gateway, with its services and the installed plugins, inside this process."""
    return connect()


def check_plugin(name: str) -> None:
    """`abbe plugin check` as an assertion."""
    with local_client() as client:
        failed = [str(each) for each in findings(client, name) if not each.passed]
    if failed:
        raise AssertionError("\n".join(failed))
