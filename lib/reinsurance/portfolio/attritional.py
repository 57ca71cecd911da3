"""The claims that are known only as a yearly total: those not listed, or below the threshold."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from numpy.typing import ArrayLike
from scipy import special

from .._arguments import Array, numbers
from ..claims import Claims
from ._given import as_claims
from .drift import carried_forward, learn_drift
from .posterior import Frequency
from .record import Record, read_record


class Attritional(NamedTuple):
    """The mean and the standard deviation of next year's total of those claims."""

    mean: float
    std: float

    @classmethod
    def read(cls, given: tuple[float, float]) -> Attritional:
        """Check the argument of `predict`."""
        pair = numbers("each number of attritional", given, at_least=0)
        if pair.shape != (2,):
            raise ValueError(
                f"attritional must be a pair (mean, standard deviation); got {repr(given)[:80]}"
            )
        mean, std = pair.tolist()
        if std and not mean:
            raise ValueError(f"attritional with a mean of 0 cannot vary; got a std of {std:g}")
        return cls(mean, std)

    def at(self, rank: Array) -> Array:
        """The quantiles of a gamma distribution, which is nearly normal but never negative."""
        if not self.std:
            return self.mean + 0 * rank
        shape = (self.mean / self.std) ** 2
        return self.mean / shape * special.gammaincinv(shape, rank)


class _Moments(NamedTuple):
    """Of next year's total of some claims."""

    mean: float
    own: float  # the variance from the claims' own chances
    common: float  # the relative variance from what moves them all: the year, and our doubts


def below_threshold(
    claims: Claims | ArrayLike,
    years: float | None = None,
    inflation: float = 0,
    threshold: float = 0,
    *,
    exposure: Mapping[int, float] | None = None,
    trend: bool = False,
) -> tuple[float, float] | None:
    """The claims that `threshold` leaves out, as `attritional` for `predict`; None if none.

    The arguments are those of `predict`. A busy year has more of both the small and the large
    claims, while `predict` draws the two independently. So the standard deviation is widened, to
    give their sum the right variance.

    Examples
    --------
    >>> from reinsurance import read_claims
    >>> from reinsurance.data import DANISH_FIRE
    >>> mean, std = below_threshold(read_claims(DANISH_FIRE), threshold=5)
    >>> round(mean)
    342
    """
    record = read_record(as_claims(claims), years, inflation, threshold, exposure, ahead=True)
    if record.left_out is None:
        return None
    small = _moments(record.left_out, inflation, trend)
    large = _moments(record, inflation, trend)
    covariance = min(small.common, large.common) * small.mean * large.mean
    variance = small.own + small.common * small.mean**2 + 2 * covariance
    return small.mean, float(variance**0.5)


def _moments(record: Record, inflation: float, trend: bool) -> _Moments:
    of_drift = 0.0
    if trend and record.years:
        drift = learn_drift(record, inflation)
        record = carried_forward(record, drift)
        of_drift = drift._count_doubt + drift._size_doubt
    frequency = Frequency.learn(record)
    mean = float(frequency.mean * record.amounts.mean())
    # The mean size is an estimate too, from the claims of so many years.
    of_sizes = frequency.mean * record.amounts.var() / record.period
    own = frequency.mean * (record.amounts**2).mean() + of_sizes
    return _Moments(mean, own, common=frequency.excess_variance + of_drift)
