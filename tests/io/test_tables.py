"""One table, saved in many ways, reads the same; an ambiguous or broken one is never guessed at in silence."""

import numpy as np
import pytest

from potcore import InputError
from potcore.io import read_cloud, read_cost, read_marginal, read_problem
from tests.io.files import POINTS, lines, saved, xlsx

ROWS = POINTS.tolist()
WEIGHTS = [0.25, 1250.5, 0.0, 3.0, 0.125]
LABELS = ["Zürich", "New York", "Oslo", "Rome", "Lima"]


def points(data):
    return read_cloud(data).points


def weights(data):
    return read_marginal(data).values


def costs(data):
    return read_cost(data).values


TABLES = {
    "points": (points, ROWS, ROWS),
    "named points": (points, ROWS, [["Z", "y", "X"], *(row[::-1] for row in ROWS)]),
    "cost": (costs, ROWS, ROWS),
    "labeled cost": (
        costs,
        ROWS,
        [["from", *"ABC"], *([label, *row] for label, row in zip(LABELS, ROWS, strict=True))],
    ),
    "indexed cost": (costs, ROWS, [["", 0, 1, 2], *([index, *row] for index, row in enumerate(ROWS))]),
    "column": (weights, WEIGHTS, [[weight] for weight in WEIGHTS]),
    "named column": (weights, WEIGHTS, [["Weight"], *([weight] for weight in WEIGHTS)]),
    "labeled column": (weights, WEIGHTS, [list(row) for row in zip(LABELS, WEIGHTS, strict=True)]),
    "indexed column": (weights, WEIGHTS, [["", 0], *map(list, enumerate(WEIGHTS))]),
    "row": (weights, WEIGHTS, [WEIGHTS]),
    "labeled row": (weights, WEIGHTS, [["city", *"ABCDE"], ["supply", *WEIGHTS]]),
}


def spelled(rows, separator, spell):
    return lines(([spell(cell) if isinstance(cell, float) else cell for cell in row] for row in rows), separator)


def comma(value):
    return f"{value:.10g}".replace(".", ",")


DIALECTS = {
    **{
        repr(separator): lambda rows, separator=separator: lines(rows, separator)
        for separator in (",", ";", "\t", " ", "   ", " , ", ", ", "|")
    },
    **{
        encoding: lambda rows, encoding=encoding: lines(rows, ",").encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman")
    },
    "crlf": lambda rows: lines(rows, ",").replace("\n", "\r\n"),
    "cr": lambda rows: lines(rows, ",").replace("\n", "\r"),
    "decimal comma": lambda rows: spelled(rows, ";", comma),
    "decimal comma, tabs": lambda rows: spelled(rows, "\t", comma),
    "decimal comma, spaces": lambda rows: spelled(rows, " ", comma),
    "decimal comma, quoted": lambda rows: spelled(rows, ",", lambda value: f'"{comma(value)}"'),
    "thousands": lambda rows: spelled(rows, ",", '"{:,.4f}"'.format),
    "German thousands": lambda rows: spelled(rows, ";", lambda v: f"{v:_.4f}".replace(".", ",").replace("_", ".")),
    "French thousands": lambda rows: spelled(rows, ";", lambda v: f"{v:_.4f}".replace(".", ",").replace("_", "\u202f")),
    "Fortran": lambda rows: spelled(rows, ",", lambda value: f"{value:.8E}".replace("E", "D")),
    "typeset minus": lambda rows: lines(rows, ",").replace("-", "−"),
    "blank rows": lambda rows: "\n \n" + lines(rows, ",").replace("\n", "\n\n"),
    "empty cells": lambda rows: lines([["", *row, ""] for row in [[""] * len(rows[0]), *rows]], ";"),
    "comments": lambda rows: "# made in 2024\n" + lines(rows, ",").replace("\n", "\n// note 7\n"),
    "title": lambda rows: "Survey 12, spring 2024\n\n" + lines(rows, ","),
    "title, spaces": lambda rows: "The 2024 survey of the site\n" + lines(rows, " "),
    "padded title": lambda rows: lines([["My data", *[""] * (len(rows[0]) - 1)], *rows], ";"),
    "sep line": lambda rows: "sep=;\n" + lines(rows, ";"),
    "code fence": lambda rows: "```csv\n" + lines(rows, ",") + "```\n",
    "workbook": xlsx,
    "workbook with a cover": lambda rows: xlsx([["About"]], [["Report"], [], *([None, *row] for row in rows)]),
    "workbook of text": lambda rows: xlsx([[comma(c) if isinstance(c, float) else c for c in row] for row in rows]),
}


def encoded(data):
    return data.encode() if isinstance(data, str) else data


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("dialect", DIALECTS)
def test_same_result_however_it_was_saved(table, dialect):
    read, expected, rows = TABLES[table]
    assert read(encoded(DIALECTS[dialect](rows))).tolist() == expected


