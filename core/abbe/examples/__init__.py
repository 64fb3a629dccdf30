"""Starting files for the routes that belong to no plugin."""

from importlib.resources import files


def example(route: str, kind: str) -> str:
    """The example of a route such as "budget", as "json" or "csv"; empty if there is none."""
    path = files(__name__) / f"{route}.{kind}"
    return path.read_text("utf-8") if path.is_file() else ""
