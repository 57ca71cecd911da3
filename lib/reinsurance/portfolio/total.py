"""A book's yearly total, which is not computed until somebody asks for more than its mean."""

from __future__ import annotations

from functools import cached_property

from ..loss import Loss
from ..loss.compound import compound
from ..loss.counts import Counts
from ..loss.law import Law


class CompoundTotal(Loss):
    """`Loss.compound`, put off. A simulated treaty needs no transform of the whole portfolio."""

    _counts: Counts
    _severity: Loss

    def __init__(self, counts: Counts, severity: Loss) -> None:
        severity.require_moment(1, "a compound total")  # refused now, and not at the first use
        vars(self).update(_counts=counts, _severity=severity)

    def __reduce__(self) -> tuple[type, tuple[Counts, Loss]]:
        return CompoundTotal, (self._counts, self._severity)

    @cached_property
    def law(self) -> Law:
        """The distribution, by Fourier transform."""
        return compound(self._counts, self._severity.law)

    @property
    def mean(self) -> float:
        """The expected total."""
        return self._counts.mean * self._severity.mean


class NoTotal(Loss):
    """Stands for the total of a predicted book that has been given other counts or sizes.

    Such a book still serves to draw its claims, so it is its total that is refused.
    """

    REASON = (
        "a book from predict has no total once its counts or severity are replaced, as its years "
        "are not a compound of the two. Call predict again, or assume(counts, severity)"
    )

    def __init__(self) -> None:
        pass

    def __repr__(self) -> str:
        return "<no total>"

    @property
    def law(self) -> Law:
        """Always raises a ValueError."""
        raise ValueError(self.REASON)
