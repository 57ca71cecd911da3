"""The tables and sentences of the practice chapter's answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..portfolio import Book, Trend
from ..renewal import Comparison, Layer, Outcome, Programme, Terms, Treaty
from ..renewal.terms import LEAST_ALPHA
from .advice import KINDS
from .prose import percent
from .prose import significant as amount
from .tables import Marked

Table = list[list[object]]  # the first row is the header
_RARER = 10  # the last column is a year that is so many times rarer than the VaR's


def alternatives(found: Comparison) -> list[Outcome]:
    """The advice, and then what to buy in its place: each other kind, or else the next best set.

    If nothing fits the capital, it is the choice that needs the least.
    """
    best = found.best()
    if best is None:
        return [found.terms.assess(found.frontier[0].treaty, quick=True)]
    others = [found.best(kind) for kind in KINDS]
    if not any(other and other.ceded_mean for other in others):
        rest = tuple(tried for tried in found.searched if tried.treaty != best.treaty)
        others = [replace(found, searched=rest).best()]
    return [best, *(other for other in others if other and other.treaty != best.treaty)]


def options(found: Comparison, more: Sequence[tuple[str, Outcome]] = ()) -> Table:
    """No cover, the `alternatives`, and `more` outcomes with a label each, side by side."""
    terms = found.terms
    best = found.best()
    header = ["Option", "Price", "Expected profit", "Capital needed"]
    header.append(f"Mean loss in the worst {100 * terms.alpha:g}% of years")
    worse_years = [replace(terms, measure="CTE")]
    rare = max(terms.alpha / _RARER, LEAST_ALPHA)
    if rare < terms.alpha:
        header.append(f"Loss once in {1 / rare:,.0f} years")
        worse_years.append(replace(terms, measure="VaR", alpha=rare))
    covered = [outcome for outcome in alternatives(found) if outcome.ceded_mean]
    labelled = [(str(outcome.treaty), outcome) for outcome in (found.gross, *covered)]

    table: Table = [list(header)]
    for label, outcome in (*labelled, *more):
        losses = [worse.assess(outcome.treaty, quick=True).capital for worse in worse_years]
        figures = [outcome.price, outcome.profit, outcome.capital, *losses]
        is_advised = best is not None and outcome.treaty == best.treaty
        table.append([Marked(label) if is_advised else label, *map(amount, figures)])
    return table


def sensitivity_header() -> list[object]:
    """The columns of `sensitivity_row`."""
    return [
        "If",
        "Capital needed with no cover",
        "The advised option: profit",
        "Its capital needed",
        "What we would advise then",
        "Its profit",
    ]


def sensitivity_row(
    case: str, bare: Outcome, advised: Outcome | None, again: Comparison
) -> list[object]:
    """No cover and the advised option under other assumptions, and what a search then finds."""
    kept: list[object] = ["", ""]
    best = again.best()
    if advised:
        fits = advised.capital <= again.capital
        capital = amount(advised.capital)
        kept = [amount(advised.profit), capital if fits else Marked(capital)]
        if fits and (best is None or advised.profit >= best.profit):
            best = advised  # a search on fewer years leaves more capital unused
    instead = [best.treaty, amount(best.profit)] if best else ["nothing that we tried fits", ""]
    return [case, amount(bare.capital), *kept, *instead]


def against_history(book: Book) -> str:
    """The past years' mean beside the model's, and the drift that was found."""
    if book.amounts is None or not book.period:
        return ""
    past = book.amounts.sum() / book.period
    expected = book.counts.mean() * book.severity.mean
    change = expected / past - 1
    text = (
        f"The claims used cost {amount(past)} in an average past year, and the model expects "
        f"{amount(expected)} next year ({change:+.0%})."
    )
    if book.attritional:
        mean, std = book.attritional
        text += (
            f" Attritional claims add {amount(mean)}, with a standard deviation of {amount(std)}."
        )
    if book.drift is None:
        return f"{text} The model allows for no drift."
    count = book.drift.count
    size = book.drift.size
    return (
        f"{text} The drift found is {_found(count)} a year in the number of claims, and "
        f"{_found(size)} in their size. Taking no credit for a fall, the model carries forward "
        f"{count.used:.1%} and {size.used:.1%} a year."
    )


def _found(trend: Trend) -> str:
    return f"{trend.found:+.1%} ± {trend.error:.1%}"


def about_low_layers(treaty: Treaty, threshold: float) -> list[str]:
    """A caution for each layer that would pay on claims which the model holds only as a total."""
    return [
        f"{cover} starts below the threshold of {amount(threshold)}, but the model lets it pay "
        "nothing on the smaller claims. Lower the threshold."
        for cover in Programme(treaty).covers
        if isinstance(cover, Layer) and cover.attachment < threshold
    ]


def about_income(terms: Terms, usual_most: float) -> list[str]:
    """A caution if the income seems to be meant for more claims than the model holds."""
    expected = terms.book.total.mean
    if terms.income <= usual_most * expected:
        return []
    return [
        f"The model's claims take only {percent(expected / terms.income)} of the income. If the "
        "income must also pay for claims that are not in the model, such as the small ones, set "
        "attritional, or the profit is too high and the capital too low."
    ]
