"""The best treaty of each form at every surplus x_n of a grid, against a given value function.

The grid also cuts the kept part of a claim into slices. ``harm[n, i]`` is what paying slice i adds
to the value, as a share of V(x_n); slice n is the step into ruin. The strain U is the sum of the
harms, each times the chance of paying it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel

from ..._arguments import Array
from ..inputs import Inputs

Indices = NDArray[np.intp]

_TABLE_POINTS = 20_000  # of the claims' tail, so that interpolation errs far less than a grid
_PRICE_STEPS_A_CELL = 4  # a price is summed over finer steps than the grid's
_EVEN_REACH = 8  # ceded amounts grow evenly in the log over this range, and faster past it
_LARGEST_POWER = 400  # of e in a price: dearer than any income, and still a float
_NO_LIMIT = 1e300  # past every claim that matters

_MOST_WEIGHTS = 30  # tried at one surplus
_WEIGHT_RANGE = 1e6  # the best weight is at least the first guess over this
_WEIGHT_TOLERANCE = 0.003  # relative; the rate errs by about its square
_NUDGE = 1e-15  # in mean claims: just enough to break a tie that rounding would decide


class Policy(NamedTuple):
    """A treaty for each surplus."""

    terms: Array  # a share, a retention, or the amount that is ceded before each slice
    price: Array  # P
    chances: Array  # of paying each slice

    def strain(self, harm: Array) -> Array:
        """U at each surplus."""
        return np.vecdot(harm, self.chances)


class Form:
    """The chances and prices of thin layers, from which every treaty is built."""

    def __init__(self, model: Inputs, grid: Array) -> None:
        self.model = model
        self.grid = grid
        self.edges = np.append(grid, 2 * grid[-1])  # of the slices
        self.income = model.premium_rate / model.intensity  # per claim

        law = model.claims.law
        largest = _largest_claim(model)
        spread = np.geomspace(grid[1] / 100, max(largest, law.knots[-1]), _TABLE_POINTS)
        below_knots = np.nextafter(law.knots, 0)  # so that the table keeps each jump
        self._sizes = np.sort(np.concatenate([[0], spread, law.knots, below_knots]))
        self._table = law.excess(self._sizes)
        self.ceded = _ceded_amounts(grid, largest)

    def above(self, claims: Array) -> Array:
        """P(Z > claim)."""
        return np.interp(claims, self._sizes, self._table.above)

    def between(self, claims: Array) -> Array:
        """The mean of P(Z > z) from each claim to the next."""
        excess = np.interp(claims, self._sizes, self._table.mean)
        widths = np.maximum(np.diff(claims), 1e-300)
        mean = -np.diff(excess) / widths
        ends = self.above(claims)
        return np.clip(mean, ends[..., 1:], ends[..., :-1])  # against rounding in a thin layer

    def prices(self, claims: Array) -> Array:
        """The price of each step in `ceded`, given the claims that reach those amounts."""
        premium = self.model.premium
        power = np.minimum(premium.exponent * self.ceded, _LARGEST_POWER)
        charge = (1 + premium.mean_loading) * self.ceded * exprel(power)
        charge += premium.variance_loading * self.ceded**2
        return np.diff(charge) * self.between(claims)

    def rate(self, price: Array, strain: Array) -> Array:
        """The rate -V'/V that a treaty implies; infinite if it leaves no income."""
        net_income = self.income - price
        cost = strain * (1 + self.model.ambiguity * strain / 2)
        return np.divide(cost, net_income, out=np.full(cost.shape, np.inf), where=net_income > 0)


