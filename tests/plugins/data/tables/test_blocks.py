"""Several tables, and notes, on one sheet."""

from itertools import zip_longest

import pytest

import fishkit
from support import codes

YEARS = range(2001, 2009)
COD = ["Year,Catch,CPUE", *(f"{y},{y - 1900},{2020 - y}" for y in YEARS)]
LING = ["Year,Catch,CPUE", *(f"{y + 1},{y - 1500},{2050 - y}" for y in YEARS)]
COD_CATCH, LING_CATCH = [*range(101, 109)], [*range(501, 509)]


def beside(left, right, gap=",,"):
    blank = "," * max(line.count(",") for line in left)
    padded = [line + blank[line.count(",") :] for line in left]
    return [f"{a or blank}{gap}{b or ''}" for a, b in zip_longest(padded, right)]


def text(lines):
    return "\n".join([*lines, ""])


@pytest.mark.parametrize(
    "lines",
    [
        beside(COD, LING),
        beside(COD, LING, gap=","),
        beside(["Cod", *COD], ["Ling", *LING], gap=",,,"),
        beside(COD, ["", "", "Ling", *LING]),
        [*COD, "", *LING],
        [*COD, *LING],
        ["Cod", *COD, "Total,836,", "Source: the harbour office", "", "Ling", *LING],
        [*COD, "", "Landings,Survey,Year", *(",".join([*row.split(",")[1:], row[:4]]) for row in LING[1:])],
        beside([*COD, "", *LING], ["Remarks", "the catch of 2003 is an estimate"]),
    ],
)
def test_two_stocks_tables_are_never_mixed(read, series, lines):
    with pytest.raises(fishkit.InputError) as refused:
        read(text(lines))
    assert refused.value.mistakes[0].code == "which-table"
    cod, ling = (series(text(lines), table=n) for n in (1, 2))
    assert (cod.catch.tolist(), cod.years[0], len(cod.indices)) == (COD_CATCH, 2001, 1)
    assert (ling.catch.tolist(), ling.years[0], ling.index().values[0]) == (LING_CATCH, 2002, 49)


def test_tables_can_be_run_in_turn_or_summed(read, series):
    lines = text(["Cod", *COD, "", "Ling", *LING])
    assert read(lines, table=[1, 2], by="table").tables["rows"]["table"].unique().tolist() == ["Cod", "Ling"]
    assert series(lines, table=[1, 2], add="table").catch[1] == 102 + 501


@pytest.mark.parametrize(
    "lines",
    [
        beside(COD[:5], [COD[0], *COD[5:]]),
        ["Table 3. Cod", *COD[:5], "", "Table 3 (continued)", COD[0], *COD[5:]],
        [
            "Year,2001,2002,2003,2004",
            "Catch,101,102,103,104",
            "",
            "Year,2005,2006,2007,2008",
            "Catch,105,106,107,108",
        ],
    ],
)
def test_a_table_in_pieces_is_one_table(series, lines):
    assert series(text(lines)).catch.tolist() == COD_CATCH


@pytest.mark.parametrize("arranged", [beside, lambda one, two: [*one, "", *two]])
def test_an_index_in_a_table_of_its_own_keeps_its_own_years(series, arranged):
    catch = [line.rpartition(",")[0] for line in COD]
    found = series(text(arranged(catch, ["Year,Survey", "2003,9", "2005,7", "2008,4"])))
    assert found.catch.tolist() == COD_CATCH and found.years[found.index().observed].tolist() == [
        2003,
        2005,
        2008,
    ]


@pytest.mark.parametrize(
    "notes",
    [
        ["Catch", "in tonnes", "", "checked"],
        ["Mean catch,104.5", "Mean CPUE,15.5"],
        ["", "MSY", "120"],
        ["Year,Event", "1998,catch limit", "2004,new survey", "2006,closure"],
    ],
)
def test_notes_beside_a_table_are_left_out(read, notes):
    for lines in (beside(COD, notes), beside(notes, COD)):
        result = read(text(lines))
        assert result.tables["rows"].equals(read(text(COD)).tables["rows"])
        assert codes(result) == {"cells-left-out"}


def test_a_blank_column_within_a_table_does_not_cut_it(series):
    catch = [line.rpartition(",")[0] for line in COD]
    found = series(text(beside(catch, ["Survey", "", "", "", "", "", "9", "7", "4"])))
    assert found.years[found.index().observed].tolist() == [2006, 2007, 2008]


def test_the_index_of_another_catch_is_not_fitted(series):
    rows = [f"{cod},,{ling[5:]}" for cod, ling in zip(COD[1:], LING[1:], strict=True)]
    for header, catch in (
        ("Year,Catch,CPUE,,Catch,CPUE", "Catch #2"),
        ("Year,Cod catch,Cod CPUE,,Ling catch,Ling CPUE", "Ling catch"),
    ):
        found = series(text([header, *rows]), columns={"catch": catch})
        assert [index.values[0] for index in found.indices] == [49]


def test_a_table_for_each_year_takes_its_year_from_its_title(series):
    blocks = [
        [f"Landings in {year}", "Month,Catch", *(f"{m},{year - 2000}" for m in range(1, 13)), ""]
        for year in (2001, 2002)
    ]
    assert series(text([*blocks[0], *blocks[1]])).catch.tolist() == [12, 24]


def test_titles_say_what_tables_with_years_across_the_top_hold(series):
    header = "Port,2001,2002,2003"
    lines = [
        "Catch (t)",
        header,
        "Ash,5,6,7",
        "Elm,1,2,4",
        "",
        "Fishing effort by port",
        header,
        "Ash,20,30,40",
        "Elm,9,8,7",
    ]
    found = series(text(lines), add="Port")
    assert (found.catch.tolist(), found.effort.tolist()) == ([6, 8, 11], [29, 38, 47])
