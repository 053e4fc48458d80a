"""Sinkhorn as it was used before Round-POT: a corner cost just above the largest, and the rounding for balanced OT."""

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
        extended = round_ot_steps(self.kernel.plan(self.u, self.v), *self.extended_marginals).plan
        patch = extended.patch and (extended.patch[0][:-1], extended.patch[1][:-1])
        return Plan(iterate.plan.matrix, extended.u[:-1], extended.v[:-1], patch)
