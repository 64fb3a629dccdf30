"""Fits and form as a library, and what plugins may use of the geometry service.

`fit_shape` and `roundness` take plain numbers and need no server. The other names are for plugins.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from abbe.schema.fit import Fit, FitInput, FormOptions, PointList, TraceOrList
from abbe_geometry.corrections.contact import line_contact, point_contact
from abbe_geometry.corrections.significance import matters
from abbe_geometry.service.kit.force import force_correction, note_force
from abbe_geometry.service.kit.materials import Material, MaterialOrName
from abbe_geometry.service.kit.thermal import Thermal, add_expansion, add_thermal, expansion_effect

if TYPE_CHECKING:
    from abbe_geometry.library.shapes import FittedShape, fit_shape
    from abbe_geometry.library.traces import Roundness, roundness
    from abbe_geometry.service.fitting import fit
    from abbe_geometry.service.kit.profiles import profile_of
    from abbe_geometry.service.wording import form_in_words

__all__ = [
    "Fit",
    "FitInput",
    "FittedShape",
    "FormOptions",
    "Material",
    "MaterialOrName",
    "PointList",
    "Roundness",
    "Thermal",
    "TraceOrList",
    "add_expansion",
    "add_thermal",
    "expansion_effect",
    "fit",
    "fit_shape",
    "force_correction",
    "form_in_words",
    "line_contact",
    "matters",
    "note_force",
    "point_contact",
    "profile_of",
    "roundness",
]

# Most calibrations fit nothing, so the fits are loaded when they are first named.
_LOADED_LATE = {
    "FittedShape": "library.shapes",
    "fit_shape": "library.shapes",
    "Roundness": "library.traces",
    "roundness": "library.traces",
    "fit": "service.fitting",
    "profile_of": "service.kit.profiles",
    "form_in_words": "service.wording",
}

if not TYPE_CHECKING:  # Or a type checker would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _LOADED_LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LOADED_LATE[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
