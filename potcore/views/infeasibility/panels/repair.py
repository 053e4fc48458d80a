"""Part 5 of the lesson: one line of Round-POT."""

from collections.abc import Sequence

from potcore import Problem
from potcore.arrays import Array
from potcore.infeasibility.steps import Step, distance, errors_of
from potcore.rounding import ROUND_POT_BOUND
from potcore.ui.lesson import Line, listing, readout, tile
from potcore.ui.panels import Content, text
from potcore.views.infeasibility.panels.ledgers import ZERO, kg, step_ledger

LINES = {
    "input": Line("", "Take any plan and slacks", "X, p, q ≥ 0"),
    "p clipped": Line("1a", "Enforce p: clip", "p ← min(p, r)"),
    "p shrunk": Line("1b", "too much? scale down", "until Σp = Σr − s"),
    "p filled": Line("1c", "too little? fill in turn", "until Σp = Σr − s"),
    "q clipped": Line("2a", "Enforce q: clip", "q ← min(q, c)"),
    "q shrunk": Line("2b", "too much? scale down", "until Σq = Σc − s"),
    "q filled": Line("2c", "too little? fill in turn", "until Σq = Σc − s"),
    "g": Line("3", "Row factors", "g = min(1, (r − p) / X1)"),
    "h": Line("4", "Column factors", "h = min(1, (c − q) / Xᵀ1)"),
    "shrink": Line("5", "Shrink", "X ← diag(g) X diag(h)"),
    "missing": Line("6", "See what is missing", "e₁, e₂"),
    "refill": Line("7", "Add it back", "X ← X + e₁e₂ᵀ / ‖e₁‖"),
}
# What each line did, and what to say where it changed nothing.
_STORIES = {
    "p clipped": ("No bakery can keep more than it has, so p is cut to r.", "No bakery keeps more than it has."),
    "p shrunk": ("Too much stays behind, so all of p is scaled to {p} kg.", "No more than {p} kg stays behind."),
    "p filled": ("Too little stays behind: bakeries keep more, one after another, up to {p} kg.", "{p} kg stays."),
    "q clipped": ("No café can miss more than it takes, so q is cut to c.", "No café misses more than it takes."),
    "q shrunk": ("Too much is unmet, so all of q is scaled to {q} kg.", "No more than {q} kg is unmet."),
    "q filled": ("Too little is unmet: cafés go short, one after another, up to {q} kg.", "{q} kg is unmet."),
    "shrink": ("Rows and columns shrink together. None is over now.", "No row or column is over."),
}
_REMARKS = {
    "input": "The dummies become slacks, with no corner: p is what the bakeries keep, and q what the cafés go without.",
    "g": "With p and q fixed, exactly {s} kg is left to move. g says how far each row of X must shrink to fit.",
    "h": "h says the same of each column.",
    "missing": "e₁ and e₂ are what the real rows and columns still lack. No dummy takes part.",
    "refill": "The missing mass goes to real routes only. All three constraints hold, and X moves exactly {s} kg.",
}


def line_panels(problem: Problem, steps: Sequence[Step], index: int) -> dict[str, Content]:
    step, before = steps[index], steps[max(index - 1, 0)].plan
    vectors = ("e₁", "e₂") if step.line in ("missing", "refill") else ("g", "h")
    frames = {step.line: index for index, step in enumerate(steps)}
    return {
        "story": text(_story(problem, step, before)),
        "plan": step_ledger("The plan and its slacks, in kg", problem, step, before, vectors, corner=False),
        "listing": listing("Round-POT, with the Enforcing Procedure in lines 1 and 2", LINES, step.line, frames),
        "readout": _readout(problem, steps[0].plan, step.plan),
    }


def line_label(step: Step) -> str:
    return "input" if step.line == "input" else f"line {LINES[step.line].number}"


def _readout(problem: Problem, start: Array, plan: Array) -> Content:
    names = "Rows, X1 + p = r", "Columns, Xᵀ1 + q = c", "Mass, ΣX = s"
    constraints = [
        tile(
            name,
            "✓ holds" if error < ZERO else f"✗ {kg(error)}",
            f"off by {error:.1g}" if error < ZERO else "kg off",
            good=error < ZERO,
        )
        for name, error in zip(names, errors_of(problem, plan), strict=True)
    ]
    violation, moved = sum(errors_of(problem, start)), distance(start, plan)
    bound = ROUND_POT_BOUND * violation
    remark = f"of at most {kg(bound)}: {ROUND_POT_BOUND} × the input's violation, {kg(violation)}"
    return readout(*constraints, tile("Distance moved", kg(moved), remark, bar=moved / max(bound, ZERO)))


def _story(problem: Problem, step: Step, before: Array) -> str:
    if step.line in _REMARKS:
        words = _REMARKS[step.line]
    else:
        did, idle = _STORIES[step.line]
        words = did if distance(before, step.plan) >= ZERO else f"Nothing to do: {idle[0].lower()}{idle[1:]}"
    unmet, stays = (marginal[-1] for marginal in problem.extended(0)[:2])
    return words.format(p=f"{stays:.4g}", q=f"{unmet:.4g}", s=f"{problem.mass:.4g}")
