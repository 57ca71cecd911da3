"""What a solver may ask of a loss, however it is stored. `Loss.law` gives it, with no checks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from .._arguments import Array
from .atoms import Atoms
from .moments import Excess, Tail

__all__ = ["Excess", "Law", "Tail"]


class Law(Protocol):
    """A distribution as a table: `Atoms` for finitely many values, `Panels` for a density.

    It cannot be changed, and the arrays that it keeps are read-only.
    """

    @property
    def knots(self) -> Array:
        """Sorted points, between any two of which the law is smooth."""

    @property
    def at_knots(self) -> Excess:
        """Probabilities and excess moments at each knot."""

    @property
    def tail(self) -> Tail:
        """Which moments are finite."""

    def excess(self, retention: Array) -> Excess:
        """Probabilities and excess moments at each retention."""

    def quantile(self, alpha: Array) -> Array:
        """The smallest x with P(X > x) <= alpha."""

    def scan(self, first: int, last: int) -> Array:
        """Points between two knots, close enough to catch each change of sign in a slope."""

    def quadrature(
        self, kinks: Sequence[float] = (), tilt: float = 0.0, growth: float = 0.0
    ) -> tuple[Array, Array]:
        """Sorted points and log-probabilities, for integrands that are smooth between the kinks.

        They may grow like (growth z)^2 exp(tilt z).
        """

    def fine_points(self, cuts: Array) -> tuple[Array, Array]:
        """Sorted points and probabilities up to the last cut, true to the mass between cuts."""

    def layer(self, attachment: float, limit: float) -> Law:
        """The law of min((X - attachment)+, limit)."""

    def as_atoms(self) -> Atoms:
        """Finitely many values with the same moments."""
