"""Find out how heavy a density's tail is, and carry it on where SciPy's formula gives out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arguments import Array
from .density import Density
from .law import Tail

OCTAVES = 200  # the panels reach 2^200 times the size of a large claim
STEEP_POWER = 20  # a power tail this steep leaves nothing beyond the panels
_UNDERFLOW = -700.0  # the logarithm of a number that is about to vanish


def with_tail_continued(density: Density, name: str) -> Density:
    """The density, continued as a power of x beyond the point where its formula overflows.

    A Burr law computes x^c, which for a large c overflows while much of the tail is still to come.
    """
    low = density.low
    distances = 2.0 ** np.arange(-1000, 1000, 4)
    logs = density.logpdf(low + distances)
    alive = np.flatnonzero(np.isfinite(logs))
    if not alive.size or alive[-1] == distances.size - 1 or logs[alive[-1]] < _UNDERFLOW:
        return density
    edge = distances[alive[-1]]
    for span in (4, 4 / 64, 4 / 64**2):
        distances = edge * 2.0 ** np.linspace(0, span, 65)
        logs = density.logpdf(low + distances)
        last = np.flatnonzero(np.isfinite(logs)).max(initial=0)
        edge = distances[last]
        if logs[last] + np.log(edge) < _UNDERFLOW / 2:  # the tail ended before the formula did
            return density

    # The formula is a pure power between its mode and its overflow; take the widest such stretch.
    for span in (16, 4, 1, 1 / 4, 1 / 16, 1 / 64, 1 / 256):
        distances = edge * 2.0 ** (-span * np.array([0.75, 0.5, 0.25]))
        logs = density.logpdf(low + distances)
        with np.errstate(invalid="ignore"):
            first, second = -np.diff(logs) / (span * np.log(2) / 4) - 1
        if 0 < second < np.inf and abs(first / second - 1) < 1e-9:
            power = (first + second) / 2
            continued = _Continued(density, edge=distances[-1], log_height=logs[-1], power=power)
            return density._replace(logpdf=continued.logpdf, isf=continued.isf)
    if logs[-1] + np.log(edge) < -70:  # what is left of a light tail is nothing
        return density
    raise ValueError(
        f"{name} must have a density that SciPy can evaluate over its whole tail; it gives out at "
        f"{low + edge:.6g}, where the tail is not yet a power that could be continued"
    )


class _Continued(NamedTuple):
    """A density that is a pure power from a distance `edge` above its lower end."""

    density: Density
    edge: float
    log_height: float  # of the density at the edge
    power: float

    def logpdf(self, x: Array) -> Array:
        distance = x - self.density.low
        log_ratio = np.log(np.maximum(distance, self.edge) / self.edge)
        beyond = self.log_height - (self.power + 1) * log_ratio
        return np.where(distance > self.edge, beyond, self.density.logpdf(x))

    def isf(self, level: Array) -> Array:
        mass = np.exp(self.log_height + np.log(self.edge / self.power))
        with np.errstate(over="ignore"):
            ratio = (mass / np.maximum(level, 1e-300)) ** (1 / self.power)
            beyond = self.density.low + self.edge * ratio
        return np.where(level < mass, beyond, self.density.isf(level))


def read_tail(doublings: Array, log_density: Array) -> tuple[Tail, float]:
    """Classify the tail, and find the point at which the panels can stop."""
    last = int(np.flatnonzero(np.isfinite(log_density))[-1])
    if 30 < last < doublings.size - 1:
        last = 2 * last // 3  # a formula that gives out this far away went wrong before it did
    tail = Tail()
    if last >= 5:
        tail = _classify(doublings[last - 2 : last + 1], log_density[last - 2 : last + 1])
    if last == doublings.size - 1 and tail.power < STEEP_POWER:
        tail = _with_reach(tail, doublings, log_density)
    # Stop early where no finite moment, plain or exponential, can lift the density.
    floor = -1e15 if tail.rate else _UNDERFLOW - 3 * np.log(doublings / doublings[0])
    last = min(last, int(np.flatnonzero(log_density + np.log(doublings[0]) > floor)[-1]))
    return tail, float(doublings[min(last + 1, doublings.size - 1)])


def _classify(x: Array, log_density: Array) -> Tail:
    """Read the tail off the density at three far points, each twice the one before.

    A power tail loses the same amount of log-density at each doubling, an exponential tail twice
    as much as at the last, a lighter tail more than that.
    """
    first_drop, second_drop = -np.diff(log_density)
    power = second_drop / np.log(2) - 1
    # A polynomial factor, as in the gamma density, moves a drop by a few units at most.
    slack = max(1e-9, 8 / max(abs(log_density[-1]), 80))
    if second_drop < 2 * first_drop * (1 - slack):
        return Tail(power=round(float(power), 10), rate=0.0)
    if second_drop > 2 * first_drop * (1 + slack):
        return Tail()
    return Tail(rate=float(second_drop / (x[2] - x[1])))


def _with_reach(tail: Tail, x: Array, log_density: Array) -> Tail:
    """Mark the moments that the panels miss in a tail that is still bending at their end."""
    powers = -np.diff(log_density[-101:]) / np.log(2) - 1
    earlier = powers[49] - powers[0]
    bend = powers[99] - powers[50]
    if not bend > 1e-7:
        return tail
    if bend > 0.99 * earlier:  # the power grows without end, as for a lognormal
        tail = tail._replace(power=np.inf)
    for order in (1, 2):
        terms = log_density + (order + 1) * np.log(x)
        if order < tail.power and terms[-1] - terms.max() > np.log(1e-9):
            return tail._replace(reach=order)
    return tail
