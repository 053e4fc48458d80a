import json

import numpy as np
import pytest

from potcore.cli import main
from tests.io import files


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (files.ply(), [], {"format": "PLY", "points": 5, "faces": 3, "colors": True, "max": [1234.5, 10.5, 11]}),
        (files.ply(), ["--columns", "z,x"], {"columns": ["z", "x"], "max": [11, 1234.5]}),
        (files.tiff(files.DEEP), [], {"kind": "image", "width": 9, "height": 6, "bits": 16, "transparency": True}),
        (b"a;1,5\nb;2\n", [], {"kind": "marginal", "shape": [2], "total": 3.5}),
        (b"1 2\n3 4\n", ["--as", "cost"], {"shape": [2, 2], "max": 4}),
        (files.saved(np.savez, r=[2], c=[4], cost=[[1]], alpha=0.5), [], {"kind": "problem", "mass": 1}),
        (files.saved(np.savez, r=[2], c=[4], cost=[[1]]), [], {"kind": "problem", "target_total": 4}),
    ],
    ids=["mesh", "columns", "image", "marginal", "cost", "problem", "problem without mass"],
)
def test_summary(tmp_path, capsys, data, options, expected):
    (tmp_path / "file").write_bytes(data)
    assert main(["inspect", str(tmp_path / "file"), "--json", *options]) == 0
    assert json.loads(capsys.readouterr().out).items() >= expected.items()


def test_bad_input_gives_one_line(tmp_path, capsys):
    (tmp_path / "scan.ply").write_bytes(files.ply()[:-30])
    assert main(["inspect", str(tmp_path / "scan.ply")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "scan.ply" in line
    assert "truncated" in line
