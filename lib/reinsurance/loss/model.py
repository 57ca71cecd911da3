"""The class `Loss`, which checks its arguments and leaves the work to a `Law`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from .._arguments import Array, Numbers, number, numbers, plain, tail_probability, warn
from .._values import Value, frozen, sealed
from .atoms import Atoms
from .compound import compound
from .counts import Counts
from .density import Distribution, is_distribution, read_density
from .law import Law, Tail
from .layout import lay_panels
from .panels import Panels

LossLike: TypeAlias = "Loss | Distribution | ArrayLike"


@dataclass(frozen=True, eq=False, repr=False)
class Loss(Value):
    """A non-negative random loss (X in Yang & Wu, Z in Meng, Wei & Zhou).

    Parameters
    ----------
    source
        A frozen continuous SciPy distribution, or a one-dimensional array of claims.
    weights
        One non-negative weight a claim, in any scale. Equal by default.

    Notes
    -----
    A loss keeps copies of what it is given, and can be pickled. If its distribution cannot be, as
    with ``stats.exp(stats.Normal())``, the copy interpolates the density, to a relative 1e-8.

    Examples
    --------
    >>> from scipy import stats
    >>> mean, variance = Loss(stats.expon(scale=10)).excess_moments(20)
    >>> round(mean, 4), round(variance, 4)
    (1.3534, 25.2355)
    >>> Loss([1, 2, 3, 10]).excess_moments(2)
    (2.25, 11.1875)
    """

    source: InitVar[LossLike | Law]
    weights: ArrayLike | None = None
    law: Law = field(init=False, repr=False)

    def __post_init__(self, source: LossLike | Law) -> None:
        object.__setattr__(self, "law", _read_law("loss", source, self.weights))
        if self.weights is not None:  # `replace` of the source must not lose them
            object.__setattr__(self, "weights", frozen(np.asarray(self.weights, dtype=float)))

    def __repr__(self) -> str:
        if self.law.tail.reach <= 2:
            return f"<Loss with median {self.var(0.5):.6g}>"
        return f"<Loss with mean {self.mean:.6g} and standard deviation {self.std:.6g}>"

    @classmethod
    def compound(cls, counts: Any, severity: LossLike) -> Loss:
        """The total of a random number of claims, to the accuracy of `compound_poisson`.

        Parameters
        ----------
        counts
            A frozen `scipy.stats` ``poisson``, ``nbinom`` or ``binom``.
        severity
            The size of one claim.

        Examples
        --------
        >>> from scipy import stats
        >>> total = Loss.compound(stats.nbinom(25, 0.2), [1, 2, 3, 10])
        >>> round(total.mean, 2), round(total.std, 2)
        (400.0, 96.18)
        """
        return cls._total(Counts.read(counts), severity)

    @classmethod
    def _total(cls, counts: Counts, severity: LossLike) -> Loss:
        claim = as_loss("severity", severity)
        claim.require_moment(1, "a compound total")
        return cls(compound(counts, claim.law))

    @classmethod
    def compound_poisson(cls, intensity: float, severity: LossLike) -> Loss:
        """The total of a Poisson number of claims, by FFT on lattices chosen for the inputs.

        For 0.1 to 100,000 expected claims, the mean is right to a relative 1e-6 and the variance
        to 1e-4. VaR and CTE, for alpha down to 1e-6, are right to 2e-4 of the larger of their own
        size and the median claim.

        Parameters
        ----------
        intensity
            The expected number of claims (λ).
        severity
            The size of one claim.

        Examples
        --------
        >>> total = Loss.compound_poisson(100, [1, 2, 3, 10])
        >>> round(total.mean, 2), round(total.std, 2)
        (400.0, 53.39)
        """
        return cls._total(Counts(number("intensity", intensity, above=0)), severity)

    @classmethod
    def mixture(cls, losses: Sequence[LossLike], weights: ArrayLike) -> Loss:
        """One of several losses, drawn with the given weights: claims with a fitted tail, say.

        A continuous part is replaced by closely spaced atoms. That keeps its mean and variance to
        a relative 1e-6, and its quantiles to about 1%.

        Examples
        --------
        >>> from scipy import stats
        >>> round(Loss.mixture([[1, 3], stats.pareto(3, scale=4)], [0.9, 0.1]).mean, 6)
        2.4
        """
        laws = [as_loss("losses", loss).law for loss in losses]
        shares = _read_weights(weights, len(laws))
        parts = [law.as_atoms() for law, share in zip(laws, shares, strict=True) if share]
        shares = shares[shares > 0]
        values = [part.knots for part in parts]
        masses = [part.probabilities * share for part, share in zip(parts, shares, strict=True)]
        heaviest = Tail(
            power=min(part.tail.power for part in parts),
            rate=min(part.tail.rate for part in parts),
            reach=min(part.tail.reach for part in parts),
        )
        return cls(Atoms.merged(np.concatenate(values), np.concatenate(masses), heaviest))

    def layer(self, attachment: float, limit: float = np.inf) -> Loss:
        """The loss to the layer "limit xs attachment": min((X - attachment)+, limit).

        On a claim it is an excess-of-loss cover, and on a year's total an aggregate cover. With a
        finite limit every moment is finite, whatever the tail of X.

        Examples
        --------
        >>> from scipy import stats
        >>> round(Loss(stats.pareto(0.9, scale=40)).layer(40, 160).mean, 4)
        69.8476
        """
        attachment = number("attachment", attachment, at_least=0)
        return Loss(self.law.layer(attachment, number("limit", limit, at_least=0, finite=False)))

    @property
    def mean(self) -> float:
        """The expected loss; ``inf`` if it is infinite."""
        self._require_reach(1)
        return float(self.law.excess(np.zeros(())).mean) if self.law.tail.power > 1 else np.inf

    @property
    def std(self) -> float:
        """The standard deviation; ``inf`` if it is infinite."""
        return float(np.sqrt(self.excess_moments(0)[1]))

    def excess_moments(self, retention: ArrayLike) -> tuple[Numbers, Numbers]:
        """The mean and variance of (X - retention)+. An infinite moment comes back as ``inf``."""
        retention = numbers("retention", retention, at_least=0, finite=False)
        self._require_reach(2)
        excess = self.law.excess(retention)
        power = self.law.tail.power
        covered = retention < np.inf
        return (
            plain(np.where(covered & (power <= 1), np.inf, excess.mean)),
            plain(np.where(covered & (power <= 2), np.inf, excess.variance)),
        )

    def survival(self, amount: ArrayLike) -> Numbers:
        """P(X > amount)."""
        return plain(self.law.excess(numbers("amount", amount, finite=False)).above)

    def var(self, alpha: ArrayLike) -> Numbers:
        """Value at risk (not the variance): the smallest x with P(X > x) <= alpha."""
        alpha = tail_probability(alpha)
        self._doubt_small_sample(alpha)
        return plain(self.law.quantile(alpha))

    def cte(self, alpha: ArrayLike) -> Numbers:
        """The mean of the worst share alpha of outcomes (expected shortfall)."""
        self.require_moment(1, "the CTE")
        quantile = self.var(alpha)
        return plain(quantile + self.law.excess(np.asarray(quantile)).mean / np.asarray(alpha))

    def log_mgf(self, exponent: float) -> float:
        """log E exp(exponent * X) for an exponent >= 0; ``inf`` if it is infinite."""
        exponent = number("exponent", exponent, at_least=0)
        if not self.law.tail.allows_exponent(exponent):
            return np.inf
        points, logs = self.law.quadrature(tilt=exponent)
        powers = exponent * points
        with np.errstate(divide="ignore"):  # via E(exp - 1), which keeps a tiny exponent's digits
            return float(np.logaddexp(0, logsumexp(logs + powers + np.log(-np.expm1(-powers)))))

    def require_moment(self, order: int, purpose: str) -> None:
        """Raise a ValueError if the mean (order 1) or the variance (order 2) is infinite."""
        power = self.law.tail.power
        if power <= order:
            moment = "mean" if power <= 1 else "variance (second moment)"
            raise ValueError(
                f"the loss has an infinite {moment}, which {purpose} needs to be finite: "
                f"its tail index is {power:.4g}, and must be > {order}"
            )
        self._require_reach(order)

    def _require_reach(self, order: int) -> None:
        if self.law.tail.reach <= order:
            raise ValueError(
                f"the {'mean' if self.law.tail.reach == 1 else 'variance'} of the loss cannot be "
                "computed accurately: much of it lies beyond 1e60 times a large claim. Cap the "
                "loss with layer(0, limit)"
            )

    def _doubt_small_sample(self, alpha: Array) -> None:
        count = self.law.sample_size if isinstance(self.law, Atoms) else None
        if count and self.law.knots.size > 1 and np.any(alpha * count < 1 - 1e-12):
            warn(
                f"{count} values say nothing about a tail probability below 1/{count}: at alpha = "
                f"{alpha.min():g} the VaR and the CTE are just the largest of them. You probably "
                "want a fitted distribution, or a total built from the claims by Loss.compound"
            )


def as_loss(name: str, source: LossLike) -> Loss:
    """`source` as a Loss; an error names the caller's parameter."""
    return source if isinstance(source, Loss) else Loss(_read_law(name, source, None))


def _read_law(name: str, source: Any, weights: ArrayLike | None) -> Law:
    if isinstance(source, Loss | Atoms | Panels) or is_distribution(source):
        if weights is not None:
            raise ValueError("weights must be None unless the loss is an array of claims")
        if is_distribution(source):
            return lay_panels(read_density(source, name), name)
        return source.law if isinstance(source, Loss) else source
    claims = numbers(f"each claim in {name}", source, at_least=0)
    if claims.ndim != 1 or not claims.size:
        raise ValueError(
            f"{name} must be a continuous SciPy distribution or a one-dimensional array of at "
            f"least one claim; got an array of shape {claims.shape}"
        )
    if weights is None:
        return Atoms.counted(claims)
    return Atoms.merged(claims, _read_weights(weights, claims.size))


def _read_weights(weights: ArrayLike, count: int) -> Numbers:
    weights = numbers("each of the weights", weights, at_least=0)
    if weights.shape != (count,) or not weights.any():
        raise ValueError(
            f"weights must be {count} numbers with a positive sum; "
            f"got shape {weights.shape} and sum {weights.sum():g}"
        )
    return sealed(weights / weights.max())
