import numpy as np
import pytest

import fishkit
from simulation import contrast, stock
from support import fit_to


@pytest.fixture(scope="module")
def usable():
    return fit_to(stock())


def test_a_usable_fit_leads_with_its_status_and_four_panels(usable):
    assert usable.brief.headline[0] == "The stock is not overfished, and fishing is too heavy."
    assert (usable.brief.confidence, usable.brief.panels) == ("usable", ("catch", "fit", "b_bmsy", "f_fmsy"))


@pytest.mark.parametrize("name", ["b_bmsy", "f_fmsy"])
def test_the_bands_end_at_the_intervals(usable, name):
    last, row = usable.tables["trajectory"].iloc[-1], usable.tables["intervals"].set_index("name").loc[name]
    assert [last[f"{name}_lower"], last[f"{name}_upper"]] == pytest.approx(
        [row["lower"], row["upper"]], rel=0.02
    )


def test_the_quadrants_add_up_to_the_probabilities():
    result = fit_to(stock(noise=0.25))
    shares = next(chart.shares for chart in result.charts if chart.name == "kobe")
    assert shares["red"] + shares["yellow"] == pytest.approx(result.values["p_overfished"])
    assert shares["red"] + shares["orange"] == pytest.approx(result.values["p_overfishing"])
    cloud = result.tables["status_draws"]
    assert np.mean(cloud["f_fmsy"] > 1) == pytest.approx(result.values["p_overfishing"], abs=0.05)


def test_many_stocks_keep_every_table_but_the_cloud(usable):
    data = {"main": {"file": stock().assign(stock="cod"), "by": "stock"}}
    stacked = fishkit.run({"data": data, "fit": {"it": {}}})["fit.it"]
    assert set(usable.tables) - set(stacked.tables) == {"status_draws"}


def test_a_doubtful_fit_says_why_and_states_no_probability():
    brief = fit_to(stock(f_fmsy=contrast(9))).brief
    assert (brief.confidence, brief.caveats[0], brief.because[:12]) == (
        "doubtful",
        "few-years",
        "Only 9 years",
    )
    assert not any("%" in figure.text for figure in brief.figures)
