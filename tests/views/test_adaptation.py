import csv
import io
import threading

import numpy as np
import pytest

from potcore import InputError
from potcore.ui.uploads import Input
from potcore.ui.wire import encode
from potcore.views.adaptation.inputs import Digits, OwnTables, read_table
from potcore.views.adaptation.jobs import labels_csv, sweep_frames

SOURCE = "a,b,c,label\n0,0,0,<b>low\n1,0,1,<b>low\n9,9,8,high\n8,9,9,high\n5,5,5,\n"
TARGET = "a,b,c,label\n9,9,9,high\n1,,1,high\n1,1,1,high\n0,1,0,\n8,8,8,high\n"


def from_text(text):
    return read_table(text.encode(), name="table.csv")


def tables(source=SOURCE, target=TARGET):
    return OwnTables(Input(source, from_text), Input(target, from_text), True)


def panels_at(tables, alpha):
    frames = sweep_frames(threading.Event(), tables, alpha)
    return {name: panel for frame in frames if frame.alpha in (None, alpha) for name, panel in frame.panels.items()}


def saved(tables, alpha):
    frames = labels_csv(tables, alpha)
    with pytest.raises(StopIteration) as end:
        while True:
            next(frames)
    return list(csv.reader(io.StringIO(end.value.value.decode())))


def test_labels_are_saved_by_the_targets_own_rows_and_scored_where_it_has_some():
    assert saved(tables(), 1) == [
        ["row", "predicted", "given"],
        ["1", "high", "high"],
        ["3", "<b>low", "high"],
        ["4", "<b>low", ""],
        ["5", "high", "high"],
    ]
    panels = panels_at(tables(), 0.97)
    assert panels["scores"]["title"] == "Scored on 3 labeled target rows"
    assert panels["scores"]["rows"][2][:2] == ["Partial transport, α = 0.97", "66.7%"]
    assert "without a label were left out: 1" in panels["scores"]["note"]
    assert [trace["name"] for trace in panels["curve"]["data"]] == [
        "partial transport",
        "no adaptation",
        "full transport",
    ]
    assert "<b>" not in encode([panels["picture"], panels["classes"]])


def test_a_target_without_labels_gets_them_but_no_accuracy():
    unlabeled = tables(target="a,b,c\n9,9,9\n0,1,0\n")
    assert saved(unlabeled, 1) == [["row", "predicted"], ["1", "high"], ["2", "<b>low"]]
    assert {row[1] for row in panels_at(unlabeled, 1)["scores"]["rows"]} == {"unknown"}


def test_long_tables_are_sampled_for_training_but_labeled_in_full(monkeypatch):
    monkeypatch.setenv("POT_EXPLORER_ADAPTATION_ROWS", "3")
    long = tables(target=TARGET + "0,0,1,\n")
    assert "3 of 4 source rows and 3 of 5 target rows" in panels_at(long, 1)["scores"]["note"]
    assert len(saved(long, 1)) == 1 + 5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (tables(source="a,b,c\n1,2,3\n4,5,7"), "no column that looks like labels"),
        (tables(target="a,b\n1,2\n4,5"), "target lacks c"),
        (Digits((), 0), "no digits"),
    ],
)
def test_bad_tables_name_their_cause(given, message):
    with pytest.raises(InputError, match=message):
        given.rows()


def test_the_python_shown_gives_the_digits_on_screen():
    digits, names = Digits((3, 7), 10), {}
    exec(digits.code(), names)
    np.testing.assert_array_equal(names["target"], digits.rows().target)
    assert set(digits.rows().truth) == {"3", "7"}
