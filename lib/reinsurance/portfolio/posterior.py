"""What a history leaves uncertain about the count and the tail, as weights on a grid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator, RandomState
from numpy.typing import NDArray
from scipy import special, stats

from .._arguments import Array
from ..streams import stream
from .record import Record

SWINGS = np.geomspace(0.002, 3, 80)  # standard deviations of a year's own factor
USUAL_SWING = 0.1  # the prior makes twice this unusual
_SHAPES = np.arange(-0.4875, 1.25, 0.025)  # none is 0, where the formulas change
_LOG_SCALES = np.arange(-3, 4, 0.05)  # around the median excess
SHAPE_PRIOR = stats.norm(0.5, 0.4)
_NEGLIGIBLE = 12  # a grid point is dropped if its log-posterior is this far below the best
_REMOTE = 7  # tails are ranked by the excess whose tail probability is exp(-7)


class Frequency(NamedTuple):
    """A Poisson count, whose mean is an unknown level times the year's own gamma factor."""

    mean: float
    swing: Array  # the variance of the factor
    doubt: Array  # the relative variance of the level, given that
    weights: Array

    @classmethod
    def learn(cls, record: Record) -> Frequency:
        """From the counts of the years. Beforehand, a factor with an sd over 0.2 is unusual."""
        count = record.amounts.size
        swing = SWINGS**2
        log_weights = log_prior_of_swings(USUAL_SWING)
        if record.years is None:
            doubt = 1 / count + swing / max(record.period, 1)
        else:
            shares = record.years.exposure / record.years.exposure.sum()
            doubt = 1 / count + swing * (shares @ shares)
            yearly, _ = record.by_year()
            odds = count * shares[:, None] * swing
            log_weights += stats.nbinom.logpmf(yearly[:, None], 1 / swing, 1 / (1 + odds)).sum(0)
            log_weights += np.log(doubt) / 2  # the level is integrated out, by Laplace's method
        return cls(count / record.period, swing, doubt, special.softmax(log_weights))

    def widened(self, variance: float) -> Frequency:
        """With the level multiplied by one more unknown factor, of mean 1 and that variance."""
        return self._replace(doubt=(1 + self.doubt) * (1 + variance) - 1)

    @property
    def excess_variance(self) -> float:
        """The relative variance of next year's Poisson mean."""
        return float(self.weights @ ((1 + self.swing) * (1 + self.doubt) - 1))

    def draw(self, rng: Generator | RandomState, years: int) -> NDArray[np.intp]:
        """Counts, each from parameters of its own."""
        rng = stream(rng)
        pick = rng.choice(self.weights.size, years, p=self.weights)
        level = _gamma_around_one(rng, variance=self.doubt[pick])
        factor = _gamma_around_one(rng, variance=self.swing[pick])
        return rng.poisson(self.mean * level * factor).astype(np.intp)


class Excesses(NamedTuple):
    """Generalised Pareto laws for the amount by which a large claim passes the threshold."""

    shape: Array
    scale: Array
    weights: Array

    @classmethod
    def learn(cls, excesses: Array, censored: NDArray[np.bool_]) -> Excesses:
        """From the excesses seen. Of a censored one we know only that it was at least so large."""
        shape, scale = np.meshgrid(_SHAPES, np.median(excesses) * np.exp(_LOG_SCALES))
        shape = shape.ravel()
        scale = scale.ravel()

        limits, ties = np.unique(excesses[censored], return_counts=True)
        of_censored = ties @ _log_survival(limits[:, None], shape, scale)
        exact = excesses[~censored, None]
        log_survival = _log_survival(exact, shape, scale).sum(axis=0)
        of_exact = (1 + shape) * log_survival - exact.size * np.log(scale)  # the log-density
        log_weights = SHAPE_PRIOR.logpdf(shape) + of_censored + of_exact

        likely = log_weights > log_weights.max() - _NEGLIGIBLE
        return cls(shape[likely], scale[likely], special.softmax(log_weights[likely]))

    def survival(self, excess: Array) -> Array:
        """The chance of a larger excess, averaged over the laws."""
        return np.exp(_log_survival(excess[:, None], self.shape, self.scale)) @ self.weights

    def at(self, rank: Array, year: NDArray[np.intp], level: Array) -> Array:
        """The excesses at these tail probabilities. A year's rank, in 0 to 1, picks its law."""
        remote_excess = self.scale * special.exprel(_REMOTE * self.shape)
        lightest_first = np.argsort(remote_excess, kind="stable")
        place = np.searchsorted(np.cumsum(self.weights[lightest_first]), rank)
        law_of_year = lightest_first.take(place, mode="clip").ravel()
        shape = self.shape[law_of_year][year]
        scale = self.scale[law_of_year][year]
        return scale / shape * (level**-shape - 1)


def log_prior_of_swings(usual: float) -> Array:
    """On the grid `SWINGS`, for a density that is proportional to (1 + (swing / usual)²)⁻²."""
    return np.log(SWINGS) - 2 * np.log1p(SWINGS**2 / usual**2)


def _gamma_around_one(rng: RandomState, variance: Array) -> Array:
    return rng.gamma(1 / variance, variance)


def _log_survival(excess: Array, shape: Array, scale: Array) -> Array:
    # A negative shape ends the law, and the floor stands for a chance of 0 beyond that end.
    return -np.log(np.maximum(1 + shape / scale * excess, 1e-300)) / shape
