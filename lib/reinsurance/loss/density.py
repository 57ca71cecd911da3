"""Read a SciPy distribution: check it, and take the few functions that we need."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy, deepcopy
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import stats

from .._arguments import Array
from .._values import frozen


class Distribution(Protocol):
    """A SciPy distribution: frozen, or of the newer classes."""

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""

    def cdf(self, x: Any, /) -> Any:
        """P(X <= x)."""


class Density(NamedTuple):
    """The few functions that we ask of a distribution, for old and new SciPy classes alike."""

    low: float
    high: float
    logpdf: Callable[[Any], Array]
    cdf: Callable[[Any], Array]
    sf: Callable[[Any], Array]
    isf: Callable[[Any], Array]
    breaks: Array  # the edges of a histogram's bins


def is_distribution(source: object) -> bool:
    """Whether `source` is a SciPy distribution rather than a sample."""
    return hasattr(source, "support") and hasattr(source, "cdf")


def read_density(distribution: Any, name: str) -> Density:
    """Check that a SciPy distribution is continuous, valid and non-negative."""
    family = getattr(distribution, "dist", distribution)
    _require_continuous(distribution, family, name)
    low, high = _checked_support(distribution, family, name)
    distribution = _own_copy(distribution, family)
    is_old_style = hasattr(distribution, "isf")
    return Density(
        low=float(low),
        high=float(high),
        logpdf=_quiet(distribution.logpdf),
        cdf=_quiet(distribution.cdf),
        sf=_quiet(distribution.sf if is_old_style else distribution.ccdf),
        isf=_quiet(distribution.isf if is_old_style else distribution.iccdf),
        breaks=_breaks(family, low, high),
    )


def _title(family: Any) -> str:
    return getattr(family, "name", type(family).__name__)


def _require_continuous(distribution: Any, family: Any, name: str) -> None:
    # SciPy does not export the base class of its newer discrete distributions.
    bases = {base.__name__ for base in type(family).__mro__}
    if bases & {"rv_discrete", "DiscreteDistribution"}:
        raise ValueError(
            f"{name} must be a continuous distribution; got the discrete {_title(family)}. "
            "Pass its values and probabilities as Loss(values, weights)"
        )
    if isinstance(distribution, stats.rv_continuous) and distribution.numargs:
        raise ValueError(f"{name} must be frozen: call {family.name}({family.shapes}, scale=...)")


def _checked_support(distribution: Any, family: Any, name: str) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        low, high = distribution.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError(f"{name} must be one distribution; got parameters that are arrays")
    if not low < high:
        given = [*map(str, getattr(distribution, "args", ()))]
        given += [f"{key}={value}" for key, value in getattr(distribution, "kwds", {}).items()]
        raise ValueError(
            f"{name} must have a finite loc, a finite scale > 0 and valid shape parameters; "
            f"got {_title(family)}({', '.join(given)})"
        )
    if low < 0:
        raise ValueError(f"{name} must be non-negative; got a support that starts at {low:g}")
    return low, high


def _breaks(family: Any, low: float, high: float) -> Array:
    """No search can be sure to find a lone bin among empty ones, so we ask for the edges."""
    bins = getattr(family, "_hbins", None)
    if bins is None:
        return np.empty(0)
    return low + (bins - bins[0]) * ((high - low) / (bins[-1] - bins[0]))


def _own_copy(distribution: Any, family: Any) -> Any:
    """A copy whose parameters the caller cannot change."""
    is_built_in = type(getattr(stats, _title(family), None)) is type(family)
    if is_built_in and distribution is family:  # such as stats.expon, which has no parameter
        return distribution
    if is_built_in and isinstance(distribution, stats.distributions.rv_frozen):
        # A deep copy of the family would add a quarter to the time that a law takes.
        own = copy(distribution)
        own.args = frozen(distribution.args)
        own.kwds = frozen(distribution.kwds)
        return own
    try:
        return deepcopy(distribution)
    except TypeError:  # a class of the user's own that holds, say, an open file
        return distribution


def _quiet(function: Callable[[Any], Array]) -> Callable[[Any], Array]:
    return partial(_call_quietly, function)


def _call_quietly(function: Callable[[Any], Array], x: Any) -> Array:
    # We look far beyond any claim, where SciPy's formulas overflow on their way to zero.
    with np.errstate(all="ignore"):
        return np.asarray(function(x), dtype=float)
