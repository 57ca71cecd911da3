"""Finer cells, for a cover whose yearly total would lose its spread in a table's own.

A counted claim stands for the average of its cell. That matters where a cover's payment changes
sharply within a cell, as for a narrow layer among the small claims. Such a cell is cut into
pieces, and each year's claims in it are dealt out among them. The years keep their weights.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from .._arguments import Array
from .._values import sealed
from ..loss.mapping import Function
from ..streams import multinomial
from .table import Integers, YearTable

_TOLERATED_LOSS = 0.005  # of the variance of the cover's yearly total
_WORTH_CUTTING = _TOLERATED_LOSS / 16  # lost in one of the sixteen cells
_PIECES = 6  # of equal width in the payment, so about 1/36 of the loss remains


def refined(table: YearTable, part: Function, rng: RandomState) -> YearTable:
    """A table on which the yearly total of a part of the claims has its variance."""
    payments = part(table.small)
    lost = _variance_lost(table, payments)
    if not lost.any():
        return table
    totals = table.total(part)
    variance = table.weights @ (totals - table.weights @ totals) ** 2
    if lost.sum() <= _TOLERATED_LOSS * variance:
        return table
    return _cut(table, payments, np.flatnonzero(lost > _WORTH_CUTTING * variance), rng)


def _variance_lost(table: YearTable, payments: Array) -> Array:
    """For each column of counts, what its averages take from the variance of a year's total."""
    columns = table.counts.shape[1]
    if not payments.any():
        return np.zeros(columns)
    deviations = payments - table.cell_means(payments)[table.cell]
    within = table.cell_means(deviations**2).reshape(table.levels, columns)
    level_chances = np.bincount(_level_of_year(table), table.weights, minlength=table.levels)
    return (table.weights @ table.counts) * (level_chances @ within)


def _cut(table: YearTable, payments: Array, chosen: Integers, rng: RandomState) -> YearTable:
    """Cut the chosen columns into pieces, at each level of prices."""
    columns = table.counts.shape[1]
    pieces = np.ones(columns, dtype=np.intp)
    pieces[chosen] = _PIECES
    first_piece = np.cumsum(pieces) - pieces
    new_columns = int(pieces.sum())

    level, column = np.divmod(table.cell, columns)
    piece = np.minimum(_place_in_cell(table, payments) * pieces[column], pieces[column] - 1)
    cell = level * new_columns + first_piece[column] + piece.astype(np.intp)
    mass = np.bincount(cell, table.within, minlength=table.levels * new_columns).astype(float)

    counts = np.zeros((table.weights.size, new_columns))
    counts[:, first_piece] = table.counts
    for old in chosen:
        run = slice(first_piece[old], first_piece[old] + _PIECES)
        chances = mass.reshape(table.levels, new_columns)[_level_of_year(table), run]
        counts[:, run] = multinomial(table.counts[:, old].astype(np.intp), chances, rng)
    return replace(table, counts=sealed(counts), cell=cell, within=table.within / mass[cell])


def _place_in_cell(table: YearTable, payments: Array) -> Array:
    """From 0 for the lowest payment of each cell to 1 for its highest."""
    cells = table.levels * table.counts.shape[1]
    lowest = np.full(cells, np.inf)
    highest = np.full(cells, -np.inf)
    np.minimum.at(lowest, table.cell, payments)
    np.maximum.at(highest, table.cell, payments)
    width = (highest - lowest)[table.cell]
    return (payments - lowest[table.cell]) / np.where(width > 0, width, 1)


def _level_of_year(table: YearTable) -> Integers:
    if table.price_level is None:
        return np.zeros(table.weights.size, dtype=np.intp)
    return table.price_level
