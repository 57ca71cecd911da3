"""A history of claims beside the model fitted to it, in words and pictures."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..claims import Claims
from ..portfolio import Book, TailShapes
from .advice import level
from .figures import COLOURS, mark, new_figure, rule
from .prose import as_text
from .prose import significant as amount

_FAMILIES = {"poisson": "Poisson", "nbinom": "negative binomial", "binom": "binomial"}
_LEAST_ABOVE = 2.5  # a mean excess is drawn where at least three claims lie above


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
    total = book.total
    seen = ""
    if book.amounts is not None:
        largest = amount(book.amounts.max())
        seen = (
            f"There are {book.amounts.size:,} claims in {_period(book)}, "
            f"and the largest is {largest}. "
        )
    rest = ""
    if book.attritional:
        rest = f"Attritional claims add a mean of {amount(book.attritional[0])}. "
    spread = amount(total.std) if np.isfinite(total.std) else "infinite"
    return (
        f"{seen}In the model, the number of claims in a year is {_family(book)} with a mean of "
        f"{amount(book.counts.mean())}, and the mean claim is {amount(book.severity.mean)}. "
        f"{rest}A year's total has a mean of {amount(total.mean)}, and its standard deviation is "
        f"{spread}. At {level(alpha)}, the VaR of that total is {amount(total.var(alpha))} and "
        f"its CTE is {amount(total.cte(alpha))}."
    )


def name_claims(
    book: Book, danish: bool, inflation: float, threshold: float, by_exposure: bool = False
) -> str:
    """The claims behind a model, as a phrase for a caption."""
    if book.amounts is None:
        raise ValueError("an assumed book has no claims to name")
    kind = "Danish fire losses" if danish else "claims"
    text = f"{book.amounts.size:,} {kind} over {_period(book)}"
    if by_exposure:
        text += " of next year's volume"
    if book.year_labels is not None:
        text += f" from {book.year_labels[0]}"
    notes = ["recorded from 1 million kroner upward, at 1985 values"] if danish else []
    if inflation:
        notes.append(f"indexed at {100 * inflation:g}% a year")
    if threshold:
        notes.append(f"only those above {threshold:,.12g}")
    return f"{text} ({'; '.join(notes)})" if notes else text


def name_counts(book: Book) -> str:
    """The model's number of claims in a year, as a phrase for a caption."""
    text = f"a {_family(book)} number of claims a year with mean {amount(book.counts.mean())}"
    if book.counts.dist.name == "poisson":
        return text
    return f"{text} and variance {amount(book.counts.var())}"


def name_sizes(book: Book, severity: Any) -> str:
    """The claim sizes of an assumed book, as a phrase for a caption."""
    text = f"assumed claim sizes with mean {amount(book.severity.mean)}"
    if not hasattr(severity, "dist"):
        return text
    arguments = [str(value) for value in severity.args]
    arguments += [f"{name}={value}" for name, value in severity.kwds.items()]
    call = f"{severity.dist.name}({', '.join(arguments)})"
    return f"{text}, from SciPy's {as_text(call)}"


def _family(book: Book) -> str:
    return _FAMILIES[book.counts.dist.name]


def _period(book: Book) -> str:
    return "1 year" if book.period == 1 else f"{book.period:.4g} years"


def draw_years(book: Book, alpha: float, unit: str) -> Figure:
    """The observed yearly totals against the model's quantiles; with no years, its tail alone."""
    total = book.total
    attritional, _ = book.attritional or (0.0, 0.0)
    if book.yearly_totals is None or book.year_labels is None or book.whole_years is None:
        figure, ax = new_figure((f"yearly total{unit}", "chance of a worse year"))
        x = np.linspace(0, max(total.var(alpha / 10), total.mean), 200)
        ax.plot(x, total.survival(x), label="the model")
        if book.amounts is not None and book.period:
            average = book.amounts.sum() / book.period + attritional
            mark(ax, average, total.survival(average), "the file's average year")
        return figure
    figure, ax = new_figure(("year", f"yearly total{unit}"))
    years = book.year_labels
    whole = book.whole_years
    ends = [years[0] - 0.5, years[-1] + 0.5]
    low, high = total.var([0.95, 0.05])
    ax.fill_between(
        ends, low, high, color=COLOURS[0], alpha=0.12, lw=0, label="model: 9 years in 10"
    )
    for value in (low, high):
        ax.plot(ends, [value] * 2, visible=False, label="_model: 9 years in 10")
    rule(ax, ends, total.mean, "mean", align="left", under=True)
    rule(ax, ends, total.var(alpha), f"VaR at {level(alpha)}", align="left")
    observed = book.yearly_totals + attritional
    mark(ax, years[whole], observed[whole], "observed", color=COLOURS[1])
    if not whole.all():
        mark(ax, years[~whole], observed[~whole], "incomplete year", mfc="none")
    if book.drift:
        moved = book.yearly_totals * book.drift.factor(years) + attritional
        mark(ax, years[whole], moved[whole], "moved by the drift", "+", color=COLOURS[0], ms=7)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    figure.legend(loc="outside upper center", ncols=2 if book.drift else 3)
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
        some &= excess.above > _LEAST_ABOVE * rarest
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
    count = shapes.shape.size
    heavy = np.sum(shapes.lower > 0)
    light = np.sum(shapes.upper < 0)
    if heavy > count / 2 and not light:
        weight = "The tail is heavier than exponential: the whole 95% interval is above 0"
        weight += f" at {heavy} of the {count} thresholds."
    elif light > count / 2 and not heavy:
        weight = "The tail looks lighter than exponential: the whole 95% interval is below 0"
        weight += f" at {light} of the {count} thresholds."
    else:
        weight = "The claims do not settle whether the tail is heavier or lighter than exponential."
    if np.mean(shapes.upper > 0.5) > 0.5:
        weight += " An infinite variance cannot be ruled out: most of the intervals reach 0.5."
    low = shapes.shape.min()
    high = shapes.shape.max()
    return f"The estimated shape runs from {low:.2f} to {high:.2f}. {weight}"
