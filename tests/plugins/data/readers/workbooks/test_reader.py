import datetime
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from numpy.testing import assert_array_equal
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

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


TRIPS = [
    ["vessel", "year", "area", "catch"],
    ["Alba", 2000, 7, 5],
    [None, None, None, 6],
    ["Brisa", 2001, 8, 9],
]


def test_merged_labels_are_of_each_row_and_a_merged_catch_counts_once(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [[], ["Port log"], *TRIPS, [None, 2001, 8, None]]:
        book.active.append([None, *row])
    for cells in ("B2:E2", "B4:B5", "C4:C5", "D4:D5", "B6:B7", "E6:E7"):
        book.active.merge_cells(cells)
    book.active["AZ90000"] = 3
    book.save(tmp_path / "log.xlsx")
    result = read(tmp_path / "log.xlsx", "records")
    assert result.tables["rows"].fillna(-1).values.tolist() == [
        [2000, "Alba", 7, 5],
        [2000, "Alba", 7, 6],
        [2001, "Brisa", 8, 9],
        [2001, "Brisa", 8, -1],
    ]
    assert {"merged-numbers", "cells-left-out"} <= codes(result)


def test_rows_far_down_are_data_and_keep_their_numbers(series, refusal, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["year", "catch", "note"])
    book.active.append([2000, 1, "=NOW()"])
    book.active["A900000"], book.active["B900000"], book.active["XFD2"] = 2001, 2, 5
    book.save(tmp_path / "far.xlsx")
    assert series(tmp_path / "far.xlsx").catch.tolist() == [1, 2]
    book.active["B900000"] = "#NAME?"
    book.save(tmp_path / "far.xlsx")
    assert "line 900000, column 'catch': '#NAME?'" in refusal(tmp_path / "far.xlsx")


def test_a_formula_with_a_saved_value_is_that_value(series, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "saved.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "catch", "effort"])
        for row, effort in enumerate([4, "#N/A", "#DIV/0!"], 1):
            sheet.write_row(row, 0, [1999 + row, 2])
            sheet.write_formula(row, 2, "=B2*2", value=effort)
    assert_array_equal(series(tmp_path / "saved.xlsx").effort, [4, np.nan, np.nan])


def opendocument(path, *rows):
    """Each cell is a value, or the attributes of one."""
    book, table = OpenDocumentSpreadsheet(), Table(name="Data")
    for cells in rows:
        table.addElement(row := TableRow(**({"numberrowsrepeated": cells} if isinstance(cells, int) else {})))
        for cell in [{}] if isinstance(cells, int) else cells:
            keys = dict(cell) if isinstance(cell, dict) else {"text": cell}
            if isinstance(text := keys.pop("text", None), int):
                keys |= {"valuetype": "float", "value": text}
            row.addElement(made := TableCell(**keys))
            if text is not None:
                made.addElement(P(text=str(text)))
    book.spreadsheet.addElement(table)
    book.save(path)
    return path


def test_opendocument_has_the_same_troubles(records, refusal, tmp_path):
    top = ["vessel", "year", "catch"], [{"text": "Alba", "numberrowsspanned": 2}, 2000, 5]
    stray = 1_000_000, [{"numbercolumnsrepeated": 1000}, "x"]
    frame = records(opendocument(tmp_path / "a.ods", *top, [{}, 2001, 6], *stray))
    assert frame.values.tolist() == [[2000, "Alba", 5], [2001, "Alba", 6]]
    unsaved = opendocument(tmp_path / "b.ods", *top, [{}, 2001, {"formula": "of:=[.C2]"}])
    assert "no saved value in C3" in refusal(unsaved, "records")


def test_dates_of_the_1904_system_beside_excels_own_extension(records, tmp_path):
    with xlsxwriter.Workbook(
        plain := tmp_path / "plain.xlsx", {"date_1904": True, "default_date_format": "yyyy-mm-dd"}
    ) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(
            [["date", "catch"], [datetime.date(2019, 3, 9), 5], [datetime.date(2020, 7, 1), 6]]
        ):
            sheet.write_row(row, 0, cells)
    extension = (
        b'<extLst><ext uri="{140A7094-0E35-4892-8432-C4D2E57EDEB5}" '
        b'xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main">'
        b'<x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
    )
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(file := tmp_path / "mac.xlsx", "w") as new:
        assert b'date1904="1"' in old.read("xl/workbook.xml")
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</workbook>", extension))
    assert records(file)["date"].tolist() == ["2019-03-09", "2020-07-01"]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_hidden_rows_are_read_with_a_notice(read, tmp_path, suffix):
    file = workbook(tmp_path / f"plain.{suffix}", Data=[["year", "catch"], [2000, 5], [2001, 6], [2002, 7]])
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(hiding := tmp_path / f"hiding.{suffix}", "w") as new:
        for name in old.namelist():
            rows = old.read(name).replace(b'<row r="3"', b'<row r="3" hidden="1"').split(b"<table:table-row")
            rows[3:4] = [b' table:visibility="filter"' + row for row in rows[3:4]]
            new.writestr(name, b"<table:table-row".join(rows))
    result = read(hiding)
    (notice,) = result.warnings
    assert result.tables["rows"]["catch"].tolist() == [5, 6, 7] and not read(file).warnings
    assert (notice.code, [*notice.question.choices.values()]) == ("hidden-rows", [{"data.it.skip": [3]}])