class Family(Form):
    """Quota shares or excesses of loss: every candidate is tried.

    ``passing[k, i]`` is the chance of paying slice i under candidate k, and ``ruinous[k, n]`` the
    chance of paying more than x_n.
    """

    def __init__(self, model: Inputs, grid: Array, proportional: bool) -> None:
        super().__init__(model, grid)
        if proportional:
            self._list_quota_shares()
        else:
            self._list_excesses_of_loss()

    def _list_quota_shares(self) -> None:
        self.terms = np.geomspace(self._least_share(), 1, self.grid.size)
        self.price = self._price(shares=self.terms, retentions=0)
        claims = self.edges / self.terms[:, None]
        self.passing = self.between(claims)
        self.ruinous = self.above(claims[:, :-1])

    def _least_share(self) -> float:
        """A kept share just below those whose cover the income can pay for."""
        shares = np.geomspace(1e-12, 1, 200)
        prices = self._price(shares=shares, retentions=0)
        too_dear = int(np.count_nonzero(prices >= self.income))
        return shares[max(too_dear - 1, 0)]

    def _list_excesses_of_loss(self) -> None:
        """No cover comes first, to beat a retention above the surplus, which saves nobody."""
        grid = self.grid
        self.terms = np.append(np.inf, grid)
        prices = self._price(shares=np.zeros(grid.size), retentions=grid[:, None])
        self.price = np.append(0, prices)
        is_kept = grid < self.terms[:, None]
        self.passing = np.where(is_kept, self.between(self.edges), 0)
        self.ruinous = np.where(is_kept, self.above(grid), 0)

    def _price(self, shares: Array, retentions: Array | float) -> Array:
        """P for keeping a claim up to a retention, and a share of the rest."""
        ceded_shares = np.maximum(1 - shares[:, None], 1e-30)
        steps = self.prices(retentions + self.ceded / ceded_shares)
        price = np.where(shares < 1, steps.sum(axis=1), 0)
        tail = self.model.claims.law.tail
        exponents = self.model.premium.exponent * (1 - shares)
        is_finite = [tail.allows_exponent(exponent) for exponent in exponents]
        return np.where(is_finite, price, np.inf)

    def best(self, harm: Array, weight: Array) -> Policy:
        """The candidate with the least rate at each surplus."""
        short_of_ruin = np.tril(harm, -1) @ self.passing.T
        by_ruin = (np.diag(harm) * self.ruinous).T
        best = self.rate(self.price, short_of_ruin + by_ruin).argmin(axis=1)
        chances = np.tril(self.passing[best], -1)
        np.fill_diagonal(chances, np.diag(self.ruinous[best]))
        return Policy(terms=self.terms[best], price=self.price[best], chances=chances)


