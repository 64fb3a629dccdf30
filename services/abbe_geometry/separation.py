"""Separating a part's roundness from the spindle's error, harmonic by harmonic."""

import math

import numpy as np
from numpy.typing import NDArray

from abbe.errors import InputError

Spectrum = NDArray[np.complex128]


def separate(spectra: Spectrum, method: str | None) -> tuple[Spectrum, Spectrum | None, list[str]]:
    """The part's and the spindle's spectrum from a row for each trace, and warnings."""
    count = len(spectra)
    if method is None:
        if count > 1:
            raise InputError("separation", "several traces need one: multistep or reversal")
        return spectra[0], None, []
    if method == "reversal":
        if count != 2:
            raise InputError("traces", "a reversal needs exactly two")
        return (spectra[0] + spectra[1]) / 2, (spectra[0] - spectra[1]) / 2, []
    if count < 3:
        raise InputError("traces", "a multistep separation needs three or more")
    harmonics = np.arange(spectra.shape[1])
    turned_back = spectra * np.exp(2j * math.pi * np.outer(np.arange(count), harmonics) / count)
    part = np.where(harmonics % count == 0, 0, turned_back.mean(axis=0))
    warning = (
        f"{count} orientations cannot separate the harmonics {count}, {2 * count}, {3 * count} and "
        "so on. They are counted as the spindle's, and are missing from the part's profile."
    )
    return part, spectra.mean(axis=0), [warning]
