"""The quick search of a table's levels gives what NumPy's own search gives."""

import numpy as np
import pytest

from reinsurance.portfolio._lookup import look_up
from reinsurance.streams import stream


@pytest.mark.parametrize("top", [1, 0.04, 1e-30])
def test_it_is_a_binary_search(top):
    rng = stream(0)
    on_buckets = np.arange(9) / 8
    edges = top * np.sort(np.concatenate([rng.random(3000) ** 8, on_buckets, on_buckets]))
    levels = np.concatenate([top * rng.random(50_000), edges, np.nextafter(edges, 2)])
    assert (look_up(edges, levels) == np.searchsorted(edges, levels)).all()


def test_no_levels_or_no_edges():
    assert look_up(np.ones(2), np.zeros(0)).size == 0
    assert look_up(np.zeros(0), np.array([0, 0.5])).tolist() == [0, 0]
