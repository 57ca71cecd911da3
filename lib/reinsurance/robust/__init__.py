"""Per-claim reinsurance for an insurer who distrusts the claim intensity.

The paper's part is `Model.minimize_ruin` and `Model.maximize_utility`: Meng, Wei & Zhou, Theorems
3.5 (ruin), 4.4 (utility with jumps) and 4.5 (utility of the diffusion approximation), under the
mixed premium (2.1). Its solver is in the modules of this package.

This book's own part is ruin with real jumps. `Model.maximize_adjustment_coefficient` puts the
paper's solver to that use, and `Model.minimize_true_ruin` has a solver of its own, in the
subpackage ``true_ruin``.
"""

import sys

from .model import Model
from .solutions import AdjustmentSolution, RuinSolution, UtilitySolution
from .true_ruin import TrueRuinSolution, forms, hjb

__all__ = ["AdjustmentSolution", "Model", "RuinSolution", "TrueRuinSolution", "UtilitySolution"]

# Released programs may import these two modules from here.
sys.modules[f"{__name__}.forms"] = forms
sys.modules[f"{__name__}.hjb"] = hjb
