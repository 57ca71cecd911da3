"""A density read back from its panels, to stand in for a distribution that cannot be pickled.

Some of SciPy's newer distributions hold lambdas. The panels were split until the polynomial through
their nodes fitted the density, so that polynomial is as accurate as the law itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._arguments import Array


class Interpolated(NamedTuple):
    """The two functions that `Panels` asks of a distribution."""

    knots: Array
    above: Array  # the chance of a value above each knot
    log_peaks: Array  # the greatest log-density at each panel's nodes
    coefficients: Array  # Legendre series of the density over that peak, a column a panel

    @classmethod
    def through(cls, knots: Array, above: Array, roots: Array, at_nodes: Array) -> Interpolated:
        """From the log-density at the nodes, a row a panel. `roots` are the nodes on [-1, 1]."""
        log_peaks = at_nodes.max(axis=1)
        log_peaks[np.isneginf(log_peaks)] = 0  # a panel in a gap of the support
        heights = np.exp(at_nodes - log_peaks[:, None])
        coefficients = np.linalg.solve(legendre.legvander(roots, roots.size - 1), heights.T)
        return cls(knots, above, log_peaks, coefficients)

    def log_density(self, x: Array) -> Array:
        """The log-density between the first knot and the last."""
        panel = np.searchsorted(self.knots[1:-1], x, side="right")
        left = self.knots[panel]
        place = 2 * (x - left) / (self.knots[panel + 1] - left) - 1
        heights = legendre.legval(place.clip(-1, 1), self.coefficients[:, panel], tensor=False)
        with np.errstate(divide="ignore"):
            return self.log_peaks[panel] + np.log(np.maximum(heights, 0))

    def isf(self, level: Array) -> Array:
        """A guess at the value that is exceeded with this probability."""
        return np.interp(level, self.above[::-1], self.knots[::-1])
