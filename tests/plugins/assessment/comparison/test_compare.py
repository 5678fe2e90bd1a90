import numpy as np
import pytest
from scipy import stats

import fishkit
from fishkit_plugins.assessment.comparison.ranking import signed_rank_test
from simulation import TRUTH, stock
from support import SCENARIOS, SHARED_DATA, cli, codes, run_on, shared

FITS = {
    "mle": {},
    "fox": {"model": "fox", "dynamics": "discrete"},
    "rss": {"objective": "catch-rss"},
    "schnute": {"estimator": "ols-schnute"},
    "equilibrium": {"estimator": "equilibrium"},
    "invalid": {"estimator": "given", "parameters": {"r": -1, "K": -1}},
}


def compare(data, fits=FITS, **keys):
    return run_on(data, fit=fits, compare={"all": keys})["compare.all"]


@pytest.fixture(scope="module")
def informative():
    return compare(stock())


def test_fits_are_ranked_by_mase_on_the_same_years(informative):
    table = informative.tables["ranking"]
    assert table["rank"].tolist()[:4] == [1, 2, 3, 4]
    assert table["mase"][:4].is_monotonic_increasing
    assert informative.values["best"] == table["fit"][0]
    assert table["fit"][table["rank"].isna()].tolist() == ["fit.equilibrium", "fit.invalid"]
    assert set(informative.tables["hindcast"].groupby("fit")["year"].agg(tuple)) == {tuple(range(2015, 2025))}


def test_aic_is_given_only_among_fits_of_the_same_observations(informative):
    table = informative.tables["ranking"].set_index("fit")
    assert set(table.index[table["aic"].notna()]) == {"fit.mle", "fit.fox"}
    assert table["aic"]["fit.mle"] == pytest.approx(
        2 * run_on(stock(), fit={"a": {}})["fit.a"].values["nll"] + 2 * 5
    )


def test_a_held_out_years_index_and_effort_cannot_change_its_prediction(informative):
    data = stock()
    data.loc[data["year"] == 2020, "effort"] *= 3
    before, after = (
        result.tables["hindcast"].set_index(["year", "fit"]) for result in (informative, compare(data))
    )
    assert after["predicted"][2020].equals(before["predicted"][2020])
    assert (after["observed"][2020] != before["observed"][2020]).all()
    assert (after["predicted"][2021] != before["predicted"][2021]).all()


def test_a_short_series_is_not_ranked():
    result = compare(stock().iloc[:8])
    assert result.values["best"] is None
    assert result.tables["ranking"]["rank"].isna().all()
    assert "too-short-to-rank" in codes(result)


def test_close_leaders_are_called_tied_and_a_clear_winner_is_not(informative):
    assert "leaders-tied" in codes(informative)
    assert not {"leaders-tied", "no-skill"} & codes(
        compare(stock(noise=0), {k: FITS[k] for k in ("mle", "fox")})
    )


@pytest.mark.parametrize("count", [3, 6, 10, 25])
def test_the_signed_rank_test_agrees_with_scipys(count):
    values = np.random.default_rng(count).normal(0.4, 1, count)
    assert signed_rank_test(values) == pytest.approx(stats.wilcoxon(values, method="exact").pvalue)


def test_it_says_when_nothing_beats_the_naive_forecast():
    data = stock(noise=0)
    drifting = data.assign(effort=data["effort"] * np.exp(0.5 * np.sin(np.arange(30) / 2.5)))
    assert "no-skill" in codes(compare(drifting, {"mle": {}}))
    both = {"data": {"a": {"file": data}, "b": {"file": drifting}}, "compare": {"all": {}}}
    result = fishkit.run(both | {"fit": {name: {"data": f"data.{name}"} for name in "ab"}})["compare.all"]
    (said,) = [warning.message for warning in result.warnings if warning.code == "no-skill"]
    assert said.startswith("No fit to the data of fit.b beats")


