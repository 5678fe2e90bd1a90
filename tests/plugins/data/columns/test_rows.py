"""Rows that are skipped or left out, and files that are stacked."""

import pytest

from support import codes

MONTHS = "month,catch,effort\n" + "".join(f"{month},{{0}},2\n" for month in range(1, 13))


@pytest.fixture
def files(tmp_path):
    def files(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return [tmp_path / f"{name}.csv" for name in texts]

    return files


def test_lines_can_be_skipped(series, refusal):
    text = "year,catch\n1,2\nyear,catch,effort\n2000,1,2\n,9,9\n2001,3,4\n"
    assert "line 5" in refusal(text, skip=2)
    assert series(text, skip=[1, 2, 5]).catch.tolist() == [1, 3]
    long = "year,catch\n" + "".join(f"{year},1\n" for year in range(1600, 2000)) + "x,1"
    assert len(series(long, skip=[402])) == 400


@pytest.mark.parametrize("row", ["b,2001,1,250,3\n", "b,2001,#REF!,3\n", "b,20O1,1,3\n", "b,2001,1"])
def test_a_row_that_is_left_out_cannot_refuse_the_file(series, refusal, row):
    text = "stock,year,catch,effort\na,2000,1,2\na,2001,1,2\nb,2000,1,2\n" + row
    assert len(series(text, where={"stock": "a"})) == 2
    assert "line 5" in refusal(text, where={"stock": "b"})
    if "20O1" not in row:
        assert len(series(text, where={"stock": "b"}, years=[2000, 2000])) == 1


@pytest.mark.parametrize("row", ["2002,1,250,north\n", "2002,1,#REF!\n"])
def test_a_row_whose_label_is_damaged_is_not_taken_for_another_stocks(refusal, row):
    assert "line 4" in refusal(
        "year,catch,stock\n2000,1,north\n2001,1,north\n" + row, where={"stock": "north"}
    )


def test_columns_are_judged_by_the_rows_that_are_wanted(series):
    text = "stock,year,Bream landings\na,2000,1\na,2001,2\n" + "".join(
        f"b,{2000 + i},secret\n" for i in range(9)
    )
    assert series(text, where={"stock": "a"}).catch.tolist() == [1, 2]


def test_files_of_one_year_each_are_stacked(files, read, series, refusal):
    named = files(port_2019=MONTHS.format(1), port_2020=MONTHS.format(2))
    assert codes(read(named)) == {"guessed-year"} and series(named).catch.tolist() == [12, 24]
    plain = files(a=MONTHS.format(1), b=MONTHS.format(2).replace("month,catch", "Month,CATCH"))
    assert "year = [2020, 2021]" in refusal(plain)
    assert series(plain, year=[2005, 2004]).catch.tolist() == [24, 12]
    assert "one year for each file" in refusal(plain, year=2005)
    assert "b.csv, line 2, column 'catch'" in refusal(
        files(a=MONTHS.format(1), b=MONTHS.format("x")), year=[1, 2]
    )


def test_files_with_their_own_years_are_stacked_too(files, series, records, read, refusal):
    both = files(a="stock,year,catch\nx,2000,1\ny,2000,2\n", b="year,stock,catch\n2001,x,3\n")
    assert records(both).catch.tolist() == [1, 2, 3] and series(
        both, where={"stock": "x"}
    ).catch.tolist() == [1, 3]
    assert read(both, by="stock").tables["rows"].catch.tolist() == [1, 3, 2]
    assert "has its own years" in refusal(both, year=[2000, 2001])
    assert "different columns" in refusal(
        files(a="year,catch\n2000,1\n", c="year,effort\n2000,1\n"), "records"
    )


@pytest.mark.parametrize("mark", [",", " "])
def test_a_file_that_is_too_wide_is_refused_before_it_is_searched(refusal, monkeypatch, mark):
    monkeypatch.setattr("fishkit_plugins.data.tables.header_row.top_rows", None)
    monkeypatch.setattr("fishkit_plugins.data.readers.text.split_aligned", None)
    assert "100,000 columns" in refusal("".join(mark.join([cell] * 100_000) + "\n" for cell in "x123"))
