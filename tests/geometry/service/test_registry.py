"""Plugins that are loaded on demand give what those loaded at once give."""

import sys

import pytest

from abbe.errors import NotFoundError
from abbe_geometry.service.host.catalogue import summaries
from abbe_geometry.service.host.registry import Registry, _check_description

RIVAL = """
import dataclasses, abbe_ring
from abbe.plugin import hookimpl

@hookimpl
def abbe_artefacts():
    return [dataclasses.replace(abbe_ring.abbe_artefacts()[0], name="plug", version="rival")]
"""


@pytest.fixture
def with_other_packages(tmp_path, monkeypatch):
    sources = {"first_rival": RIVAL, "second_rival": RIVAL, "wrecked": "1 / 0"}
    for name, source in sources.items():
        (tmp_path / f"{name}.py").write_text(source)
        record = tmp_path / f"{name}-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (record / "entry_points.txt").write_text(f"[abbe]\n{name} = {name}\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in sources:
        sys.modules.pop(name, None)


@pytest.mark.parametrize("name", sorted(Registry().artefacts))
def test_each_built_in_type_is_loaded_alone_and_can_be_described(name):
    registry = Registry(on_demand=True)
    _check_description(registry.get(name, "artefact"))
    assert list(registry.artefacts) == [name]


def test_replacements_clashes_and_failures_are_the_same_on_demand(with_other_packages):
    registry = Registry(on_demand=True)
    assert registry.get("plug", "artefact").version == "rival"
    listed = summaries(registry)
    assert listed == summaries(Registry())
    clash, failure, replacement = listed.warnings
    assert "exists already, in first_rival" in clash and "ZeroDivisionError" in failure
    assert "takes precedence" in replacement


def test_an_unknown_type_is_refused_with_all_that_there_are():
    with pytest.raises(NotFoundError, match=r"did you mean 'sphere'.*angle_block.*thread_gauge"):
        Registry(on_demand=True).get("spere", "artefact")
