"""The numbers behind a figure, read from its lines: in full as CSV, and in brief for nbval."""

from collections.abc import Iterator
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._arguments import Array
from .tables import plain, to_csv

_CSV_HEADER = ["panel", "series", "x", "y", "x_label", "y_label", "caption"]
_POINTS_IN_A_DIGEST = 5
_NOISE = 1e-12  # of a line's largest value; anything smaller differs by machine, and counts as 0


class _Series(NamedTuple):
    panel: str
    ax: Axes
    label: str
    x: Array
    y: Array


def numbers_as_csv(figure: Figure, caption: str) -> str:
    """A row for each point. The caption stands once, in the first."""
    rows = []
    for series in _all_series(figure):
        axis_labels = [series.ax.get_xlabel(), series.ax.get_ylabel()]
        for x, y in zip(series.x, series.y, strict=True):
            rows.append([series.panel, series.label, f"{x:.10g}", f"{y:.10g}", *axis_labels, ""])
    if rows:
        rows[0][-1] = plain(caption)
    return to_csv([_CSV_HEADER, *rows])


def digest(figure: Figure) -> str:
    """For each line, five of its points and the mean of all, rounded clear of machine noise."""
    lines = []
    for series in _all_series(figure):
        lines.append(f"({series.panel}) {series.label}: {series.x.size} points")
        if series.x.size:
            lines.append(f"  x: {_in_brief(series.x)}")
            lines.append(f"  y: {_in_brief(series.y)}")
    return "\n".join(lines)


def _all_series(figure: Figure) -> Iterator[_Series]:
    """The finite points of each line of each panel."""
    for letter, ax in zip(ascii_lowercase, figure.axes, strict=False):
        for line in ax.lines:
            points = np.asarray(line.get_xydata())
            x, y = points[np.isfinite(points).all(axis=1)].T
            label = str(line.get_label()).lstrip("_")
            yield _Series(panel=letter, ax=ax, label=label, x=x, y=y)


def _in_brief(values: Array) -> str:
    noise = _NOISE * np.abs(values).max()

    def rounded(value: float) -> str:
        return f"{value:.6g}" if abs(value) > noise else "0"

    positions = np.linspace(0, values.size - 1, _POINTS_IN_A_DIGEST).astype(int)
    picks = " ".join(rounded(value) for value in values[np.unique(positions)])
    return f"{picks}; mean {rounded(values.mean())}"
