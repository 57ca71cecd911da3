"""Every public model and result is a value: once it is made, nothing changes its answers.

A new public class needs an entry in `tests/support/value_examples.py`. These tests then cover it.
"""

import gc
import multiprocessing
import pickle
import weakref
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy import stats

from reinsurance import Premium, portfolio, renewal, robust
from reinsurance._values import ReadOnlyDict
from reinsurance.renewal import Layer, QuotaShare, Terms
from value_examples import BOOKS, EXAMPLES, LAYER, YEARS, small_terms
from value_walk import is_record, public_classes, walk

MOST_CHARACTERS = 400  # four lines


def cases(names):
    return [
        pytest.param(name, marks=[pytest.mark.slow] if EXAMPLES[name].slow else [])
        for name in names
    ]


every_example = pytest.mark.parametrize("name", cases(EXAMPLES))


@cache
def built(name):
    return EXAMPLES[name].build()


def handed_out(name, thing):
    """All that can be read from a thing or from the answers of its methods, by its path."""
    return dict(walk(thing, name)) | dict(walk(EXAMPLES[name].ask(thing), "answer"))


def snapshot(items):
    """Copies of the numbers and texts among some items."""
    plain = np.ndarray | pd.Series | np.generic | float | int | str | None
    return {path: np.array(item) for path, item in items.items() if isinstance(item, plain)}


def answers(name, thing):
    return snapshot(handed_out(name, thing))


@cache
def first_answers(name):
    return answers(name, built(name))


def differences(found, expected):
    """The paths at which two sets of answers differ."""
    paths = sorted(found.keys() ^ expected.keys())
    for path in found.keys() & expected.keys():
        can_be_nan = found[path].dtype.kind == expected[path].dtype.kind == "f"
        if not np.array_equal(found[path], expected[path], equal_nan=can_be_nan):
            paths.append(path)
    return paths


def assert_same(found, expected):
    assert differences(found, expected) == []


def writable(name, thing):
    """What can be written to and is handed out twice, so is not the caller's own."""
    again = handed_out(name, thing)
    found = []
    for path, item in handed_out(name, thing).items():
        if isinstance(item, np.ndarray):
            is_open = item.flags.writeable and np.may_share_memory(item, again[path])
        elif is_dataclass(item):
            is_open = not item.__dataclass_params__.frozen
        else:
            is_mutable = isinstance(item, list | dict | set | pd.Series | pd.DataFrame)
            is_open = is_mutable and item is again[path] and not isinstance(item, ReadOnlyDict)
        if is_open:
            found.append(path)
    return found


def public_fields(thing):
    return [field.name for field in fields(thing) if field.init and field.name[0] != "_"]


def test_every_public_class_has_an_example():
    shown = {kind for example in EXAMPLES.values() for kind in example.shows}
    shown.add(robust.inputs.Inputs)  # only the base of robust.Model
    found = public_classes()
    assert {portfolio.Book, portfolio.table.YearTable, renewal.treaties.Band} <= found
    assert found - shown == set()


@every_example
def test_an_example_shows_the_classes_that_it_stands_for(name):
    met = {type(item) for item in handed_out(name, built(name)).values()}
    assert set(EXAMPLES[name].shows) <= met


class Lender:
    """Gives arguments in containers that it keeps, and later changes them all."""

    FORMS = ("array", "read-only view", "list", "Series")

    def __init__(self, form):
        self.form = form
        self.kept = []

    def lend(self, item):
        if isinstance(item, np.ndarray):
            return self._lend_array(item.copy())
        if isinstance(item, float):
            return self._keep(np.array(item))
        if isinstance(item, dict):
            return self._keep(dict(item))
        if isinstance(item, list | tuple) and not is_record(type(item)):
            return self._keep([self.lend(entry) for entry in item])
        if hasattr(item, "dist"):
            keywords = {key: self.lend(entry) for key, entry in item.kwds.items()}
            return item.dist(*map(self.lend, item.args), **keywords)
        return item

    def _lend_array(self, array):
        if self.form == "list":
            return self._keep(array.tolist())
        if self.form == "Series" and array.ndim == 1 and array.dtype.kind == "f":
            return self._keep(pd.Series(array))
        view = self._keep(array).view()
        view.flags.writeable = self.form != "read-only view"
        return view

    def _keep(self, container):
        self.kept.append(container)
        return container

    def change_all(self):
        for container in self.kept:
            if isinstance(container, list | dict):
                container.clear()
            elif isinstance(container, pd.Series):
                container.iloc[:] = 0.0
            else:
                container[...] = np.zeros_like(container)


