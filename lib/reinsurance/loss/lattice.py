"""The transform of one band of a compound total, on a periodic lattice."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from .._arguments import Array
from .._values import sealed
from .counts import Counts

_LOG_VANISHING = -50  # a frequency at which the total's transform is below exp(-50) is left out
_ON_A_POINT = 1e-9  # a claim this many steps short of a lattice point is on it


class Points(NamedTuple):
    """Sorted values and their probabilities, which need not sum to 1."""

    values: Array
    chances: Array

    def first(self, count: int) -> Points:
        """The smallest values."""
        return Points(self.values[:count], self.chances[:count])


class Band(NamedTuple):
    """The years whose largest claim is above the floor, and at most the ceiling."""

    floor: float
    ceiling: float
    above_floor: float  # the chance that a claim lies above the floor
    above_ceiling: float

    @property
    def is_lowest(self) -> bool:
        """The lowest band also takes the years with no claim."""
        return not self.floor

    @property
    def has_claims(self) -> bool:
        """Whether a claim can fall in the band."""
        return self.above_ceiling < self.above_floor


def on_lattice(claims: Array, chances: Array, step: float, size: int) -> Array:
    """Share each claim's chance between its two neighbours on a periodic lattice."""
    position = claims / step
    left = np.floor(position + _ON_A_POINT)
    fraction = np.maximum(position - left, 0)
    cell = left.astype(np.intp)
    shares = np.concatenate([chances * (1 - fraction), chances * fraction])
    cells = np.concatenate([cell, cell + 1])
    if cells.size and not 0 <= cells.min() <= cells.max() < size:  # a remainder is slow, and rare
        cells %= size
    return np.bincount(cells, shares, size).astype(float, copy=False)


def band_total(
    counts: Counts, claims: Points, band: Band, *, start: float, width: float, step: float
) -> Points:
    """The totals in a window, each with its chance of arising in a year of this band."""
    size = fft.next_fast_len(int(width / step) + 3, real=True)
    alive, transform = _total_transform(counts, claims, band, step, size)
    spectrum = np.zeros(alive.size, dtype=complex)
    spectrum[alive] = transform

    # The transform is periodic, so the window need not start at zero.
    first = int(start / step)
    masses = np.roll(fft.irfft(spectrum, size, overwrite_x=True), -first)
    present = masses > _rounding_noise(masses, transform)
    values = np.arange(first, first + size, dtype=float)[present]
    values *= step
    return Points(sealed(values), sealed(masses[present]))


def _total_transform(
    counts: Counts, claims: Points, band: Band, step: float, size: int
) -> tuple[NDArray[np.bool_], Array]:
    """The frequencies at which the total's transform does not vanish, and its values there."""
    sizes, chances = claims
    split = sizes.size if band.is_lowest else np.searchsorted(sizes, band.floor, side="right")
    lattice = on_lattice(sizes[:split], chances[:split], step, size)
    lattice[0] = 0  # these add nothing, and would only cost the transform its last digits
    # This becomes the transform of the claims before the split, less 1.
    lower = fft.rfft(lattice)
    lower -= lower[0].real + band.above_ceiling + chances[split:].sum()
    if band.is_lowest:
        alive = _alive(counts, lower)
        return alive, np.exp(counts.log_pgf(lower[alive]))

    # The years with no claim above the ceiling, less those with none above the floor.
    upper = fft.rfft(on_lattice(sizes[split:], chances[split:], step, size))
    alive = _alive(counts, lower) | _alive(counts, lower + upper)
    return alive, _pgf_difference(counts, lower[alive], upper[alive])


def _rounding_noise(masses: Array, transform: Array) -> float:
    """What rounding can leave at a point of no mass, from the peak and from the band's chance."""
    if not transform.size:
        return 0.0
    return max(1e-15 * masses.max(), 1e-13 * abs(transform[0]) / masses.size)


def _alive(counts: Counts, w: Array) -> NDArray[np.bool_]:
    """Where the generating function at 1 + w does not vanish, found with no complex logarithm."""
    if np.isinf(counts.size):
        return w.real > _LOG_VANISHING / counts.mean
    base = 1 + w * (counts.mean / counts.size)
    square = base.real**2 + base.imag**2
    bound = np.exp(min(2 * _LOG_VANISHING / counts.size, 700))  # exp(710) overflows
    return square < bound if counts.is_negative_binomial else square > bound


def _pgf_difference(counts: Counts, w: Array, more: Array) -> Array:
    """E (1 + w + more)^N - E (1 + w)^N, to full precision however small `more` is."""
    without = np.exp(counts.log_pgf(w))
    with np.errstate(all="ignore"):
        ratio = counts.log_pgf_ratio(w, more)
        difference = without * special.expm1(ratio)
    far = ~(np.abs(ratio) < 1)
    difference[far] = np.exp(counts.log_pgf(w[far] + more[far])) - without[far]
    return difference
