import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import codes


def table(times, header="year"):
    return f"{header};catch;effort\n" + "".join(f"{time};1;2\n" for time in times)


@pytest.mark.parametrize(
    "times",
    [
        ["1999-00", "2000-01", "2001-02"],
        ["1999/2000", "2000/2001", "2001/2002"],
        ["1999–'00", "2000–'01", "2001–'02"],
        ["99/00", "00/01", "01/02"],
        ["1999-12-31", "2000-12-31 00:00:00", "2001-12-31T00:00:00Z"],
        ["01/07/1999", "01/07/2000", "01/07/2001"],
        ["1 Jan 1999", "Jan 1, 2000", "01-Jan-01"],
        ["1999.0", "2,000", "2.001"],
        ["FY1999 (p)", "2000*", "2001"],
        ["1999.5", "2000.5", "2001.5"],
        ["19990101", "20000101", "20010101"],
    ],
)
def test_years_in_their_usual_forms(read, times):
    result = read(table(times))
    assert result.tables["rows"][["year", "catch"]].values.tolist() == [[1999, 1], [2000, 1], [2001, 1]]
    assert not result.warnings


def test_years_may_count_from_one_or_be_a_spreadsheets_day_numbers(read):
    assert read(table([3, 1, 2])).tables["rows"].year.tolist() == [1, 2, 3]
    assert read("Year,1,2,3\nCatch,5,6,7\n").tables["rows"].values.tolist() == [[1, 5], [2, 6], [3, 7]]
    result = read(table([36526, 36892]))
    assert result.tables["rows"].year.tolist() == [2000, 2001] and codes(result) == {"guessed-dates"}


@pytest.mark.parametrize("slip", ["2O02", "202", "20002", "2202", "2002-2005", "2002-02-30", "2002.3"])
def test_a_slip_in_a_year_is_refused(refusal, slip):
    assert "line 4, column 'year'" in refusal(table([2000, 2001, slip, 2003]))


@pytest.mark.parametrize(
    "form",
    [
        "{y}-{m:02}",
        "{m}/{y}",
        "01/{m:02}/{y}",
        "{m}/1/{y}",
        "{y}-{m:02}-15",
        "{y}M{m:02}",
        "{y}{m:02}",
        "{name} {y}",
    ],
)
def test_months_are_summed(read, form):
    names = [
        "Jan",
        "Februari",
        "mars",
        "avril",
        "Mei",
        "junio",
        "July",
        "Agustus",
        "Sept",
        "Okt",
        "Nov",
        "Dez",
    ]
    result = read(
        table([form.format(y=y, m=m, name=names[m - 1]) for y in (2000, 2001) for m in range(1, 13)], "date")
    )
    assert result.tables["rows"].values.tolist() == [[2000, 12, 24, 0.5], [2001, 12, 24, 0.5]]
    assert not result.warnings


@pytest.mark.parametrize(
    "text",
    [
        table([f"{y}Q{q}" for y in (2000, 2001) for q in (1, 2, 3, 4)], "quarter"),
        table([f"{y}-{m:02}-01" for y in (2000, 2001) for m in (1, 4, 7, 10)]),
        table(
            [f"{y if q == 'I' else ''};{q}" for y in (2000, 2001) for q in ("I", "II", "III", "IV")],
            "tahun;triwulan",
        ),
        "year,quarter,catch\n"
        + "".join(f"{y},{q},1\n" for y in (2000, 2001) for q in (1, 2, 3, 4))
        + "2001,Total,4\n",
        "Year,Q1,Q2,Q3,Q4,Total\n2000,1,1,1,1,4\n2001,1,1,1,1,4\nTotal,2,2,2,2,8\n",
    ],
)
def test_quarters_are_summed(read, text):
    result = read(text)
    assert result.tables["rows"][["year", "catch"]].values.tolist() == [[2000, 4], [2001, 4]]
    assert "incomplete-year" not in codes(result)


def test_an_incomplete_year_is_named(read):
    result = read(table([f"{y};{m}" for y in (2000, 2001) for m in range(1, 13)][:-3], "year;month"))
    assert result.tables["rows"].catch.tolist() == [12, 9]
    assert codes(result) == {"incomplete-year"} and "for 2001," in result.warnings[0].message


def test_a_month_without_effort_does_not_inflate_cpue(series):
    text = table([f"{y};{m}" for y in (2000, 2001) for m in range(1, 13)], "year;month").replace(
        "2001;5;1;2", "2001;5;1;"
    )
    found = series(text)
    assert_array_equal([found.catch, found.effort], [[12, 12], [24, np.nan]])


def test_repeated_periods_are_never_summed(refusal):
    assert "2000, month 2, is on lines 3 and 4" in refusal(
        table(["2000;1", "2000;2", "2000;2", "2000;3"], "year;month")
    )
    assert "2001 is on lines 3 and 4" in refusal(
        table(["2000-01-01", "2001-01-01", "2001-06-01", "2002-01-01"])
    )


def test_the_order_of_day_and_month_is_shown_or_asked(read):
    assert read(table(["01/02/2020", "03/13/2020"], "date"), "records").tables["rows"].month.tolist() == [
        1,
        3,
    ]
    text = table(["01/02/2020", "03/04/2020"], "date")
    guessed, told = read(text, "records"), read(text, "records", day_first=False)
    assert guessed.tables["rows"].month.tolist() == [2, 4] and codes(guessed) == {"ambiguous-date"}
    assert told.tables["rows"].month.tolist() == [1, 3] and not told.warnings


@pytest.mark.parametrize(
    "last",
    [
        "2001*",
        "*2001",
        "2001 (Jan-Jun)",
        "2001 Jan-Jun",
        "Jan-Jun 2001",
        "2001 Jan-Mar",
        "2001 (6 months)",
        "2001 to 30 June",
        "2001 H1",
        "2001p",
        "2001 provisional",
        "30/06/2001",
        "2001/02*",
    ],
)
def test_a_marked_last_year_is_incomplete(read, series, last):
    text = table(["1998", "1999*", "2000", last])
    assert series(text).incomplete == (2001,) and series(text).catch.tolist() == [1, 1, 1, 1]
    assert f"'{last}'" in read(text).warnings[-1].cause


def test_an_earlier_year_is_incomplete_only_if_it_names_its_months(series):
    assert series(table(["1998 (Jul-Dec)", "1999 (revised)", "2000", "2001"])).incomplete == (1998,)
    assert not series(table(f"{year} (Apr-Mar)" for year in range(1998, 2002))).incomplete
    assert series("year,1998,1999,2000,2001*\ncatch,5,6,7,3\n").incomplete == (2001,)
