"""Solve the problem in an NPZ file with the arrays r, c, cost, and mass or alpha."""

import io
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from potcore.commands.common import add_solver_options, check_outputs, progress, solver_options
from potcore.errors import InputError
from potcore.io import encode_table, read_problem, write_output
from potcore.solvers import Record, iterate


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, help="the NPZ file")
    parser.add_argument("-o", "--output", type=Path, help="write the plan to this .npy or .csv file")
    parser.add_argument("--history", type=Path, metavar="CSV", help="write the history of the run to this file")
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument("--alpha", type=float, help="the fraction to move, in place of the file's")
    amount.add_argument("--mass", type=float, help="the mass to move, in place of the file's")
    add_solver_options(parser)
    parser.add_argument("--gamma", type=float, help="fix the weight of the entropy")
    parser.add_argument("--dummy-cost", type=float, metavar="A", help="Sinkhorn's corner cost")


def run(args: Namespace) -> dict[str, Any]:
    if args.output and args.output.suffix.lower() not in (".npy", ".csv"):
        raise InputError(f"{args.output}: a plan is written as .npy or .csv; change the extension.")
    check_outputs([args.problem], [args.output, args.history])
    problem = read_problem(args.problem, alpha=args.alpha, mass=args.mass)
    for result in iterate(problem, gamma=args.gamma, dummy_cost=args.dummy_cost, **solver_options(args)):
        progress(f"iteration {result.iterations:,}: certified gap {result.cost - result.lower_bound:.2e}")
    if args.output:
        buffer = io.BytesIO()
        if args.output.suffix.lower() == ".npy":
            np.save(buffer, result.plan)
        else:
            np.savetxt(buffer, result.plan, fmt="%.17g", delimiter=",")
        write_output(args.output, buffer.getvalue())
    if args.history:
        write_output(args.history, encode_table(Record._fields, result.history))
    fields = ("method", "variant", "epsilon", "status", "cost", "lower_bound", "violation", "iterations", "seconds")
    summary = {name: getattr(result, name) for name in fields}
    return summary | {"mass": problem.mass, "alpha": problem.alpha, "verdict": result.verdict()}
