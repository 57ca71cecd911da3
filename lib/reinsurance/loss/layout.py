"""Lay panels that adapt to a density.

Everything derives from the log-density, which SciPy computes accurately in far tails where a
survival function is often only 1 - cdf.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from .._arguments import Array
from .density import Density
from .law import Tail
from .panels import NODES, ORDER, ROOTS, WEIGHTS, Panels
from .tails import OCTAVES, STEEP_POWER, read_tail, with_tail_continued

_NODES_AND_ENDS = np.concatenate([NODES, [0.0, 1.0]])
# The polynomial through the nodes, at both ends: it misses the density there if a panel is rough.
_TO_ENDS = np.linalg.solve(
    legendre.legvander(ROOTS, ORDER - 1).T, legendre.legvander([-1, 1], ORDER - 1).T
)
_DOUBLINGS = 2.0 ** np.arange(-3, OCTAVES)  # of a large claim
_STEPS_TO_LOW = 4.0 ** -np.arange(1, OCTAVES // 2)  # shares of a large claim
_STEPS_TO_HIGH = 4.0 ** -np.arange(1, 16)  # shares of a bounded support
_STEPS_FROM_MEDIAN = 4.0 ** np.arange(20)  # multiples of the spread of the quantiles
_MAX_PANELS = 100_000
_PIECES = 4  # into which a rough panel is split
_LARGE_CLAIM = 1e-3  # the chance that a claim exceeds what we call a large one
# How many quantiles to take as edges, and how much mass may then be missing. A narrow spike can
# hide between nodes; many quantiles cannot miss it.
_ATTEMPTS = ((3, 2e-9), (1023, 1e-7))


def lay_panels(density: Density, name: str) -> Panels:
    """The law of a density; an error names the caller's parameter."""
    for probes, missing in _ATTEMPTS:
        panels = _panels(density, probes, name)
        if abs(panels.mass - 1) < missing:
            return panels
    raise ValueError(f"{name} must have a density that integrates to 1; got {panels.mass:.10g}")