def told(name, **changes):
    """An estimator that finds the truth, but for these changes."""

    class Told(fishkit.Estimator):
        def estimate(self, series, *_):
            parameters = TRUTH | changes
            return fishkit.Estimate({key: value for key, value in parameters.items() if value})

    Told.name = name
    return Told()


def with_others(*plugins, data=None, **fits):
    fits |= {plugin.name: {"estimator": plugin.name} for plugin in plugins}
    return run_on(stock() if data is None else data, plugins=plugins, fit=fits, compare={"all": {}})[
        "compare.all"
    ]


def test_the_conclusion_says_what_the_fits_agree_on(informative):
    assert (
        informative.summary[0] == "Both kinds of model find the stock not overfished, and fishing too heavy."
    )
    assert "status-disagreement" not in codes(informative)


def test_variants_of_one_model_are_grouped_and_have_one_vote(informative):
    families = informative.tables["families"].set_index("family")
    assert {family: sorted(fits.split(", ")) for family, fits in families["fits"].items()} == {
        "Observation error": ["fox", "mle", "rss"],
        "Regression": ["schnute"],
        "Equilibrium": ["equilibrium"],
    }
    assert (
        "These 5 fits are variants of 3 kinds of model (equilibrium fits do not"
        in informative.brief.remarks[0]
    )
    copies = with_others(told("small", B0=None, q=1.6e-4), a={}, b={}, c={"model": "fox"})
    assert copies.brief.figures[3][:2] == ("Kinds of model that find it overfished", "1 of 2")
    assert with_others(a={}, b={}).summary[0].startswith("The fits are all one kind of model, which finds")


def test_a_kind_whose_variants_disagree_is_split():
    result = with_others(told("small", B0=None, q=1.6e-4), line={"estimator": "ols-schnute"}, mle={})
    votes = result.tables["families"].set_index("family")["overfished"].to_dict()
    assert votes == {"Regression": "split", "Observation error": "no"}


def test_catch_and_effort_may_come_in_two_files(tmp_path):
    data, few = stock(), {"compare.all.hindcast_years": 3}
    for name in ("catch", "effort"):
        data[["year", name]].to_csv(tmp_path / f"{name}.csv", index=False)
    apart = fishkit.command("compare", [tmp_path / "catch.csv", tmp_path / "effort.csv"], settings=few)
    assert apart.title == "Estimators compared on catch.csv and effort.csv"
    whole = run_on(data, fit={"it": {}})["fit.it"]
    assert apart["fit.mle-schaefer"].values["msy"] == pytest.approx(whole.values["msy"], rel=1e-4)


def test_no_probability_is_stated_that_another_fit_contradicts():
    assert with_others(mle={}).summary[1].count("probability") == 2
    result = with_others(told("small", B0=None, q=1.6e-4), mle={})
    assert result.summary[0].startswith("The fits disagree about whether the stock is overfished. Both kinds")
    assert codes(result) & {"status-disagreement", "fishing-disagreement"} == {"status-disagreement"}
    stock_part, _, fishing_part = result.summary[1].partition("fishing is")
    assert ("probability" in stock_part, "probability" in fishing_part) == (False, True)
    assert result.brief.figures[3][:2] == ("Kinds of model that find it overfished", "1 of 2")


def test_a_given_fit_is_never_counted():
    small = {"estimator": "given", "parameters": TRUTH | {"q": 1.6e-4}}
    assert with_others(mle={}, small=small).summary == with_others(mle={}).summary
    alone = with_others(true={"estimator": "given", "parameters": TRUTH})
    assert (alone.values["best_usable"], "no valid fit" in alone.summary[0]) == (None, True)


def test_the_conclusion_rests_on_a_regression_only_if_nothing_else_is_valid():
    regression = {"estimator": "ols-schnute"}
    assert with_others(data=stock(noise=0), line=regression).values["best_usable"] == "fit.line"
    result = with_others(data=stock(noise=0), line=regression, mle={"parameters": {"r": {"max": 0.45}}})
    assert result.tables["ranking"].set_index("fit")["verdict"].to_dict() == {
        "fit.line": "usable",
        "fit.mle": "doubtful",
    }
    assert (result.values["best_usable"], "fit.mle" in result.brief.because) == (None, True)


