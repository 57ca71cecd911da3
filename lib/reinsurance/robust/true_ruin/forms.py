"""The best treaty of each form at every surplus x_n of a grid, against a given value function.

The grid also cuts the kept part of a claim into slices. ``harm[n, i]`` is what paying slice i adds
to the value, as a share of V(x_n); slice n is the step into ruin. The strain U is the sum of the
harms, each times the chance of paying it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel

from ..._arguments import Array
from ..inputs import Inputs

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_TABLE_POINTS = 20_000  # of the claims' tail, so that interpolation errs far less than a grid
_PRICE_STEPS_A_CELL = 4  # a price is summed over finer steps than the grid's
_EVEN_REACH = 8  # ceded amounts grow evenly in the log over this range, and faster past it
_LARGEST_POWER = 400  # of e in a price: dearer than any income, and still a float
_NO_LIMIT = 1e300  # past every claim that matters

_MOST_WEIGHTS = 30  # tried at one surplus
_WEIGHT_RANGE = 1e6  # the best weight is at least the first guess over this
_WEIGHT_TOLERANCE = 0.003  # relative; the rate errs by about its square
_WEIGHT_JUMP = 0.05  # relative; a smaller jump past the best weight costs the rate little
_WEIGHTS_BELOW_A_JUMP = 3  # enough to find the right kind of cover, which Newton's steps then tune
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
        """The path with the least rate at each surplus, from a guess of the weight (1 + φ) / rate.

        A path that has the least P + w U, at the weight w that it implies itself, is the best. With
        ambiguity there may be none: as w rises, the cheapest path can jump from no cover, which
        implies a higher weight, to full cover, which implies a lower one. The best path then lies
        between the two, and is sought among the covers with a limit and the excesses of loss.
        """
        paths, last_weight, jumps = self._settle_weights(harm, weight)
        if not self.model.ambiguity:
            return paths
        rate = self.rate(paths.price, paths.strain(harm))
        for n in np.flatnonzero(jumps & (rate > 0) & np.isfinite(rate)).tolist():
            # A better path implies a weight above 1 / rate. The guess is that of the last reply.
            ladder = np.geomspace(1 / rate[n], last_weight[n], _WEIGHTS_BELOW_A_JUMP)
            limited = self._best_limit(harm[n], n, weights=np.append(ladder, weight[n]))
            unlimited = self._best_excess_of_loss(harm[n], n)
            for rival in (limited, unlimited):
                self._keep_better(paths, np.array([n]), rival, harm)
        return paths

    def _keep_better(self, paths: Policy, rows: Indices, rivals: Policy, harm: Array) -> None:
        """Overwrite the paths at `rows` with those of their rivals that have a lower rate."""
        rate = self.rate(paths.price[rows], np.vecdot(harm[rows], paths.chances[rows]))
        is_better = self.rate(rivals.price, rivals.strain(harm[rows])) < rate
        for column, new in zip(paths, rivals, strict=True):
            column[rows[is_better]] = new[is_better]

    def _settle_weights(self, harm: Array, guess: Array) -> tuple[Policy, Array, Mask]:
        """The best paths met within a bracket of weights, the last weights, and where they jump."""
        best = _blank_paths(harm)
        best.price[:] = np.inf
        weight = guess.copy()
        miss = np.zeros(guess.size)  # of the implied weight, relative
        low = guess / _WEIGHT_RANGE
        high = np.full(guess.size, np.inf)
        rows = np.arange(guess.size)  # the surpluses whose weight is still open
        for _ in range(_MOST_WEIGHTS):
            tried = weight[rows]
            paths = self._cheapest(harm[rows] * tried[:, None], rows)
            self._keep_better(best, rows, paths, harm)
            strain = paths.strain(harm[rows])
            implied = (1 + self.model.ambiguity * strain) / self.rate(paths.price, strain)

            is_too_low = implied > tried
            low = np.where(is_too_low, tried, low)
            high = np.where(is_too_low, high, tried)
            # Against a value that is far too low, every weight in the bracket may buy too much.
            is_unaffordable = np.isinf(best.price[rows])
            low = np.where(is_unaffordable & (high < 10 * low), low / _WEIGHT_RANGE, low)
            miss[rows] = abs(implied - tried) / tried
            gap = np.minimum(miss[rows], (high - low) / tried)
            is_open = gap > _WEIGHT_TOLERANCE * strain / (1 + strain)
            is_open |= is_unaffordable
            if not is_open.any():
                break

            is_inside = (low < implied) & (implied < high)
            rows = rows[is_open]
            weight[rows] = np.where(is_inside, implied, np.sqrt(low * high))[is_open]
            low = low[is_open]
            high = high[is_open]
        return best, weight, miss > _WEIGHT_JUMP

    def _best_limit(self, harm: Array, n: int, weights: Array) -> Policy:
        """The best path at surplus n, of the cheapest to each limit of cover at each weight.

        This is dynamic programming from the first slice on, so that each limit keeps its own path.
        """
        chances = self._chances(n)
        # A state is a weight and a level. Its number is its place in these tables, row by row.
        states = np.arange(weights.size * self.levels.size).reshape(weights.size, -1)
        price = np.zeros(states.shape)
        strain = np.zeros(states.shape)
        price += self.paid[0]
        strain += harm[0] * chances[0]
        origins = []  # of each state, at the slice before
        for i in range(1, n + 1):
            price -= self.paid[i]
            cost = price + weights[:, None] * strain
            is_cheapest = cost == np.minimum.accumulate(cost, axis=1)
            origin = np.maximum.accumulate(np.where(is_cheapest, states, 0), axis=1)
            price = price.take(origin) + self.paid[i]
            strain = strain.take(origin) + harm[i] * chances[i]
            origins.append(origin)

        best = self.rate(price, strain).argmin()
        trail = [best]
        for origin in reversed(origins):
            trail.append(origin.flat[trail[-1]])
        levels = np.array(trail[::-1]) % self.levels.size
        return self._path(levels, price=price.flat[best])

    def _best_excess_of_loss(self, harm: Array, n: int) -> Policy:
        """The best path at surplus n that cedes nothing up to some slice, and then everything."""
        bare = harm[:n] * self.passing[:n, 0]
        strain = np.append(0, np.cumsum(bare))
        price = self.paid[: n + 1, -1]
        retention = self.rate(price, strain).argmin()
        levels = np.where(np.arange(n + 1) < retention, 0, self.levels.size - 1)
        return self._path(levels, price=price[retention])

    def _chances(self, n: int) -> Array:
        """Of paying each slice at surplus n, from each level."""
        return np.vstack([self.passing[:n], self.ruinous[n]])

    def _path(self, levels: Indices, price: float) -> Policy:
        """The treaty for one surplus, from the level at each of its slices."""
        slices = np.arange(levels.size)
        chances = self._chances(n=slices[-1])[slices, levels]
        unused = (0, self.grid.size - levels.size)
        return Policy(
            terms=np.pad(self.levels[levels], unused)[None],
            price=np.array([price]),
            chances=np.pad(chances, unused)[None],
        )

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

    def _stops(self, harm: Array, rows: Indices) -> list[Mask]:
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
