import pytest

ROWS = "2000,10,1,20,2\n2001,30,3,40,4\n"


@pytest.mark.parametrize(
    "header",
    [
        ",Line,,Net,\nyear,Catch,Effort,Catch,Effort",
        "Year,Line,,Net,\n,Catch,Effort,Catch,Effort",
        ",Line,Line,Net,Net\nYear,Catch,Effort,Catch,Effort\n,t,days,t,sets",
        "Year,Line,,Net,\n,Catch,Effort,Catch,Effort\n,(t),(days),(t),(sets)",
    ],
)
def test_groups_tell_repeated_names_apart(series, header):
    found = series(f"{header}\n{ROWS}", columns={"catch": "catch net"})
    assert [found.catch.tolist(), found.effort.tolist()] == [[20, 40], [2, 4]]


def test_columns_with_one_header_can_be_named_by_their_order(series):
    assert series("year,catch,catch\n2000,1,2\n", columns={"catch": "catch #2"}).catch.tolist() == [2]


@pytest.mark.parametrize(
    "below",
    [
        ",Value of what was landed,Time at sea\n,tonnes,days",
        "yyyy,tonnes,days\nCalendar year,Landed weight,Time at sea\nnumeric,numeric,numeric",
    ],
)
def test_descriptions_are_left_out_and_units_kept(series, below):
    found = series(f"Year,Catch,Effort\n{below}\n2000,1,2\n")
    assert found.catch.tolist() == [1] and found.units == {"catch": "tonnes", "effort": "days"}


def test_years_may_span_their_quarters(records):
    frame = records(",2019,,,,2020,,,\nspecies,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\ncod,1,2,3,4,5,6,7,8\n")
    assert frame[["year", "quarter", "catch"]].values.tolist()[3:5] == [[2019, 4, 4], [2020, 1, 5]]


@pytest.mark.parametrize(
    ("header", "years"),
    [
        (",Yr1,Yr2,Yr3", [1, 2, 3]),
        ("Item,Tahun 1,Tahun 2,Tahun 3", [1, 2, 3]),
        (",2018,2019,2020 provisional", [2018, 2019, 2020]),
    ],
)
def test_years_across_the_top_may_be_numbered_or_noted(series, header, years):
    found = series(f"{header}\nCatch,5,6,7\nEffort,1,2,3\n")
    assert (found.years.tolist(), found.catch.tolist()) == (years, [5, 6, 7])


def test_numbered_months_beside_species_are_months(records):
    frame = records(f"Species,{','.join(map(str, range(1, 13)))},Year\ncod,{'5,' * 11}9,2019\n")
    assert frame[["year", "month", "catch"]].values.tolist()[-1] == [2019, 12, 9]


def test_a_unit_may_hold_a_number(series):
    assert series("year,catch,index\n,1000 t,n per 100 hooks\n2001,3,4\n").units["catch"] == "1000 t"


def test_a_stray_cell_beside_the_table_is_left_out(read):
    result = read("year,catch,effort\n2000,1,2,,,99\n2001,3,4\n,,,,,5\n")
    assert result.tables["rows"].catch.tolist() == [1, 3] and "2 stray cells" in result.summary[-1]