def test_a_fit_that_predicts_twice_as_badly_as_no_model_is_neither_usable_nor_tied():
    class Lucky(fishkit.Estimator):
        name = "lucky"

        def estimate(self, series, *_):
            return fishkit.Estimate(TRUTH | ({"K": 3000.0} if len(series) in (24, 25) else {}))

    run = run_on(
        stock(), plugins=[Lucky()], fit={"mle": {}, "lucky": {"estimator": "lucky"}}, compare={"all": {}}
    )
    row = run["compare.all"].tables["ranking"].set_index("fit").loc["fit.lucky"]
    assert (run["fit.lucky"].values["verdict"], row["verdict"], row["mase"] > 2) == (
        "usable",
        "doubtful",
        True,
    )
    assert codes(run["compare.all"]) & {"predicts-badly", "leaders-tied"} == {"predicts-badly"}


def test_fits_of_different_data_are_not_ranked_against_each_other():
    data = {"a": {"file": stock(1)}, "b": {"file": stock(2)}}
    fits = {name: {"data": f"data.{name}", "estimator": "ols-schnute"} for name in data}
    result = fishkit.run({"data": data, "fit": fits, "compare": {"all": {}}})["compare.all"]
    assert (result.values["best"], result.tables["ranking"]["rank"].tolist()) == (None, [1, 1])


@pytest.mark.parametrize(
    "name", [path.name for path in sorted(SHARED_DATA.glob("public/*.csv"))] or ["absent"]
)
def test_the_command_works_on_every_public_series(name):
    finished = cli("compare", shared(f"public/{name}"), "--json", "--set", "compare.all.hindcast_years=3")
    assert finished.status == 0, finished.err
    rows = finished.steps["compare.all"]["tables"]["ranking"]
    assert {"fit.mle-schaefer", "fit.ols-cyp"} <= {row["fit"] for row in rows}
    assert not any(row["verdict"] == "usable" and (row["mase"] or 0) >= 2 for row in rows)
    assert all((row["msy"] is None) == (row["verdict"] == "invalid") for row in rows)


def test_its_calibrated_fit_is_the_one_that_assess_makes():
    file = SCENARIOS / "data" / "banten_bay_2000_2010.csv"
    compared = fishkit.command("compare", file, settings={"compare.all.hindcast_years": 3})["fit.calibrated"]
    assessed = fishkit.assess(file)["assess.main"]
    for name in ("msy", "b_bmsy", "f_fmsy", "p_overfished"):
        assert compared.values[name] == pytest.approx(assessed.values[name])


def test_unsuitable_estimators_are_left_out_with_the_reason():
    run = fishkit.command("compare", stock().drop(index=9))
    assert run.exit_status == 0
    assert "fit.ols-cyp" in run.steps
    assert any("mle-schaefer" in w.message and "2004" in w.message for w in run["compare.all"].warnings)


def test_data_keys_can_be_set_on_the_command():
    finished = cli(
        "compare",
        SCENARIOS / "data" / "simulated_stock.csv",
        "--json",
        "--set",
        "data.main.years=[2000, 2007]",
    )
    assert len(finished.steps["fit.ols-cyp"]["tables"]["trajectory"]) == 8


def test_catch_alone_is_refused(tmp_path):
    stock()[["year", "catch"]].to_csv(tmp_path / "catch.csv", index=False)
    finished = cli("compare", tmp_path / "catch.csv")
    assert (finished.status, "catch alone" in finished.err) == (2, True)


def test_a_survey_every_other_year_is_ranked_against_its_last_value():
    data = stock()
    data = data.assign(effort=data["effort"].where(data["year"] % 2 == 0))
    table = compare(data, {"mle": {}}).tables["hindcast"]
    assert table["naive"][1:].tolist() == table["observed"][:-1].tolist()
