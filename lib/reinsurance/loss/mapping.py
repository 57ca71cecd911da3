"""The law of a function of a loss, such as the part of it that a treaty keeps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arguments import Array
from .atoms import Atoms
from .law import Law, Tail

Function = Callable[[Array], Array]
_CUTS_A_PANEL = 64
_CUTS_A_BEND = 12
_MOST_REFINEMENTS = 6
_LIKELY = 1e-9  # a panel with less probability is not cut
_BEND_TOLERANCE = 1e-7  # of the function's mean
_LOGARITHMIC = 0.05  # a function that grows by a lower power is taken for a logarithm


def mapped(law: Law, function: Function) -> Atoms:
    """The law of function(X), with a tail that knows which of its moments are finite."""
    points, chances = resolved(law, function)
    return Atoms.merged(function(points), chances, _tail(law, function))


def resolved(law: Law, function: Function | None = None) -> tuple[Array, Array]:
    """Points and probabilities for a law, closest where the function bends or jumps."""
    if isinstance(law, Atoms):
        return law.knots, law.probabilities
    likely = np.flatnonzero(-np.diff(law.at_knots.above) > _LIKELY)
    cuts = np.linspace(law.knots[likely], law.knots[likely + 1], _CUTS_A_PANEL).ravel()
    for _ in range(_MOST_REFINEMENTS):
        x, chances = law.fine_points(np.append(cuts, np.inf))
        x = x[chances > 0]
        chances = chances[chances > 0]
        y = x if function is None else function(x)
        along = np.diff(x)[:-1] / np.maximum(x[2:] - x[:-2], 1e-300)
        bend = np.abs(y[1:-1] - y[:-2] - along * (y[2:] - y[:-2]))
        rough = np.flatnonzero(bend * chances[1:-1] > _BEND_TOLERANCE * (chances @ y))
        if not rough.size:
            break
        cuts = np.append(cuts, np.linspace(x[rough], x[rough + 2], _CUTS_A_BEND))
    return x, chances


def _tail(law: Law, function: Function) -> Tail:
    """Read off how the function grows at the far end of the law."""
    tail = law.tail
    if tail == Tail():
        return tail
    x = law.knots[-1] * np.array([0.5, 1])
    low, high = function(x)
    if high <= low * (1 + 1e-9):
        return Tail()
    growth = round(float(np.log2(high / low)), 6) if low else 1.0  # 1 for a share of the loss
    if tail.rate:
        return tail._replace(rate=tail.rate * x[0] / (high - low))
    # Only what grows like a logarithm makes an exponential tail of a heavy one.
    rate = tail.power * np.log(2) / (high - low) if growth < _LOGARITHMIC else 0.0
    return Tail(tail.power / min(growth, 1), rate, tail.reach if growth > _LOGARITHMIC else np.inf)
