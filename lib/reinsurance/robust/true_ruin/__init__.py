"""This book's own solver: the least probability of ruin with real jumps.

It uses nothing of the paper's solver. `forms` finds the best treaties against a value function,
`hjb` finds that function on one grid, `search` chooses the grids, and `solution` reads them.
"""

from .forms import AnyTreaty, Family, Policy
from .hjb import Value, solve
from .search import FORMS, minimize_true_ruin
from .solution import TrueRuinSolution

__all__ = [
    "FORMS",
    "AnyTreaty",
    "Family",
    "Policy",
    "TrueRuinSolution",
    "Value",
    "minimize_true_ruin",
    "solve",
]
