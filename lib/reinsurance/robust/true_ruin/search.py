"""The grids on which the HJB equation is solved: a rough one of enough length, then two finer."""

from dataclasses import dataclass, replace

import numpy as np

from ..inputs import Inputs
from .forms import AnyTreaty, Family, Policy
from .hjb import ValueFunction, solve
from .solution import TrueRuinSolution

FORMS = "any", "quota share", "excess of loss"

_ROUGH_CELLS = 128
_FINE_CELLS = {"any": 512, "quota share": 1024, "excess of loss": 1024}  # a path costs cells cubed

_LEAST_GUESS = 1e-3  # of the decay rate, per mean claim: a short grid can grow, a long one may fail
_FIRST_DEPTH = 10  # by which -log V would rise over the first grid, were the guess right
_FULL_DEPTH = 16  # by which it should rise: V then fades to 1e-7 of V(0)
_GROWTH = 4  # the most by which a grid is lengthened at once
_LONGEST = 4e5  # in mean claims or decay lengths; a heavy tail may not have faded even there
_RETRIES = 2


def minimize_true_ruin(model: Inputs, form: str, guess: float) -> TrueRuinSolution:
    """Lengthen a rough grid until the value has faded, then refine it. `guess` is a decay rate."""
    guess = max(guess, _LEAST_GUESS / model.claims.mean)
    grids, rough = _lengthen(model, form, guess)
    if _keeps_a_heavy_tail(model, form):  # V then falls like a power, and its rate like 1 / x
        rough, _ = grids.solve(_ROUGH_CELLS, guess=replace(rough, power=-1))

    cells = _FINE_CELLS[form]
    coarse, _ = grids.solve(cells // 2, guess=rough)
    fine, policy = grids.solve(cells, guess=coarse)
    if not _agree(coarse, fine):
        raise RuntimeError("the least probability of ruin did not converge as the grid was refined")
    return TrueRuinSolution(model, form, coarse, fine, policy)


@dataclass(frozen=True)
class _Grids:
    """Grids from 0 to `top`, whose cells are even below `unit` and grow in proportion above it."""

    model: Inputs
    form: str
    unit: float
    top: float

    def solve(self, cells: int, guess: ValueFunction) -> tuple[ValueFunction, Policy]:
        grid = self.unit * np.expm1(np.linspace(0, np.log1p(self.top / self.unit), cells + 1))
        if self.form == "any":
            return solve(AnyTreaty(self.model, grid), guess)
        return solve(Family(self.model, grid, proportional=self.form == "quota share"), guess)


def _lengthen(model: Inputs, form: str, guess: float) -> tuple[_Grids, ValueFunction]:
    """Grids over which the value fades, and the rough solution."""
    scales = model.claims.mean, 1 / guess  # V bends on the scale of a claim, and of its own decay
    grids = _Grids(model, form, unit=min(scales) / 5, top=_FIRST_DEPTH / guess)
    value = ValueFunction(
        grid=np.array([0, grids.top]),
        start=grids.unit * guess,
        rate=np.full(2, guess / 2),
        distortion=np.zeros(2),
    )
    retries = _RETRIES
    while grids.top < _LONGEST * max(scales):
        try:
            value, _ = grids.solve(_ROUGH_CELLS, guess=value)
        except RuntimeError:  # short of a lone large claim, the rate may not settle
            if not retries:
                raise
            retries -= 1
            grids = replace(grids, top=_GROWTH * grids.top)
            continue
        missing = _FULL_DEPTH - np.ptp(value.depth(value.grid))
        if missing < 1:
            break
        enough = grids.top + missing / value.rate[-1]
        grids = replace(grids, top=min(_GROWTH * grids.top, enough))
    return grids, value


def _keeps_a_heavy_tail(model: Inputs, form: str) -> bool:
    """A quota share leaves a part of the tail, and an exponent makes it too dear to cede."""
    is_heavy = model.claims.law.tail.rate == 0
    return is_heavy and (form == "quota share" or model.premium.exponent > 0)


def _agree(coarse: ValueFunction, fine: ValueFunction) -> bool:
    """Whether two grids give V within 2%, and a little more where it is small."""
    return np.allclose(coarse.depth(fine.grid), fine.depth(fine.grid), rtol=0.005, atol=0.02)
