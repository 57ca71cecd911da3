"""The total of a random number of claims, by the fast Fourier transform.

No single lattice resolves both the body of the total and a heavy tail. So the years are sorted
into bands by their largest claim. Within a band the claims are bounded, Chernoff's inequality
gives a window that holds the total, and the band gets a lattice of its own on that window.

This module chooses the bands and their steps. `window` bounds a band, and `lattice` transforms it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._arguments import Array
from .._values import sealed
from .atoms import Atoms
from .counts import Counts
from .lattice import Band, Points, band_total, on_lattice
from .law import Law, Tail
from .window import Window, chernoff_window

__all__ = ["compound", "on_lattice"]

_BAND_RATIO = 8  # of a band's ceiling to its floor
_NEGLIGIBLE = 1e-9  # rarer claims than this a year are added to the mean total, without FFT
_RARE = 1e-7  # bands rarer than this get a coarser lattice,
_RARE_COARSENING = 16  # by this factor
_LOG_HARDLY_EVER = -27  # a probability of 2e-12
_CEILING_IN_BLURS = 8  # up to here, the points of a density lie closer than the blur
_BLURRED_COARSENING = 32  # steps between the cuts of a density, where many claims blur them
_STEP_PER_SPREAD = 0.01  # rounding then adds at most 2.5e-5 of the total's variance
_STEP_PER_TOTAL = 1e-4  # half the error that a VaR is allowed
_MAX_POINTS = 2**23
_FEW_SIZES = 100  # with fewer sizes of claim, the total has visible atoms,
_FEW_SIZES_REFINEMENT = 8  # which repay a lattice that is this much finer


class _Year(NamedTuple):
    """A year's claims, with the scales that its bands and lattices are chosen by."""

    counts: Counts
    severity: Law
    claims: Points  # they stand for the severity
    positive_count: float  # the expected number of claims above zero
    large_claim: float  # exceeded about once a year; the claims up to it are the ordinary ones
    typical_total: float
    blur: float  # the standard deviation that the ordinary claims add to a total
    always_busy: bool  # whether hardly a year has only a few claims


def compound(counts: Counts, severity: Law) -> Atoms:
    """The distribution of the total, as atoms on the union of the bands' lattices."""
    claim = severity.excess(np.zeros(()))
    never_a_claim = not counts.mean * float(claim.above)
    always_the_same = counts.mean == counts.size and not claim.variance
    if never_a_claim or always_the_same:
        return Atoms(np.array([counts.mean * claim.mean]), None)

    year = _survey(counts, severity, chance_positive=float(claim.above))
    bands = _bands(year)
    totals = [_total_in(band, year) for band in bands if band.has_claims]
    if bands[-1].above_ceiling:
        totals[-1] = _with_giants(totals[-1], year, beyond=bands[-1].ceiling)
    values, masses = totals[0] if len(totals) == 1 else np.concatenate(totals, axis=1)
    return Atoms.merged(values, masses, _tail(counts, severity))


def _survey(counts: Counts, severity: Law, chance_positive: float) -> _Year:
    sizes, log_chances = severity.quadrature()
    claims = Points(sizes, np.exp(log_chances))
    positive_count = counts.mean * chance_positive
    large_count = min(positive_count / 2, 1)
    large_claim = _claim_exceeded(claims, chance=large_count / counts.mean)
    ordinary = np.minimum(sizes, large_claim)
    return _Year(
        counts=counts,
        severity=severity,
        claims=claims,
        positive_count=positive_count,
        large_claim=large_claim,
        typical_total=max(large_claim, counts.median() * float(claims.chances @ ordinary)),
        blur=np.sqrt(counts.mean * claims.chances @ ordinary**2),
        always_busy=counts.log_pgf(-chance_positive / 2) < _LOG_HARDLY_EVER,
    )


def _claim_exceeded(claims: Points, chance: float) -> float:
    """Roughly the claim that is exceeded with this probability."""
    rank = np.searchsorted(np.cumsum(claims.chances[::-1]), chance)
    return float(claims.values[::-1].take(rank, mode="clip"))


def _bands(year: _Year) -> list[Band]:
    """Bands from zero upwards, until the claims beyond them are negligible."""
    severity = year.severity

    def band(floor: float, above_floor: float, ceiling: float) -> Band:
        ceiling = _nearby_knot(severity.knots, ceiling)
        above_ceiling = float(severity.excess(np.array(ceiling)).above)
        return Band(floor, ceiling, above_floor, above_ceiling)

    top = band(floor=0.0, above_floor=1.0, ceiling=_first_ceiling(year))
    bands = [top]
    while top.ceiling < severity.knots[-1] and year.counts.mean * top.above_ceiling > _NEGLIGIBLE:
        top = band(top.ceiling, top.above_ceiling, ceiling=top.ceiling * _BAND_RATIO)
        bands.append(top)
    return bands


def _first_ceiling(year: _Year) -> float:
    """Well above both the ordinary claims and their blur."""
    ceiling = max(_BAND_RATIO * year.large_claim, 4 * year.blur)
    largest = _claim_exceeded(year.claims, chance=_NEGLIGIBLE / year.counts.mean)
    if largest < 3 * ceiling:  # a light tail is not worth a second band
        return max(ceiling, largest)
    return ceiling