@pytest.mark.parametrize("form", Lender.FORMS)
@pytest.mark.parametrize("name", cases(name for name in EXAMPLES if EXAMPLES[name].arguments))
def test_it_copies_what_it_is_given(name, form):
    example = EXAMPLES[name]
    lender = Lender(form)
    thing = example.build(**{key: lender.lend(item) for key, item in example.arguments.items()})
    lender.change_all()  # before the first question, so that no cache hides a shared array
    assert_same(answers(name, thing), first_answers(name))


@pytest.mark.parametrize("form", Lender.FORMS)
@every_example
def test_it_copies_a_container_that_replace_gives_it(name, form):
    thing = built(name)
    for field in public_fields(thing) if is_dataclass(thing) else ():
        original = getattr(thing, field)
        if not isinstance(original, np.ndarray | tuple | dict):
            continue
        lender = Lender(form)
        try:
            twin = replace(thing, **{field: lender.lend(original)})
        except (TypeError, ValueError):  # a refusal is as good
            continue
        before = snapshot(dict(walk(getattr(twin, field), field)))
        lender.change_all()
        assert_same(snapshot(dict(walk(getattr(twin, field), field))), before)


@every_example
def test_it_hands_out_nothing_writable_that_it_keeps(name):
    assert writable(name, built(name)) == []


@every_example
def test_it_prints_in_a_few_lines(name):
    for text in (repr(built(name)), str(built(name))):
        assert len(text) <= MOST_CHARACTERS, text
        assert text.count("\n") < 4, text


@pytest.mark.parametrize("how", ["pickle", "deepcopy"])
@every_example
def test_a_copy_gives_the_same_answers_and_is_read_only_too(name, how):
    expected = first_answers(name)  # which fills its caches
    thing = built(name)
    twin = pickle.loads(pickle.dumps(thing)) if how == "pickle" else deepcopy(thing)
    assert_same(answers(name, twin), expected)
    assert writable(name, twin) == []


@pytest.mark.slow
def test_another_process_gives_the_same_answers():
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(max_workers=1, mp_context=spawn) as pool:
        there = list(pool.map(answers, EXAMPLES, map(built, EXAMPLES)))
    for name, found in zip(EXAMPLES, there, strict=True):
        assert_same(found, first_answers(name))


@pytest.mark.parametrize("name", cases(name for name in EXAMPLES if EXAMPLES[name].others))
def test_a_model_with_a_replaced_field_is_the_model_built_afresh(name):
    example = EXAMPLES[name]
    first_answers(name)  # a stale cache must not be handed on
    assert set(public_fields(built(name))) <= {*example.others, *example.refuses}
    for field, other in example.others.items():
        found = answers(name, replace(built(name), **{field: other}))
        assert_same(found, answers(name, example.build(**{field: other})))
        assert differences(found, first_answers(name)), f"the other {field} proves nothing"


@pytest.mark.parametrize("name", cases(name for name in EXAMPLES if EXAMPLES[name].refuses))
def test_a_field_that_the_others_would_not_follow_is_refused(name):
    for field, other in EXAMPLES[name].refuses.items():
        with pytest.raises((TypeError, ValueError), match=f"{field}|replace"):
            replace(built(name), **{field: other})


@pytest.mark.parametrize("field", ["terms", "capital"])
def test_a_comparison_on_another_footing_is_the_one_found_afresh(field):
    other = {"terms": small_terms(income=100), "capital": 5}[field]
    first_answers("choice")
    found = replace(built("choice"), **{field: other})
    afresh = EXAMPLES["choice"].build(**{field: other})
    assert_same(answers("choice", found), answers("choice", afresh))


# Books, whose fields are not the arguments that make them.

PREDICTED = [name for name in BOOKS if "predict" in name]
COMPOUND = [name for name in BOOKS if name not in PREDICTED]
OTHER_MODEL = {"counts": stats.poisson(20), "severity": stats.expon(scale=7)}
OTHER_HISTORY = {
    "amounts": np.array([1.0, 2.0]),
    "period": 99.0,
    "yearly_totals": np.array([1.0, 2.0]),
    "at_limit": 7,
    "attritional": (1.0, 1.0),
    "drift": portfolio.Drift(portfolio.Trend(0, 0, 0), portfolio.Trend(0, 0, 0), 2030),
    "tail_threshold": 99.0,
}


def terms_on(book):
    return Terms(book, income=120, premium=Premium(0.2))


