"""Draw a figure in the book's style, and export it with the numbers behind it.

Draw with `Axes.plot`, `mark`, `rule` and `heat_map` alone: the numbers are read from the lines.
"""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from . import exhibits
from .plotted import digest, numbers_as_csv
from .style import COLOURS, SMALL_TEXT_SIZE, TEXT_SIZE, StyledFigure, styled
from .tables import lead, plain

__all__ = [
    "COLOURS",
    "COLUMN",
    "heat_map",
    "mark",
    "new_figure",
    "publish_figure",
    "rule",
    "show_figure",
]

_DPI = 200
_PIXELS_AN_INCH = 100  # as a notebook shows the picture
COLUMN = 4.2  # inches; in a journal's column of 3.4 the smallest text is then 6.5 points
_ONE_PANEL_WIDTH = 5.6
_PAGE_WIDTH = 6.6
_LABEL_GAP = 2  # points between a rule and its name
_PALE_SHADES = 1.6  # shades run to 1, so the darkest leaves black digits legible
_WHOLE_NUMBERS_FROM = 100  # in a heat map, whose cells have no room for more digits


def new_figure(
    *panels: tuple[str, str], height: float = 3.2, rows: int = 1, width: float | None = None
) -> tuple[Any, ...]:
    """A figure and its axes, row by row. Each panel is given as (x label, y label).

    They keep the book's style to themselves: Matplotlib's `rcParams` stay as they were.
    """
    several = len(panels) > 1
    width = width or (_PAGE_WIDTH if several else _ONE_PANEL_WIDTH)
    figure = StyledFigure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(nrows=rows, ncols=len(panels) // rows, squeeze=False).ravel()
    for letter, ax, (x_label, y_label) in zip(ascii_lowercase, axes, panels, strict=False):
        ax.set(xlabel=x_label, ylabel=y_label)
        if several:
            ax.set_title(f"({letter})", loc="left", fontsize=TEXT_SIZE)
    return figure, *axes


def mark(ax: Axes, x: ArrayLike, y: ArrayLike, label: str, marker: str = "o", **style: Any) -> None:
    """Points with no line. A label that starts with an underscore stays out of the legend."""
    style = {"color": "black", "zorder": 3, **style}
    ax.plot(np.atleast_1d(x), np.atleast_1d(y), linestyle="", marker=marker, label=label, **style)


def rule(
    ax: Axes, x: ArrayLike, y: ArrayLike, label: str, align: str = "right", *, under: bool = False
) -> None:
    """A thin reference line, named at one end; a single x or y is repeated."""
    xs, ys = np.broadcast_arrays(x, y)
    ax.plot(xs, ys, color="0.4", linestyle="-", linewidth=0.7, label=f"_{label}", zorder=1)
    end = -1 if align == "right" else 0
    upright = xs[0] == xs[-1]
    hangs = under or (upright and align == "right")
    ax.annotate(
        label,
        xy=(xs[end], ys[end]),
        xytext=(-_LABEL_GAP, -_LABEL_GAP if under else _LABEL_GAP),
        textcoords="offset points",
        rotation=90 if upright else 0,
        ha="right" if upright else align,
        va="top" if hangs else "bottom",
        fontsize=SMALL_TEXT_SIZE,
        color="0.25",
    )


def heat_map(
    ax: Axes,
    x: Sequence[float],
    rows: Sequence[str],
    values: ArrayLike,
    shading: tuple[float, float],
    form: str,
) -> None:
    """A grid of numbers in the given format, shaded over a range; the first row is the lowest."""
    grid = np.asarray(values, dtype=float)
    shades = np.sqrt(np.interp(grid, shading, [0, 1]))
    ax.pcolormesh(
        shades, cmap="Oranges", vmin=0, vmax=_PALE_SHADES, edgecolors="white", linewidth=1
    )
    for (i, j), value in np.ndenumerate(grid):
        text = format(value, form if abs(value) < _WHOLE_NUMBERS_FROM else ".0f")
        ax.text(j + 0.5, i + 0.5, text, ha="center", va="center", fontsize=SMALL_TEXT_SIZE)
    ax.set_xticks(np.arange(len(x)) + 0.5, [f"{value:g}" for value in x])
    ax.set_yticks(np.arange(len(rows)) + 0.5, rows)
    ax.tick_params(length=0, labelsize=SMALL_TEXT_SIZE)
    ax.spines[:].set_visible(False)
    ax.autoscale(False)
    for label, row in zip(rows, grid, strict=True):  # unseen, for the exported numbers
        ax.plot(x, row, visible=False, label=f"_{ax.get_ylabel()} {label}")


def show_figure(
    figure: Figure,
    name: str,
    caption: str,
    alt: str,
    *,
    papers_panel: Figure | None = None,
    panel_caption: str = "",
) -> None:
    """Show a figure over a Markdown caption. `name` becomes its anchor and its file name.

    `papers_panel` is the one panel that corresponds to a paper's figure, for a download of its own.
    Each download carries its caption, and that one `panel_caption` if it is given.
    """
    if papers_panel and exhibits.building():
        panel_caption = panel_caption or caption
        png = _finish(papers_panel, panel_caption)
        _save(papers_panel, f"{name}-paper", panel_caption, png)
    description = {"kind": "figure", "panel": bool(papers_panel)}
    publish_figure(figure, name, caption, alt, description)


def publish_figure(
    figure: Figure, name: str, caption: str, alt: str, description: dict[str, Any], record: str = ""
) -> None:
    """Render and publish a figure. `record` joins the numbers that nbval compares."""
    caption = " ".join(caption.split())
    alt = " ".join(alt.split())
    png = _finish(figure, caption)
    if exhibits.building():
        _save(figure, name, caption, png)
    width = figure.get_figwidth()
    image = {
        # nbval ignores the image and compares this text, which is what guards the figure.
        "data": {
            "image/png": base64.b64encode(png).decode(),
            "text/plain": f"{name}\n{digest(figure)}{record}",
        },
        "metadata": {"image/png": {"width": round(_PIXELS_AN_INCH * width), "alt": alt}},
    }
    description = {
        **description,
        "caption": caption,
        "alt": alt,
        "code": exhibits.cell_code(),
        "narrow": bool(width <= COLUMN),
    }
    exhibits.publish(name, [image, exhibits.markdown(caption)], description)


@styled
def _finish(figure: Figure, caption: str) -> bytes:
    """Add the legends, and lay the figure out once for all formats; return it as a PNG."""
    for ax in figure.axes:
        _, labels = ax.get_legend_handles_labels()
        has_legend = ax.get_legend() or figure.legends
        if labels and not has_legend:
            ax.legend()
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
        figure.set_layout_engine(None)
    return _render(figure, "png", caption)


def _save(figure: Figure, name: str, caption: str, png: bytes) -> None:
    exhibits.save(f"figures/{name}.png", png)
    for extension in ("svg", "pdf"):
        exhibits.save(f"figures/{name}.{extension}", _render(figure, extension, caption))
    exhibits.save(f"figures/{name}.csv", numbers_as_csv(figure, caption))


@styled
def _render(figure: Figure, extension: str, caption: str) -> bytes:
    title = plain(lead(caption))
    text = plain(caption)
    metadata = {  # with no date, so that two builds give the same bytes
        "svg": {"Title": title, "Description": text, "Date": None},
        "pdf": {"Title": title, "Subject": text, "CreationDate": None},
        "png": {"Title": title, "Description": text},
    }
    stream = io.BytesIO()
    figure.savefig(stream, format=extension, dpi=_DPI, metadata=metadata[extension])
    return stream.getvalue()
