"""Claims cannot be changed once they are made."""

import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from places import ROOT
from reinsurance import Claims, read_claims


@pytest.mark.parametrize("container", [list, np.array, pd.Series])
def test_claims_copy_what_they_are_given(container):
    amounts = container([1.0, 2.0])
    dates = container([date(2020, 1, 1), date(2021, 1, 1)])
    notes = ["first"]
    claims = Claims(amounts, dates, notes)
    amounts[0] = 99
    dates[0] = date(1999, 1, 1)
    notes.append("second")
    assert claims.amounts.tolist() == [1, 2]
    assert str(claims.dates[0]) == "2020-01-01"
    assert claims.notes == ("first",)


def test_claims_are_read_only_after_a_pickle_too_and_print_briefly():
    read = read_claims(ROOT / "data" / "danish_fire.csv")
    for claims in (read, pickle.loads(pickle.dumps(read))):
        for array in (claims.amounts, claims.dates):
            with pytest.raises(ValueError, match="read-only"):
                array.sort()
        assert len(repr(claims)) < 400


def test_amounts_that_were_filtered_without_their_dates_warn():
    claims = Claims([1, 2], [date(2020, 1, 1), date(2021, 1, 1)])
    with pytest.warns(UserWarning, match="dates has 2 entries and amounts 1"):
        replace(claims, amounts=claims.amounts[1:])
