"""A truth with ages, where each replicate has a past of its own."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes

REGISTRY = fishkit.Registry()
STEADY = {"life_history": "snapper", "recruitment_sd": 0, "observation_error": 0, "f_fmsy": [1.0] * 150}


def mse(rules, population=None, plugins=REGISTRY, jobs=1, more=(), **keys):
    steps = {
        "population": {"p": population or {"life_history": ["sardine", "snapper"]}},
        "mse": {"it": {"truth": "population.p", "rules": rules, "years": 6, "replicates": 6} | keys},
    }
    return fishkit.run(steps | dict(more), plugins=plugins, jobs=jobs)["mse.it"]


class Assessor(fishkit.HarvestRule):
    """Keeps each replicate's record, and takes its last catch again."""

    name = "assessor"
    assesses = True

    def __init__(self):
        self.shown = []

    def limit(self, seen, options):
        records = [seen.series(i) for i in range(len(seen.last_limit))]
        self.shown += [(seen, series) for series in records]
        return [series.catch[-1] for series in records]


def test_each_replicate_is_shown_its_own_record_which_grows_by_a_year():
    rule = Assessor()
    mse(["assessor"], plugins=[rule], years=2, replicates=5)
    first, second = ([each for seen, each in rule.shown if seen.decision == n] for n in (0, 1))
    assert len({len(each) for each in first}) > 1 and all(15 <= len(each) <= 35 for each in first)
    for before, after in zip(first, second, strict=True):
        assert (before.years[-1], after.years[-1]) == (2025, 2026) and (after.catch > 0).all()
        np.testing.assert_array_equal(before.index().values, after.index().values[:-1])
    assert [seen.limited for seen, _ in rule.shown] == [False] * 5 + [True] * 5
    assert all(seen.fit is None and seen.context.registry for seen, _ in rule.shown)


def test_a_rule_that_assesses_is_shown_the_named_fit_to_its_own_past():
    rule = Assessor()
    fits = {"fit": {"own": {"estimator": "given", "parameters": {"r": 0.5, "K": 1e6}}}}
    mse({"assessor": {"fit": "fit.own"}}, plugins=[rule], more=fits, years=2, replicates=2)
    assert [seen.fit.series is seen.past for seen, _ in rule.shown] == [True] * 4


def test_a_slow_rule_meets_fewer_of_the_default_replicates_and_the_report_says_so():
    steps = {
        "population": {"p": {"life_history": "snapper"}},
        "mse": {"it": {"rules": ["assessor", "islope"], "years": 2}},
    }
    result = fishkit.run(steps, plugins=[Assessor()])["mse.it"]
    counts = result.tables["ranking"].set_index("rule")["replicates"]
    assert (counts["assessor"], counts["islope"]) == (100, 1000)
    assert "assessor met only the first 100" in " ".join(result.summary)


@pytest.mark.parametrize("gaps", [{}, {"index_every": 2}, {"index_missing": 0.3}, {"lag": 2}])
def test_the_built_in_rules_give_each_replicate_what_it_would_get_alone(monkeypatch, gaps):
    rules = {rule.name: {} for rule in REGISTRY.all(fishkit.HarvestRule) if rule.many_pasts}
    rules["ices-chr"] = {"reference_years": list(range(2015, 2026))}
    monkeypatch.setattr(type(REGISTRY.get(fishkit.HarvestRule, "ices-chr")), "check", lambda *_: None)
    together = mse(rules, **gaps).tables["years"]
    for name in rules:
        monkeypatch.setattr(type(REGISTRY.get(fishkit.HarvestRule, name)), "many_pasts", False)
    pd.testing.assert_frame_equal(together, mse(rules, **gaps).tables["years"], rtol=1e-7)


@pytest.mark.parametrize("rule", ["constant-effort", "constant-catch", "two-over-three", "index-ratio"])
@pytest.mark.parametrize("hyperstability", [1, 0.5])
def test_a_stock_at_msy_stays_there_under_a_rule_that_changes_nothing(rule, hyperstability):
    result = mse([rule], STEADY, implementation_error=0, hyperstability=hyperstability, replicates=1)
    years = result.tables["years"].query("rule == @rule")
    assert [*years["b_bmsy"], *years["f_fmsy"]] == pytest.approx([1] * 12, rel=1e-4)
    assert (result.values["late_risk"], result.values["mean_yield"]) == pytest.approx((0, 1), rel=1e-4)