def _nearby_knot(knots: Array, ceiling: float) -> float:
    """The ceiling moved up to a knot, at which the law is known already, if there is one near."""
    knot = knots.take(np.searchsorted(knots, ceiling), mode="clip")
    return float(knot if knot < 2 * ceiling else ceiling)


def _total_in(band: Band, year: _Year) -> Points:
    """The total in the years whose largest claim is in the band."""
    count = int(np.searchsorted(year.claims.values, band.ceiling, side="right"))
    # The next claim up, cut to the ceiling, stands for those between the last point and it.
    sizes, chances = year.claims.first(count + 1)
    bounded = Points(np.minimum(sizes, band.ceiling), chances)
    window = chernoff_window(year.counts, bounded, band)
    step = _fit_step(year, _accurate_step(year, band, bounded), window)
    if _blur_hides_gaps(year, band):
        claims = year.claims.first(count)
    else:
        claims = _fine_claims(year, band, step)
    return band_total(year.counts, claims, band, start=window.low, width=window.width, step=step)


def _accurate_step(year: _Year, band: Band, bounded: Points) -> float:
    """The longest step that keeps the total's variance and its quantiles.

    Rounding a claim to the lattice keeps its mean, and adds step^2 / 4 to its variance at most.
    """
    variance = year.counts.total_variance(*bounded) + band.floor**2
    for_variance = _STEP_PER_SPREAD * np.sqrt(variance / year.positive_count)
    for_quantiles = _STEP_PER_TOTAL * max(year.typical_total, band.floor)
    step = min(for_variance, for_quantiles)
    if not band.is_lowest and year.counts.mean * band.above_floor < _RARE:
        return step * _RARE_COARSENING
    return step


def _fit_step(year: _Year, step: float, window: Window) -> float:
    """Adjust the step so that rounding does not smear the values that a total often hits."""
    points = window.width / step
    if year.counts.is_negative_binomial and points > 4 * _MAX_POINTS:
        raise ValueError(
            "counts must be less dispersed: for its stated accuracy this total would need a "
            f"lattice of {points:.2g} points"
        )
    shortest = window.width / _MAX_POINTS
    knots = year.severity.knots
    if isinstance(year.severity, Atoms) and knots.size < _FEW_SIZES:
        step /= _FEW_SIZES_REFINEMENT
        unit = _common_unit(knots)
        if unit >= step:
            return max(unit, shortest)
    step = max(step, shortest)
    limit = knots[-1]
    if step < limit < window.width:  # the limit of a layer must lie on the lattice
        return limit / np.ceil(limit / step)
    return step


def _common_unit(sizes: Array) -> float:
    """The greatest common divisor of sorted sizes of nine digits at most; otherwise zero."""
    scaled = sizes * 10.0 ** (9 - np.ceil(np.log10(sizes[-1])))
    whole = np.round(scaled).astype(np.int64)
    if np.abs(scaled - whole).max() < 1e-6:
        return np.gcd.reduce(whole) * sizes[-1] / whole[-1]
    return 0.0


def _blur_hides_gaps(year: _Year, band: Band) -> bool:
    """Whether the few points that stand for a density will do, as many claims smooth the total."""
    if not (year.always_busy and band.is_lowest):
        return False
    # Only a ceiling on a knot cuts no panel, and so keeps the mass of the points below it right.
    return band.ceiling < _CEILING_IN_BLURS * year.blur and band.ceiling in year.severity.knots


def _fine_claims(year: _Year, band: Band, step: float) -> Points:
    """The claims up to the ceiling, about as closely spaced as the lattice."""
    spacing = step * _BLURRED_COARSENING if year.always_busy else step
    start = year.severity.knots[0] // step * step
    cuts = np.append(np.arange(start, band.ceiling, spacing), [band.floor, band.ceiling])
    return Points(*year.severity.fine_points(np.sort(cuts)))


def _with_giants(total: Points, year: _Year, beyond: float) -> Points:
    """Add the years with a claim beyond every band, each as that claim plus the mean of others."""
    sizes, log_chances = year.severity.quadrature(kinks=[beyond])
    is_giant = sizes > beyond
    others = year.counts.mean * year.claims.chances @ np.minimum(year.claims.values, beyond)
    values = sizes[is_giant] + others
    chances = year.counts.mean * np.exp(log_chances[is_giant])
    places = np.searchsorted(total.values, values)
    return Points(
        values=sealed(np.insert(total.values, places, values)),
        chances=sealed(np.insert(total.chances, places, chances)),
    )


def _tail(counts: Counts, severity: Law) -> Tail:
    """The claim's own, except that a negative binomial count ends the exponential moments early."""
    tail = severity.tail
    if not (counts.is_negative_binomial and tail.rate):
        return tail
    # The total's moments end where the claim's log E exp(rate X) reaches this bound. By Jensen's
    # inequality, that is at a rate below bound / mean.
    bound = np.log1p(-counts.size / counts.mean)
    mean = float(severity.excess(np.zeros(())).mean)
    steepest = min(tail.rate * (1 - 1e-9), 1.001 * bound / mean)
    sizes, log_chances = severity.quadrature(tilt=steepest)

    def gap(rate: float) -> float:
        powers = log_chances + rate * sizes
        return np.log(np.exp(powers - powers.max()).sum()) + powers.max() - bound

    if gap(steepest) <= 0:
        return tail
    return tail._replace(rate=brentq(gap, 0, steepest, xtol=1e-300, rtol=1e-10))
