"""Point sets of any dimension, and the labels of tables."""

import numpy as np
import pytest

from potcore import InputError
from potcore.io import read_cost, read_marginal, read_points
from tests.io import files
from tests.io.files import POINTS, lines, saved, xlsx

FEATURES = np.random.default_rng(0).normal(size=(6, 12)).round(4)
CLASSES = ["a cat", "dog", "a cat", "dog", "dog", "emu"]
CLOUDS = files.clouds()


@pytest.mark.parametrize("name", CLOUDS)
def test_a_cloud_gives_its_coordinates(name):
    np.testing.assert_array_equal(read_points(CLOUDS[name]).points, POINTS)


def test_features_and_labels_however_they_were_saved():
    header = [f"x{index}" for index in range(12)]
    rows = [[*row, label] for row, label in zip(FEATURES.tolist(), CLASSES, strict=True)]
    for data in (
        lines([[*header, "kind"], *rows], ",").encode(),
        lines(rows, ";").replace(".", ",").encode(),
        lines([["", *range(12), "label"], *([index, *row] for index, row in enumerate(rows))], ",").encode(),
        xlsx([[*header, "class"], *rows]),
        saved(np.savez, X=FEATURES, y=CLASSES),
    ):
        read = read_points(data)
        np.testing.assert_array_equal(read.points, FEATURES)
        assert read.labels.tolist() == CLASSES
        assert read.weights is None


@pytest.mark.parametrize("header", ["y", "Target"])
def test_numbers_as_labels(header):
    read = read_points(f"x1,x2,{header}\n.5,1,0\n2,3,1\n4,5,\n6,7,1\n8,9,1\n1,1,0".encode())
    assert (read.columns, read.label_column) == (("x1", "x2"), header)
    assert read.labels.tolist() == ["0", "1", "", "1", "1", "0"]


def test_columns_can_be_chosen():
    data = b"name,x,y,mass,group\nA,1,2,3,7\nB,4,,6,8\nC,7,8,9,other\n"
    read = read_points(data)
    assert read.points.tolist() == [[1, 2], [7, 8]]
    assert (read.labels.tolist(), read.weights.tolist()) == (["A", "C"], [3, 9])
    assert read.rows.tolist() == [0, 2]
    assert "Dropped 1 of 3" in read.notes[-1]
    read = read_points(data, columns=["mass"], label="group", weight=1)
    assert (read.labels.tolist(), read.weights.tolist()) == (["7", "8", "other"], [1, 4, 7])
    read = read_points(data, label=False, weight=False)
    assert read.labels is read.weights is None
    with pytest.raises(InputError, match="weight of point 2 is nan"):
        read_points(data, columns="x", weight="y")
    assert read_points(b"height,weight\n1.5,50\n1.8,80").points.shape == (2, 2)


def test_labels_of_a_long_table_stay_with_their_rows():
    rows = [[f"p, {index}", index + 0.5, 1] for index in range(900)]
    read = read_points(lines([*rows[:500], [], ["# pause"], *rows[500:]], ";").replace(".", ",").encode())
    assert read.labels.tolist() == [row[0] for row in rows]
    assert read.points.tolist() == [row[1:] for row in rows]


@pytest.mark.parametrize("save", [xlsx, lambda rows: lines(rows, ",").encode()])
def test_labels_of_costs_and_marginals(save):
    cost = read_cost(save([["", "Bern", "New York"], ["Ghent", 1, "inf"], ["Lyon", "∞", 4], ["Total", 1, 4]]))
    assert cost.values.tolist() == [[1, np.inf], [np.inf, 4]]
    assert (cost.row_labels, cost.column_labels) == (("Ghent", "Lyon"), ("Bern", "New York"))
    assert read_cost(save([["", 7, 9], [10, 1, 2], [20, 3, 4]])).row_labels == ("10", "20")
    bare = read_cost(save([[1, 2], [3, 5]]))
    assert bare.row_labels is bare.column_labels is None
    for rows in ([["a", 1], ["b", 2]], [["a", "b"], [1, 2]], [["id", "city", "supply"], [4, "a", 1], [5, "b", 2]]):
        assert read_marginal(save(rows)).labels == ("a", "b")
    assert read_marginal(save([["weight"], [1], [2]])).labels is None


@pytest.mark.parametrize("cell", ["-inf", "nan", ""])
def test_only_plus_infinity_forbids_a_route(cell):
    with pytest.raises(InputError, match="or inf to forbid"):
        read_cost(f"1,2,3\n4,{cell},6\n7,8,0".encode())


def test_the_limit_on_a_cost_counts_cells(monkeypatch):
    monkeypatch.setenv("POT_EXPLORER_MAX_BINS", "10")
    for data in (saved(np.save, np.ones((2, 50))), lines(np.ones((50, 2))).encode()):
        assert read_cost(data).values.size == 100
    assert len(read_marginal(b"1\n" * 50).values) == 50
    with pytest.raises(InputError, match="MAX_BINS"):
        read_cost(saved(np.save, np.ones((2, 51))))


def test_a_guess_at_the_encoding_is_said():
    for data in ("Zürich,1\nLyon,2".encode("cp1252"), "Zürich,1\nL".encode() + b"\xff,2"):
        marginal = read_marginal(data)
        assert marginal.labels[0] == "Zürich"
        assert "not in UTF-8" in marginal.notes[0]
