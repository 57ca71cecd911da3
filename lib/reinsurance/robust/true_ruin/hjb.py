"""The HJB equation of ruin with real jumps, on one grid, by Newton's method.

With U = E[V(x - g) / V(x)] - 1, it says that the rate r = -V'/V is the least value, over the
treaties, of (U + ζ U² / 2) / (c / λ - P). The unknowns are -log V(0) and r, which is linear between
the nodes. So an exponential is exact, and a small probability keeps its digits.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import exprel

from ..._arguments import Array
from ..._values import Value as _Frozen  # `Value` is taken by a released name, below
from .forms import AnyTreaty, Family, Form, Policy

_MOST_STEPS = 50
_PATIENCE = 12  # steps without progress
_PROGRESS = 0.9  # the largest gap must fall below this share of its lowest so far
_LONGEST_STEP = 0.5  # in the log of an unknown; the linear model is poor beyond it
_SHORT_STEP = 0.05  # Newton's method leaves an error of about its square
_DEPTH_TOLERANCE = 1e-3  # of the last step in -log V, both relative and absolute
_LARGEST_LOG_RATIO = 100  # no good treaty risks such a fall, and its square is still a float
_FAR_PART = 32  # the rate must have settled over the last 1 / 32 of the nodes


class NotConverged(RuntimeError):
    """The equation has not been solved; the message says what went wrong."""


@dataclass(frozen=True, eq=False, repr=False)
class ValueFunction(_Frozen):
    """A value function, with the opponent's reply at each node."""

    grid: Array
    start: float  # -log V(0)
    rate: Array
    distortion: Array
    power: float = 0  # far out, r goes like this power of x

    def depth(self, surplus: Array) -> Array:
        """-log V: its value at zero, and the integral of the rate from there."""
        top = self.grid[-1]
        integral = make_interp_spline(self.grid, self.rate, k=1).antiderivative()
        on_grid = integral(np.minimum(surplus, top))
        log_reach = np.log(np.clip(surplus / top, 1, 1e300))
        beyond = self.rate[-1] * top * log_reach * exprel((1 + self.power) * log_reach)
        return self.start + on_grid + beyond

    def on(self, grid: Array) -> ValueFunction:
        """A guess for another grid. Past this one the rate falls, as too low a guess is safer."""
        rate = np.interp(grid, self.grid, self.rate)
        rate /= np.maximum(grid / self.grid[-1], 1)
        distortion = np.interp(grid, self.grid, self.distortion)
        return replace(self, grid=grid, rate=rate, distortion=distortion)


Value = ValueFunction  # its released name


def solve(form: Family | AnyTreaty, guess: ValueFunction) -> tuple[ValueFunction, Policy]:
    """The solution on the form's grid, and its treaties."""
    equation = _Equation(form)
    value = guess.on(form.grid)
    misses: list[float] = []  # the largest gap before each step
    visited = [value]
    for _ in range(_MOST_STEPS):
        ratio = equation.ratios(value)
        policy = form.best(_harm(ratio), weight=(1 + value.distortion) / value.rate)
        previous = value
        value, miss = equation.newton_step(previous, ratio, policy)
        if _has_settled(previous, value):
            return value, policy
        misses.append(miss)
        visited.append(value)
        if _has_stalled(misses, visited):
            break
    raise NotConverged("Newton's method did not settle")


def _harm(ratio: Array) -> Array:
    """What each slice of a claim adds to V(x - g) / V(x)."""
    return np.tril(np.diff(ratio))


def _distance(first: ValueFunction, second: ValueFunction) -> float:
    """The largest change in the log of an unknown."""
    factors = np.append(second.rate / first.rate, second.start / first.start)
    return abs(np.log(factors)).max()


def _has_stalled(misses: list[float], visited: list[ValueFunction]) -> bool:
    """Whether the last steps have neither closed the gaps nor gone anywhere."""
    if len(misses) <= _PATIENCE:
        return False
    is_closing = min(misses[-_PATIENCE:]) < _PROGRESS * min(misses[:-_PATIENCE])
    # On the long way from a poor guess the gaps can stay as they are.
    travelled = _distance(visited[-1 - _PATIENCE], visited[-1])
    is_travelling = travelled > _PATIENCE * _LONGEST_STEP / 2
    return not (is_closing or is_travelling)


def _has_settled(previous: ValueFunction, value: ValueFunction) -> bool:
    if _distance(previous, value) >= _SHORT_STEP:
        return False
    grid = value.grid
    return np.allclose(
        value.depth(grid), previous.depth(grid), rtol=_DEPTH_TOLERANCE, atol=_DEPTH_TOLERANCE
    )


