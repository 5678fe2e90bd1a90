"""Headers, titles, totals and tables turned on their side."""

import pandas as pd
import pytest

from support import codes

ROWS = "2000,10.5,100\n2001,20.25,1200\n2002,30,300\n"
EXPECTED = [[2000, 10.5, 100], [2001, 20.25, 1200], [2002, 30, 300]]


def numbers(result):
    return result.tables["rows"][["year", "catch", "effort"]].values.tolist()


@pytest.mark.parametrize(
    "header",
    [
        " YEAR , Catch [t] , EFFORT ",
        "Fishing year,Total catch in tonnes,Fishing effort (boat days)",
        "yr,catch_kg,effortDays",
        "Tahun,Produksi (ton),Upaya penangkapan (trip)",
        "Año,Desembarques (t),Esfuerzo pesquero",
        "Ano,Captura total,Esforço de pesca",
        "Année,Débarquements,Effort de pêche",
        "# year,catch,effort",
        '"Year","Catch\n(t)","Effort\n(days)"',
        "Year,Catch,Effort\n,(t),(days)",
        "Year,Threadfin bream,\n,Catch,Effort",
    ],
)
def test_usual_headers_need_no_key(read, header):
    result = read(f"{header}\n{ROWS}")
    assert numbers(result) == EXPECTED
    assert "guessed-column" not in codes(result)


@pytest.mark.parametrize(
    "header",
    ["Season,Sardine landings,No. of trips", "year,Y,f", "Year,Catch per year,Effort", ",catch,effort"],
)
def test_a_guess_at_a_header_is_reported(read, header):
    result = read(f"{header}\n{ROWS}")
    assert numbers(result) == EXPECTED and "guessed-column" in codes(result)


@pytest.mark.parametrize(
    "text",
    [
        f"Table 3. Catch, effort\nSpecies,Bream\nYear:,2003\n\nyear,catch,effort\n{ROWS}",
        f'# a "quote\n# year, catch\nyear,catch,effort\n{ROWS}#2003,1,1\n',
        f"year,catch,effort\n{ROWS}\nTOTAL,60.75,1600\nMean 2000-02,20,533\nSource: DGCF, 2011\n* provisional\n",
        "year,catch,effort\n2000,10.5,100\n2000 Total,10.5,100\nyear,catch,effort\n2001,20.25,1200\n2002,30,300\n",
        ",,,,\n,year,,catch,effort\n,2002,,30,300\n,,,,\n,2000,,10.5,100\n,2001,,20.25,1200\n",
        "No,year,catch,effort\n1,2000,10.5,100\n2,2001,20.25,1200\n3,2002,30,300\nJumlah,,60.75,1600\n",
        "index,year,catch,effort\n0,2000,10.5,100\n1,2001,20.25,1200\n2,2002,30,300\n",
        '"year" "catch" "effort"\n"1" 2000 10.5 100\n"2" 2001 20.25 1200\n"3" 2002 30 300\n',
        '"catch" "effort"\n"2000" 10.5 100\n"2001" 20.25 1200\n"2002" 30 300\n',
        "year,catch,effort,notes\n2000,10.5,100\n2001,20.25,1200,total\n2002,30,300,average\n",
        "sep=;\nyear;catch;effort\n2000;10,5;100\n2001;20,25;1.200\n2002;30;300\n",
        "| year | catch | effort |\n|--|--|--|\n| 2000 | 10.5 | 100 |\n|2001|20.25|1200|\n|2002|30|300|\n",
        "year,catch,effort,date\n2000,10.5,100,2001-03-04\n2001,20.25,1200,\n2002,30,300,2003-05-01\n",
        "Bream\nYear  Total catch (t)  Effort\n----  ---\n2000  10,5  100\n2001  20,25  1 200\n2002  30  300\n",
        "year  catch effort\n2000 10.500    100\n2001  20.25   1200\n2002 30.000    300\n",
        "# year catch effort\n2000 10.5 100\n2001 2.025e1 1200\n2002 30 300\n",
        ",2000,2001,2002,Total\nCatch (t),10.5,20.25,30,60.75\nEffort,100,1200,300,1600\nSource: port\n",
        "Item,Unit,2002,2001,2000\nEffort,days,300,1200,100\nLandings,t,30,20.25,10.5\n",
    ],
)
def test_what_surrounds_the_numbers_does_not_change_them(read, text):
    result = read(text)
    assert numbers(result) == EXPECTED
    assert list(result.tables["rows"]) == ["year", "catch", "effort", "cpue"]


