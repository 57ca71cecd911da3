"""Treaties of every kind on one footing: profit, capital, and the best treaty for a capital."""

from .comparison import Comparison
from .outcome import Outcome, Part
from .programme import Programme, past_recoveries
from .quotes import choose
from .search import compare
from .terms import Terms
from .treaties import Aggregate, Curve, Layer, QuotaShare, Treaty

__all__ = [
    "Aggregate",
    "Comparison",
    "Curve",
    "Layer",
    "Outcome",
    "Part",
    "Programme",
    "QuotaShare",
    "Terms",
    "Treaty",
    "choose",
    "compare",
    "past_recoveries",
]
