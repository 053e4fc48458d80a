import json

import numpy as np
import pytest

from potcore.cli import COMMANDS, main
from tests.truth import awkward, highs


@pytest.fixture
def problem_file(tmp_path):
    problem = awkward()
    np.savez(tmp_path / "problem.npz", r=problem.r, c=problem.c, cost=problem.cost, mass=problem.mass)
    return str(tmp_path / "problem.npz")


@pytest.mark.parametrize(
    ("name", "load"), [("plan.npy", np.load), ("plan.csv", lambda p: np.loadtxt(p, delimiter=","))]
)
def test_solve_writes_a_certified_plan(problem_file, tmp_path, capsys, name, load):
    files = ["-o", str(tmp_path / name), "--history", str(tmp_path / "history.csv")]
    assert main(["solve", problem_file, "--method", "apdagd", "--alpha", "0.5", "--json", *files]) == 0
    summary, problem = json.loads(capsys.readouterr().out), awkward(0.5)
    assert summary["status"] == "certified"
    assert summary["lower_bound"] <= highs(problem) <= summary["cost"]
    assert problem.violation(load(tmp_path / name)) <= 1e-12
    assert (tmp_path / "history.csv").read_text().splitlines()[-1].startswith(f"{summary['iterations']},")


def test_solve_speaks_plainly(problem_file, capsys):
    assert main(["solve", problem_file]) == 0
    assert "verdict: feasible and optimal" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "missing.npz"], "missing.npz"),
        (["solve", "FILE", "--alpha", "2"], "alpha is 2"),
        (["solve", "FILE", "--method", "best"], "invalid choice"),
        (["solve", "FILE", "-o", "plan.txt"], ".npy or .csv"),
        (["resolve"], "no command 'resolve'"),
    ],
)
def test_bad_input_gives_one_line_and_exit_2(problem_file, capsys, arguments, cause):
    assert main([problem_file if argument == "FILE" else argument for argument in arguments]) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert output.err.count("\n") == 1
    assert cause in output.err


def test_help_lists_every_command(capsys):
    assert main(["--help"]) == 0
    output = capsys.readouterr().out
    assert all(f"  {name} " in output for name in COMMANDS)
