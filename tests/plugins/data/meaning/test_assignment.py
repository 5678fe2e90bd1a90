"""A header suggests a role, and the values must bear it out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishkit
from fishkit import CatchSeries, Records
from support import ORDINARY, codes

STOCK = pd.read_csv(ORDINARY / "cv_as_index.csv")
CV, INDEX = STOCK.pop("index_cv"), STOCK["index"]
EFFORT = (STOCK.catch / INDEX * 25).round()
SECOND = (INDEX / 25 * np.random.default_rng(0).lognormal(0, 0.1, 20)).round(3)
ALONE = STOCK.drop(columns="index")


def unrelated(rng, table, owner):
    """A column that says nothing new about abundance, under a name that people give such columns."""
    size, values = len(table), table[owner].to_numpy(float)
    cv = rng.uniform(0.08, 0.4, size).round(2)
    kinds = {
        "sd var sigma err rse spread precision dev": [cv, values * cv],
        "lwr lower lo lcl l95 q05 min inf bas": [values * np.exp(-2 * cv), values * (1 - cv), values * 0.7],
        "upr upper hi ucl u95 q95 max sup haut": [values * np.exp(2 * cv), values * 1.4],
        "n nobs samples size stations tows count nsets muestras": [rng.integers(8, 200, size)],
        "id code type flag source version lote": [rng.integers(1, 5, size), rng.choice(["a", "b"], size), 7],
        "month quarter": [rng.integers(1, 5, size)],
        "day week doy hour": [rng.integers(1, 24, size)],
        "year": [table.iloc[:, 0] + 1, 2024],
    }
    words, forms = list(kinds.items())[rng.integers(len(kinds))]
    word, stem = rng.choice(words.split()), rng.choice([owner, owner, "survey", "cpue"])
    stem = owner if words[:2] in ("sd", "lw", "up") else stem
    names = [f"{stem}_{word}", f"{word} {stem}".title(), f"{stem}.{word}", *[word] * (word != "year")]
    return {str(rng.choice(names)): forms[rng.integers(len(forms))]}


def answer(series):
    indices = [(index.values.tolist(), index.se, index.timing, index.detail) for index in series.indices]
    effort = None if series.effort is None else series.effort.tolist()
    return (
        series.years.tolist(),
        series.catch.tolist(),
        effort,
        indices,
        series.incomplete,
        series.catch_detail,
    )


@pytest.mark.parametrize(
    "table",
    [
        STOCK,
        ALONE,
        ALONE.assign(effort=EFFORT),
        ALONE.assign(cpue=SECOND),
        ALONE.assign(survey=INDEX, cpue=SECOND),
        ALONE.assign(Trips=EFFORT).rename(columns={"year": "Season", "catch": "Sardine landings"}),
    ],
    ids=lambda table: ",".join(table),
)
def test_unrelated_columns_give_the_same_answer_or_a_question(series, table, rounds=40):
    rng, expected, asked = np.random.default_rng(18), answer(series(table)), 0
    for _ in range(rounds):
        wider = table.copy()
        for _ in range(rng.integers(1, 4)):
            for name, values in unrelated(rng, table, rng.choice(table.columns[1:])).items():
                wider[name] = values
        wider = wider[[table.columns[0], *rng.permutation(wider.columns[1:])]]
        try:
            found = answer(series(wider))
        except fishkit.InputError as error:
            assert error.mistakes[0].question, f"{list(wider)}: {error}"
            asked += 1
        else:
            assert (found[:3], sorted(found[3]), found[4:]) == (
                expected[:3],
                sorted(expected[3]),
                expected[4:],
            ), list(wider)
    assert asked < rounds / 2


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Index (CV)", CV),
        ("index_CV", CV),
        ("CV (%)", CV * 100),
        ("Index std error", CV * INDEX),
        ("log_se", None),
    ],
)
def test_an_error_is_put_on_the_log_scale_from_whatever_scale_its_values_show(series, name, values):
    expected = np.sqrt(np.log(1 + CV**2))
    (index,) = series(STOCK.assign(**{name: expected if values is None else values})).indices
    assert_allclose(index.se, expected)


def test_errors_with_no_names_go_with_the_index_before_them(series):
    first, second = series("year,catch,survey,cv,cpue,cv\n2000,1,2,0.1,3,0.2\n").indices
    assert_allclose([first.se[0], second.se[0]], [0.09975, 0.19804], rtol=1e-3)


@pytest.mark.parametrize("name", ["index_2", "index_autumn", "index_JPN", "cpue", "cpue_day"])
def test_a_real_second_index_needs_no_question(series, name):
    assert len(series(STOCK.assign(**{name: SECOND * 25})).indices) == 2


def test_other_years_beside_an_index_are_a_question(refusal, series):
    table = STOCK.assign(survey_year=STOCK.year + 1)
    assert "other years than its rows" in refusal(table)
    assert_array_equal(series(table, columns={"timing": "survey_year"}).index().values[1:], INDEX[:-1])


def test_two_forms_of_one_index_are_a_question(refusal, series):
    table = ALONE.assign(**{"Nominal CPUE": SECOND, "Standardised CPUE": INDEX})
    assert "may be an index of abundance, or only describe" in refusal(table)
    assert_array_equal(series(table, columns={"ignore": "Nominal CPUE"}).index().values, INDEX)


@pytest.mark.parametrize("name", ["Trips", "trip", "hari", "duration", "E"])
def test_effort_under_a_looser_name_is_borne_out_by_its_values(series, name):
    for table in (ALONE, STOCK):
        assert_array_equal(series(table.assign(**{name: EFFORT})).effort, EFFORT)


@pytest.mark.parametrize("name", ["tows", "survey_count"])
def test_random_counts_are_seldom_taken_for_the_only_sign_of_abundance(read, name):
    def is_question(counts):
        try:
            return f"'{name}'" in str(read(ALONE.assign(**{name: counts})).product(fishkit.Mistake))
        except fishkit.InputError as error:
            return bool(error.mistakes[0].question)

    # Each of three tests of the values lets chance through once in forty.
    assert sum(map(is_question, np.random.default_rng(0).integers(8, 200, (40, len(ALONE))))) >= 34


def test_counts_that_follow_the_stock_need_no_question(series):
    assert_array_equal(series(ALONE.assign(tows=EFFORT)).effort, EFFORT)
    real = (INDEX / INDEX.max() * 200).round()
    assert_array_equal(series(ALONE.assign(survey_count=real)).index().values, real)


@pytest.mark.parametrize("name", ["trip", "haul", "hour", "duration"])
def test_a_logbooks_numbering_or_clock_is_no_effort(records, name):
    rng = np.random.default_rng(0)
    values = np.arange(60) if name in ("trip", "haul") else rng.integers(1, 23, 60)
    table = {"year": np.repeat([2000, 2001], 30), "vessel": "A", name: values, "catch": rng.gamma(3, 9, 60)}
    assert "effort" not in records(pd.DataFrame(table))


def test_of_two_counts_the_effort_is_the_one_that_the_catch_follows(records):
    rng = np.random.default_rng(0)
    hours, sets = rng.integers(2, 12, (2, 60))
    table = {"year": 2000, "vessel": "A", "sets": sets, "hours": hours, "catch": hours * rng.gamma(9, 3, 60)}
    assert_array_equal(records(pd.DataFrame(table)).effort, hours)


def test_catch_alone_names_its_unused_columns(read):
    result = read(ALONE.assign(ssb=INDEX, price=CV))
    with pytest.raises(fishkit.StepError, match="unused: 'ssb', 'price'"):
        result.product(CatchSeries).index()
    assert next(iter(result.product(fishkit.Mistake).question.choices.values())) == {
        ".data.it.columns.index": "ssb"
    }
    assert not read(ALONE.assign(ssb=INDEX), columns={"index": []}).product(fishkit.Mistake)


def test_any_role_can_be_switched_off(series, records):
    text = "year,month,species,vessel,catch,trips\n2000,3,a,x,1,2\n2001,5,b,y,2,3\n"
    off = {role: [] for role in ("month", "species", "vessel", "effort")}
    found = series(text, columns=off)
    assert found.effort is None and not found.incomplete
    assert not {"species", "vessel", "effort", "month"} & set(records(text, columns=off))


def test_what_stands_beside_species_is_marked_as_none_of_them(read):
    text = "year,cod,cod_cv,Horse mackerel,mackerel,N,boats,SST\n2000,1,0.1,2,3,4,5,6\n2001,2,0.2,3,4,5,6,7\n"
    assert set(read(text, "records").product(Records).roles) == {"cod_cv", "boats", "SST"}


@pytest.mark.parametrize(
    ("header", "cells", "as_text"),
    [
        ("area", ["27.10", "27.3"], True),
        ("zona", ['"27,10"', '"27,1"'], True),
        ("fao", ["27.10", "27.1"], True),
        ("skipper", ["007", "12"], True),
        ("ices", ["35E4", "36E5"], True),
        ("area", ["1", "2"], False),
        ("depth", ["12.50", "12.5"], False),
        ("length", ["12.50", "13.25"], False),
    ],
)
def test_codes_keep_their_spelling_and_measurements_stay_numbers(records, header, cells, as_text):
    column = records(f"year,{header},catch\n" + "".join(f"2000,{cell},1\n" for cell in cells * 200))[header]
    assert column.tolist()[-2:] == (
        [cell.strip('"') for cell in cells] if as_text else list(map(float, cells))
    )


def test_many_different_codes_stay_text_in_a_long_file(records):
    cells = [f"27.{n % 150}" for n in range(900)]
    assert records("year,area,catch\n" + "".join(f"2000,{cell},1\n" for cell in cells)).area.tolist() == cells


def test_a_number_in_where_that_could_be_two_codes_is_a_question(refusal, records):
    assert "'27.1' and '27.10'" in refusal(ORDINARY / "areas.csv", "records", where={"area": 27.1})
    text = "year,area,catch\n2000,27.10,1\n2000,7,2\n2000,007,3\n"
    assert [records(text, where={"area": area}).catch.item() for area in (27.1, 7, "007")] == [1, 2, 3]
    assert "No row has '27.1'" in refusal(text, "records", where={"area": "27.1"})


def test_a_stock_typed_two_ways_is_one(read):
    result = read("stock,year,catch\nRed fish,2000,1\nredfish,2001,2\nCod,2000,3\n", by="stock")
    assert result.tables["rows"].stock.tolist() == [
        "Red fish",
        "Red fish",
        "Cod",
    ] and "similar-names" in codes(result)
