"""Filters for roundness and straightness profiles. All are free of phase shift."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abbe.methods.shapes import Filter
from abbe.work import checking, stop_if_abandoned
from abbe_geometry.fits.cloud import Array

# A spike is a value that departs from the median of itself and so many neighbours on either side,
# by so many times the noise, and by this share of the form error. More than a few are texture.
_NEIGHBOURS = 3
_TIMES_THE_NOISE = 6
_SHARE_OF_FORM = 0.25
_MOST_SPIKES = 3
# The standard deviation of a normal distribution over the median of its absolute values.
_SIGMA_PER_MEDIAN = 1.483


@dataclass(frozen=True)
class LowPass:
    transmission: Callable[[Array], Array]
    """The fraction passed, at frequencies in units of the cut-off."""
    weights: Callable[[Array], Array]
    """Its Fourier transform but for a factor, at offsets in cut-off wavelengths."""


FILTERS: dict[Filter, LowPass] = {
    # It passes half at the cut-off.
    "gaussian": LowPass(
        transmission=lambda frequency: 0.5 ** (frequency**2),
        weights=lambda offset: np.exp(-((math.pi * offset) ** 2) / math.log(2)),
    ),
    # It passes 75 % at the cut-off.
    "2cr": LowPass(
        transmission=lambda frequency: 1 / (1 + frequency**2 / 3),
        weights=lambda offset: np.exp(-2 * math.pi * math.sqrt(3) * np.abs(offset)),
    ),
}


def filter_open(values: Array, kind: Filter, wavelength: float) -> Array:
    """Filter a profile with two ends; the cut-off wavelength is in steps.

    Each value is that of a weighted line through its neighbours: (s₂t₀ − s₁t₁)/(s₀s₂ − s₁²), with
    sₖ = Σ w xᵏ and tₖ = Σ w xᵏ y. Inside the profile that is the weighted mean, and near an end it
    loses neither length nor slope.
    """
    size = 2 ** math.ceil(math.log2(2 * len(values)))
    offsets = np.fft.fftfreq(size, 1 / size) / wavelength
    weights = FILTERS[kind].weights(offsets)
    kernels = np.fft.rfft([weights, weights * offsets, weights * offsets**2])

    def moments(of: Array) -> Array:
        stop_if_abandoned()
        return np.fft.irfft(kernels * np.fft.rfft(of, size), size)[:, : len(values)]

    s0, s1, s2 = moments(np.ones(len(values)))
    t0, t1, _ = moments(values)
    filtered: Array = (s2 * t0 - s1 * t1) / (s0 * s2 - s1**2)
    return filtered


def lone_spikes(values: Array, closed: bool) -> list[int]:
    """The indices of up to three narrow peaks that stand out as dust does."""
    stop_if_abandoned()
    padded = np.pad(values, _NEIGHBOURS, mode="wrap" if closed else "reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    departures = np.abs(values - np.median(windows, axis=1))
    noise = _SIGMA_PER_MEDIAN * float(np.median(np.abs(np.diff(values))))
    threshold = max(_TIMES_THE_NOISE * noise, _SHARE_OF_FORM * float(np.ptp(values)))
    peaks = []
    for index in checking(np.flatnonzero(departures > threshold)):
        nearby = departures[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]
        if departures[index] == nearby.max():
            peaks.append(int(index))
        if len(peaks) > _MOST_SPIKES:
            return []
    return peaks
