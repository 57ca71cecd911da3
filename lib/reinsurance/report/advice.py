"""A comparison of treaties in words, as a table, as a picture and as a workbook."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure

from ..portfolio import Book
from ..renewal import Aggregate, Comparison, Layer, Outcome, Programme, QuotaShare, Treaty
from .figures import COLOURS, mark, new_figure, rule
from .prose import as_text, percent, say
from .prose import significant as amount
from .tables import show_table
from .workbook import write_workbook

Answer = TypeVar("Answer")
KINDS: tuple[type[Treaty], ...] = (QuotaShare, Layer, Aggregate)
_HEADER = ("Treaty", "Price", "Expected profit", "Capital", "Return on capital", "Chance of a loss")
_MORE_IN_A_SHEET = (
    "Ceded mean",
    "Ceded std. dev.",
    "Net VaR",
    "Net CTE",
    "Remark",
    "Reinstatement premium",
    "Std. error of profit",
    "Std. error of capital",
)
_LONGEST_LABEL = 40  # characters of a treaty's name in a legend
_GIVEN_MARKERS = "DPXvph<>"
_NO_CAPITAL = "with this income the portfolio needs no capital"


def attempt(name: str, method: Callable[..., Answer], *arguments: Any) -> Answer | None:
    """The method's answer; or None, after saying why it has none for a reader's inputs."""
    try:
        return method(*arguments)
    except ValueError as reason:
        say(f"**{name}: no answer for these inputs.** The reason: {as_text(reason)}.")
        return None


def level(alpha: float) -> str:
    """A tail probability as a confidence level."""
    return f"{100 * (1 - alpha):g}%"


def describe(outcome: Outcome) -> str:
    """What a year looks like under a treaty."""
    if outcome.profit < 0:
        text = f"The insurer **loses {amount(-outcome.profit)} a year on average**"
    else:
        text = f"The expected profit is {amount(outcome.profit)}"
    if outcome.return_on_capital is None:
        text += f", and {_NO_CAPITAL}: even a bad year makes no loss"
    else:
        text += f", and the capital needed is {amount(outcome.capital)}"
        if error := outcome.errors.get("capital"):
            text += f" (standard error {amount(error, 2)})"
        if outcome.profit > 0:
            text += f", so the return on capital is {percent(outcome.return_on_capital)}"
    if outcome.sure_profit:
        return (
            f"{text}. **This price gives the insurer a sure profit**, so no reinsurer would "
            "offer it."
        )
    chance = percent(outcome.chance_of_loss) if outcome.chance_of_loss else "negligible"
    return f"{text}. The chance that the year ends in a loss is {chance}."


def price_rule(mean_loading: float, std_loading: float) -> str:
    """The price of a cover that has no quote, as a phrase."""
    return (
        f"{100 * (1 + mean_loading):g}% of its mean recovery plus {std_loading:g} times the "
        "recovery's standard deviation"
    )


def recommend(found: Comparison, assumed_capital: bool = False) -> tuple[str, str]:
    """The best treaty for the capital: a headline, and the detail."""
    best = found.best()
    capital = amount(found.capital)
    if assumed_capital:
        capital += " (our assumption)"
    bare = f"**With no cover.** {describe(found.gross)}"
    if best is None:
        least = found.frontier[0]
        headline = f"No treaty that we tried fits a capital of {capital}."
        detail = [
            f"The choice that needs the least capital: {as_text(least.treaty)}. {describe(least)}",
            bare,
        ]
    elif not best.ceded_mean:
        enough = f"a capital of {capital} is enough for this portfolio"
        headline = f"Buy no cover: {enough if found.gross.capital else _NO_CAPITAL}."
        detail = [describe(best)]
    else:
        headline = f"The best treaty for a capital of {capital} is: {as_text(best.treaty)}."
        if best.profit < 0:
            headline = (
                f"Every treaty that we tried within a capital of {capital} loses money, and this "
                f"one loses least, {amount(-best.profit)} a year: {as_text(best.treaty)}."
            )
        cost = f"The treaty costs {amount(best.price)}"
        if best.reinstatement_premium:
            cost += f", plus a mean reinstatement premium of {amount(best.reinstatement_premium)}"
        detail = [f"{cost}. {describe(best)}"]
        others = [o for o in map(found.best, KINDS) if o and o is not best and o.ceded_mean]
        if others:
            lines = (
                f"- {as_text(o.treaty)}, with an expected {'loss' if o.profit < 0 else 'profit'} "
                f"of {amount(abs(o.profit))}"
                for o in others
            )
            detail.append(
                "**If you cannot buy that treaty**, the best of each other kind that fits your "
                "capital is:\n\n" + "\n".join(lines)
            )
        detail.append(bare)
    return headline, "\n\n".join(detail)


def _remark(outcome: Outcome, capital: float) -> str:
    remarks = {
        "sure profit": outcome.sure_profit,
        "loses money": outcome.profit < 0,
        "needs more capital": outcome.capital > capital,
        "check its terms": any(part.doubt for part in outcome.parts),
    }
    return "; ".join(text for text, applies in remarks.items() if applies)


def shortlist(found: Comparison) -> list[Outcome]:
    """No cover, the best of each kind that was searched, and the treaties that were given."""
    searched = replace(found, given=())
    best = [o for o in map(searched.best, (*KINDS, Programme)) if o and o.ceded_mean]
    return [found.gross, *best, *found.given]


def _shown_row(outcome: Outcome, capital: float) -> list[object]:
    on_capital = outcome.return_on_capital
    errors = [amount(outcome.errors[name], 2) for name in ("profit", "capital") if outcome.errors]
    return [
        outcome.treaty,
        amount(outcome.price),
        amount(outcome.profit),
        amount(outcome.capital),
        "none needed" if on_capital is None else percent(on_capital),
        percent(outcome.chance_of_loss),
        _remark(outcome, capital),
        ", ".join(errors),
    ]


def show_outcomes(name: str, caption: str, found: Comparison) -> None:
    """The shortlist as a table, and the reason for each treaty that is missing from it."""
    header = [*_HEADER, "Remark", "Std. errors of profit, capital"]
    rows = [_shown_row(outcome, found.capital) for outcome in shortlist(found)]
    show_table(name, caption, header, rows)
    reasons = [f"- No answer for {as_text(what)}: {as_text(why)}." for what, why in found.failures]
    tried = {type(o.treaty) for o in found.searched}
    reasons += [
        f"- No {kind.kind} that we tried fits the capital."
        for kind in KINDS
        if kind in tried and not found.best(kind) and found.gross.capital > found.capital
    ]
    if reasons:
        say("\n".join(reasons))


def draw_frontier(found: Comparison, unit: str) -> Figure:
    """Profit against capital: every treaty tried, the efficient ones, and the best."""
    figure, ax = new_figure((f"capital{unit}", f"expected profit{unit}"), height=4.2)
    figure.set_figwidth(6.6)

    def points(outcomes: Sequence[Outcome]) -> tuple[list[float], list[float]]:
        return [o.capital for o in outcomes], [o.profit for o in outcomes]

    ax.plot(*points(found.frontier), "-", c="0.3", lw=1, label="efficient frontier")
    for kind, marker, colour in zip(KINDS, "so^", COLOURS, strict=False):
        tried = [o for o in found.searched if isinstance(o.treaty, kind)]
        mark(ax, *points(tried), f"{kind.kind}s", marker, ms=3, color=colour)
    mark(ax, *points([found.gross]), "no cover", "x", ms=7)
    for number, outcome in enumerate(found.given):
        label = (outcome.treaty.name or str(outcome.treaty))[:_LONGEST_LABEL]
        # To Matplotlib a dollar opens mathematics, and a leading underscore hides the label.
        label = label.replace("$", r"\$").lstrip("_")
        marker = _GIVEN_MARKERS[number % len(_GIVEN_MARKERS)]
        mark(ax, *points([outcome]), label, marker, ms=7, color=COLOURS[3], mec="black", mew=0.6)
    best = found.best()
    if best:
        label = "best for your capital" if best.profit >= 0 else "least loss for your capital"
        mark(ax, *points([best]), label, "o", ms=12, mfc="none")
    profits = np.array([o.profit for o in (*shortlist(found), *found.frontier)])
    span = max(np.ptp(profits), abs(found.gross.profit), 1e-3 * found.terms.income)
    ax.set_ylim(min(profits.min(), 0) - 0.15 * span, max(profits.max(), 0) + 0.1 * span)
    rule(ax, found.capital, ax.get_ylim(), "your capital", align="left")
    rule(ax, ax.get_xlim(), 0, "break-even", under=True)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _sheet(outcomes: Sequence[Outcome], capital: float) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [(*_HEADER, *_MORE_IN_A_SHEET)]
    for outcome in outcomes:
        row = (
            str(outcome.treaty),
            outcome.price,
            outcome.profit,
            outcome.capital,
            outcome.return_on_capital,
            outcome.chance_of_loss,
            outcome.ceded_mean,
            outcome.ceded_std,
            outcome.net_var,
            outcome.net_cte,
            _remark(outcome, capital),
            outcome.reinstatement_premium,
            outcome.errors.get("profit"),
            outcome.errors.get("capital"),
        )
        rows.append(row)
    return rows


def _beyond_the_claims(book: Book) -> list[tuple[str, float]]:
    """What the model holds that the listed claims do not show."""
    items = []
    if book.attritional:
        mean, std = book.attritional
        items += [("Attritional claims: mean", mean), ("Attritional claims: std. dev.", std)]
    if book.drift:
        items.append(("Yearly drift in the number of claims", book.drift.count.used))
        items.append(("Yearly drift in their size", book.drift.size.used))
    return items


def save_workbook(path: str | os.PathLike[str], found: Comparison) -> None:
    """Save the shortlist, the frontier, every treaty tried, the assumptions and the warnings."""
    terms = found.terms
    best = found.best()
    loses = ", which loses money" if best and best.profit < 0 else ""
    summary: list[Sequence[object]] = [
        ("Item", "Value"),
        ("Best treaty", str(best.treaty) + loses if best else "none fits the capital"),
        ("Capital", found.capital),
        ("Capital measure", f"{terms.measure} at {level(terms.alpha)}"),
        ("Income", terms.income),
        ("Expected claims", terms.book.total.mean),
        ("Expected number of claims", float(terms.book.counts.mean())),
        *((f"Reinsurer's {name}", value) for name, value in vars(terms.premium).items()),
        *_beyond_the_claims(terms.book),
        *(("Warning", text) for text in terms.book.warnings),
        *((f"No answer for {what}", why) for what, why in found.failures),
    ]
    sheets = {
        "Comparison": _sheet(shortlist(found), found.capital),
        "Frontier": _sheet(found.frontier, found.capital),
        "All treaties tried": _sheet(found.searched, found.capital),
        "Assumptions": summary,
    }
    write_workbook(path, sheets)
