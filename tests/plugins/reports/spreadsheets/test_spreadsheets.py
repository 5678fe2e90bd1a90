import csv
import io

import numpy as np
import openpyxl
import pandas as pd

from fishkit import Caveat, Result
from fishkit_plugins.reports.spreadsheets import csv_files, workbook

TABLE = pd.DataFrame(
    {
        "year": pd.array([2000, None], dtype="Int64"),
        "catch": [-1 / 3, np.inf],
        "name": pd.Categorical(["ചാള, 'a'\nb", None]),
        "passed": [True, False],
    },
    index=[7, 7],
)
FORMULAS = [
    "=1+1",
    "+1",
    "-1+1",
    "@SUM(A1)",
    " =1",
    "\t1",
    "{=1}",
    "http://example.invalid",
    "<r><t>x</t></r>",
]


def book_of(files):
    return openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_csv_keeps_every_digit_and_leaves_gaps_empty(run_of, files_of):
    data = files_of(run_of(fit_a=Result(tables={"t": TABLE})), "csv")["tables/fit.a.t.csv"]
    assert data.startswith(b"\xef\xbb\xbf")
    assert rows_of(data) == [list(TABLE), ["2000", repr(-1 / 3), "ചാള, 'a'\nb", "True"], ["", "", "", "False"]]


def test_the_workbook_holds_values_warnings_and_tables_by_type(run_of, files_of):
    result = Result({"msy": 2.5}, {"t": TABLE}, [Caveat("few", "Too few.")])
    book = book_of(files_of(run_of(fit_a=result), "workbook"))
    assert {sheet.title: list(sheet.values)[1:] for sheet in book} == {
        "Contents": [("fit.a.t", "fit.a", "t", 2, "tables/fit.a.t.csv", None)],
        "Values": [("fit.a", "msy", 2.5)],
        "Warnings": [("fit.a", "few", "Too few.")],
        "fit.a.t": [(2000, -1 / 3, "ചാള, 'a'\nb", True), (None, None, None, False)],
    }


def test_no_text_becomes_a_formula_or_a_link(run_of, files_of):
    run = run_of(a_b=Result(tables={"t": pd.DataFrame({"=A1": FORMULAS})}))
    cells = [row[0] for row in rows_of(files_of(run, "csv")["tables/a.b.t.csv"])]
    assert cells == [f"'{text}" for text in ("=A1", *FORMULAS[:6])] + FORMULAS[6:]
    cells = [cell for (cell,) in book_of(files_of(run, "workbook"))["a.b.t"]]
    assert [cell.value.rstrip() for cell in cells] == ["=A1", *FORMULAS]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_names_that_would_collide_each_get_a_file_and_a_sheet(run_of, files_of):
    names = ["a/b", "a:b", "A_B", "..", "", "'[x]'", "மத்தி" * 50 + "1", "மத்தி" * 50 + "2"]
    run = run_of(a_b=Result(tables={name: pd.DataFrame({"n": [n]}) for n, name in enumerate(names)}))
    files, book = files_of(run, "csv"), book_of(files_of(run, "workbook"))
    assert len({path.casefold() for path in files}) == len(names)
    assert all(path.count("/") == 1 and len(path.encode()) < 255 for path in files)
    for number, (sheet, _, _, _, path, _) in enumerate(list(book["Contents"].values)[1:]):
        assert book[sheet]["A2"].value == int(rows_of(files[path])[1][0]) == number


def test_a_huge_table_is_left_to_its_csv_file_rather_than_cut(run_of, files_of):
    huge = pd.DataFrame(np.zeros((workbook.MOST_CELLS // 4 + 1, 4), dtype=np.int8), columns=list("abcd"))
    [(note,)] = book_of(files_of(run_of(abm_a=Result(tables={"log": huge})), "workbook"))["abm.a.log"].values
    assert f"{len(huge):,} rows" in note
    assert "tables/abm.a.log.csv" in note


def test_the_workbook_takes_the_smallest_tables_until_it_is_full(run_of, files_of, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS_IN_ALL", 10)
    tables = {f"t{rows}": pd.DataFrame({"x": range(rows)}) for rows in (6, 5, 4)}
    book = book_of(files_of(run_of(a_b=Result(tables=tables)), "workbook"))
    assert [book[f"a.b.{name}"].max_row for name in tables] == [1, 6, 5]


def test_a_large_table_is_streamed_and_is_the_same_file(run_of, files_of, monkeypatch):
    run = run_of(a_b=Result(tables={"t": pd.concat([TABLE[1:]] * 5 + [TABLE])}))
    [whole] = files_of(run, "csv").values()
    monkeypatch.setattr(csv_files, "_CELLS_AT_ONCE", 8)
    [pieces] = map(list, files_of(run, "csv").values())
    assert len(pieces) == 5
    assert b"".join(pieces) == whole


def test_the_first_sheet_is_the_answer_with_headings_in_words(crowded, files_of):
    book = book_of(files_of(crowded(1), "workbook"))
    assert book.sheetnames[:4] == ["Answer", "Contents", "Values", "Warnings"]
    rows = [[cell for cell in row if cell is not None] for row in book["Answer"].values if any(row)]
    assert rows[:4] == [
        ["Bream"],
        ["1 March 2010, fishkit 9.9"],
        ["Warning. The catch of 2009 is odd. Check it."],
        ["Catch no more than 1,200 t in 2010."],
    ]
    assert ["MSY (t)", 1500.25] in rows
    assert rows[rows.index(["Catch options"]) + 1] == ["Option", "Catch (t)", "Chance overfished"]
    _, catch, risk = next(row[:3] for row in book["Answer"] if row[0].value == "a")
    assert [(c.value, c.number_format) for c in (catch, risk)] == [(1234.5678, "#,##0"), (0.254, "0%")]


def test_a_tables_own_sheet_keeps_its_names_and_explains_them_in_notes(crowded, files_of):
    header = book_of(files_of(crowded(0), "workbook"))["assess.main.options"][1]
    assert [(cell.value, cell.comment and cell.comment.text) for cell in header] == [
        ("option", None),
        ("catch", "Catch (t)"),
        ("p_overfished", "Chance overfished"),
    ]


def test_users_text_stays_text_in_the_answer(awkward_run, files_of):
    cells = [cell for row in book_of(files_of(awkward_run, "workbook"))["Answer"] for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=1+1")} == {"s"}
