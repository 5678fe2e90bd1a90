"""The loop's arithmetic, its errors, and what a rule can and cannot know."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes


def years(result, rule, case="base"):
    return result.tables["years"].query("rule == @rule and case == @case")


class Spy(fishkit.HarvestRule):
    """Takes a fixed catch, and keeps what it was shown."""

    name = "spy"

    def __init__(self, catch=50.0):
        self.catch, self.shown = catch, []

    def limit(self, seen, options):
        self.shown.append((seen.year, seen.years, seen.catch.copy(), seen.index.copy(), seen.interim.copy()))
        return self.catch


def spied(mse, catch=50.0, **keys):
    spy = Spy(catch)
    return mse(["spy"], plugins=[spy], **keys), spy.shown


@pytest.mark.parametrize(
    ("lag", "limits", "end"),
    [(1, [119.49, 134.43, 138.16, 124.78, 99.82], 218.15), (2, [120, 143.39, 161.31, 165.68, 147.53], 70.09)],
)
def test_the_worked_loop(mse, exact, lag, limits, end):
    found = years(mse(["two-over-three"], lag=lag, years=5, **exact), "two-over-three")
    assert found["year"].tolist() == [2021, 2022, 2023, 2024, 2025]
    assert found["catch"].tolist() == pytest.approx(limits, abs=0.005)
    assert (found["biomass"].iloc[0], found["final_biomass"].iloc[-1]) == pytest.approx((400, end), abs=0.005)


@pytest.mark.parametrize("lag", [1, 3])
def test_a_rule_sees_no_year_within_the_lag(mse, lag):
    _, shown = spied(mse, lag=lag, years=6)
    assert [year - seen[-1] for year, seen, *_ in shown] == [lag] * 6
    assert all(len(seen) == len(catch) == len(index) for _, seen, catch, index, _ in shown)
    assert shown[1][4][:, 0].tolist() == [100, 50][: lag - 1]


def test_a_rule_cannot_see_the_future(mse):
    short, long = (years(mse(["islope"], years=count), "islope") for count in (5, 12))
    pd.testing.assert_frame_equal(short.reset_index(drop=True), long[:5].reset_index(drop=True))


@pytest.mark.parametrize("rule", ["itarget", "hockey-stick"])
def test_a_rule_cannot_see_the_truth(scenario, exact, rule):
    """An index that ignores biomass gives the same data from two stocks, and so must give the same limits."""
    keys = {"fit": "fit.belief"} if rule == "hockey-stick" else {}
    found = []
    for biomass, q in ((400, 0.003), (480, 0.0025)):
        steps = scenario({"it": {"rule": rule, **keys}}, biomass=biomass, fits={"belief": 300}, **exact)
        steps["fit"]["truth"]["parameters"]["q"] = q
        steps["mse"]["it"] |= {"years": 6, "hyperstability": 1e-12}
        found.append(years(fishkit.run(steps)["mse.it"], "it"))
    assert found[0]["catch"].tolist() == pytest.approx(found[1]["catch"].tolist())
    assert (found[1]["biomass"].to_numpy() > found[0]["biomass"].to_numpy() + 30).all()


def test_nothing_that_a_rule_is_given_can_be_changed(mse):
    class Vandal(fishkit.HarvestRule):
        name = "vandal"

        def limit(self, seen, options):
            seen.index[-1] = 0

    result = mse(["vandal"], plugins=[Vandal()], years=3)
    assert "read-only" in next(w.message for w in result.warnings if w.code == "rule-failed")


def test_adding_a_rule_or_a_case_changes_no_other_number(mse):
    alone = mse({"a": {"rule": "islope"}})
    among = mse({"first": {"rule": "itarget"}, "a": {"rule": "islope"}}, stress=["creep"], tune=["first"])
    for table in ("performance", "years"):
        kept = among.tables[table].query("case == 'base' and not rule.str.startswith('first')")
        pd.testing.assert_frame_equal(kept.reset_index(drop=True), alone.tables[table], check_exact=True)


def test_a_replicate_is_the_same_however_many_there_are(mse):
    few, many = (mse(["islope"], replicates=count, years=4).tables["paths"] for count in (3, 10_200))
    pd.testing.assert_frame_equal(few, many)


def test_the_index_and_the_catch_are_recorded_as_stated(mse, exact):
    keys = {"effort_creep": 0.02, "hyperstability": 0.5, "overage": 1.2, "reporting": 0.5, **exact}
    result, shown = spied(mse, years=4, **keys)
    biomass = years(result, "spy")["biomass"].to_numpy()[:3]
    assert shown[-1][3][10:, 0] == pytest.approx(0.003 * 1.02 ** np.arange(1, 4) * np.sqrt(400 * biomass))
    assert (years(result, "spy")["catch"].iloc[0], shown[-1][2][-1, 0]) == pytest.approx((60, 30))


def test_errors_have_their_stated_size_mean_and_correlation(mse, exact):
    keys = exact | {"replicates": 4000, "years": 3}
    _, shown = spied(mse, **keys | {"implementation_error": 0.3, "observation_error": 0.15})
    catch, index = shown[1][2][-1], shown[1][3][-1]
    assert (catch.mean(), np.log(catch).std()) == pytest.approx((50, 0.3), rel=0.04)
    assert (np.median(index), np.log(index).std()) == pytest.approx((1.2, 0.15), rel=0.04)
    _, shown = spied(mse, **keys | {"process_error": 0.2, "autocorrelation": 0.6, "years": 4})
    biomass = shown[-1][3][10:] / 0.003
    shocks = biomass[1:] / (biomass + 0.4 * biomass * (1 - biomass / 1000) - 50)[:-1]
    assert shocks.mean(axis=1) == pytest.approx(1, abs=0.01)
    assert np.log(shocks).std(axis=1) == pytest.approx(0.2, rel=0.04)
    assert np.corrcoef(np.log(shocks))[0, 1] == pytest.approx(0.6, abs=0.04)


def test_a_limit_stands_between_decisions(mse, exact):
    rules = {"slow": {"rule": "islope", "interval": 3}, "islope": {}, "ices-rb": {}}
    result = mse(rules, years=6, **exact)
    assert [years(result, rule)["catch"].round(6).nunique() for rule in rules] == [2, 6, 3]


def test_the_buffer_applies_once_in_three_years(mse, exact):
    result = mse({"it": {"rule": "two-over-three", "cap": 0, "buffer": True}}, years=5, **exact)
    assert years(result, "it")["catch"].tolist() == pytest.approx([80, 80, 80, 64, 64])


def test_effort_creeps_and_f_is_capped(mse, exact):
    rules = {
        "effort": {"rule": "constant-effort", "effort": 50},
        "greed": {"rule": "constant-catch", "catch": 1e6},
    }
    result = mse(rules, years=3, effort_creep=0.1, **exact)
    assert years(result, "effort")["f_fmsy"].tolist() == pytest.approx(0.75 * 1.1 ** np.arange(1, 4))
    assert years(result, "greed")["catch"].iloc[0] == pytest.approx(380)
    assert result.tables["performance"].set_index("rule")["shortfall"][["effort", "greed"]].tolist() == [0, 1]


def test_the_yardsticks(mse, exact):
    result = mse(["islope"], years=120, **exact)
    ends = [years(result, rule).iloc[-1] for rule in ("no-fishing", "perfect-fmsy")]
    assert [(end["biomass"], end["catch"]) for end in ends] == [
        pytest.approx((1000, 0)),
        pytest.approx((500, 100)),
    ]


@pytest.mark.parametrize("nonsense", [np.nan, -1, np.inf, None, "ten", [1, 2, 3]])
def test_a_rule_that_gives_nonsense_keeps_its_last_limit_and_is_counted(mse, exact, nonsense):
    class Fickle(fishkit.HarvestRule):
        name = "fickle"

        def limit(self, seen, options):
            return nonsense if seen.decision in (0, 2) else 10 * seen.decision

    result = mse(["fickle"], plugins=[Fickle()], years=4, **exact)
    assert years(result, "fickle")["catch"].tolist() == pytest.approx([100, 10, 10, 30])
    assert result.values["failures"] == 4 and "rule-failed" in codes(result)