def test_a_blank_among_aligned_columns_keeps_its_place(series, refusal):
    found = series("year   catch  effort\n2000    10.5     100\n2001             200\n2002    30.0     300\n")
    assert found.effort.tolist() == [100, 200, 300] and pd.isna(found.catch[1])
    assert "line 3" in refusal("year catch effort\n2000 10.5 100\n2001 200\n2002 30 300\n")


@pytest.mark.parametrize(
    "header",
    [
        "year,catch,landings",
        "year,Catch (t),Catch (kg)",
        "year,trawl catch,gillnet catch",
        "Year,Catch,\n,Trawl,Line",
    ],
)
@pytest.mark.parametrize("wants", ["series", None])
def test_two_candidates_for_a_role_are_a_question(refusal, header, wants):
    assert "could each be the catch. Say which: columns = { catch =" in refusal(f"{header}\n{ROWS}", wants)


def test_columns_overrides_and_can_add_fleets(series, refusal):
    text = f"When,Catch (t),Landings\n{ROWS}"
    assert series(text, columns={"year": "when", "catch": "landings"}).catch.tolist() == [100, 1200, 300]
    both = series(text, columns={"year": "When", "catch": ["Catch", "Landings"]})
    assert both.catch.tolist() == [110.5, 1220.25, 330]
    indexed = series(f"year,a,b\n{ROWS}", columns={"catch": "a", "index": ["b"]})
    assert indexed.index("b").values.tolist() == [100, 1200, 300]
    assert "Did you mean 'Landings'?" in refusal(text, columns={"catch": "Landngs"})


@pytest.mark.parametrize(
    "other", ["Catch value", "Landings (USD)", "Catch limit", "Bycatch", "Rainfall index"]
)
def test_a_column_of_something_else_is_reported_and_not_used(read, other):
    result = read(f"year,catch,effort,{other}\n" + ROWS.replace("\n", ",7\n"))
    assert numbers(result) == EXPECTED and list(result.tables["rows"])[3:] == ["cpue"]
    assert other in result.warnings[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,catch,effort\n2000,10,100\n2001,20,25,200\n2002,30,300\n", "line 3: This row has more cells"),
        (
            "year,catch,effort\n2000,10,5,100\n2001,20,25,200\n2002,30,1,300\n",
            "line 2: This row has more cells",
        ),
        (f"year,catch,effort\n{ROWS},60.75,1600\n", "line 5, column 'year': This row has no year"),
        (f"year,catch,effort\n{ROWS}year,effort,catch\n2003,400,40\n", "line 5: A second table"),
        ('year,catch,note\n2000,1,"a\n2001,2,b\n2002,3,"c\n', "line 2: A quotation mark"),
        ("Year,2000,2001,2002\nCatch,1,2,3\nEffort,4,x,6\n", "line 3, column '2001': 'x'"),
        ("Year,2000,2O01,2002,2003\nCatch,1,2,3,4\n", "'2O01' is not a year"),
        (f"year,a,b\n{ROWS}", "known as the catch"),
        (
            "year,catch,effort,\n2000,10.5,100,\n2001,20,25,200\n2002,3,4,\n",
            "line 3: This row has more cells",
        ),
        (f"when,catch,effort\n{ROWS}", "known as the year"),
    ],
)
def test_a_layout_that_could_be_misread_is_refused(refusal, text, words):
    assert words in refusal(text)


def test_a_frame_may_keep_its_years_in_the_index(read):
    frame = pd.DataFrame(EXPECTED, columns=["Year", "Catch", "Effort"])
    indexed = frame.set_index("Year")
    dated = indexed.set_axis(pd.date_range("2000", periods=3, freq="YE"))
    for form in (
        frame,
        indexed,
        indexed.rename_axis(None),
        dated,
        indexed.T,
        frame.astype(str),
        frame.convert_dtypes(),
    ):
        assert numbers(read(form)) == EXPECTED
    assert list(frame) == ["Year", "Catch", "Effort"]


@pytest.mark.parametrize("mark", [";", ",", "|", "\t"])
@pytest.mark.parametrize("last", ["1 316", "Boat 7"])
def test_spaces_inside_cells_do_not_make_a_table_of_names_look_aligned(records, mark, last):
    lines = [["year", "vessel", "gear", "port", "species", "catch", "note"]]
    lines += [[str(year), "Maria", "net", "Goa", "cod", "5", last] for year in range(2000, 2006)]
    assert records("".join(mark.join(line) + "\n" for line in lines))["catch"].tolist() == [5] * 6
