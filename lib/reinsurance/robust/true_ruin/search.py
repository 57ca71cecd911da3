"""The grids on which the HJB equation is solved: a rough one of enough length, then two finer."""

from dataclasses import dataclass, replace

import numpy as np

from ..inputs import Inputs
from .forms import AnyTreaty, Family, Policy
from .hjb import NotConverged, ValueFunction, solve
from .solution import TrueRuinSolution

FORMS = "any", "quota share", "excess of loss"

_ROUGH_CELLS = 128
_MILD_AMBIGUITY = 3
_FINE_CELLS = {"any": 512, "quota share": 1024, "excess of loss": 1024}  # a path costs cells cubed

_LEAST_GUESS = 1e-3  # of the decay rate, per mean claim: a short grid can grow, a long one may fail
_FIRST_DEPTH = 10  # by which -log V would rise over the first grid, were the guess right
_FULL_DEPTH = 16  # by which it should rise: V then fades to 1e-7 of V(0)
_GROWTH = 4  # the most by which a grid is lengthened at once
_LONGEST = 4e5  # in mean claims or decay lengths; a heavy tail may not have faded even there
_RETRIES = 2

_AGREEMENT = 0.02  # of -log V on the two finest grids
_AGREEMENT_A_DEPTH = 0.005  # more for each unit of -log V, as errors add up along the grid
_HOPELESS = 10  # times that gap; a halving of the cells takes off only three quarters of it


def minimize_true_ruin(model: Inputs, form: str, guess: float) -> TrueRuinSolution:
    """The best policy of a form, from a `guess` of the rate at which its value decays."""
    try:
        return _search(model, form, guess)
    except NotConverged as reason:
        raise RuntimeError(
            f"the search for the treaty that follows the surplus did not converge: {reason}. "
            f"Try {', or '.join(_things_to_try(model, form))}"
        ) from None


def _things_to_try(model: Inputs, form: str) -> list[str]:
    """The changes that make a case easier, the likeliest first."""
    changes = []
    if model.ambiguity > _MILD_AMBIGUITY:
        changes.append(
            f"an ambiguity of {_MILD_AMBIGUITY} or less, in place of {model.ambiguity:g}"
        )
    elif form == "any":
        changes.append("the form 'excess of loss' or 'quota share', whose value is an upper bound")
    expected = model.intensity * model.claims.mean
    changes.append(
        f"a premium_rate further from both the expected claims ({expected:g}) and full_cession_rate"
    )
    changes.append("a cap on the claims, if a few are far larger than the rest")
    return changes


def _search(model: Inputs, form: str, guess: float) -> TrueRuinSolution:
    """Lengthen a rough grid until the value has faded, then refine it."""
    guess = max(guess, _LEAST_GUESS / model.claims.mean)
    if form == "any" and model.ambiguity > _MILD_AMBIGUITY:
        # Cells that are too wide fail every form, and this one shows it in a fraction of the time.
        _lengthen(model, "excess of loss", guess)
    grids, rough = _lengthen(model, form, guess)
    if _keeps_a_heavy_tail(model, form):  # V then falls like a power, and its rate like 1 / x
        rough, _ = grids.solve(_rough_cells(model), guess=replace(rough, power=-1))

    cells = _FINE_CELLS[form]
    coarse, _ = grids.solve(cells // 2, guess=rough)
    if form == "any" and _is_hopeless(rough, coarse):  # spare the wait for the fine grid
        raise NotConverged("its grids disagree by more than 20%")
    fine, policy = grids.solve(cells, guess=coarse)
    if not _agree(coarse, fine):
        raise NotConverged("its two finest grids disagree by more than 2%")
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
            value, _ = grids.solve(_rough_cells(model), guess=value)
        except NotConverged:
            if not (retries and _is_short_of_a_claim(grids)):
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


def _is_short_of_a_claim(grids: _Grids) -> bool:
    """Until well past a lone large claim the rate may not settle, and a longer grid helps."""
    near = np.asarray(grids.top / _GROWTH**_RETRIES)
    return bool(grids.model.claims.law.excess(near).above > np.exp(-_FULL_DEPTH))


def _rough_cells(model: Inputs) -> int:
    """A wrong V(0) shows as an error that grows with x, up to 1 + ζ times as fast as V fades.

    Cells that are too wide for that growth damp it, and the far end no longer decides V(0).
    """
    return _ROUGH_CELLS if model.ambiguity <= _MILD_AMBIGUITY else 2 * _ROUGH_CELLS


def _keeps_a_heavy_tail(model: Inputs, form: str) -> bool:
    """A quota share leaves a part of the tail, and an exponent makes it too dear to cede."""
    is_heavy = model.claims.law.tail.rate == 0
    return is_heavy and (form == "quota share" or model.premium.exponent > 0)


def _agree(coarse: ValueFunction, fine: ValueFunction) -> bool:
    """Whether two grids give V within 2%, and a little more where it is small."""
    depths = coarse.depth(fine.grid), fine.depth(fine.grid)
    return np.allclose(*depths, rtol=_AGREEMENT_A_DEPTH, atol=_AGREEMENT)


def _is_hopeless(rough: ValueFunction, coarse: ValueFunction) -> bool:
    """Whether V(0) moved so far in one refinement that the next cannot agree with it."""
    allowed = _AGREEMENT + _AGREEMENT_A_DEPTH * coarse.start
    return abs(rough.start - coarse.start) > _HOPELESS * allowed
