"""Random numbers for which a seed names one result, on every version of NumPy and SciPy.

NumPy may change what a `Generator` draws from one release to the next, and SciPy what `rvs` does.
NumPy does promise the raw bits of PCG64, and what the methods of `RandomState` make of them. So
every simulation of the book draws from `stream`, and from a SciPy distribution by `draw`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, RandomState
from numpy.typing import NDArray
from scipy import stats

from ._arguments import Array

__all__ = ["draw", "multinomial", "stream"]

Seed = int | Sequence[int] | Generator | RandomState


def stream(seed: Seed) -> RandomState:
    """A source of random numbers that NumPy promises not to change.

    Parameters
    ----------
    seed
        A whole number, or several. Given a `Generator`, the stream goes on with its bits.

    Examples
    --------
    >>> stream(0).poisson(197, size=3).tolist()
    [203, 161, 201]
    """
    if isinstance(seed, RandomState):
        return seed
    return RandomState(seed.bit_generator if isinstance(seed, Generator) else PCG64(seed))


def draw(distribution: Any, size: int | tuple[int, ...], rng: Seed) -> NDArray[Any]:
    """Values of a frozen SciPy distribution: its quantiles at uniform random levels.

    Examples
    --------
    >>> draw(stats.expon(scale=10), 2, stream(0)).round(3).tolist()
    [10.132, 3.144]
    """
    levels = stream(rng).random_sample(size)
    if _takes_whole_numbers(distribution) and levels.size:
        return _whole_quantiles(distribution, levels)
    return distribution.ppf(levels)


def multinomial(totals: NDArray[np.intp], chances: Array, rng: Seed) -> NDArray[np.intp]:
    """Split each total among cells, whose relative chances lie along the last axis.

    `RandomState.multinomial` takes one total at a time. Here each cell in turn takes a binomial
    share of what the cells before it have left.
    """
    rng = stream(rng)
    from_here_on = np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]
    left = np.array(totals, dtype=np.intp)
    counts = np.empty((*left.shape, chances.shape[-1]), dtype=np.intp)
    for cell in range(chances.shape[-1] - 1):
        rest = np.maximum(from_here_on[..., cell], np.finfo(float).tiny)
        counts[..., cell] = rng.binomial(left, chances[..., cell] / rest)
        left -= counts[..., cell]
    counts[..., -1] = left
    return counts


def _takes_whole_numbers(distribution: Any) -> bool:
    family = getattr(distribution, "dist", None)
    is_a_list_of_values = hasattr(family, "xk")
    return isinstance(family, stats.rv_discrete) and not is_a_list_of_values


def _whole_quantiles(distribution: Any, levels: Array) -> NDArray[np.intp]:
    """SciPy searches for each quantile of a count anew, so a table is far quicker."""
    lowest, highest = distribution.ppf([levels.min(), levels.max()])
    if highest - lowest > levels.size:
        return distribution.ppf(levels).astype(np.intp)
    values = np.arange(lowest, highest + 1).astype(np.intp)
    return values[np.searchsorted(distribution.cdf(values[:-1]), levels, side="right")]
