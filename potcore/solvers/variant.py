"""What sets a tuned solver apart from the printed one. Each departure has a switch, so that it can be tried alone."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Variant:
    """With no switch on, the paper's algorithm. A method ignores the switches that are not its own."""

    name: str
    #: End as soon as the accuracy is proven, and not on the method's own test.
    stop_on_certificate: bool = False
    #: Lower gamma in stages, each started from the last, and not go to the paper's gamma at once.
    anneal: bool = False
    #: Truncate large kernels, and hold them in single precision where that is safe.
    lean_kernel: bool = False
    #: Sinkhorn and Bregman: go past each projection.
    over_relax: bool = False
    #: Bregman: project onto a side's limits and the mass together.
    project_jointly: bool = False
    #: APDAGD: divide the gradient by the curvature.
    precondition: bool = False
    #: APDAGD: round the newest primal point, and not the average of all.
    newest_iterate: bool = False
    #: Dual Extrapolation: constants that have no proof, but take far longer steps.
    long_steps: bool = False
    #: Dual Extrapolation: weigh step t by t^2 in the average, so as to forget the start.
    late_weights: bool = False


PAPER = Variant("paper")
TUNED = Variant(
    "tuned",
    stop_on_certificate=True,
    anneal=True,
    lean_kernel=True,
    over_relax=True,
    project_jointly=True,
    precondition=True,
    newest_iterate=True,
    long_steps=True,
    late_weights=True,
)
