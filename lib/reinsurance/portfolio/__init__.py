"""From a file of claims to a model of next year: the period, the count, the sizes, the tail."""

from .attritional import below_threshold
from .book import Book, assume, fit
from .drift import Drift, Trend
from .parts import split
from .period import observed_years
from .prediction import predict
from .tail import ParetoTail, TailShapes, fit_pareto_tail, tail_shapes

__all__ = [
    "Book",
    "Drift",
    "ParetoTail",
    "TailShapes",
    "Trend",
    "assume",
    "below_threshold",
    "fit",
    "fit_pareto_tail",
    "observed_years",
    "predict",
    "split",
    "tail_shapes",
]