@pytest.mark.parametrize(
    ("read", "data", "expected"),
    [
        (weights, "7", [7]),
        (weights, "1,2,3", [1, 2, 3]),
        (weights, "0\n1\n2\n", [0, 1, 2]),
        (weights, "0,1,2", [0, 1, 2]),
        (weights, "0,5\n0,25\n0,25", [0.5, 0.25, 0.25]),
        (weights, "weight\n1,5\n2,5", [1.5, 2.5]),
        (weights, "bin,weight\n1,5\n2,5", [5, 5]),
        (weights, "year,count\n2019,50\n2021,70", [50, 70]),
        (weights, "1,0.5\n2,0.3\n3,0.2", [0.5, 0.3, 0.2]),
        (weights, "1,2,3\n0.5,0.3,0.2", [0.5, 0.3, 0.2]),
        (weights, "a,25%\nb,75%\nTotal,100%", [0.25, 0.75]),
        (weights, "a,b,Total\n1,2,3", [1, 2]),
        (weights, "[0.5, 0.25, 0.25]", [0.5, 0.25, 0.25]),
        (weights, "[0.5  0.25\n 0.25]", [0.5, 0.25, 0.25]),
        (weights, "dose 0.5,3\ndose 1.5,4\ndose 2.5,5", [3, 4, 5]),
        (weights, "1-10,3\n11-20,4", [3, 4]),
        (weights, saved(np.save, np.array([[1, 2, 3]])), [1, 2, 3]),
        (weights, saved(np.savez, weights=[1, 2], other=[3]), [1, 2]),
        (costs, "7", [[7]]),
        (costs, "0,1\n1,0", [[0, 1], [1, 0]]),
        (costs, "0,1,2\n1,0,1\n2,1,0", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        (costs, "a,b,c\n0,1,2\n1,0,1\n2,1,0", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        (costs, "0,1,2\n0.5,1.5,2.5\n0.1,0.2,0.3", [[0.5, 1.5, 2.5], [0.1, 0.2, 0.3]]),
        (costs, "from/to,1,2\n1,5,6\n2,7,8", [[5, 6], [7, 8]]),
        (costs, "source,1,2,3\nA,5,6,7\nB,7,8,9", [[5, 6, 7], [7, 8, 9]]),
        (costs, ",0.5,1.5\n0.5,0,1\n1.5,1,0", [[0, 1], [1, 0]]),
        (costs, "v 1 2\nw 3 4", [[1, 2], [3, 4]]),
        (costs, "2 3\n1 2 4\n4 5 6", [[1, 2, 4], [4, 5, 6]]),
        (costs, "[[1, 2], [3, 5]]", [[1, 2], [3, 5]]),
        (costs, "a,b,note\n$1.50,(2),ok\n3-,4,ok", [[1.5, -2], [-3, 4]]),
        (costs, "| | A | B |\n|---|---|---|\n| a | 1 | 2 |\n| b | 3 | 4 |", [[1, 2], [3, 4]]),
        (costs, saved(np.savez, r=[1], c=[1], cost=[[3]]), [[3]]),
        (points, "3\n1 2 3\n4 5 6\n7 8 9\n1\n0 0 1", [[1, 2, 3], [4, 5, 6], [7, 8, 9], [0, 0, 1]]),
        (points, "x y\n1 2 # corner\n3 4\nx y\n5 7\nEnd of the file", [[1, 2], [3, 4], [5, 7]]),
        (points, "1,125;2,250\n3,375;4,500\n5,625;7,750", [[1.125, 2.25], [3.375, 4.5], [5.625, 7.75]]),
        (points, "x,y,note\n1,2,corner\n3,4\n5,7", [[1, 2], [3, 4], [5, 7]]),
        (points, "name,x,y\na,1,2\nb,,\nc,3,4\nd,5,7", [[1, 2], [3, 4], [5, 7]]),
        (points, "(1, 2)\n(3, 4)\n(5, 7)", [[1, 2], [3, 4], [5, 7]]),
        (points, "0 1 2\n3 4 5\n6 7 9", [[0, 1, 2], [3, 4, 5], [6, 7, 9]]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_layouts(read, data, expected):
    assert read(encoded(data)).tolist() == expected


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (weights, "1,5\n2,7\n4,1", '"1,5" on line 1 could be .* add a header'),
        (weights, "a\t1,250\nb\t900", '"1,250" on line 1 could be 1.25 or 1250'),
        (weights, "a;1.250\nb;900", '"1.250" on line 1 could be 1.25 or 1250'),
        (weights, "0.5\nabc\n0.5", '"abc" on line 2'),
        (weights, "0.5\n0.5\nabc", '"abc" on line 3'),
        (weights, "0.2x\n0.5\n0.5", '"0.2x" on line 1'),
        (weights, "#DIV/0!\n0.5\n0.5", '"#DIV/0!" on line 1'),
        (weights, "about 0.2,0.5,0.5", '"about 0.2" on line 1'),
        (weights, "0.5,abc,0.5", '"abc" on line 1, column 2'),
        (weights, "a,1\nb,\nc,2", "line 2, column 2, is empty"),
        (weights, "name,w\na,\nb,1\nc,2", "line 2, column 2, is empty"),
        (weights, "name,w\na,oops\nb,1\nc,2", '"oops" on line 2'),
        (weights, "1\n-2\n3", "weight 2 is -2"),
        (weights, "5 2\n3 4\n1 1", "3 rows and 2 columns"),
        (costs, "1 2\n3 nan\n5 6", 'line 2, column 2, is "nan"'),
        (costs, "1 2\n3 10²\n5 6", '"10²" on line 2'),
        (costs, "1,2,3\n4,5\n6,7,8", "line 2 .* has 2 values where the others have 3"),
        (costs, "1,2\n4,5,6\n6,7,8\n1,1,1", "line 1 .* has 2 values where the others have 3"),
        (costs, "a,1,2\nb,4,5,6\nc,6,7,8\nd,1,1,1", "line 1 .* has 3 values where the others have 4"),
        (costs, "1.5;2\n3;4,5", '"4,5" on line 2.* one decimal mark'),
        (costs, "plant,a,b,c\n1,5,6,7\n2,5,6,7\n3,1,1,1", '"plant" counts up .* labels or costs'),
        (points, "1,2,3\n4,5,6\n7,8,9,1\n0,0,0", "line 3 .* has 4 values"),
        (points, "1 2 3\n4 5 6\n7 8 9\n1 2", "line 4 .* truncated"),
        (points, "1,2.O,3\n4,5,6\n7,8,9\n0,0,0", '"2.O" on line 1'),
        (points, "x,y,z\n1,5,2,5,3,5\n4,5,6,5,7,5\n1,1,2,2,3,3", "3 names but line 2 has 6 values"),
        (points, "1.5m,2,3\n4.5m,5,6\n7.5m,8,9", '"1.5m" on line 1'),
        (points, "1 2 3\nsecond scan\n4 5 6\n7 8 9", "line 2 .* interrupts"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_doubt_names_the_line_and_the_value(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text.encode())


@pytest.mark.parametrize("text", ['""\n1\n2\n', "\n1\n2\n", '1\n2\n""\n', "1\r\n2\r\n\r\n", ",1,2\n", "1;2;\n"])
def test_an_empty_first_or_last_weight_is_not_skipped_in_silence(text):
    marginal = read_marginal(text.encode())
    assert marginal.values.tolist() == [1, 2]
    assert "write 0 for an empty bin" in marginal.notes[0]


@pytest.mark.parametrize("data", [b"# weights\n\n1\n2\n", b"sep=;\n1\n2\n", b"1,2\n"])
def test_a_whole_marginal_has_no_note(data):
    assert read_marginal(data).notes == ()


def test_assumptions_are_said():
    notes = read_cost(b"Freight\n;A;B\na;1,5;2\nb;3;4\nTotal;4,5;6\n").notes
    assert notes == (
        'Skipped line 1 ("Freight") above the table.',
        "Commas were read as decimal marks.",
        "Skipped the total on line 5.",
    )
    assert "1 line without a value" in read_marginal(b'weight\n0.5\n""\n0.5').notes[0]
    assert 'column "oops"' in read_marginal(b"oops\n0.5\n0.5").notes[0]
    assert "was read as data" in read_cost(b"0,1,2\n1,0,1").notes[0]


@pytest.mark.parametrize(("separator", "mark", "label"), [(" ", ".", ""), (";", ",", ""), (",", ".", "P.1,")])
def test_long_files_are_checked_to_the_end(separator, mark, label):
    values = np.random.default_rng(0).normal(size=(9_000, 3))
    text = lines(values.tolist(), separator, label).replace(".", mark)
    np.testing.assert_array_equal(points(text.encode()), values)
    with pytest.raises(InputError, match='"oops" on line 9002'):
        points((text + "\n" + lines([[1, "oops", 3]], separator, label)).encode())
    with pytest.raises(InputError, match=r"line 9001.* \"nan\""):
        costs((text + lines([[1, "nan", 3]], separator, label)).encode())


def test_problem_files():
    arrays = {"r": [1, 2], "c": [[4], [1]], "cost": [[0, 1], [1, 0]]}
    assert read_problem(saved(np.savez, **arrays, mass=2)).mass == 2
    assert read_problem(saved(np.savez_compressed, **arrays, alpha=[0.5])).mass == 1.5
    assert read_problem(saved(np.savez, **arrays, mass=2), alpha=1).mass == 3
    for data, cause in [
        (saved(np.savez, **arrays), "neither mass nor alpha"),
        (saved(np.savez, **arrays, mass=9), "mass is 9"),
        (saved(np.savez, r=[1], M=[[1]]), "lacks c, cost"),
        (b"1,2,3", "not an NPZ"),
    ]:
        with pytest.raises(InputError, match=f"^p.npz: .*{cause}"):
            read_problem(data, name="p.npz")