def test_a_fall_in_recruitment_moves_the_stock_to_the_new_equilibrium():
    result = mse(["islope"], STEADY, stress=["recruitment"], years=150, replicates=1)
    ends = result.tables["years"].query("rule == 'no-fishing'").groupby("case")["biomass"].last()
    # x = 0.7 · 4hx / (1 − h + (5h − 1)x), at h = 0.7.
    assert ends["recruitment"] / ends["base"] == pytest.approx((0.7 * 2.8 - 0.3) / 2.5, rel=1e-4)


def test_a_fit_has_no_recruits_so_that_case_is_left_out_and_said_to_be(scenario):
    rules = {"low": {"rule": "constant-catch", "catch": 20}}
    result = fishkit.run(scenario(rules, stress=["recruitment", "creep"]))["mse.it"]
    assert "case-left-out" in codes(result) and "a fall in recruitment" in result.summary[1]
    assert "recruitment" in result.values["not_tried"] and "creep" not in result.values["not_tried"]


def test_the_index_has_the_stated_gaps_and_under_reporting_begins_with_the_limits():
    rule = Assessor()
    keys = {"index_every": 2, "reporting": 0.5, "implementation_error": 0, "replicates": 1, "years": 4}
    mse(["assessor"], STEADY, plugins=[rule], **keys)
    series = rule.shown[-1][1]
    assert series.years[series.index().observed][-3:].tolist() == [2023, 2025, 2027]
    assert series.index().survey and series.effort is None
    assert series.catch[-5:] / series.catch[-5] == pytest.approx([1, 1, 0.5, 0.25, 0.125], rel=1e-4)


def test_the_long_run_measures_by_life_history_are_those_of_the_single_paths():
    rules = {"hard": {"rule": "constant-effort", "multiplier": 1.5}}
    result = mse(rules, replicates=3, years=20)
    table = result.tables["long_run"].query("rule == 'hard'").set_index("life_history")
    assert table["replicates"].to_dict() == {"all": 3, "sardine": 2, "snapper": 1}
    # A year more shows the biomass at the end of the twentieth.
    paths = mse(rules, replicates=3, years=21).tables["paths"].query("rule == 'hard' and year > 2036")
    below = (paths["b_bmsy"] < 0.3).groupby(paths["replicate"]).mean()
    assert table["late_risk"].tolist() == pytest.approx([below.mean(), below[[1, 3]].mean(), below[2]])
    assert 0 < below.mean() < 1


@pytest.mark.parametrize("fits", [{}, {"fit": {"fox": {"model": "fox"}}}])
def test_rules_that_need_a_fit_make_one_for_each_replicate(fits):
    past = STEADY | {
        "f_fmsy": [*np.linspace(0.1, 2.5, 15), *np.linspace(2.5, 0.3, 15)],
        "observation_error": 0.02,
    }
    result = mse(["precautionary", "hockey-stick"], past, more=fits, replicates=2, years=4)
    pressure = result.tables["years"].query("rule == 'precautionary'")["f_fmsy"]
    assert result.values["failures"] == 0 and pressure.between(0.5, 2).all()
    assert ("with no keys" in " ".join(result.summary)) == (not fits)


def test_the_users_catches_are_not_mistaken_for_the_rules_data():
    data = {"data": {"d": {"file": pd.DataFrame({"year": range(2001, 2021), "catch": 100.0})}}}
    result = mse(["islope"], {"life_history": "snapper", "data": "data.d"}, more=data)
    assert (result.values["first_year"], result.values["failures"]) == (2021, 0)


def test_the_default_rules_include_the_advice_of_assess():
    result = mse(None, replicates=2, years=2)
    assert "assess-advice" in set(result.tables["ranking"]["rule"]) and result.values["failures"] == 0
