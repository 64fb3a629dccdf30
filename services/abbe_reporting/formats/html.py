"""A layout as one self-contained HTML page."""

import io
from functools import cache

import jinja2
from markupsafe import Markup, escape

from abbe.tally import Tally
from abbe.work import checking
from abbe_reporting.formats.layout import Layout
from abbe_reporting.formats.mathematics.mathml import to_mathml
from abbe_reporting.formats.mathematics.prose import runs_of
from abbe_reporting.formats.scripts import with_directions

_COPIES = 2
"""Of the page, while its buffer grows."""


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("abbe_reporting.formats"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["set"] = _set
    return environment.get_template("document.html")


def to_html(layout: Layout) -> bytes:
    """In UTF-8, with its plots and its mathematics inside it."""
    page, tally = io.BytesIO(), Tally("format", "split the request")
    for text in _template().generate(vars(layout)):
        tally.add(_COPIES * page.write(text.encode()))
    return page.getvalue()


def _set(text: str, display: bool = False) -> Markup:
    parts = []
    for run in checking(runs_of(text)):
        if isinstance(run, str):
            parts.append(escape(with_directions(run)))
        else:
            parts.append(Markup(to_mathml(run, display=display)))
    return Markup().join(parts)
