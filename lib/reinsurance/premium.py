"""The reinsurer's price: one formula that holds every premium principle of the four papers."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, fields

import numpy as np

from ._arguments import Array, Numbers, numbers, plain
from ._values import Value
from .loss import Loss, LossLike, as_loss

NO_EXPONENT = "this tail is too heavy for any positive exponent: set it to 0, or cap the loss"


@dataclass(frozen=True, eq=False, repr=False)
class Premium(Value):
    """The price of a ceded loss Y.

    It is ``(1 + mean_loading) * log(E exp(exponent * Y)) / exponent + variance_loading * Var Y
    + std_loading * sd Y``, where an exponent of 0 makes the first term ``(1 + mean_loading) E Y``.

    Parameters
    ----------
    mean_loading
        θ in Meng, Wei & Zhou. It has no unit.
    variance_loading
        θ₁ or θ₃ in Yang & Wu, γ in Meng, Wei & Zhou. Its unit is 1 / money.
    std_loading
        θ₂ or θ₄ in Yang & Wu. It has no unit.
    exponent
        a in Meng, Wei & Zhou. Its unit is 1 / money.

    Examples
    --------
    >>> from scipy import stats
    >>> round(Premium(mean_loading=0.2, std_loading=0.5).price(stats.expon(scale=10)), 6)
    17.0
    """

    mean_loading: Numbers = 0
    variance_loading: Numbers = 0
    std_loading: Numbers = 0
    exponent: Numbers = 0

    def __post_init__(self) -> None:
        shapes = {}
        for term in fields(self):
            value = numbers(term.name, getattr(self, term.name), at_least=0)
            object.__setattr__(self, term.name, plain(value))
            shapes[term.name] = value.shape
        try:
            np.broadcast_shapes(*shapes.values())
        except ValueError:
            raise ValueError(f"the loadings must broadcast together; got shapes {shapes}") from None
        super().__post_init__()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Premium):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Hashable, ...]:
        """The shape and the numbers of each loading."""
        loadings = [np.asarray(getattr(self, term.name)) for term in fields(self)]
        return tuple((loading.shape, *loading.flat) for loading in loadings)

    def price(self, ceded: LossLike) -> Numbers:
        """The premium for the whole of a loss."""
        loss = as_loss("ceded", ceded)
        self.require_moments(loss)
        exponential = np.vectorize(lambda a: loss.log_mgf(a) / a if a else loss.mean)(self.exponent)
        if np.isinf(exponential).any():
            rate = loss.law.tail.rate
            advice = f"it is finite for exponent < {rate:g}" if rate else NO_EXPONENT
            raise ValueError(
                f"the exponential moment E exp(exponent * Y) is infinite at exponent "
                f"{np.max(self.exponent):g}; {advice}"
            )
        variance = loss.law.excess(np.zeros(())).variance
        loadings = self.mean_loading, self.variance_loading, self.std_loading
        return plain(loaded(exponential, variance, *loadings))

    def require_moments(self, loss: Loss) -> None:
        """Raise a ValueError if a mean or variance that this premium charges for is infinite."""
        loss.require_moment(1, "a premium")
        for term in ("variance_loading", "std_loading"):
            if np.any(getattr(self, term)):
                loss.require_moment(2, f"a positive {term}")


def loaded(
    mean: Array, variance: Array, mean_loading: Array, variance_loading: Array, std_loading: Array
) -> Array:
    """The premium for given moments."""
    return (1 + mean_loading) * mean + variance_loading * variance + std_loading * np.sqrt(variance)


def check_premium(premium: Premium, without: str, paper: str) -> None:
    """Refuse anything but a Premium, and the term that a paper does not cover."""
    if not isinstance(premium, Premium):
        raise ValueError(f"premium must be a Premium; got {premium!r}")
    if np.any(getattr(premium, without)):
        raise ValueError(
            f"{without} must be 0, as {paper} do not cover that term; "
            f"got {getattr(premium, without)}"
        )
