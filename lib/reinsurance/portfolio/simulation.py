"""Draw a table of years from a process, by importance sampling.

Bad years are drawn too often, and get weights that make up for it. In each batch, two years in
three are *sliced*: they favour one very large claim. The rest are *crowded*: they favour many
ordinary ones.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray
from scipy.special import softmax

from .._arguments import Array
from .._values import sealed
from ..streams import multinomial, stream
from ._lookup import look_up
from .prices import PriceLevels
from .process import SINGLE_A_YEAR, Process
from .table import Integers, YearTable

__all__ = ["BATCHES", "YEARS", "Integers", "Process", "YearTable", "simulate"]

BATCHES = 16  # they are independent, and their spread is the error
YEARS = 160_000
LEAST_YEARS = 4_000
SMALLEST_TABLE = 1_500  # a batch must have room for its thin slices
_CELLS = 16
_MOST_SINGLE = 4_000_000  # claims drawn singly in a table of YEARS, to bound its memory
# Steps of an irrational length pair each rarity evenly with every count and every tail.
_COUNT_STEP = 0.7548777
_TAIL_STEP = 0.5698403
_PRICE_STEP = 0.4142136
_ATTRITIONAL_STEP = 0.2360680
_POOL_A_YEAR = 3  # counts drawn, for each one that is used
_TILT = 2  # a crowded year's total lies so many standard deviations above the mean
_TAIL_OVER_BODY = 1.5  # for the tilt, a tail claim counts as this times the largest of the body
_THINNEST_SLICE = 1e-18
_THIN_SLICES = 61  # grow geometrically from there to the first ordinary slice
_ORDINARY_OVER_MEAN = 3  # in matching the mean, no year counts as more than this many means


class _Cells(NamedTuple):
    """The body's sizes, grouped into cells. The tail is one more cell, the last."""

    of_size: Integers
    mass: Array  # the chance of each cell of the body
    edges: Array  # the chance of a claim below each cell, and then 1
    typical: Array  # the size of a claim in each cell


def simulate(process: Process, seed: int, floor: float, years: int) -> YearTable:
    """One of a process's independent tables. Every claim above `floor` is drawn singly."""
    cells = _group(process)
    first_single = _first_single_cell(process, cells, floor)
    single_a_year = (1 - cells.edges[first_single]) * process.frequency
    batch = _affordable(years, single_a_year) // BATCHES
    sliced = 2 * batch // 3
    crowded = batch - sliced

    rng = stream([process.seed, seed])
    count_rank = _evenly_spread(rng, batch, _COUNT_STEP)
    tail_rank = _evenly_spread(rng, batch, _TAIL_STEP)
    counts, crowding = _draw_counts(rng, process, cells, count_rank, sliced)
    rarity, slicing = _draw_rarities(rng, sliced, crowded)
    # Over its true probability, a year is drawn `slicing` times for the rarity of its largest
    # claim, and `crowding` times by each crowded draw. Its weight is one over the sum.
    weights = 1 / (slicing + crowded * crowding)
    weights /= BATCHES * weights.sum(axis=1, keepdims=True)

    body_year, body_claims = _draw_body(rng, process, cells, counts, first_single)
    tail_year, level = _draw_tail_levels(rng, counts[:, -1], rarity)
    large = np.append(body_claims, process.tail(tail_rank, tail_year, level))
    is_small = cells.of_size < first_single
    table = YearTable(
        weights=weights.ravel(),
        year=sealed(np.append(body_year, tail_year)),
        when=sealed(rng.random(large.size)),
        large=sealed(large),
        counts=sealed(counts[:, :first_single].astype(float)),
        small=process.sizes[is_small],
        cell=cells.of_size[is_small],
        within=(process.chances / cells.mass[cells.of_size])[is_small],
    )
    if process.prices:
        table = _at_drawn_prices(table, process.prices, _evenly_spread(rng, batch, _PRICE_STEP))
    if process.attritional:
        rank = _evenly_spread(rng, batch, _ATTRITIONAL_STEP)
        table = replace(table, attritional=sealed(process.attritional.at(rank.ravel())))
    totals = table.gross.reshape(BATCHES, -1)
    weights *= _to_match_mean(weights, totals, mean=process.mean_total)
    return table.reweighted(weights.ravel())


