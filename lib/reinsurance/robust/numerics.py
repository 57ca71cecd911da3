"""A root finder and an integrator for functions that are dear to evaluate."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev

_MOST_STEPS = 300
_ROOT_TOLERANCE = 1e-13
_FIRST_REACH = 2.0  # the longest step; it doubles whenever it binds
_LONGEST_REACH = 32
_STALLING = 0.7  # steps that shrink more slowly than this give way to bisection
_LARGEST_LOG = 700  # of a float

_DEGREE = 14
_MOST_PIECES = 2000


def increasing_root(
    function: Callable[[float], tuple[float, float]], start: float, ceiling: float = np.inf
) -> float:
    """The root of an increasing function of a logarithm, which returns its value and its slope.

    Newton's method with a bracket as a safeguard; SciPy's scalar solvers offer only one of the two.
    The function was last called at the root that is returned.
    """
    x = start
    low = -np.inf
    high = ceiling
    reach = _FIRST_REACH
    last_step = np.inf
    for _ in range(_MOST_STEPS):
        value, slope = function(x)
        if value < 0:
            low = x
        else:
            high = x
        step = -value / slope if slope > 0 else -np.sign(value) * np.inf
        if abs(step) < _ROOT_TOLERANCE or high - low < _ROOT_TOLERANCE * max(1, abs(x)):
            return x

        if abs(step) > reach:
            step = np.sign(step) * reach
            reach = min(2 * reach, _LONGEST_REACH)
        is_stalling = abs(step) > _STALLING * last_step
        is_inside = low < x + step < high
        if (is_stalling or not is_inside) and np.isfinite(high - low):
            step = (low + high) / 2 - x
        x += step
        last_step = abs(step)
        if abs(x) > _LARGEST_LOG:
            break
    raise RuntimeError("the search for the robust optimum did not converge")


def antiderivative(
    function: Callable[[float], float], stop: float, tolerance: float
) -> Callable[[float], float]:
    """The integral from 0 to any point up to `stop`, from Chebyshev pieces halved until they fit.

    SciPy's `quad` would start afresh for each point, and its ODE solvers step over a kink.
    """
    integrand = np.vectorize(function, otypes=[float])
    pending = [(0.0, stop)]  # the leftmost comes last
    starts = []
    pieces: list[Chebyshev] = []
    total = 0.0
    while pending:
        if len(pieces) + len(pending) > _MOST_PIECES:
            raise RuntimeError("the integral in the value function did not converge")
        left, right = pending.pop()
        fit = Chebyshev.interpolate(integrand, deg=_DEGREE, domain=(left, right))
        error = np.abs(fit.coef[-3:]).sum() * (right - left)
        if error > tolerance:
            middle = (left + right) / 2
            pending += [(middle, right), (left, middle)]
            continue
        piece = fit.integ(lbnd=left) + total
        starts.append(left)
        pieces.append(piece)
        total = float(piece(right))
    return _Integral(starts=tuple(starts), pieces=tuple(pieces))


@dataclass(frozen=True)
class _Integral:
    """Polynomials that each hold from their start to the next."""

    starts: tuple[float, ...]
    pieces: tuple[Chebyshev, ...]

    def __call__(self, x: float) -> float:
        if x == 0:  # exactly, where the first piece would leave its rounding
            return 0.0
        piece = self.pieces[bisect_right(self.starts, x) - 1]
        return float(piece(x))
