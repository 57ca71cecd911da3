"""A history of claims beside the model fitted to it, in words and pictures."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..claims import Claims
from ..portfolio import Book, TailShapes
from .advice import level
from .figures import COLOURS, mark, new_figure, rule
from .prose import as_text
from .prose import significant as amount


def stop_if_doubtful(claims: Claims) -> Claims:
    """The claims, unless they may be misread: advice on a misread file is worse than none."""
    if claims.warnings:
        raise ValueError("\n".join(claims.warnings))
    return claims


def listed(sentences: tuple[str, ...]) -> str:
    """Sentences as a Markdown list, with any text of the user's kept as text."""
    return "\n".join(f"- {as_text(sentence)}" for sentence in sentences)


def describe(book: Book, alpha: float) -> str:
    """The claims that count, and the year that the model makes of them."""
    total, family = book.total, book.counts.dist.name
    count = {"poisson": "Poisson", "nbinom": "negative binomial", "binom": "binomial"}[family]
    seen = ""
    if book.amounts is not None:
        years = f"{book.period:.4g} year{'s' * (book.period != 1)}"
        largest = amount(book.amounts.max())
        seen = f"There are {book.amounts.size:,} claims in {years}, and the largest is {largest}. "
    spread = amount(total.std) if np.isfinite(total.std) else "infinite"
    return (
        f"{seen}The model has a {count} count with a mean of {amount(book.counts.mean())}, and "
        f"a mean claim of {amount(book.severity.mean)}. A year's total has a mean of "
        f"{amount(total.mean)}, and its standard deviation is {spread}. At {level(alpha)}, its VaR "
        f"is {amount(total.var(alpha))} and its CTE is {amount(total.cte(alpha))}."
    )


def draw_years(book: Book, alpha: float, unit: str) -> Figure:
    """The observed yearly totals against the model's quantiles; with no years, its tail alone."""
    total = book.total
    if book.yearly_totals is None or book.year_labels is None or book.whole_years is None:
        figure, ax = new_figure((f"yearly total{unit}", "chance of a worse year"))
        x = np.linspace(0, max(total.var(alpha / 10), total.mean), 200)
        ax.plot(x, total.survival(x), label="the model")
        if book.amounts is not None and book.period:
            average = book.amounts.sum() / book.period
            mark(ax, average, total.survival(average), "the file's average year")
        return figure
    figure, ax = new_figure(("year", f"yearly total{unit}"))
    years, whole = book.year_labels, book.whole_years
    ends = [years[0] - 0.5, years[-1] + 0.5]
    low, high = total.var([0.95, 0.05])
    ax.fill_between(
        ends, low, high, color=COLOURS[0], alpha=0.12, lw=0, label="model: 9 years in 10"
    )
    for value in (low, high):
        ax.plot(ends, [value] * 2, visible=False, label="_model: 9 years in 10")
    rule(ax, ends, total.mean, "mean", align="left")
    rule(ax, ends, total.var(alpha), f"VaR at {level(alpha)}", align="left")
    mark(ax, years[whole], book.yearly_totals[whole], "observed", color=COLOURS[1])
    if not whole.all():
        mark(ax, years[~whole], book.yearly_totals[~whole], "incomplete year", mfc="none")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def draw_claims(book: Book, unit: str) -> Figure:
    """The tail of one claim on logarithmic axes, and its mean excess."""
    figure, left, right = new_figure(
        (f"claim{unit}", "share of claims that are larger"), (f"threshold{unit}", "mean excess")
    )
    law = book.severity.law
    rarest = 1e-4 if book.amounts is None else min(1 / book.amounts.size, 0.5)
    x = np.unique(law.quantile(np.geomspace(rarest, 0.999, 300)))
    excess = law.excess(x)
    some = (x > 0) & (excess.above > 0)
    if some.any():
        mark(left, x[some], excess.above[some], "_claims", ".", color=COLOURS[0], ms=4)
        left.set(xscale="log", yscale="log")
        some &= excess.above > 2.5 * rarest
        mean_excess = excess.mean[some] / excess.above[some]
        mark(right, x[some], mean_excess, "_claims", ".", color=COLOURS[0], ms=4)
    return figure


def draw_shapes(shapes: TailShapes, unit: str) -> Figure:
    """The Pareto shape and its interval against the threshold."""
    figure, ax = new_figure((f"threshold{unit}", "Pareto shape"))
    x = shapes.threshold
    ax.fill_between(
        x, shapes.lower, shapes.upper, color=COLOURS[0], alpha=0.15, lw=0, label="95% interval"
    )
    ax.plot(x, shapes.shape, "o-", ms=3, label="estimate")
    for name in ("lower", "upper"):
        ax.plot(x, getattr(shapes, name), visible=False, label=f"_{name} end of the interval")
    rule(ax, x[[0, -1]], 0, "exponential tail", align="left")
    rule(ax, x[[0, -1]], 0.5, "infinite variance above this line", under=True)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def describe_tail(shapes: TailShapes) -> str:
    """No more than the intervals support."""
    if not shapes.shape.size:
        return "There are too few different claims to say anything about the shape of the tail."
    count, heavy, light = shapes.shape.size, np.sum(shapes.lower > 0), np.sum(shapes.upper < 0)
    if heavy > count / 2 and not light:
        weight = f"The tail is heavier than exponential: the interval is above 0 at {heavy}"
        weight += f" of {count} thresholds."
    elif light > count / 2 and not heavy:
        weight = f"The tail looks lighter than exponential: the interval is below 0 at {light}"
        weight += f" of {count} thresholds."
    else:
        weight = "The claims do not settle whether the tail is heavier or lighter than exponential."
    if np.mean(shapes.upper > 0.5) > 0.5:
        weight += " An infinite variance cannot be ruled out."
    low, high = shapes.shape.min(), shapes.shape.max()
    return f"The estimated shape runs from {low:.2f} to {high:.2f}. {weight}"
