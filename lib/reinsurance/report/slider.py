"""A figure with a slider. Every position is computed here, so the page only has to draw."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._arguments import Array
from .figures import COLOURS, mark, new_figure, publish_figure

_MARKERS = ["o", "s"]  # a circle for the first point and a square for the second, as on the site
_DIGITS = 5  # finer than a pixel, and keeps the page small


class Frame(NamedTuple):
    """What one position of the slider shows.

    Attributes
    ----------
    curves
        The heights of each curve at the slider's `x`, by its label.
    points
        At most two points (x, y), by their labels.
    reading
        A sentence on this position.
    """

    curves: dict[str, Array]
    points: dict[str, tuple[float, float]]
    reading: str


def show_slider(
    name: str,
    caption: str,
    alt: str,
    *,
    frame: Callable[[float], Frame],
    control: str,
    values: Sequence[float],
    start: float,
    x: Array,
    labels: tuple[str, str],
    y_range: tuple[float, float],
) -> None:
    """Show `frame(value)`: with a slider on the site, and as a still at `start` elsewhere."""
    frames = [frame(value) for value in values]
    position = int(np.argmin(np.abs(np.subtract(values, start))))
    setting = f"{control} = {values[position]:g}"
    figure = _draw_still(frames[position], setting, x=x, labels=labels, y_range=y_range)
    data = {
        "control": control,
        "values": _shortened(values),
        "start": position,
        "x": _shortened(x),
        "labels": labels,
        "yRange": y_range,
        "ticks": [_ticks(x[0], x[-1]), _ticks(*y_range)],
        "colours": COLOURS,
        "frames": [_for_the_page(each) for each in frames],
    }
    readings = [f"\n{value:g}: {each.reading}" for value, each in zip(values, frames, strict=True)]
    description = {"kind": "slider", "data": data}
    publish_figure(figure, name, caption, alt, description, record="".join(readings))


def _draw_still(
    frame: Frame, setting: str, x: Array, labels: tuple[str, str], y_range: tuple[float, float]
) -> Figure:
    figure, ax = new_figure(labels)
    for label, y in frame.curves.items():
        ax.plot(x, y, label=label)
    for marker, (label, point) in zip(_MARKERS, frame.points.items(), strict=False):
        mark(ax, *point, label=label, marker=marker)
    ax.set_ylim(y_range)
    ax.legend(title=setting)
    return figure


def _for_the_page(frame: Frame) -> dict[str, Any]:
    return {
        "curves": {label: _shortened(y) for label, y in frame.curves.items()},
        "points": {label: _shortened(point) for label, point in frame.points.items()},
        "reading": frame.reading,
    }


def _shortened(numbers: ArrayLike) -> list[float | None]:
    """Numbers for JSON, which has no NaN or infinity."""
    return [
        float(f"{number:.{_DIGITS}g}") if np.isfinite(number) else None
        for number in np.asarray(numbers)
    ]


def _ticks(low: float, high: float) -> list[float | None]:
    candidates = MaxNLocator(nbins=6, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = np.round(candidates, decimals=10)  # so that noise cannot push one past an end
    return _shortened([tick for tick in ticks if low <= tick <= high])
