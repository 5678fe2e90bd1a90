import pytest

from simulation import TRUTH, stock
from support import SCENARIOS, codes, fit_to


def test_tamil_nadu_table_2_is_reproduced():
    parameters = {"B0": 197_369.24, "K": 474_003.06, "r": 1.268522, "q": 4.028e-6}
    result = fit_to(SCENARIOS / "data" / "tamil_nadu.csv", estimator="given", parameters=parameters)
    table = result.tables["trajectory"]
    assert table["predicted_catch"].to_numpy() == pytest.approx(table["catch"], abs=1)
    assert (table["end_biomass"].iloc[-1], result.values["msy"]) == pytest.approx((285_781, 150_321), abs=1)


def test_catches_alone_drive_a_given_stock():
    data = stock()
    values = fit_to(data[["year", "catch"]], estimator="given", parameters=TRUTH).values
    assert values["b_bmsy"] == pytest.approx(data.attrs["end_biomass"] / 5000)


def test_a_stock_too_small_for_its_catches_is_doubtful():
    result = fit_to(stock(), estimator="given", parameters={"r": 0.5, "K": 3000})
    assert {"stock-emptied", "start-unfished"} <= codes(result)
    assert result.values["verdict"] == "doubtful"


def test_negative_values_whose_product_is_positive_give_no_msy():
    values = fit_to(stock(), estimator="given", parameters={"r": -0.5, "K": -3000}).values
    assert (values["verdict"], values["msy"]) == ("invalid", None)
