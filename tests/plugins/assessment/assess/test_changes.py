"""`previous`: each change is put down to its own cause, and the parts add up."""

import gzip

import pandas as pd
import pytest

import fishkit
from simulation import stock
from support import ROOT, codes

NOW = stock()
THEN = NOW[:-1]
REVISED = THEN.assign(
    effort=THEN["effort"].where(THEN["year"] < THEN["year"].max() - 3, THEN["effort"] * 1.3)
)


def assess(data, **keys):
    return fishkit.assess(data, **keys)["assess.main"]


def save(folder, data, **keys):
    (folder / "results.json").write_text(fishkit.assess(data, **keys).to_json(), encoding="utf-8")
    return folder


def parts(result):
    return result.tables["changes"].set_index("cause")["catch"]


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    return save(tmp_path_factory.mktemp("earlier"), THEN)


@pytest.mark.parametrize(
    ("cause", "data", "keys"),
    [
        ("new data", NOW, {}),
        ("revised data", REVISED, {}),
        ("other assumptions", THEN, {"caution": "high"}),
        ("other assumptions", THEN, {"effort_creep": 0.03}),
        ("other assumptions", THEN, {"unreported": 0.2}),
        ("other assumptions", THEN, {"breaks": [int(THEN["year"].iloc[-8])]}),
    ],
)
def test_one_change_has_one_cause(earlier, cause, data, keys):
    result = assess(data, previous=earlier, **keys)
    change = result.values["catch"] - fishkit.load(earlier)["assess.main"].values["catch"]
    expected = dict.fromkeys(("revised data", "other assumptions", "new data"), 0) | {cause: change}
    assert change != 0 and parts(result).to_dict() == pytest.approx(expected, abs=1e-6)


def test_three_changes_at_once_add_up(earlier):
    result = assess(pd.concat([REVISED, NOW[-1:]]), previous=earlier / "results.json", caution="high")
    steps = [assess(REVISED), assess(REVISED, caution="high"), result]
    assert result.tables["changes"]["advice"].tolist() == pytest.approx(
        [step.values["catch"] for step in steps]
    )
    assert any(
        "Revised data for earlier years lowered it" in text
        or "revised data for earlier years lowered it" in text
        for text in result.brief.remarks
    )


@pytest.mark.parametrize("keys", [{"effort_creep": 0.03}, {"breaks": [int(THEN["year"].iloc[-8])]}], ids=str)
def test_a_correction_made_both_times_is_no_change(tmp_path, keys):
    found = parts(assess(REVISED, previous=save(tmp_path, THEN, **keys), **keys))
    assert abs(found["revised data"]) > 1
    assert found.drop("revised data").tolist() == pytest.approx([0, 0], abs=1e-6)


def test_each_stock_is_compared_with_its_own_past(tmp_path):
    def both(rows):
        return pd.concat([rows.assign(stock="a"), rows.assign(stock="b", catch=rows["catch"] * 3)])

    result = assess(both(NOW), by="stock", previous=save(tmp_path, both(THEN), by="stock"))
    table = result.tables["changes"].set_index(["cause", "stock"])["catch"].sort_index()
    assert table["new data", "b"] == pytest.approx(3 * table["new data", "a"], rel=0.05)
    assert table.drop("new data").abs().max() < 1e-6


def test_results_of_the_last_release_show_the_change_of_method(tmp_path):
    saved = gzip.decompress((ROOT / "tests/released/0.2.0/results.json.gz").read_bytes())
    (tmp_path / "results.json").write_bytes(saved)
    old = fishkit.load(tmp_path)
    rows = old[old.scenario["assess"]["main"]["data"]].tables["rows"][["year", "catch", "effort"]]
    keys = {key: value for key, value in old.scenario["assess"]["main"].items() if key != "data"}
    result = assess(rows, previous=tmp_path, **keys)
    assert parts(result)["method"] == pytest.approx(
        result.values["catch"] - old["assess.main"].values["catch"]
    )


def test_another_stocks_results_are_questioned(earlier):
    assert "previous-differs" in codes(assess(NOW.assign(catch=NOW["catch"] * 7), previous=earlier))


def test_later_results_are_refused(earlier):
    with pytest.raises(fishkit.InputError, match="earlier assessment"):
        assess(NOW[:-3], previous=earlier)
