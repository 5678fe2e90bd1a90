"""Kinds of logbook and survey that people have published, read from the file to the index."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import ORDINARY, codes
from unrelated import with_unrelated_columns

REGISTRY = fishkit.Registry()


def indexed(file, data=None, **keys):
    file = str(ORDINARY / file) if isinstance(file, str) else file
    return fishkit.run(
        {"data": {"log": {"file": file, **(data or {})}}, "cpue": {"it": keys}}, plugins=REGISTRY
    )


def index(file, data=None, **keys):
    return indexed(file, data, **keys)["cpue.it"].tables["index"]["index"].dropna().to_numpy()


def test_the_day_of_the_month_is_no_effort():
    # Each year has the same vessels in the same months, so the index is close to catch over duration.
    sums = pd.read_csv(ORDINARY / "day_as_effort.csv").groupby("year").sum()
    np.testing.assert_allclose(index("day_as_effort.csv"), sums["catch"] / sums["duration"], rtol=0.01)
    with pytest.raises(fishkit.InputError, match="effort"):
        index(pd.read_csv(ORDINARY / "day_as_effort.csv").drop(columns="duration"))


def test_an_effort_under_an_unknown_name_is_a_question_whose_answer_works():
    table = pd.read_csv(ORDINARY / "day_as_effort.csv").rename(columns={"duration": "lama"})
    with pytest.raises(fishkit.InputError, match=r"Not used: .*'lama'") as refused:
        index(table)
    assert refused.value.mistakes[0].question.choices == {"lama": {"data.log.columns.effort": "lama"}}
    np.testing.assert_allclose(index(table, {"columns": {"effort": "lama"}}), index("day_as_effort.csv"))


def test_a_name_merged_down_its_rows_belongs_to_them_all():
    np.testing.assert_allclose(index("logbook_merged.xlsx"), index("logbook_plain.xlsx"))


def test_areas_27_1_and_27_10_are_two():
    result = indexed("areas.csv")["cpue.it"]
    assert result.tables["effects"].query("factor == 'area'")["level"].tolist() == ["27.1", "27.10"]
    assert result.tables["index"]["index"].iloc[[0, -1]].round().tolist() == [253, 249]
    alone = index("areas.csv", area_sizes={"27.1": 0, "27.10": 1}, factors=[])
    np.testing.assert_allclose(alone, index("areas.csv", {"where": {"area": "27.10"}}, method="nominal"))


def test_a_species_in_two_spellings_is_one():
    run = indexed("species_case.csv", species="Sardine")
    tidy = pd.read_csv(ORDINARY / "species_case.csv").replace({"sardine": "Sardine", "mackerel": "Mackerel"})
    assert tidy["species"].nunique() == 2
    np.testing.assert_allclose(run["cpue.it"].tables["index"]["index"], index(tidy, species="Sardine"))
    assert "names-merged" in codes(run["data.log"])


def test_vessels_and_gears_in_two_spellings_are_one(logbook):
    clean = logbook.drop(columns=["abundance", "power"])
    late = clean["year"] > 2004
    typed = clean.assign(vessel=clean["vessel"].mask(late, " " + clean["vessel"].str.upper()))
    typed.loc[:1, "vessel"] = ["a.", "ｂ"]
    np.testing.assert_allclose(index(typed), index(clean))


def test_a_density_alone_gives_its_yearly_mean():
    tows = pd.read_csv(ORDINARY / "tows_density_only.csv")
    np.testing.assert_allclose(index("tows_density_only.csv"), tows.groupby("year")["density"].mean())


def test_tows_give_catch_over_area_swept():
    sums = pd.read_csv(ORDINARY / "survey_tows.csv").groupby("year").sum()
    np.testing.assert_allclose(index("survey_tows.csv"), sums["catch_weight"] / sums["area_swept"])


def test_tows_handed_to_a_fit_without_the_fisherys_catch_are_flagged():
    steps = {"data": {"tows": {"file": str(ORDINARY / "survey_tows.csv")}}, "cpue": {"it": {}}}
    assert not fishkit.run(steps)["cpue.it"].warnings
    fitted = fishkit.run({**steps, "fit": {"it": {"data": "cpue.it", "estimator": "mle"}}})
    assert "sample-catch" in codes(fitted["cpue.it"])


@pytest.mark.parametrize("layout", ["trips", "species", "rates"])
def test_unrelated_columns_give_the_same_index_or_a_question(logbook, layout):
    rng = np.random.default_rng(0)
    clean = logbook.drop(columns=["abundance", "power"]).query("year < 2005 and month < 7")
    clean = clean.assign(catch=(clean["catch"] * rng.gamma(4, 0.25, len(clean))).round(1))
    keys = {"species": "cod"} if layout == "species" else {}
    if layout == "species":
        clean = pd.concat([clean.assign(species="cod"), clean.assign(species="eel", catch=3.5)]).sort_index()
    if layout == "rates":
        clean = clean.rename(columns={"catch": "cpue"}).drop(columns="effort")
    right, answered = index(clean.reset_index(drop=True), **keys), 0
    for table in with_unrelated_columns(clean, "cpue" if layout == "rates" else "catch", rng):
        try:
            found = index(table, **keys)
        except fishkit.InputError as refusal:
            assert any(mistake.question for mistake in refusal.mistakes), (list(table), str(refusal))
        else:
            np.testing.assert_allclose(found, right, err_msg=str(list(table)))
            answered += 1
    assert answered > 5