def _group(process: Process) -> _Cells:
    """Cells whose width is the density to the power -1/3, as those lose the least variance."""
    sizes = process.sizes
    gaps = np.diff(sizes, prepend=sizes[:1])
    mesh = np.cumsum(np.cbrt(process.chances * gaps**2))
    # A hair under the number of cells, so that rounding cannot open one more.
    place = np.ceil(mesh / mesh.max(initial=1e-300) * (_CELLS - 1e-6))
    of_size = np.unique_inverse(place).inverse_indices
    mass = np.bincount(of_size, weights=process.chances).astype(float)
    means = np.bincount(of_size, weights=process.chances * sizes) / mass
    in_tail = _TAIL_OVER_BODY * sizes.max(initial=0) or 1
    return _Cells(
        of_size=of_size,
        mass=mass,
        edges=np.concatenate([[0], np.cumsum(mass).clip(max=1), [1]]),
        typical=np.append(means, in_tail),
    )


def _first_single_cell(process: Process, cells: _Cells, floor: float) -> int:
    """Claims are drawn singly from where they are rare, or from the floor if that is lower."""
    from_each_cell_up = (1 - cells.edges[:-1]) * process.frequency
    first_rare = np.sum(from_each_cell_up > SINGLE_A_YEAR)
    above_floor = cells.of_size[process.sizes > floor]
    return int(min(first_rare, above_floor.min(initial=cells.mass.size)))


def _affordable(years: int, single_a_year: float) -> int:
    """The years wanted, or fewer if they would hold too many single claims."""
    most = _MOST_SINGLE / max(single_a_year, 1)
    if most < LEAST_YEARS:
        raise ValueError(f"{single_a_year:,.0f} claims a year are too many to follow one by one")
    return int(min(years, most * max(years / YEARS, 1)))


def _evenly_spread(rng: RandomState, batch: int, step: float) -> Array:
    """For each year of each batch, a rank from 0 to 1."""
    start = rng.random((BATCHES, 1))
    return (start + np.arange(batch) * step) % 1


def _draw_counts(
    rng: RandomState, process: Process, cells: _Cells, rank: Array, sliced: int
) -> tuple[Integers, Array]:
    """Each year's claims in each cell, and how much likelier they are in a crowded year.

    A crowded year is tilted by exp(θ T), where T is the sum of the typical sizes of its claims.
    That tilts first the number of claims, and then their split among the cells.
    """
    shares = np.diff(cells.edges)
    is_crowded = np.arange(rank.shape[1]) >= sliced
    pool = process.draw_counts(rng, _POOL_A_YEAR * rank.size)
    pool = np.sort(pool.reshape(BATCHES, -1))
    tilt = _tilt(pool, shares, cells.typical)
    number, lift = _pick_numbers(pool, rank, is_crowded, np.log(shares @ np.exp(tilt)))

    if process.seen:  # each year weighs the cells afresh: the Bayesian bootstrap
        shares = rng.dirichlet(np.round(process.seen * shares) + 1e-12, rank.shape)
    tilted = shares * np.exp(tilt * is_crowded[:, None])
    counts = multinomial(number, tilted, rng)
    lift *= np.exp(counts @ tilt - number * np.log(shares @ np.exp(tilt)))
    return counts.reshape(rank.size, -1), lift


def _tilt(pool: Integers, shares: Array, typical: Array) -> Array:
    """θ times the typical size of each cell."""
    if_poisson = pool.mean() * (shares @ typical**2)
    variance = if_poisson + (pool.var() - pool.mean()) * (shares @ typical) ** 2
    least = 2 * typical[-1] ** 2  # or a book with few claims would be tilted without bound
    return typical * _TILT / np.sqrt(max(variance, least))


