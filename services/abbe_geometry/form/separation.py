"""Separating a part's roundness from the spindle's error, harmonic by harmonic."""

import math
from dataclasses import dataclass, field
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from abbe.errors import InputError
from abbe.methods.shapes import Indexing, Separation
from abbe.work import stop_if_abandoned
from abbe_geometry.fits.cloud import Array
from abbe_geometry.form.findings import Finding, IndexedOtherWay, NotReproduced, Unseparated

Spectrum = NDArray[np.complex128]

# The chance that noise alone passes one of the tests below. A suspicion of the other direction
# changes no number, and so may be wrong more often, if its part is twice as large.
_FALSE_ALARM = 1e-5
_FALSE_SUSPICION = 3e-3
_SUSPECT_POWER = 4
# A part's form lies in its low harmonics, where the noise of all the others would drown it.
_BANDS = (5, 15, 50, 150, math.inf)
# Traces reproduce a separation if they stray from it by less than this share of the part's rms.
_STRAY = 0.5
# Power below this share of the traces' is the rounding of the arithmetic.
_ROUNDING = 1e-20
_OPPOSITE: dict[Indexing, Indexing] = {"rising": "falling", "falling": "rising"}


@dataclass(frozen=True)
class Separated:
    """The spectra of the part and, after a separation, of the spindle."""

    part: Spectrum
    spindle: Spectrum | None = None
    findings: list[Finding] = field(default_factory=list)


def separate(
    spectra: Spectrum, separation: Separation | None, indexing: Indexing | None, angles_rise: bool
) -> Separated:
    """`spectra` has a row for each trace, whose values run along rising or falling angles."""
    match separation:
        case None:
            if len(spectra) > 1:
                raise InputError("separation", "several traces need one: multistep or reversal")
            return Separated(spectra[0])
        case "reversal":
            return _reversal(spectra)
        case "multistep":
            return _multistep(spectra, indexing, angles_rise)
        case _:
            assert_never(separation)


def _reversal(spectra: Spectrum) -> Separated:
    """The traces are part + spindle and part − spindle. Any two fit that, so none is checked."""
    if len(spectra) != 2:
        raise InputError("traces", "a reversal needs exactly two")
    return Separated((spectra[0] + spectra[1]) / 2, (spectra[0] - spectra[1]) / 2)


def _multistep(spectra: Spectrum, stated: Indexing | None, angles_rise: bool) -> Separated:
    """Harmonic k of trace n is S_k + P_k exp(∓2πi nk/N), for the spindle S and the part P.

    So a Fourier transform across the N traces has the spindle in its row 0, and the part in row
    k mod N or, if it was indexed the other way, in row −k mod N. The other rows hold only noise.
    """
    count = len(spectra)
    if count < 3:
        raise InputError("traces", "a multistep separation needs three or more")
    rows = np.fft.ifft(spectra, axis=0)
    harmonics = np.arange(spectra.shape[1])
    indexing = stated or "rising"
    sense = 1 if (indexing == "rising") == angles_rise else -1
    part_rows = sense * harmonics % count
    findings: list[Finding] = [Unseparated(count)]
    # Size and eccentricity are no form, and the last harmonic may have lost its phase.
    power = np.abs(rows[:, 2:-1]) ** 2
    power += _ROUNDING * power.max()
    if _fits_the_other_way(power, part_rows[2:-1], 1, _FALSE_ALARM):
        indexing = _OPPOSITE[indexing]
        if stated:
            raise InputError(
                "indexing",
                f"the traces show a part that was indexed in the direction of {indexing} angles; "
                "check this, and the order of the traces",
            )
        part_rows = -part_rows % count
        findings.append(IndexedOtherWay(indexing))
    is_suspect = _fits_the_other_way(power, part_rows[2:-1], _SUSPECT_POWER, _FALSE_SUSPICION)
    if is_suspect or not _reproduces_the_traces(power, part_rows[2:-1]):
        findings.append(NotReproduced(count, indexing))
    part = np.where(part_rows == 0, 0, rows[part_rows, harmonics])
    return Separated(part, rows[0], findings)


def _fits_the_other_way(
    power: Array, part_rows: NDArray[np.int_], times: float, false_alarm: float
) -> bool:
    """Whether the opposite direction's rows hold so many times the part's power, and not by chance.

    This is an F test of those rows against all others but the spindle's. Noise need not be white,
    so the harmonics count by Satterthwaite's effective number, (Σ noise)²/Σ noise².
    """
    from scipy.special import fdtri  # Slow to import, and seldom needed.

    count, columns = len(power), np.arange(power.shape[1])
    opposite_rows = -part_rows % count
    assumed, opposite = power[part_rows, columns], power[opposite_rows, columns]
    is_other = (np.arange(count)[:, None] != opposite_rows)[1:]
    noise = (power[1:] * is_other).sum(axis=0) / (count - 2)
    for band in _BANDS:
        stop_if_abandoned()
        telling = (opposite_rows != part_rows) & (columns + 2 <= band)
        if opposite[telling].sum() <= times * assumed[telling].sum():
            continue
        relative = noise[telling] / noise[telling].sum()
        dof = 2 / float(relative @ relative)
        critical = fdtri(dof, dof * (count - 2), 1 - false_alarm)
        if opposite[telling].sum() > critical * noise[telling].sum():
            return True
    return False


def _reproduces_the_traces(power: Array, part_rows: NDArray[np.int_]) -> bool:
    """Whether what is neither part nor spindle is noise, or else small beside the part.

    Noise spreads over all harmonics, so its level is their median. A form stands out in a few.
    """
    from scipy.special import fdtri  # Slow to import, and seldom needed.

    count, columns = len(power), np.arange(power.shape[1])
    is_part = np.arange(count)[:, None] == part_rows
    part = (power * is_part)[1:].sum()
    residual = (power * ~is_part)[1:].sum(axis=0)
    # A median is worth about half as many values as a mean, and lies below it.
    dof = 2 * (count - 2)
    critical = 2 * fdtri(dof, dof * len(columns) / 2, 1 - _FALSE_ALARM / len(columns))
    stands_out = residual > critical * np.median(residual)
    return bool(residual[stands_out].sum() <= _STRAY**2 * part)
