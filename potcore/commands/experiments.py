"""Rerun the paper's experiments and judge its claims."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from potcore.commands.common import check_outputs, progress
from potcore.experiments import EXPERIMENTS, SIZES, Bench, Report, find_experiment, run_experiment
from potcore.experiments.markdown import markdown_page
from potcore.io import write_output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(EXPERIMENTS)} (default: all)")
    parser.add_argument("--size", choices=SIZES, default="quick", help="quick (the default), or the paper's size")
    parser.add_argument("--seed", type=int, default=0, help="chooses the image pairs, the pose and the moons")
    parser.add_argument("-o", "--output", type=Path, metavar="PAGE.md", help="write the reports as a Markdown page")


def run(args: Namespace) -> dict[str, Any]:
    names = [find_experiment(name).name for name in dict.fromkeys(args.names or EXPERIMENTS)]
    check_outputs([], [args.output])
    reports = [run_experiment(name, size=args.size, seed=args.seed, watch=_show) for name in names]
    if args.output:
        command = ["pot-explorer experiments", *args.names, f"--size {args.size} --seed {args.seed}"]
        path = args.output.name if args.output.is_absolute() else args.output.as_posix()  # The page may be published.
        page = markdown_page(reports, " ".join([*command, "-o", path]))
        write_output(args.output, page.encode())
    summaries = [_summary(report) for report in reports]
    return {"size": args.size, "seed": args.seed, "experiments": summaries, "output": args.output}


def _show(bench: Bench) -> None:
    progress(f"{bench.experiment.name} {bench.progress:.0%}: {bench.label}")


def _summary(report: Report) -> dict[str, Any]:
    verdicts = {"verdict": report.verdict}
    keys = ["claim", "rule", "measured", "verdict"]
    if report.our_verdict:
        verdicts["verdict_our_way"] = report.our_verdict
        keys += ["measured_our_way", "verdict_our_way"]
    return {
        "name": report.experiment.name,
        **verdicts,
        "caveat": report.caveat or None,
        "seconds": round(report.seconds, 1),
        "substitute_data": report.experiment.data,
        "claims": [dict(zip(keys, row, strict=True)) for row in report.judgments.rows],
    }