def _pick_numbers(
    pool: Integers, rank: Array, is_crowded: NDArray[np.bool_], tilt_a_claim: Array
) -> tuple[Integers, Array]:
    """Each year's number of claims, by its rank in its batch's sorted pool.

    With it comes its lift: how many times likelier the tilt makes that number.
    """
    pool_size = pool.shape[1]
    tilted = softmax(pool * tilt_a_claim, axis=1).ravel()
    position = rank + np.arange(BATCHES)[:, None]  # the batches are laid end to end
    pick = (pool_size * position).astype(np.intp)
    pick[:, is_crowded] = np.searchsorted(tilted.cumsum()[:-1], position[:, is_crowded])
    return pool.ravel()[pick], tilted[pick] * pool_size


def _draw_rarities(rng: RandomState, sliced: int, crowded: int) -> tuple[Array, Array]:
    """How rare each year's largest claim is, from 0 to 1, and one over the width of its slice.

    Each sliced year takes its rarity from a slice of its own. The crowded ones spread evenly.
    """
    steps = np.linspace(0, 1, sliced - _THIN_SLICES + 1)[1:]
    ordinary = (steps**2 + steps**4) / 2  # narrower toward the rare end
    thin = np.geomspace(_THINNEST_SLICE, ordinary[0], _THIN_SLICES + 1)[:-1]
    edges = np.concatenate([[0], thin, ordinary])
    even = np.linspace(0, 1, crowded + 1)
    low = np.append(edges[:-1], even[:-1])
    high = np.append(edges[1:], even[1:])
    rarity = rng.uniform(low, high, (BATCHES, low.size))
    width = np.diff(edges)[np.searchsorted(edges[1:-1], rarity)]
    return rarity.ravel(), 1 / width


def _draw_body(
    rng: RandomState, process: Process, cells: _Cells, counts: Integers, first_single: int
) -> tuple[Integers, Array]:
    """The year and the size of each claim of the body that is drawn singly."""
    single = counts[:, first_single:-1]
    year, column = np.nonzero(single)
    repeats = single[year, column]
    cell = np.repeat(first_single + column, repeats)
    level = rng.uniform(cells.edges[cell], cells.edges[cell + 1])
    place = look_up(np.cumsum(process.chances), level)
    return np.repeat(year, repeats), process.sizes.take(place, mode="clip")


def _draw_tail_levels(rng: RandomState, counts: Integers, rarity: Array) -> tuple[Integers, Array]:
    """The year and the tail probability of each tail claim, given how rare the largest is."""
    year = np.repeat(np.arange(counts.size), counts)
    of_largest = -np.expm1(np.log1p(-rarity) / np.maximum(counts, 1))
    lowest = of_largest[year]
    levels = lowest + (1 - lowest) * rng.random(year.size)
    has_claims = counts > 0
    last_of_year = np.cumsum(counts) - 1
    levels[last_of_year[has_claims]] = of_largest[has_claims]
    return year, levels


def _at_drawn_prices(table: YearTable, prices: PriceLevels, rank: Array) -> YearTable:
    """The same years, with the claims of each at the level of prices that its rank picks."""
    level = np.searchsorted(np.cumsum(prices.chances)[:-1], rank.ravel())
    first_cells = table.counts.shape[1] * np.arange(prices.factors.size)
    return replace(
        table,
        large=sealed(prices.applied(table.large, prices.factors[level][table.year])),
        small=prices.at_each(table.small),
        cell=np.add.outer(first_cells, table.cell).ravel(),
        within=np.tile(table.within, prices.factors.size),
        price_level=level,
    )


def _to_match_mean(weights: Array, totals: Array, mean: float) -> Array:
    """Factors near 1 for the weights, which make each batch's mean total the known one."""
    shares = weights * BATCHES
    deviation = np.minimum(totals, _ORDINARY_OVER_MEAN * mean)
    deviation -= np.vecdot(shares, deviation)[:, None]
    covariance = np.vecdot(shares * deviation, totals) + 1e-12 * mean**2 + 1e-300  # never 0
    shortfall = mean - np.vecdot(shares, totals)
    change = (shortfall / covariance)[:, None] * deviation
    largest_change = np.abs(change).max(axis=1, keepdims=True)
    return 1 + change / np.maximum(2 * largest_change, 1)  # no weight moves by more than half
