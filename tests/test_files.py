import csv

import pytest

from stackbudget.files import atomic, write_csv


def test_formulas_get_an_apostrophe_and_numbers_do_not(tmp_path):
    formulas = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "-"]
    plain = ["-5", "+5", "-.5", "-1.5e-3", "a=b", "007"]
    write_csv(tmp_path / "t.csv", ["a"], [formulas, plain, [-0.1, None, float("nan")]])
    with (tmp_path / "t.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    guarded = ["'" + text.replace("\r", "\n") for text in formulas]
    assert rows == [["a"], guarded, plain, ["-0.1", "", ""]]


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
