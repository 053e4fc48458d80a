"""Sinkhorn as it was used before Round-POT: a corner cost just above the largest, and the rounding for balanced OT."""

import numpy as np

from potcore.geometry import Shortfall
from potcore.plan import Iterate, Plan
from potcore.rounding import round_ot_steps
from potcore.solvers.sinkhorn import Sinkhorn


class InfeasibleSinkhorn(Sinkhorn):
    """The extended plan is rounded to its marginals, and its last row and column are dropped.

    Whatever lies in the corner cell is then mass moved beyond what was asked. Use it only to show that.
    """

    def default_dummy_cost(self) -> float:
        return 1.1 * self.settings.largest_cost

    def paper_constants(self) -> tuple[float, float]:
        """Run on to the plateau. At the usual tolerance, the error left in the marginals hides the leak."""
        _, share = super().paper_constants()
        return share / 100, share

    def round(self, iterate: Iterate) -> Plan:
        extended = round_ot_steps(self.kernel.plan(self.u, self.v), *self.extended_marginals)
        missing = max(extended.e1.sum(), extended.e2.sum()) or 1.0
        # The part of the outer product that falls between real bins.
        e1, e2 = extended.e1[:-1], extended.e2[:-1]
        e1, e2 = e1 * (e2.sum() / missing), e2 * (e1.sum() / missing)
        shortfall = Shortfall(float(e1.sum()), e1, e2, np.zeros(len(e1)), np.zeros(len(e2)))
        shrunk = Plan(iterate.plan.matrix, extended.shrunk.u[:-1], extended.shrunk.v[:-1])
        return self.problem.geometry.refill(shrunk, shortfall)
