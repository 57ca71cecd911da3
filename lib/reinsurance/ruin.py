"""Ruin of the compound Poisson surplus itself, with no Brownian approximation.

Each new low of the surplus lies below the last by a "ladder height" with density P(X > x) / E X,
and another low follows with probability ρ = λ E X / c. So the greatest fall is a geometric sum of
ladder heights (Pollaczek and Khinchine), whose tail we take by FFT on ever finer lattices.

Within a horizon t, let κ(s) = c s + λ E(exp(-s X) - 1). The Laplace transform of ruin in the
surplus is then ∫ exp(t κ(r)) κ'(r) [1 / κ(r) - (s / r - 1) / (κ(s) - κ(r))] dr / (2πi s), up a line
to the right of κ's real roots (Wiener and Hopf). We sum it and its inverse as Fourier series.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.optimize import brentq
from scipy.special import erfc

from ._arguments import Array, Numbers, number, numbers, plain
from .loss import LossLike, as_loss
from .loss.law import Law

__all__ = ["adjustment_coefficient", "probability"]

_TOLERANCE = 1e-4  # the relative error,
_SMALLEST = 1e-6  # down to this probability
_FIRST_CELLS = 2**10
_MOST_CELLS = 2**22
_SPARE_CELLS = 24  # beyond the largest surplus, as the cubics fail at the end of a lattice
_NEAREST_CELL = 16  # they fail at its start too, so a smaller surplus waits for a finer lattice
_LATTICE_DAMPING = 14  # a lattice wraps around with the weight exp(-14),
_DAMPING = 23  # and a Fourier series with exp(-23)
_SERIES_LENGTHS = [2**k for k in range(8, 15)]


def probability(
    claims: LossLike,
    intensity: float,
    premium_rate: float,
    surplus: ArrayLike,
    horizon: ArrayLike = np.inf,
) -> Numbers:
    """The probability that the surplus falls below zero at some time within the horizon.

    With no horizon, the relative error is below 1e-4 down to a probability of 1e-6, and the
    absolute error is below 1e-10 from there on; and ruin is certain unless the premium exceeds the
    expected claims. Within a horizon the error is below 1e-4 of the probability plus 1e-8. But a
    claim size that has a chance of its own, such as a limit, makes kinks: near one, allow 1e-3.

    Parameters
    ----------
    claims
        The size of one claim. Its mean must be finite, unless the horizon is.
    intensity
        The expected number λ of claims per unit of time.
    premium_rate
        The income c per unit of time.
    surplus
        The surplus at the start.
    horizon
        In the same unit of time. It broadcasts with `surplus`.

    Examples
    --------
    >>> from scipy import stats
    >>> probability(stats.lomax(5, scale=4), 1, 1.2, [0, 10, 50]).round(4)
    array([0.8333, 0.235 , 0.0028])
    >>> probability(stats.lomax(5, scale=4), 1, 1.2, 10, horizon=[1, 10]).round(4)
    array([0.0025, 0.047 ])
    """
    loss = as_loss("claims", claims)
    intensity, premium_rate = _rates(intensity, premium_rate)
    surplus = numbers("surplus", surplus, at_least=0, finite=False)
    horizon = numbers("horizon", horizon, at_least=0, finite=False)
    surplus, horizon = np.broadcast_arrays(surplus, horizon)
    chances = np.zeros(surplus.shape)
    for t in np.unique(horizon[horizon > 0]):
        levels, position = np.unique(surplus[horizon == t], return_inverse=True)
        if t < np.inf:
            found = _within(loss.law, intensity * t, premium_rate * t, levels)
        else:
            loss.require_moment(1, "the probability of ruin")
            found = _ever(loss.law, intensity * loss.mean / premium_rate, levels)
        chances[horizon == t] = np.minimum.accumulate(found.clip(0, 1))[position]
    return plain(chances)


def adjustment_coefficient(claims: LossLike, intensity: float, premium_rate: float) -> float:
    """The root R > 0 of λ (E exp(R X) - 1) = c R, for which ruin is at most exp(-R surplus).

    Raises a ValueError that says why, if there is none.

    Examples
    --------
    >>> from scipy import stats
    >>> round(adjustment_coefficient(stats.expon(), 2, 2.4), 6)
    0.166667
    """
    loss = as_loss("claims", claims)
    intensity, premium_rate = _rates(intensity, premium_rate)
    law = loss.law
    income = premium_rate / intensity
    none = "there is no adjustment coefficient"
    if not law.tail.rate:
        raise ValueError(
            f"{none}: the claims are heavy-tailed, with no finite exponential moment. Cap them "
            "with layer(0, limit), or use ruin.probability"
        )
    if income <= loss.mean * (1 + 1e-12):
        raise ValueError(
            f"{none}: premium_rate must be > the expected claims ({intensity * loss.mean:g}), "
            f"or ruin is certain; got {premium_rate:g}"
        )
    if not loss.mean:
        raise ValueError(f"{none}: every claim is zero, so ruin is impossible")
    diffusion = 2 * (income - loss.mean) / (loss.std**2 + loss.mean**2)  # an upper bound
    steepest = min(1.001 * diffusion, law.tail.rate * (1 - 1e-9))

    def gap(rate: float) -> float:
        return (loss.log_mgf(rate) - np.log1p(income * rate)) / rate if rate else loss.mean - income

    if gap(steepest) < 0:
        raise ValueError(
            f"{none}: the claims' exponential moments end at {law.tail.rate:g}, before they "
            "outgrow the premium. Use ruin.probability"
        )
    return brentq(gap, 0, steepest, xtol=1e-300, rtol=1e-13, maxiter=500)


def _rates(intensity: float, premium_rate: float) -> tuple[float, float]:
    return number("intensity", intensity, above=0), number("premium_rate", premium_rate, above=0)


def _ever(law: Law, load: float, levels: Array) -> Array:
    """The probability of ruin ever at sorted surpluses, each from the first lattice that suits."""
    if not 0 < load < 1 - 1e-12:
        return np.full(levels.shape, float(load > 0))
    mean = float(law.excess(np.zeros(())).mean)
    # One ladder height is taken exactly, for it has kinks; a sum of more is smooth.
    by_one = (1 - load) * load * law.excess(levels).mean / mean
    chances = np.where(levels < np.inf, load**2, 0.0)
    pending = np.flatnonzero((levels > 1e-9 * mean) & (levels < np.inf))
    cells = _FIRST_CELLS
    last_top = np.inf
    while pending.size:
        wanted = levels[pending]
        if wanted[-1] > last_top / 3:  # the range alone would not shorten the step enough
            cells *= 2
        if cells > _MOST_CELLS:
            raise RuntimeError("the probability of ruin did not converge")
        last_top = wanted[-1]
        step = last_top / (cells - _SPARE_CELLS)
        heights, spread = _ladder_heights(law, step, cells)
        values, errors = _extrapolated(heights / mean, spread / mean, load)
        chances[pending] = _cubic(values, wanted / (2 * step))
        near = (wanted // (2 * step)).astype(int)
        error = np.max([errors[near + k] for k in range(-1, 3)], axis=0)
        scale = np.maximum(chances[pending] + by_one[pending], _SMALLEST)
        pending = pending[(error > _TOLERANCE * scale) | (wanted < _NEAREST_CELL * step)]
    return by_one + chances


def _ladder_heights(law: Law, step: float, cells: int) -> tuple[Array, float]:
    """A ladder height's tail once rounded to the lattice, and the variance that rounding adds.

    Both are multiplied by the mean claim, and the variance is in units of step squared.
    """
    points, masses = law.fine_points(step * np.arange(cells + 1, dtype=float))
    cell = np.minimum(points / step, cells - 1).astype(np.intp)
    offset = points / step - cell
    mass = np.bincount(cell, masses, cells)
    first = np.bincount(cell, masses * offset, cells)
    second = np.bincount(cell, masses * offset**2, cells)
    beyond = law.excess(np.array(step * cells))
    passing = np.append(np.cumsum(mass[:0:-1])[::-1], 0) + beyond.above  # P(X > the cell)
    excess = np.append(np.cumsum((first + passing)[:0:-1])[::-1], 0)
    spread = passing.sum() / 6 + masses @ (offset**2 * (1 / 2 - offset / 3))
    return beyond.mean + step * (excess + (passing + second) / 2), step * spread


def _extrapolated(heights: Array, spread: float, load: float) -> tuple[Array, Array]:
    """The probability at every second lattice point, and a bound on its error.

    A lattice errs by the square of its step. Two lattices remove that; a third shows what is left.
    """
    tails = []
    for _ in range(3):
        tails.append(_halfway(_geometric_tail(heights, spread, load)))
        even = heights[::2]
        odd = heights[1::2]
        heights = (even + odd) / 2
        spread = (spread + (even - odd).sum()) / 4
    fine = (4 * tails[0][::2] - tails[1]) / 3
    coarse = (4 * tails[1][::2] - tails[2]) / 3
    filled = np.column_stack([coarse, np.roll(_halfway(coarse), -1)]).ravel()
    return fine, np.abs(fine - filled)


def _geometric_tail(heights: Array, spread: float, load: float) -> Array:
    """The probability of ruin by two or more falls, from the middle of each cell."""
    size = 2 * heights.size
    damping = np.exp(-_LATTICE_DAMPING / size * np.arange(heights.size))
    inverse = np.exp((_LATTICE_DAMPING + 2j * np.pi * np.arange(heights.size + 1)) / size)
    tail = fft.rfft(heights * damping, size) + spread / 2 * (inverse - 1)  # less the added variance
    ruin = load * tail * (1 / (1 - load + load * (1 - 1 / inverse) * tail) - (1 - load))
    return fft.irfft(ruin, size)[: heights.size] / damping


def _halfway(values: Array) -> Array:
    """The cubic halfway between each value and the one before; not to be used at the ends."""
    return np.convolve(values, [-1 / 16, 9 / 16, 9 / 16, -1 / 16])[1:-2]


def _cubic(values: Array, position: Array) -> Array:
    """The cubic through the four values around each position."""
    i = position.astype(int)
    t = position % 1
    inner = (t + 1) * (t - 2) * ((t - 1) * values[i] - t * values[i + 1]) / 2
    return inner + t * (t - 1) * ((t + 1) * values[i + 2] - (t - 2) * values[i - 1]) / 6


def _within(law: Law, count: float, income: float, levels: Array) -> Array:
    """The probability before a horizon that brings this expected count and this income."""
    levels = np.maximum(levels, 1e-10 * income / count)  # too little to change the answer
    chances = np.zeros(levels.shape)
    scales = np.floor(np.log(levels))
    for scale in np.unique(scales[levels < np.inf]):  # one series serves surpluses of one scale
        band = scales == scale
        chances[band] = _converged(law, count, income, levels[band])
    return chances


def _converged(law: Law, count: float, income: float, levels: Array) -> Array:
    """Lengthen the series until its sum stays put."""
    last = np.full(levels.shape, np.inf)
    for terms in _SERIES_LENGTHS:
        chances = _inverted(law, count, income, levels, terms)
        slack = 2e-9 if terms < 4096 else 1e-3  # only a kink needs so many, and gains slowly
        if np.allclose(last, chances, rtol=_TOLERANCE, atol=slack):
            return chances
        last = chances
    raise RuntimeError("the probability of ruin within the horizon did not converge")


class _Kappa(NamedTuple):
    """The module's κ, with the horizon as the unit of time."""

    claim_count: float
    income: float
    sizes: Array
    rates: Array  # the expected number of claims of each size
    fatal_rate: Array  # and of those that are larger still

    def along(self, start: float, step: float, points: int) -> tuple[Numbers, Numbers, Numbers]:
        """s = start + i k step, with κ and κ' there. The recurrence keeps the digits of exp - 1."""
        term = np.expm1(-start * self.sizes) + 0j
        turn = np.expm1(-1j * step * self.sizes)
        weights = np.array([self.rates, self.rates * self.sizes], complex)
        sums = np.empty((points, 2), complex)
        for k in range(points):
            sums[k] = weights @ term
            term += turn * (1 + term)
        s = start + 1j * step * np.arange(points)
        value = self.income * s + sums[:, 0] - self.fatal_rate
        slope = self.income - self.rates @ self.sizes - sums[:, 1]
        return s, value, slope

    def root(self, level: float) -> float:
        """The real s > 0 at which κ is `level`."""

        def gap(s: float) -> float:
            _, value, _ = self.along(s, step=0, points=1)
            return value[0].real - level

        most = 2 * (self.claim_count + level) / self.income
        return brentq(gap, 0, most, xtol=1e-300, maxiter=500)


