"""The solvers behind the book *Optimal Reinsurance, Reproduced*.

The four papers' solvers
    `stop_loss`       Yang & Wu: the retention with the least VaR or CTE
    `quota_share`     Yang, Liang & Zhang: return against tail risk, under a capital limit
    `investment`      Wang & Rong: reinsurance and investment, for insurer and reinsurer
    `robust`          Meng, Wei & Zhou: per-claim treaties when the claim rate is in doubt

Our own solvers, for claims that come as jumps
    `ruin`            the probability of ruin, and the adjustment coefficient
    `robust.Model`    its methods `maximize_adjustment_coefficient` and `minimize_true_ruin`

For the practice chapter
    `read_claims`     a file of claims, as `Claims`
    `portfolio`       a model of next year's claims
    `renewal`         treaties, and the best of them for a capital

Shared
    `Loss`            a claim, or a year's total
    `Premium`         the price of cover
    `streams`         random numbers that a seed fixes for good
    `report`          a notebook's text, tables, figures and ledger, and the advice in words
    `checks`          independent methods, which share no formula with a solver
    `data`            the Danish fire losses, and what the papers print

The last three load only when you import them, as in ``from reinsurance import report``.
"""

from importlib.metadata import version

from . import investment, portfolio, quota_share, renewal, robust, ruin, stop_loss, streams
from .claims import Claims, read_claims
from .loss import Loss
from .premium import Premium

__version__ = version("optimal-reinsurance")
__all__ = [
    "Claims",
    "Loss",
    "Premium",
    "investment",
    "portfolio",
    "quota_share",
    "read_claims",
    "renewal",
    "robust",
    "ruin",
    "stop_loss",
    "streams",
]
