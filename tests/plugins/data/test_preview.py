"""What a program can show of a file: the role of each column, and the cells even when they are refused."""

import pytest
import xlsxwriter

import fishkit

TABLE = "Bream\nAño,Tangkapan (t),Upaya,Harga,Notes\n2001,10,5,3,\n2002,12,6,4,storm\n2003,11,7,5,\n"


def roles(result):
    return dict(result.tables["columns"][["column", "role"]].to_numpy())


def test_every_column_is_named_as_the_user_wrote_it(read):
    result = read(TABLE)
    assert roles(result) == {
        "Año": "year",
        "Tangkapan (t)": "catch",
        "Upaya": "effort",
        "Harga": "unused",
        "Notes": "unused",
    }
    assert result.summary[1] == (
        "Used 'Año' as the year, 'Tangkapan (t)' as the catch and 'Upaya' as the effort. "
        "Left out the columns 'Harga' and 'Notes'."
    )


def test_periods_across_the_top_hold_the_catch(read):
    result = read("Site,Year,Q1,Q2,Q3,Q4,Sum\nA,2001,1,2,3,4,10\nB,2001,1,2,3,5,11\n", where={"site": "A"})
    quarters = dict.fromkeys(["Q1", "Q2", "Q3", "Q4"], "catch")
    assert roles(result) == {"Site": "where", "Year": "year", **quarters, "Sum": "unused"}


def test_a_refused_file_still_shows_the_cell_that_the_mistake_points_at(read):
    table = TABLE.replace("12,", "l2,")
    with pytest.raises(fishkit.InputError) as refused:
        read(table)
    (mistake,) = refused.value.mistakes
    assert (mistake.code, mistake.cause) == ("not-a-number", "'l2' is not a number.")
    result = read(table, preview=4)
    cells = result.tables["cells"].set_index("line")
    column = int(result.tables["columns"].set_index("column")["position"][mistake.columns[0]]) + 1
    assert len(cells) == 4 and cells.loc[mistake.line, str(column)] == "l2"
    assert roles(result) == roles(read(TABLE))
    mended = read(table, corrections=[{"line": mistake.line, "column": column, "value": "12"}])
    assert mended.tables["rows"].equals(read(TABLE).tables["rows"])
    assert "'l2' on line 4 as '12'" in mended.warnings[0].message


def test_a_cell_far_down_is_corrected_too(records, refusal):
    table = "year,vessel,catch\n" + "".join(f"2001,A,{n}.5\n" for n in range(900))
    assert records(table, corrections=[{"line": 800, "column": 3, "value": "7"}]).loc[800, "catch"] == 7
    assert "no cell on line 902" in refusal(table, corrections=[{"line": 902, "column": 3, "value": 1}])


def test_a_file_with_no_header_shows_every_row(read):
    assert read("2001,57\n2002,63\n", preview=9).tables["cells"].to_numpy().tolist() == [
        [1, "2001", "57"],
        [2, "2002", "63"],
    ]


def test_a_workbook_of_two_tables_shows_its_sheets(read, tmp_path):
    with xlsxwriter.Workbook(file := tmp_path / "two.xlsx") as book:
        for name, catch in (("North", 5), ("South", 7)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["year", "catch"])
            sheet.write_row(1, 0, [2001, catch])
    for keys, shown, catch in (({}, [True, False], "5"), ({"sheet": "South"}, [False, True], "7")):
        tables = read(file, preview=5, **keys).tables
        assert list(tables["sheets"]["sheet"]) == ["North", "South"]
        assert list(tables["sheets"]["shown"]) == shown and list(tables["cells"]["2"]) == ["catch", catch]