def _kappa(law: Law, count: float, income: float, top: float, terms: int) -> _Kappa:
    """κ for surpluses up to `top`, on sizes of claim that suit a series of this length."""
    fatal = 2 * (top + income)  # a larger claim ruins, whatever its size
    geometric = np.geomspace(min(top, income) / 100, fatal, terms)
    even = np.linspace(0, fatal, terms)
    sizes, masses = law.fine_points(np.union1d(geometric, even))
    fatal_rate = count * law.excess(np.array(fatal)).above
    return _Kappa(count, income, sizes, rates=count * masses, fatal_rate=fatal_rate)


def _inverted(law: Law, count: float, income: float, levels: Array, terms: int) -> Array:
    """The inverse of the module's transform, with the horizon as the unit of time."""
    top = levels[-1]
    kappa = _kappa(law, count, income, top, terms)
    # On a kink a tapered series errs like 1 / terms. Two tapers together cancel that.
    taper = erfc(np.linspace(-5, 5, terms)) - erfc(np.linspace(-5, 15, terms)) / 2
    taper[0] /= 2

    # The integral over r. The lower half of its line is the conjugate of the upper half.
    r_start = kappa.root(3)
    r_step = 2 * np.pi * (r_start - kappa.root(0.01)) / _DAMPING
    r, kappa_r, slope = kappa.along(r_start, r_step, terms)
    weights = _with_conjugates(taper * np.exp(kappa_r) * slope / r * r_step / (2 * np.pi))
    r = _with_conjugates(r)
    kappa_r = _with_conjugates(kappa_r)

    # The transform along a line of s, and the Fourier series that inverts it.
    s_step = np.pi / (2 * top)
    s, kappa_s, _ = kappa.along(_DAMPING / (4 * top), s_step, terms)
    lasting = [weights @ ((a - r) / (k - kappa_r)) for a, k in zip(s, kappa_s, strict=True)]
    transform = (weights @ (r / kappa_r) - np.array(lasting)) / s
    series = np.polyval((taper * transform)[::-1], np.exp(1j * s_step * levels))
    return series.real * np.exp(s[0].real * levels) * s_step / np.pi


def _with_conjugates(values: Numbers) -> Numbers:
    return np.append(values, values.conj())
