"""Filters for roundness and straightness profiles. Both are free of phase shift."""

import math

import numpy as np

from abbe_geometry.cloud import Array


def transmission(kind: str, frequencies: Array) -> Array:
    """The fraction passed, at frequencies in cut-offs: at 1, half (Gaussian) or 75 % (2CR)."""
    passed: Array = 0.5 ** (frequencies**2) if kind == "gaussian" else 1 / (1 + frequencies**2 / 3)
    return passed


def filter_open(values: Array, kind: str, wavelength: float) -> Array:
    """Filter a profile with two ends; the cut-off wavelength is in steps.

    Near an end, the weights that remain are scaled up to sum to one, so no length is lost.
    """
    size = 2 ** math.ceil(math.log2(2 * len(values) + 4 * wavelength))
    passed = transmission(kind, np.fft.rfftfreq(size) * wavelength)
    both = np.fft.rfft([values, np.ones(len(values))], size)
    weighted, weights = np.fft.irfft(both * passed, size)[:, : len(values)]
    filtered: Array = weighted / weights
    return filtered


def lone_spikes(values: Array, closed: bool) -> list[int]:
    """The places of up to three narrow peaks that stand out as dust does."""
    padded = np.pad(values, 3, mode="wrap" if closed else "reflect")
    sharp = np.abs(values - np.median(np.lib.stride_tricks.sliding_window_view(padded, 7), axis=1))
    noise = 1.483 * float(np.median(np.abs(np.diff(values))))
    high = np.flatnonzero(sharp > max(6 * noise, 0.25 * float(np.ptp(values))))
    peaks = [
        int(place) for place in high if sharp[place] == sharp[max(0, place - 3) : place + 4].max()
    ]
    return peaks if len(peaks) <= 3 else []
