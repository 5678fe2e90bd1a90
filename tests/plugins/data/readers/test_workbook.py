import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from support import codes

ROWS = [
    [None] * 4,
    [None, "Threadfin bream", None, None],
    [None, "Year", "Catch (t)", "Effort"],
    [None, datetime.datetime(2000, 1, 1), 1.234, "1.182"],
    [None, datetime.datetime(2001, 1, 1), "141,5", 666],
    [None, "Total", 142.734, 1848],
]
EXPECTED = [[2000, 1.234, 1182], [2001, 141.5, 666]]


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows, dtype=object).to_excel(writer, sheet_name=name, header=False, index=False)
    return path


def numbers(result):
    return result.tables["rows"].values[:, :3].tolist()


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_dates_for_years_and_numbers_stored_as_text(read, tmp_path, suffix):
    file = workbook(tmp_path / f"book.{suffix}", Data=ROWS)
    assert numbers(read(file)) == EXPECTED
    assert numbers(read(file.read_bytes())) == EXPECTED


def test_the_old_excel_format(read):
    assert numbers(read(Path(__file__).with_name("old_excel.xls"))) == EXPECTED


def test_a_sheet_is_found_chosen_or_asked_for(read, refusal, tmp_path):
    file = workbook(tmp_path / "one.xlsx", About=[["Read me"]], Data=ROWS)
    assert numbers(read(file)) == EXPECTED and "guessed-sheet" in codes(read(file))
    file = workbook(tmp_path / "two.xlsx", North=[["year", "catch"], [2000, 1]], South=ROWS)
    assert "'North' and 'South' could each be the data" in refusal(file)
    assert numbers(read(file, sheet="south")) == numbers(read(file, sheet=2)) == EXPECTED
    assert "Did you mean 'South'?" in refusal(file, sheet="Suoth")
    assert "count from 1" in refusal(file, sheet=0)


def test_a_fault_has_the_sheets_row_number(refusal, tmp_path):
    file = workbook(tmp_path / "book.xlsx", Data=[*ROWS[:5], [None, 2002, datetime.date(2020, 5, 1), 1]])
    assert "line 6, column 'Catch (t)': '2020-05-01' is not a number" in refusal(file)


def test_a_cut_workbook_and_a_vast_one_are_refused(refusal, tmp_path):
    assert "cut short" in refusal(workbook(tmp_path / "book.xlsx", Data=ROWS).read_bytes()[:-500])
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ200000"] = "year", "stray"
    book.save(tmp_path / "vast.xlsx")
    assert "stray cells" in refusal(tmp_path / "vast.xlsx")
