"""What the driver asks of a solver."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.problem import Problem
from potcore.rounding import round_pot_steps


@dataclass(frozen=True)
class Settings:
    """The caller's options, in the units of the reduced problem. None leaves the choice to the method."""

    epsilon: float
    largest_cost: float
    tuned: bool
    gamma: float | None
    dummy_cost: float | None
    smoothing: float | None
    max_iter: int | None
    time_limit: float | None
    start: Duals | None
    start_gamma: float | None

    @property
    def accuracy(self) -> float:
        """Epsilon as a share of the largest cost."""
        return min(max(self.epsilon / self.largest_cost, 1e-15), 4.0)


class Solver(ABC):
    """One algorithm, which only steps: the driver owns limits, history, cancelling and the certificate.

    Its problem has positive weights, a larger total of 1, a positive mass and costs of 0 or more.
    """

    #: The cap on steps when the caller sets none.
    default_max_iter = 200_000

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        #: Whether the method's own stopping test holds.
        self.converged = False
        #: Whether the method has used up a budget of its own, short of converging.
        self.exhausted = False
        #: Whether the driver should check the certificate after this step, besides its own schedule.
        self.wants_check = False
        #: Whether a certificate ends the run.
        self.stops_on_certificate = settings.tuned
        self.gamma: float | None = None

    @staticmethod  # noqa: B027
    def load() -> None:
        """Do slow imports, before the clock starts."""

    @abstractmethod
    def step(self) -> None:
        """Run one iteration."""

    @abstractmethod
    def primal(self) -> Iterate:
        """The current plan and slacks. Later steps must not write to these arrays, nor depend on this call."""

    @abstractmethod
    def row_duals(self) -> Array:
        """A guess of the row multipliers y, which the driver repairs into a lower bound."""

    def round(self, iterate: Iterate) -> Plan:
        return round_pot_steps(self.problem, iterate.plan, iterate.p, iterate.q)[2].plan

    def review(self, gap: float) -> None:  # noqa: B027
        """Hear the certified gap of a check that did not end the run."""


def paper_gamma(problem: Problem, epsilon: float) -> float:
    return epsilon / (4 * math.log(max(*problem.shape, 2)))


def smooth(marginal: Array, share: float) -> Array:
    """Mix a marginal with the uniform one of the same total, which keeps the duals bounded."""
    return (1 - share) * marginal + share * marginal.mean()