class AnyTreaty(Form):
    """Both parts rise with the claim: a path that keeps a slice, cedes a little, and so on.

    Say that ``levels[j]`` is ceded before slice i is kept. Then ``passing[i, j]`` is the chance of
    paying that slice, and ``ruinous[i, j]`` the chance of starting on it. Ceding from level j up to
    level k at that point costs ``paid[i, k] - paid[i, j]``.
    """

    def __init__(self, model: Inputs, grid: Array) -> None:
        super().__init__(model, grid)
        levels = self.ceded[::_PRICE_STEPS_A_CELL]
        steps = self.prices(grid[:, None] + self.ceded)
        paid = np.pad(steps.cumsum(axis=1), [(0, 0), (1, 0)])
        # The copies lay each row out in one piece, for speed.
        self.paid = paid[:, ::_PRICE_STEPS_A_CELL].copy()
        self.passing = self.between(levels[:, None] + self.edges).T.copy()
        self.ruinous = self.above(grid[:, None] + levels)
        self.levels = np.append(levels[:-1], _NO_LIMIT)

    def best(self, harm: Array, weight: Array) -> Policy:
        """The path with the least rate has the least P + w U, at a weight w that it implies itself.

        `weight` is a guess of w = (1 + φ) / rate, which is mended within a bracket.
        """
        best = _blank_paths(harm)
        least_rate = np.full(weight.size, np.inf)
        rows = np.arange(weight.size)  # the surpluses whose weight is still open
        low = weight / _WEIGHT_RANGE
        high = np.full(weight.size, np.inf)
        for _ in range(_MOST_WEIGHTS):
            path = self._cheapest(harm[rows] * weight[:, None], rows)
            strain = path.strain(harm[rows])
            rate = self.rate(path.price, strain)

            is_better = rate < least_rate[rows]
            improved = rows[is_better]
            least_rate[improved] = rate[is_better]
            for column, new in zip(best, path, strict=True):
                column[improved] = new[is_better]

            implied = (1 + self.model.ambiguity * strain) / rate
            is_too_low = implied > weight
            low = np.where(is_too_low, weight, low)
            high = np.where(is_too_low, high, weight)
            gap = np.minimum(abs(implied - weight), high - low) / weight
            is_open = gap > _WEIGHT_TOLERANCE * strain / (1 + strain)
            is_open |= np.isinf(least_rate[rows])
            if not is_open.any():
                break

            is_inside = (low < implied) & (implied < high)
            weight = np.where(is_inside, implied, np.sqrt(low * high))[is_open]
            rows = rows[is_open]
            low = low[is_open]
            high = high[is_open]
        return best

    def _cheapest(self, harm: Array, rows: Indices) -> Policy:
        """The paths with the least P + U, for all the surpluses in `rows` at once."""
        columns = np.arange(self.levels.size)
        paths = _blank_paths(harm)
        level = np.zeros(rows.size, dtype=int)
        for i, stops in enumerate(self._stops(harm, rows)):
            live = slice(-len(stops), None)  # the surpluses that have a slice i
            before = level[live]
            level = (stops & (columns >= before[:, None])).argmax(axis=1)
            paths.terms[live, i] = self.levels[level]
            paths.price[live] += self.paid[i, level] - self.paid[i, before]
            survives = rows[live] > i
            chance = np.where(survives, self.passing[i, level], self.ruinous[i, level])
            paths.chances[live, i] = chance
        return paths

    def _stops(self, harm: Array, rows: Indices) -> list[NDArray[np.bool_]]:
        """For each slice, the levels at which it is best to cede no more before keeping it.

        This is dynamic programming, from the last slice back to the first.
        """
        # Where claims are too rare to matter, rounding would decide; this cedes them.
        nudge = _NUDGE * self.model.claims.mean * np.arange(self.levels.size)[::-1]
        to_go = np.zeros((rows.size, self.levels.size))
        stops = []
        for i in range(rows[-1], -1, -1):
            first = np.searchsorted(rows, i)  # the lowest surplus that has a slice i
            cost = harm[first:, i, None] * self.passing[i]
            if rows[first] == i:
                cost[0] = harm[first, i] * self.ruinous[i]
            cost += to_go[first:] + (self.paid[i] + nudge)
            cheapest_from_here = np.minimum.accumulate(cost[:, ::-1], axis=1)[:, ::-1]
            to_go[first:] = cheapest_from_here - self.paid[i]
            stops.append(cost == cheapest_from_here)
        return stops[::-1]


def _blank_paths(harm: Array) -> Policy:
    """A path to fill in for each row of `harm`."""
    return Policy(
        terms=np.zeros(harm.shape), price=np.zeros(len(harm)), chances=np.zeros(harm.shape)
    )


def _largest_claim(model: Inputs) -> float:
    """The largest claim that adds to a finite price."""
    law = model.claims.law
    exponent = model.premium.exponent
    sizes, _ = law.quadrature(tilt=exponent if law.tail.allows_exponent(exponent) else 0.0)
    return sizes[-1]


def _ceded_amounts(grid: Array, largest: float) -> Array:
    """From 0 to `largest`: spaced like the surplus at first, then more widely in a long tail."""
    unit = grid[1] * grid.size / _EVEN_REACH
    reach = np.log1p(largest / unit)
    steps = np.linspace(0, 1, _PRICE_STEPS_A_CELL * (grid.size - 1) + 1)
    crowding = 1 + max(reach / _EVEN_REACH - 1, 0) * (1 - steps)
    return unit * np.expm1(reach * steps / crowding)
