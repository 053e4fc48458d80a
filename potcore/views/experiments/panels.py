"""The board of an experiment: its exhibits, its claims and its numbers."""

from typing import Any

from potcore.experiments import Experiment, Report, Verdict
from potcore.ui.panels import Content, table


def board_shape(experiment: Experiment) -> dict[str, Any]:
    """The arguments of `board`: the exhibits in a row, over the claims and the numbers. The claims show at once."""
    count = len(experiment.exhibits)
    unknown = ["…"] * (len(experiment.header) - 2)
    claims = [[*claim, *unknown] for claim in experiment.claims]
    pictures = "photos" in experiment.exhibits
    return {
        "rows": [" ".join(experiment.exhibits), "verdict " * count, "numbers " * count],
        "widths": [1, 4, 4] if pictures else [1] * count,
        "heights": [230 if pictures else 290, None, None],
        "content": {
            "verdict": table(experiment.header, claims, title="No verdict until the run ends"),
            "numbers": table([], []),
        },
    }


def report_panels(report: Report) -> dict[str, Content]:
    warn = [row[-1] != Verdict.REPRODUCED for row in report.judgments.rows]
    if report.our_findings:  # The mark would fall on one of a row's two verdicts only.
        warn = []
    return {
        "verdict": table(*report.judgments, title=f"Verdict: {report.summary}", warn=warn, note=report.caveat),
        "numbers": table(*report.table, title="The numbers"),
    }
