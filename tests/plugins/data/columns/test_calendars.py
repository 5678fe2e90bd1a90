"""Tables whose rows a later step puts in order: split years, dominance calendars and numbered periods."""

import pytest

import fishkit
from support import codes

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
FROM_APRIL = MONTHS[3:] + MONTHS[:3]
APRIL_1990_ON = [(1990 + n // 12, n % 12 + 1) for n in range(3, 27)]
SEASONS = ("1990-91", "1991-92")


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def pairs(frame, *columns):
    return list(frame[list(columns)].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "text",
    [
        table("year,month,state", [(y, m, "A") for y in SEASONS for m in FROM_APRIL]),
        table("year,month,state", [(y * (m == "Apr"), m, "A") for y in SEASONS for m in FROM_APRIL]),
        table(",".join(["Year", *FROM_APRIL]), [(y, *["Sardine"] * 12) for y in SEASONS]),
        table(",".join(["Month", *SEASONS]), [(m, "Sardine", "Prawn") for m in FROM_APRIL]),
        table("year,month,Sardine,Prawn", [(y, m, 1, 2) for y in SEASONS for m in FROM_APRIL]),
    ],
    ids=["long", "merged years", "months across", "years across", "landings"],
)
def test_january_of_a_split_year_is_in_its_second_year(records, text):
    assert sorted(pairs(records(text), "year", "month")) == APRIL_1990_ON


def test_a_chain_over_split_years_counts_the_transitions_that_happened(tmp_path):
    rows = [(y, m, state) for y, state in zip(SEASONS, "AB", strict=True) for m in FROM_APRIL]
    (tmp_path / "t.csv").write_text(table("year,month,state", rows))
    run = fishkit.run({"data": {"it": {"file": tmp_path / "t.csv"}}, "markov": {"it": {"draws": 200}}})
    assert run["markov.it"].tables["transitions"]["count"].tolist() == [11, 1, 0, 11]


def test_sorted_months_of_split_years_need_the_first_month(records, refusal):
    text = table("year,month,state", [(y, m, "A") for y in SEASONS for m in MONTHS])
    assert "first_month = 4" in refusal(text, "records")
    assert sorted(pairs(records(text, first_month=4), "year", "month")) == APRIL_1990_ON
    assert set(records(text, first_month=4, years=[1991, 1991])["year"]) == {1991, 1992}


def test_the_first_month_is_not_taken_for_a_way_to_regroup_calendar_years(refusal):
    assert "split years" in refusal("year,month,catch\n1990,1,5\n1990,2,6\n", first_month=4)


def test_quarters_of_split_years(read, records, refusal):
    named = table("year,Jul-Sep,Oct-Dec,Jan-Mar,Apr-Jun", [("1990-91", "Cod", "Cod", "Ling", "Cod")])
    assert pairs(records(named), "year", "quarter") == [(1990, 3), (1990, 4), (1991, 1), (1991, 2)]
    numbered = table("year,quarter,state", [("1990-91", q, "A") for q in range(1, 5)])
    assert "split-years" in codes(read(numbered, "records"))
    assert records(numbered)["year"].tolist() == [1990] * 4
    assert records(numbered, first_month=4)["year"].tolist() == [1991, 1990, 1990, 1990]
    assert "1, 4, 7 or 10" in refusal(numbered, "records", first_month=5)


def test_a_series_and_a_logbook_keep_their_fishing_years(series, read):
    text = table(
        "year,month,catch,effort", [(y, m, n + 1, 1) for n, y in enumerate(SEASONS) for m in FROM_APRIL]
    )
    assert series(text).catch.tolist() == [12, 24]
    rows = [("1990-91", m, name, 1, 1) for m in FROM_APRIL for name in ("Cod", "Ling")]
    logbook = read(table("year,month,species,catch,effort", rows), "records")
    assert set(logbook.tables["rows"]["year"]) == {1990}
    assert "split-years" in codes(logbook)


def test_a_month_and_a_split_year_in_one_cell_are_not_a_day(refusal):
    assert "'Jan 2010-11' is not a year" in refusal("year,catch\nDec 2010,5\nJan 2010-11,6\n", "records")


@pytest.mark.parametrize("wants", ["records", None])
@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}\n1990,Cod,Ling,Cod,Hake\n1991,Ling,-,Cod,Cod\n"
            for header in ("Year,I,II,III,IV", "Tahun,Q1,Q2,Q3,Q4", "Year,1,2,3,4", ",I,II,III,IV")
        ),
        *(
            f"{corner},1990,1991\nI,Cod,Ling\nII,Ling,-\nIII,Cod,Cod\nIV,Hake,Cod\n"
            for corner in ("Quarter", "")
        ),
    ],
)
def test_a_calendar_of_names_is_a_table_of_states(read, text, wants):
    rows = read(text, wants).tables["rows"].sort_values(["year", "quarter"]).fillna("?")
    assert pairs(rows, "year", "quarter") == [(y, q) for y in (1990, 1991) for q in range(1, 5)]
    assert " ".join(rows["state"]) == "Cod Ling Cod Hake Ling ? Cod Cod"


def test_a_word_among_quarterly_catches_is_still_a_slip(refusal):
    assert "'closed' is not a number" in refusal(
        "Year,I,II,III,IV\n1990,1,closed,3,4\n1991,1,2,3,4\n", "records"
    )


@pytest.mark.parametrize("wants", ["records", None])
@pytest.mark.parametrize("rest", [("state", "Cod"), ("species,catch", "Cod,5")])
def test_numbered_periods_are_not_years(read, rest, wants):
    rows = [(n, rest[1].replace("Cod", name)) for n in range(1, 7) for name in ("Cod", "Ling")]
    result = read(table(f"period,{rest[0]}", rows), wants)
    assert list(result.tables["rows"]) == ["period", *rest[0].split(",")]
    assert not result.warnings


def test_a_period_within_the_year_is_its_quarter_and_an_era_is_not(series, records):
    quarters = table("year,period,catch", [(y, q, 5) for y in (1990, 1991) for q in ("I", "II", "III", "IV")])
    assert series(quarters).catch.tolist() == [20, 20]
    eras = table("year,period,state", [(1990 + n, n // 2 + 1, "Cod") for n in range(8)])
    assert list(records(eras)) == ["year", "period", "state"]


@pytest.mark.parametrize("wants", ["records", None])
@pytest.mark.parametrize("names", ["A,B,C", "A,B,C,D,E", "Sardine,Prawn,C", "gear,A,B,C", "effort,A,B,C"])
def test_a_species_called_c_is_not_the_catch(read, names, wants):
    rows = [(1990 + n, *("net" if name == "gear" else n + 3 for name in names.split(","))) for n in range(6)]
    assert list(read(table(f"year,{names}", rows), wants).tables["rows"]) == ["year", *names.split(",")]


def test_c_is_the_catch_beside_e_but_not_beside_a_and_b(series, refusal):
    assert series("year,C,E,SST\n1990,5,2,28\n1991,6,3,27\n").catch.tolist() == [5, 6]
    assert "is known as the catch" in refusal("year,A,B,C\n1990,5,2,28\n1991,6,3,27\n")