class _Survey(NamedTuple):
    """A first look at a density."""

    quantiles: Array  # evenly spaced in probability, and last a large claim
    doublings: Array  # from an eighth of the large claim onwards
    far_logs: Array  # the log-density at the doublings

    @property
    def median(self) -> float:
        return self.quantiles[(self.quantiles.size - 1) // 2]


class _EvenEnds(NamedTuple):
    """A density whose two end panels, too narrow to matter in shape, are made flat."""

    density: Density
    start: float  # where the first panel ends
    stop: float  # where the last one starts, if the support has an end
    log_at_bottom: float
    log_at_top: float

    def log_density(self, x: Array) -> Array:
        values = self.density.logpdf(x)
        values[~(values < np.inf)] = -np.inf
        values[x < self.start] = self.log_at_bottom
        values[x > self.stop] = self.log_at_top
        return values


def _panels(density: Density, probes: int, name: str) -> Panels:
    survey = _survey(density, probes)
    is_bounded = np.isfinite(density.high)
    if not (is_bounded or np.isfinite(survey.far_logs[35])):  # SciPy gives out within 2^32
        density = with_tail_continued(density, name)
        survey = _survey(density, probes)
    if is_bounded:
        tail = Tail()
        stop = density.high - min(density.high * 2.0**-30, (density.high - density.low) * 2.0**-10)
    else:
        tail, stop = read_tail(survey.doublings, survey.far_logs)
    shape = _with_even_ends(density, start=_start(density, survey), stop=stop)
    knots, at_nodes = _refined(shape, _first_edges(shape, survey))
    far = _beyond(survey, tail, edge=stop)
    return Panels(knots, shape.log_density, density.isf, tail, far=far, at_nodes=at_nodes)


def _survey(density: Density, probes: int) -> _Survey:
    levels = np.append(np.arange(probes, 0, -1) / (probes + 1), _LARGE_CLAIM)
    quantiles = density.isf(levels)
    doublings = density.low + (quantiles[-1] - density.low) * _DOUBLINGS
    return _Survey(quantiles, doublings, far_logs=density.logpdf(doublings))


def _start(density: Density, survey: _Survey) -> float:
    """Closer to the lower end than this, rounding would swamp a density that is infinite there."""
    low = density.low
    large = survey.quantiles[-1] - low
    start = low + max(low * 2.0**-30, (survey.median - low) * 2.0**-46, large * 2.0**-OCTAVES)
    return min(start, low + (density.high - low) * 2.0**-10)


def _with_even_ends(density: Density, start: float, stop: float) -> _EvenEnds:
    top_mass = max(float(density.sf(stop)), 0.0) if np.isfinite(density.high) else 0.0
    with np.errstate(divide="ignore"):
        log_at_bottom = np.log(density.cdf(start) / (start - density.low))
        log_at_top = np.log(top_mass / (density.high - stop))
    return _EvenEnds(density, start, stop, float(log_at_bottom), float(log_at_top))


def _first_edges(shape: _EvenEnds, survey: _Survey) -> Array:
    """Edges at quantiles, and in geometric steps from the median and the support's ends."""
    low = shape.density.low
    high = shape.density.high
    quantiles = survey.quantiles
    steps = (quantiles[-2] - quantiles[0]) * _STEPS_FROM_MEDIAN
    steps = steps[steps < survey.median - low]
    parts = [quantiles, survey.median - steps, survey.median + steps]
    parts += [shape.density.breaks, survey.doublings]
    parts.append(low + (quantiles[-1] - low) * _STEPS_TO_LOW)
    last_edges = [shape.stop]
    if np.isfinite(high):
        parts.append(high - (high - low) * _STEPS_TO_HIGH)
        last_edges.append(high)
    edges = np.unique(np.concatenate(parts))
    inner = edges[(edges > shape.start) & (edges < shape.stop)]
    return np.concatenate([[low, shape.start], inner, last_edges])


def _refined(shape: _EvenEnds, edges: Array) -> tuple[Array, Array]:
    """Split the rough panels until none is left. Return the edges, and the log-density at nodes."""

    def sampled(left: Array, right: Array) -> Array:
        return shape.log_density(left[:, None] + (right - left)[:, None] * _NODES_AND_ENDS)

    logs = sampled(edges[:-1], edges[1:])
    while not shape.density.breaks.size:  # a histogram is flat between its edges
        rough = _rough(shape, edges, logs)
        if not rough.any():
            break
        if rough.size > _MAX_PANELS:
            raise RuntimeError("the density is too rough to integrate to a relative 1e-8")
        pieces = np.where(rough, _PIECES, 1)
        parent = np.repeat(np.arange(rough.size), pieces)
        place = np.arange(parent.size) - (np.cumsum(pieces) - pieces)[parent]
        edges = np.append(edges[parent] + np.diff(edges)[parent] * place / _PIECES, edges[-1])
        is_new = rough[parent]
        logs = logs[parent]
        logs[is_new] = sampled(edges[:-1][is_new], edges[1:][is_new])
    return edges, logs[:, :ORDER]


def _rough(shape: _EvenEnds, edges: Array, logs: Array) -> NDArray[np.bool_]:
    """The panels that are not accurate relative to the probability that lies beyond them."""
    left = edges[:-1]
    right = edges[1:]
    width = right - left
    heights = np.exp(logs) * width[:, None]
    beyond = np.cumsum((heights[:, :ORDER] @ WEIGHTS)[::-1])[::-1]
    misses = np.abs(heights[:, :ORDER] @ _TO_ENDS - heights[:, ORDER:])
    error = np.maximum(misses[:, 0], misses[:, 1])
    tolerance = np.maximum(1e-10 * beyond, np.clip(1e-5 * beyond, 1e-280, 1e-30))
    can_split = (width > right * 2.0**-42) & (left >= shape.start) & (right <= shape.stop)
    # Some SciPy densities turn to noise far out, where no amount of splitting helps.
    worth_splitting = (beyond > 1e-25) | (left.size < 2000)
    return (error > tolerance) & can_split & worth_splitting


def _beyond(survey: _Survey, tail: Tail, edge: float) -> tuple[Array, Array]:
    """One atom with the finite moments, up to the second, of a power tail's remainder."""
    power = tail.power
    if not 0 < power < STEEP_POWER:  # the remainder is nothing
        return np.empty(0), np.empty(0)
    log_height = survey.far_logs[np.searchsorted(survey.doublings, edge)]  # the edge is one of them
    value = edge * ((power - 1) / (power - 2) if power > 2 else 2)
    mass = np.exp(log_height + np.log(edge))
    mass *= edge / value / (power - 1) if power > 1 else 1 / power
    if not 0 < mass < np.inf:
        return np.empty(0), np.empty(0)
    return np.array([value]), np.array([mass])
