"""Part 3 of the lesson: one step of Sinkhorn and the old rounding."""

from collections.abc import Sequence

from potcore import Problem
from potcore.infeasibility import Setup
from potcore.infeasibility.steps import Step, excess_of
from potcore.plots.lesson import percent
from potcore.ui.lesson import Line, listing, readout, tile
from potcore.ui.panels import Content, text
from potcore.views.infeasibility.panels.ledgers import VISIBLE, kg, step_ledger

LINES = {
    "start": Line("1", "Smooth the sums; start", "X = exp(−C / γ)"),
    "sinkhorn": Line("2", "Scale rows and columns in turn", "Sinkhorn"),
    "rows": Line("3", "Shrink rows that are over", "X ← diag(g) X"),
    "columns": Line("4", "Shrink columns that are over", "X ← X diag(h)"),
    "missing": Line("5", "See what is missing", "e₁, e₂"),
    "refill": Line("6", "Add it where the gaps cross", "X + e₁e₂ᵀ / ‖e₁‖"),
    "drop": Line("7", "Drop the dummies", ""),
}
_VECTORS = {"start": ("aim", "aim"), "sinkhorn": ("aim", "aim"), "rows": ("g", ""), "columns": ("", "h")}


def step_panels(problem: Problem, setup: Setup, steps: Sequence[Step], index: int) -> dict[str, Content]:
    step = steps[index]
    before = (step if step.line in ("start", "sinkhorn") else steps[index - 1]).plan
    frames = {step.line: index for index, step in enumerate(steps)}
    return {
        "story": text(_story(problem, setup, step, step.plan[-1, -1] - before[-1, -1])),
        "plan": step_ledger("The extended plan, in kg", problem, step, before, _VECTORS.get(step.line, ("e₁", "e₂"))),
        "listing": listing("The old procedure", LINES, step.line, frames),
        "readout": _readout(problem, step),
    }


def step_label(step: Step) -> str:
    return f"iteration {step.iteration:,}" if step.iteration else f"line {LINES[step.line].number}"


def _readout(problem: Problem, step: Step) -> Content:
    corner, excess = step.plan[-1, -1], excess_of(problem, step.plan)
    rounded = step.line in ("refill", "drop")
    good = kg(corner) == "0" if rounded else None
    return readout(
        tile("Corner cell", f"{kg(corner)} kg", "from dummy to dummy", good=good),
        tile(
            "Excess",
            f"{kg(excess)} kg",
            "equal to the corner cell" if rounded else "the sums are not met yet",
            good=good,
        ),
        tile("Delivered", f"{problem.mass + excess:.2f} kg", f"{problem.mass:.2f} kg asked", good=good),
    )


def _story(problem: Problem, setup: Setup, step: Step, added: float) -> str:
    corner, dummy = step.plan[-1, -1], problem.extended(0)[0][-1]
    rows, columns = (0.0 if vector is None else vector[-1] for vector in (step.by_row, step.by_column))
    match step.line:
        case "start" if setup.smoothing:
            return (
                f"To keep its numbers bounded, the procedure evens out the sums by {percent(setup.smoothing_share)}. "
                f"Each dummy now aims at {rows:.2f} kg in place of {dummy:.2f}."
            )
        case "start":
            return "Cheap cells start large and dear cells small. Smoothing is off, so Sinkhorn aims at the true sums."
        case "sinkhorn":
            size = "The blur of γ reaches even the corner" if corner >= VISIBLE else "The corner is dear and stays tiny"
            return f"Iteration {step.iteration:,}: the sums close in on their aims. {size}: {kg(corner)} kg."
        case "rows":
            return "Rounding must now meet the true sums. First, each row that holds too much is multiplied by g."
        case "columns":
            return "Then each column that holds too much is multiplied by h. No sum is over now, but some are short."
        case "missing" if kg(min(rows, columns)) == "0":
            return "The dummies are not both short, so the next line has nothing to put in the corner."
        case "missing":
            return (
                f"The dummy row is {kg(rows)} kg short and the dummy column {kg(columns)} kg. They cross in the corner."
            )
        case "refill":
            return f"The rounding never looks at costs, not even at A. It puts {kg(added)} kg in the corner."
        case _ if kg(corner) == "0":
            return "The corner is empty to machine precision, so here the plan moves just what was asked."
        case _:
            return (
                f"Every sum is met, yet the cafés get {kg(corner)} kg too much, which is "
                f"{percent(corner / problem.mass)} of the order: exactly the corner cell. The plan is infeasible."
            )
