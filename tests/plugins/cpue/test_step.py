import numpy as np
import pandas as pd
import pytest

import fishkit
from support import SCENARIOS, codes


def simulated(logbook, exponents):
    """A replicate for each exponent, in which CPUE is that power of abundance."""
    logbooks = pd.concat(
        logbook.assign(
            replicate=number, species="cod", catch=logbook["effort"] * logbook["abundance"] ** exponent
        )
        for number, exponent in enumerate(exponents, 1)
    )
    cod = logbooks.groupby(["replicate", "year", "species"], as_index=False).agg(mean=("abundance", "first"))
    return logbooks, fishkit.TrueAbundance(pd.concat([cod, cod.assign(species="eel", mean=5.0)]))


def test_every_replicate_is_scored_and_one_is_handed_on(cpue, logbook):
    result = cpue(*simulated(logbook, [1.0, 0.5, 0.6]), method="nominal", replicate=2)
    scores, true = result.tables["scores"], 0.85 ** np.arange(8)
    np.testing.assert_allclose(scores["hyperstability"], [1.0, 0.5, 0.6])
    assert scores["correlation"][1] == pytest.approx(np.corrcoef(true, true**0.5)[0, 1])
    assert scores["error"][1] == pytest.approx(np.std(true / true.mean() - true**0.5 / (true**0.5).mean()))
    assert result.values["hyperstability"] == pytest.approx(0.7)
    np.testing.assert_allclose(result.product(fishkit.CatchSeries).index().values, true**0.5)
    handed = result.product(fishkit.TrueAbundance).frame
    assert handed[["replicate", "species"]].drop_duplicates().to_numpy().tolist() == [[2, "cod"]]
    assert "The series is replicate 2 of 3." in result.summary


@pytest.mark.parametrize(
    ("exponent", "expected"), [(0.5, {"hyperstable"}), (1, set()), (2, {"hyperdepleted"})]
)
def test_an_index_out_of_proportion_is_flagged(cpue, logbook, exponent, expected):
    assert codes(cpue(*simulated(logbook, [exponent]), method="nominal")) == expected


def test_an_index_that_hid_the_depletion_says_so_first(cpue, logbook):
    hiding, true = (cpue(*simulated(logbook, [exponent]), method="nominal") for exponent in (0, 1))
    assert hiding.summary[0].startswith("Nominal CPUE hid the depletion: in year 2008 it stood at 100%")
    assert hiding.summary[0].endswith(f"down to {0.85**7:.0%}.")
    assert true.summary[0].startswith("The index of cod fell")


def test_a_steady_stock_gives_no_exponent(cpue, logbook):
    steady = logbook.assign(abundance=logbook["abundance"] ** 0.1)
    assert cpue(*simulated(steady, [1]), method="nominal").values["hyperstability"] is None


def test_a_replicate_without_catch_leaves_the_others_scored(cpue, logbook):
    logbooks, truth = simulated(logbook, [1, 1])
    result = cpue(logbooks.assign(catch=logbooks["catch"] * (logbooks["replicate"] == 1)), truth)
    assert result.values["replicates_scored"] == 1
    assert result.tables["scores"]["error"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"species": "cdo"}, "no species 'cdo'. Did you mean 'cod'"),
        ({"factors": ["vesel"]}, "Did you mean 'vessel'"),
        ({"factors": ["catch"]}, "role of its own"),
        ({"bands": ["vessel"]}, "not all numbers"),
        ({"method": "nominal", "factors": ["vessel"]}, "does not use factors"),
        ({"method": "fishing-power", "standard_gear": "net"}, "no vessel 'net'"),
        ({"replicate": 3}, "Choose from 1–2"),
    ],
)
def test_keys_that_do_not_suit_the_logbook_are_refused_before_anything_runs(logbook, keys, words):
    frame = simulated(logbook, [1, 1])[0].drop(columns=["abundance", "power"])
    with pytest.raises(fishkit.InputError, match=words):
        fishkit.check({"data": {"log": {"file": frame}}, "cpue": {"index": keys}})


def test_a_logbook_without_effort_is_refused(cpue, logbook):
    with pytest.raises(fishkit.InputError, match=r"logbook\.csv: .* needs a column of effort"):
        cpue(logbook.drop(columns="effort"))


def test_a_simulated_logbook_gives_the_same_index_from_a_file(tmp_path):
    indices = {
        m: {"method": m, "species": "piscivore"} for m in ("nominal", "glm", "vessel-groups", "fishing-power")
    }
    fleet = {"years": 4, "steps_per_year": 480, "fleet": "heterogeneous", "replicates": 2}
    direct = fishkit.run({"abm": {"fleet": fleet}, "cpue": indices}).steps
    direct["abm.fleet"].result.tables["logbook"].to_csv(tmp_path / "log.csv", index=False)
    read = fishkit.run({"data": {"log": {"file": str(tmp_path / "log.csv")}}, "cpue": indices}).steps
    for method in indices:
        one, two = (
            run[f"cpue.{method}"].result.tables["index"][["catch", "index", "se"]] for run in (direct, read)
        )
        assert one.notna().all().all()
        np.testing.assert_allclose(one, two)


def test_standardising_brings_the_assessment_closer_to_the_true_depletion():
    steps = fishkit.run(
        SCENARIOS / "fleet_assessment.toml", settings={"abm.fleet.steps_per_year": 1500}
    ).steps
    assert (
        steps["cpue.standardised"].result.values["error"] < steps["cpue.nominal"].result.values["error"] / 2
    )
    paths = (
        steps["compare.depletion"]
        .result.tables["depletion"]
        .pivot(index="year", columns="source", values="depletion")
    )
    assert steps["compare.depletion"].result.summary[0].startswith("Nominal CPUE hid the depletion")
    error = paths.sub(paths["truth"], axis=0).abs().mean()
    assert error["fit.standardised"] < error["fit.nominal"]