def money_of(book):
    outcome = terms_on(book).simulate(LAYER)
    return [book.total.mean, book.total.var(0.01), outcome.profit, outcome.capital]


def test_every_field_of_a_book_is_replaced_below():
    tried = {*OTHER_MODEL, *OTHER_HISTORY, "total", "simulations", "warnings"}
    assert set(public_fields(portfolio.Book)) == tried


def test_twice_the_claims_give_the_profit_of_twice_the_claims():
    book = portfolio.assume(stats.poisson(10), stats.expon(scale=5))
    assert terms_on(book).assess(Layer(5, 20)).profit == pytest.approx(66.4, abs=0.05)
    busier = replace(book, counts=stats.poisson(20))
    assert terms_on(busier).assess(Layer(5, 20)).profit == pytest.approx(12.8, abs=0.05)


@pytest.mark.parametrize("field", OTHER_MODEL)
@pytest.mark.parametrize("name", cases(COMPOUND))
def test_a_compound_book_follows_its_counts_and_severity(name, field):
    book = built(name)
    first_answers(name)
    model = {"counts": book.counts, "severity": book.severity, field: OTHER_MODEL[field]}
    afresh = replace(portfolio.assume(**model), simulations=YEARS)
    assert money_of(replace(book, **{field: OTHER_MODEL[field]})) == money_of(afresh)


@pytest.mark.parametrize("field", OTHER_MODEL)
@pytest.mark.parametrize("name", cases(PREDICTED))
def test_a_predicted_book_with_other_claims_can_be_read_but_has_no_total(name, field):
    book = replace(built(name), **{field: OTHER_MODEL[field]})
    for same in (book, pickle.loads(pickle.dumps(book))):
        assert "no total" in repr(same)
        assert same.severity.mean == pytest.approx(
            7 if field == "severity" else built(name).severity.mean
        )
        assert_equal(same.amounts, built(name).amounts)
        for refused in (
            lambda book: book.total.mean,
            lambda book: book.total.var(0.01),
            lambda book: terms_on(book).assess(QuotaShare(0)),
            lambda book: terms_on(book).assess(LAYER),
            lambda book: terms_on(book).simulate(LAYER),
            lambda book: terms_on(book).table(),
        ):
            with pytest.raises(ValueError, match="has no total"):
                refused(same)


@pytest.mark.parametrize("name", cases(BOOKS))
def test_a_book_refuses_another_history_or_total(name):
    for field, other in (OTHER_HISTORY | {"total": [1, 2]}).items():
        with pytest.raises(ValueError, match=f"{field} (cannot be replaced|must be that of)"):
            replace(built(name), **{field: other})


@pytest.mark.parametrize("name", cases(BOOKS))
def test_a_book_with_more_simulations_is_the_book_built_afresh(name):
    first_answers(name)
    longer = replace(built(name), simulations=2 * YEARS, warnings=())
    assert longer.warnings == ()
    assert_allclose(money_of(longer), money_of(EXAMPLES[name].build(simulations=2 * YEARS)))


def test_a_book_built_by_hand_warns_of_a_total_that_does_not_fit():
    book = built("assume")
    with pytest.warns(UserWarning, match="total must be that of counts and severity"):
        portfolio.Book(stats.poisson(20), book.severity, book.total)


@pytest.mark.parametrize("name", cases(BOOKS))
def test_the_years_of_a_book_cannot_be_sorted(name):
    with pytest.raises(ValueError, match="read-only"):
        terms_on(built(name)).table().gross.sort()


@pytest.fixture
def no_garbage_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.usefixtures("no_garbage_collector")
@pytest.mark.parametrize("search", ["choose", pytest.param("compare", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", cases(BOOKS))
def test_memory_goes_with_the_book(name, search):
    book = EXAMPLES[name].build()
    terms = terms_on(book)
    comparison = getattr(renewal, search)(terms, 60, [LAYER, QuotaShare(0.3, price=36)])
    comparison.best()
    watched = {
        "book": weakref.ref(book),
        "terms": weakref.ref(terms),
        "comparison": weakref.ref(comparison),
        "severity": weakref.ref(book.severity.law),
        "total": weakref.ref(book.total.law),
        "table": weakref.ref(terms.table()),
        "table of the search": weakref.ref(replace(terms, seed=1).table()),
        "gross years": weakref.ref(terms.table().gross),
    }
    del book, terms
    assert watched["table"]() is not None
    del comparison
    assert [part for part, reference in watched.items() if reference() is not None] == []
