"""Finds the installed plugins. One that is broken is named, and does not disturb the others."""

import logging
import re
import threading
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib.metadata import Distribution, EntryPoint, entry_points
from typing import Any

import pluggy

from abbe.errors import NotFoundError, did_you_mean
from abbe.plugin import API_VERSION, Artefact
from abbe.schema.base import Data, Schema, parse

_PROJECT = "abbe"
_NAME = re.compile(r"[a-z][a-z0-9_]*")
_hookspec = pluggy.HookspecMarker(_PROJECT)


class _Hooks:
    @_hookspec
    def abbe_artefacts(self) -> Iterable[Artefact[Any]]:
        """The artefact types that a plugin offers."""
        raise NotImplementedError


class Registry:
    """The artefact types by name. Another package's takes precedence over one of Abbe's own.

    With `on_demand`, each of Abbe's own plugins waits until its type is asked for, and until
    `load_all` the attributes tell only of those that are loaded. The plugin of another package
    never waits, since only it can say which types it offers.
    """

    def __init__(self, *, on_demand: bool = False) -> None:
        self.artefacts: dict[str, Artefact[Any]] = {}
        self.packages: dict[str, str] = {}
        """The package that provides each artefact type."""
        self.replaced: set[str] = set()
        """The names of Abbe's own types that another package has taken over."""
        self.warnings: list[str] = []
        self._manager = pluggy.PluginManager(_PROJECT)
        self._manager.add_hookspecs(_Hooks)
        self._loading = threading.Lock()
        self._waiting: dict[str, EntryPoint] = {}
        """Abbe's own entry points, each of which has the name of its one type."""
        others = []
        for entry in entry_points(group=_PROJECT):
            if _distribution(entry) == _PROJECT:
                self._waiting[entry.name] = entry
            else:
                others.append(entry)
        if not on_demand:
            self.load_all()
        for entry in sorted(others, key=_label):
            self._try_to_load(entry)

    def load_all(self) -> None:
        """Load the plugins that still wait."""
        with self._loading:
            for name in sorted(self._waiting):
                self._try_to_load(self._waiting.pop(name))

    def get(self, name: str, field: str) -> Artefact[Any]:
        """The artefact type of that name. A refusal names `field`, and what there is."""
        with self._loading:
            if name in self._waiting:
                self._try_to_load(self._waiting.pop(name))
        if name not in self.artefacts:
            self.load_all()
            raise NotFoundError(
                field,
                f"there is no artefact type {name!r}{did_you_mean(name, self.artefacts)}; "
                + " ".join([f"choose from {', '.join(sorted(self.artefacts))}.", *self.warnings]),
            )
        return self.artefacts[name]

    def _try_to_load(self, entry: EntryPoint) -> None:
        # pluggy's own loader lets one import error stop all, and skips a repeated name in silence.
        try:
            self._load(entry)
        except (Exception, SystemExit) as error:
            logging.getLogger("abbe").exception("the plugin %s failed to load", entry.name)
            reason = error if isinstance(error, _PluginError) else type(error).__name__
            self.warnings.append(f"The plugin {_label(entry)} was not loaded: {reason}.")

    def _load(self, entry: EntryPoint) -> None:
        plugin = entry.load()
        others = self._manager.get_plugins()
        self._manager.register(plugin, _label(entry))
        offers = self._manager.subset_hook_caller("abbe_artefacts", remove_plugins=others)()
        artefacts = [artefact for offer in offers for artefact in offer]
        if not artefacts:
            raise _PluginError("it has no function abbe_artefacts, marked with hookimpl")
        package = _distribution(entry)
        taken = {name: owner for name, owner in self.packages.items() if owner != _PROJECT}
        for artefact in artefacts:
            _check(artefact, taken)
            if package != _PROJECT:  # The tests do this for Abbe's own.
                _check_description(artefact)
            taken[artefact.name] = package
        # Only now, so that a plugin with one faulty type replaces none.
        for artefact in artefacts:
            if self._waiting.pop(artefact.name, None) or artefact.name in self.artefacts:
                self.replaced.add(artefact.name)
            self.artefacts[artefact.name] = artefact
            self.packages[artefact.name] = package


def _check(artefact: Artefact[Any], taken: Mapping[str, str]) -> None:
    """`taken` has the names that are not free, each with its package."""
    if artefact.api_version > API_VERSION:
        raise _PluginError(f"it needs version {artefact.api_version} of the plugin API")
    if not _NAME.fullmatch(artefact.name):
        raise _PluginError(f"{artefact.name!r} is not a name in lower case, like ring")
    if artefact.name in taken:
        raise _PluginError(
            f"the artefact type {artefact.name!r} exists already, in {taken[artefact.name]}"
        )


def _check_description(artefact: Artefact[Any]) -> None:
    parse(_Described, {"data": [artefact.measurement.model_json_schema(), dict(artefact.example)]})


class _Described(Schema):
    """A schema and an example must be plain data, or they could not be sent."""

    data: list[Data]


class _PluginError(Exception):
    """A fault whose text is safe to show."""


def _distribution(entry: EntryPoint) -> str:
    return _name_of(entry.dist) if entry.dist else ""


@lru_cache(maxsize=1)
def _name_of(distribution: Distribution) -> str:
    """Each look parses the package's whole metadata, and its entry points come in a row."""
    return distribution.name


def _label(entry: EntryPoint) -> str:
    return f"{entry.name} (of {_distribution(entry)})"
