"""The look of the book's figures, which leaves Matplotlib's global settings as they were.

Matplotlib reads its settings whenever a line, a legend or a tick is made, long after the figure
itself. So a figure of ours, and its axes, put the style on for the length of each of their calls.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Class = TypeVar("Class", bound=type)

# Colours from the palette of Okabe and Ito; the dashes tell the curves apart in grey print.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000"]
_DASHES = ["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5))]
TEXT_SIZE = 9  # points
SMALL_TEXT_SIZE = 8
_SALT = "reinsurance"  # fixes the ids in an SVG, so that two builds give the same bytes
_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=_DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "font.size": TEXT_SIZE,
    "legend.fontsize": SMALL_TEXT_SIZE,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "pdf.fonttype": 42,  # TrueType, which journals accept
    "svg.hashsalt": _SALT,
}


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The function, with the style on while it runs."""

    @wraps(function)
    def in_style(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        already_on = mpl.rcParams["svg.hashsalt"] == _SALT
        if already_on:  # drawing makes thousands of inner calls, and a context is slow
            return function(*arguments, **keywords)
        with mpl.rc_context(_STYLE):
            return function(*arguments, **keywords)

    return in_style


def _with_styled_methods(cls: Class) -> Class:
    for name, member in inspect.getmembers_static(cls, inspect.isfunction):
        if name == "get_data_ratio":
            continue  # it reads no setting, and `twinx` refuses axes that override it
        if name == "__init__" or not name.startswith("_"):
            setattr(cls, name, styled(member))
    return cls


@_with_styled_methods
class StyledAxes(Axes):
    """Axes that draw in the book's style."""


@_with_styled_methods
class StyledFigure(Figure):
    """A figure that is drawn and saved in the book's style."""

    def add_subplot(self, *arguments: Any, **keywords: Any) -> Any:
        """Add axes in the same style, unless another kind is asked for. `twinx` comes here too."""
        if not keywords.keys() & {"axes_class", "polar", "projection"}:
            keywords["axes_class"] = StyledAxes
        return super().add_subplot(*arguments, **keywords)