class _Equation:
    """The equations on a form's grid: one at each node, and one that picks V(0).

    Their unknowns are the logs of the rates, and last the log of -log V(0). The depth that is
    gained from zero is a quadratic spline, whose coefficients are running sums of the rates.
    """

    def __init__(self, form: Form) -> None:
        self.form = form
        grid = form.grid
        knots = np.pad(grid, 2, mode="edge")
        self.widths = (knots[3:-1] - knots[1:-3]) / 2  # of each rate in the running sums
        self.at_nodes = BSpline.design_matrix(grid, knots, k=2)

        # A row for each node n and each edge i <= n: the depth lost by paying x_i out of x_n.
        self.node, self.edge = np.tril_indices(grid.size)
        after_paying = BSpline.design_matrix(grid[self.node] - grid[self.edge], knots, k=2)
        self.falls = self.at_nodes[self.node] - after_paying

        # Each V(0) starts a solution. Only the one that fades to 0 has a rate that settles far out.
        self.far_change = np.zeros(grid.size)
        self.far_change[-1] = 1
        self.far_change[-(grid.size // _FAR_PART)] = -1

    def ratios(self, value: ValueFunction) -> Array:
        """V(x_n - g) / V(x_n) at each edge g of the slices. In ruin, past edge n, V is 1."""
        grid = self.form.grid
        nodes = np.arange(grid.size)
        coefficients = np.append(0, np.cumsum(self.widths * value.rate))
        logs = np.zeros((grid.size, grid.size + 1))
        logs[self.node, self.edge] = self.falls @ coefficients
        logs[nodes, nodes + 1] = value.depth(grid)
        return np.exp(np.minimum(logs, _LARGEST_LOG_RATIO))

    def newton_step(
        self, value: ValueFunction, ratio: Array, policy: Policy
    ) -> tuple[ValueFunction, float]:
        """A step towards the value of a policy, and the largest gap that it set out to close."""
        strain = policy.strain(_harm(ratio))
        if not np.all((strain > 0) & (policy.price < self.form.income)):
            raise NotConverged(
                "at some surplus it found no treaty that leaves both income and risk"
            )
        gaps = self._gaps(value, policy, strain)
        slopes = self._slopes(value, ratio, policy, strain)
        # Elimination would march up from zero, and its rounding would grow as fast as V fades.
        turned, triangle = linalg.qr_multiply(slopes, -gaps)
        step = linalg.solve_triangular(triangle, turned)
        step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        improved = replace(
            value,
            start=value.start * np.exp(step[-1]),
            rate=value.rate * np.exp(step[:-1]),
            distortion=self.form.model.ambiguity * strain,
        )
        return improved, abs(gaps).max()

    def _gaps(self, value: ValueFunction, policy: Policy, strain: Array) -> Array:
        """By how much each equation fails, in logs."""
        grid = self.form.grid
        at_nodes = np.log(self.form.rate(policy.price, strain) / value.rate)
        far_shape = (grid + grid[1]) ** value.power
        far_out = self.far_change @ np.log(value.rate / far_shape)
        return np.append(at_nodes, far_out)

    def _slopes(self, value: ValueFunction, ratio: Array, policy: Policy, strain: Array) -> Array:
        """The slopes of the gaps in the unknowns. An optimal treaty's own change drops out.

        `strain` is U. The gap holds log(U + ζ U² / 2), whose slope in U is `by_strain`, and U
        moves with each log-ratio of values in proportion to that ratio and its chance.
        """
        distortion = self.form.model.ambiguity * strain
        by_strain = (1 + distortion) / (strain * (1 + distortion / 2))
        chance_at_edge = -np.diff(policy.chances, prepend=1, append=0)
        by_log_ratio = chance_at_edge * ratio * by_strain[:, None]
        by_depth = np.diag(by_log_ratio, 1)[:, None]  # of the node itself, which ruin loses whole

        pairs = np.arange(self.node.size)
        by_fall = sparse.csr_array((by_log_ratio[self.node, self.edge], (self.node, pairs)))
        by_coefficient = (by_fall @ self.falls + self.at_nodes * by_depth).toarray()
        # A rate enters every coefficient after its own.
        by_term = np.cumsum(by_coefficient[:, :0:-1], axis=1)[:, ::-1]
        by_rate = by_term * self.widths * value.rate - np.eye(strain.size)
        by_start = by_depth * value.start

        at_nodes = np.hstack([by_rate, by_start])
        far_out = np.append(self.far_change, 0)
        return np.vstack([at_nodes, far_out])
