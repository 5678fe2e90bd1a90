"""Against the authors' program, and an independent implementation of our design, within the stated tolerances."""

import json
from pathlib import Path

import pytest

from support import fit_to, shared

CASES = json.loads(Path(__file__).with_name("cmsy_fits.json").read_text())["cases"]


def fit(name, estimator):
    given = CASES[name]["settings"]
    return fit_to(
        shared(f"public/{name}.csv"),
        estimator=estimator,
        resilience=given["resilience"],
        start=given["start_window"],
        middle={"year": given["middle_year"], "range": given["middle_window"]},
        final=given["final_window"],
    )


@pytest.mark.parametrize("name", CASES)
def test_catch_only_matches_the_recommended_design(name):
    result, peer = fit(name, "catch-only"), CASES[name]["recommended"]
    found, values = result.tables["intervals"].set_index("name"), result.values
    for quantity in ("r", "K", "msy"):
        assert found.loc[quantity].tolist() == pytest.approx(peer["weighted"][quantity], rel=0.03)
    assert found.loc["final_b_k"].tolist() == pytest.approx(peer["weighted"]["final_b_k"], abs=0.01)
    assert values["survivors"] / values["tried"] == pytest.approx(peer["surviving_share"], rel=0.03)
    limits = result.tables["priors"].set_index("name").loc["K", ["prior_lower", "prior_upper"]]
    assert limits.tolist() == pytest.approx(CASES[name]["settings"]["K_range"], rel=1e-4)


@pytest.mark.parametrize("name", CASES)
def test_cmsy_matches_the_authors_program(name):
    result, peer = fit(name, "cmsy"), CASES[name]["cmsy_2017"]
    found = result.tables["intervals"].set_index("name")
    for quantity, tolerance in (("r", 0.1), ("K", 0.1), ("msy", 0.05)):
        assert found.loc[quantity].tolist() == pytest.approx(peer[quantity], rel=tolerance)
    assert result.values["final_b_k"] == pytest.approx(peer["final_b_k"][0], abs=0.05)


@pytest.mark.parametrize("name", CASES)
def test_default_windows_are_the_authors(name):
    keys = {"estimator": "catch-only", "default_windows": True, "max_tries": 20_000, "draws": 100}
    result = fit_to(shared(f"public/{name}.csv"), resilience=CASES[name]["settings"]["resilience"], **keys)
    priors, peer = result.tables["priors"].set_index("name"), CASES[name]["default_windows"]
    for row, window in (("B0_K", "start"), ("middle_b_k", "middle"), ("final_b_k", "final")):
        assert priors.loc[row, ["prior_lower", "prior_upper"]].tolist() == peer[window]
    assert priors.loc["middle_b_k", "prior"].endswith(str(peer["middle_year"]))


def test_msy_under_other_windows_is_what_stating_them_gives():
    keys = {"resilience": "medium", "start": [0.7, 1], "final": [0.2, 0.6], "draws": 2000}
    sizes = {"K": {"min": 30, "max": 20_000}}
    result = fit_to(shared("public/albacore_polacheck.csv"), estimator="catch-only", parameters=sizes, **keys)
    rows = result.tables["assumptions"].query("varied == 'final'")
    assert rows["msy"].tolist() == pytest.approx([19.1, 21.5, 26.5, 43.5], rel=0.03)
