"""Solve the problem in an NPZ file (r, c, cost, and mass or alpha), or that between two point clouds or tables."""

import io
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from potcore import limits
from potcore.commands.common import add_solver_options, check_outputs, progress, solver_options
from potcore.errors import InputError
from potcore.io import Points, encode_table, read_points, read_problem, write_output
from potcore.problem import Problem
from potcore.solvers import Record, Result, iterate

#: Between points, the default method is exact up to this many pairs, and the default accuracy is this share.
EXACT_PAIRS, POINTS_RTOL = 25_000_000, 0.01
FIELDS = ("method", "variant", "epsilon", "rtol", "status", "cost", "lower_bound", "optimal", "violation", "iterations")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, help="the NPZ file, or the source points")
    parser.add_argument("target", type=Path, nargs="?", help="the target points; the cost is the squared distance")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="write the plan to this .npy or .csv file, or as a SciPy sparse .npz. Between points, a .csv has the "
        "columns source, target and mass, and counts the files' rows from 0",
    )
    parser.add_argument("--history", type=Path, metavar="CSV", help="write the history of the run to this file")
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument("--alpha", type=float, help="the fraction to move, in place of the file's")
    amount.add_argument("--mass", type=float, help="the mass to move, in place of the file's")
    parser.add_argument("--columns", metavar="A,B,...", help="the columns of both tables that hold the coordinates")
    parser.add_argument("--weight", metavar="COLUMN", help="the column of both tables that holds the weights")
    add_solver_options(parser)
    parser.add_argument("--gamma", type=float, help="fix the weight of the entropy")
    parser.add_argument("--dummy-cost", type=float, metavar="A", help="Sinkhorn's corner cost")
    parser.epilog = (
        f"Between points the accuracy is --rtol {POINTS_RTOL} unless one is given. The method is bregman if one "
        f"is given or there are over {EXACT_PAIRS:,} pairs, and otherwise exact."
    )


def run(args: Namespace) -> dict[str, Any]:
    suffix = args.output.suffix.lower() if args.output else ""
    if args.output and suffix not in (".npy", ".csv", ".npz"):
        raise InputError(
            f"{args.output}: a plan is written as .npy or .csv, or as a sparse .npz; change the extension."
        )
    check_outputs([path for path in (args.problem, args.target) if path], [args.output, args.history])
    options, sets = solver_options(args), None
    notes: list[str] = []
    if args.target:
        sets, problem, notes = _read_point_sets(args)
        options = _point_defaults(problem, options) | options
    elif args.columns or args.weight:
        raise InputError("--columns and --weight choose from tables of points; give a source and a target file.")
    else:
        problem = read_problem(args.problem, alpha=args.alpha, mass=args.mass)
    if suffix == ".npy":
        limits.check_cells(problem.shape, "The dense plan", "write a .csv or .npz file")
    for result in iterate(problem, gamma=args.gamma, dummy_cost=args.dummy_cost, **options):
        share = f" ({result.relative_gap:.2%})" if result.relative_gap < 10 else ""
        progress(f"iteration {result.iterations:,}: certified gap {result.cost - result.lower_bound:.2e}{share}")
    if args.output:
        write_output(args.output, _encode_plan(result, suffix, sets))
    if args.history:
        write_output(args.history, encode_table(Record._fields, result.history))
    summary = {name: getattr(result, name) for name in (*FIELDS, "seconds")}
    return summary | {"mass": problem.mass, "alpha": problem.alpha, "verdict": result.verdict(), "notes": notes}


def _read_point_sets(args: Namespace) -> tuple[tuple[Points, Points], Problem, list[str]]:
    if args.alpha is None and args.mass is None:
        raise InputError("Point files do not say how much to move; give --alpha, such as --alpha 0.8, or --mass.")
    paths = args.problem, args.target
    source, target = (read_points(path, columns=args.columns, weight=args.weight) for path in paths)
    notes = [
        f"{path.name}: {note}" for path, points in zip(paths, (source, target), strict=True) for note in points.notes
    ]
    if len(source.columns) != len(target.columns):
        raise InputError(
            f"{paths[0].name} has {len(source.columns)} coordinates and {paths[1].name} has {len(target.columns)}; "
            "choose the same ones of both with --columns."
        )
    y = target.points
    if len(set(source.columns)) == len(source.columns) and set(source.columns) == set(target.columns):
        y = y[:, [target.columns.index(name) for name in source.columns]]
    if (source.weights is None) != (target.weights is None):
        notes.append("Only one file has weights. The points of the other weigh 1 in all.")
    problem = Problem.from_points(source.points, y, source.weights, target.weights, alpha=args.alpha, mass=args.mass)
    return (source, target), problem, notes


def _point_defaults(problem: Problem, given: dict[str, Any]) -> dict[str, Any]:
    if "epsilon" in given or "rtol" in given:
        return {"method": "bregman"}
    return {"method": "exact" if problem.geometry.cells <= EXACT_PAIRS else "bregman", "rtol": POINTS_RTOL}


def _encode_plan(result: Result, suffix: str, sets: tuple[Points, Points] | None) -> bytes:
    buffer = io.BytesIO()
    if suffix == ".npz":
        sparse.save_npz(buffer, _by_file_rows(result, sets) if sets else result.sparse_plan)
    elif suffix == ".npy":
        np.save(buffer, _by_file_rows(result, sets).toarray() if sets else result.plan)
    elif sets:
        entries = _by_file_rows(result, sets).tocoo()
        triples = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        return encode_table(("source", "target", "mass"), triples)
    else:
        np.savetxt(buffer, result.plan, fmt="%.17g", delimiter=",")
    return buffer.getvalue()


def _by_file_rows(result: Result, sets: tuple[Points, Points]) -> sparse.csr_array:
    """The plan with the files' own row numbers, which count the rows that the reader dropped."""
    entries, (rows, columns) = result.sparse_plan.tocoo(), (np.asarray(points.rows) for points in sets)
    return sparse.csr_array((entries.data, (rows[entries.row], columns[entries.col])), (rows[-1] + 1, columns[-1] + 1))
