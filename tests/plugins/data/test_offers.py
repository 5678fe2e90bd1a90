"""Follows the commands that are offered, on generated tables, until there is an answer or a true refusal."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import cli, words_of

YEARS = np.arange(2004, 2020)


def stock(rng):
    """A fishery that builds up and fishes its stock down."""
    index = np.linspace(9, 3, len(YEARS)) * rng.lognormal(0, 0.05, len(YEARS))
    effort = np.round(np.linspace(20, 400, len(YEARS)) * rng.lognormal(0, 0.1, len(YEARS)))
    return pd.DataFrame(
        {"year": YEARS, "catch": np.round(index * effort), "effort": effort, "index": index.round(2)}
    )


def in_parts(frame, rng):
    shares = rng.dirichlet([8, 5, 3], len(frame))
    amounts = [name for name in ("catch", "effort") if name in frame]
    parts = [
        frame.assign(**{n: frame[n] * shares[:, i] for n in amounts}, port=port)
        for i, port in enumerate(["Ash", "Elm Bay", "Oak's"])
    ]
    return pd.concat([*parts, frame.assign(port="All ports")] if rng.random() < 0.5 else parts)


def generated(rng):
    """The text of an awkward file, and the stock that its first answers should lead to."""
    frame, other = stock(rng), stock(rng)
    dropped = rng.choice(["effort", "index"])
    table, other = frame.drop(columns=dropped), other.drop(columns=dropped)
    layout = rng.choice(["plain", "parts", "stocks", "beside", "below"])
    if layout == "parts":
        table = in_parts(table, rng)
    if layout == "stocks":
        table = pd.concat([table.assign(stock="Cod 1"), other.assign(stock="Ling 2")])
    headers = {
        "year": rng.choice(["year", "Año", "Jahr"] if layout == "plain" else ["year", "Año"]),
        "catch": rng.choice(["catch", "Y", "TotCatch", "Fang"]),
        "effort": rng.choice(["effort", "boatdays", "nb_jours", "Aufwand"]),
        "index": rng.choice(["survey", "CPUEobs", "Dichte"]),
    }
    lines, more = (each.rename(columns=headers).to_csv(index=False).splitlines() for each in (table, other))
    if layout == "beside":
        lines = [f"{left},,{right}" for left, right in zip(lines, more, strict=True)]
    if layout == "below":
        lines = ["Cod", *lines, "", "Ling", *more]
    return "\n".join([*lines, ""]), frame


def drafted(command):
    Path("my_table.toml").unlink(missing_ok=True)
    return cli(*command)


def offered(finished):
    return [words_of(line)[1:] for line in finished.err.splitlines() if line.startswith("    fishkit ")]


@pytest.mark.parametrize("seed", range(30))
def test_every_offer_gets_further_and_the_first_ones_reach_the_stock(tmp_path, monkeypatch, seed):
    text, truth = generated(np.random.default_rng(seed))
    (tmp_path / "my table.csv").write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    command, asked = ["init", "my table.csv"], []
    while (finished := drafted(command)).status:
        asked.append(finished.err.splitlines()[0])
        assert finished.status == 2 and offered(finished) and len(asked) < 6, finished.err
        for offer in offered(finished):
            assert offer != command and not any(word.endswith("index=[]") for word in offer)
            followed = drafted(offer)
            assert followed.status == 0 or (
                offered(followed) and followed.err.splitlines()[0] not in asked
            ), followed.err
        command = offered(finished)[0]
    rows = fishkit.check("my_table.toml")["data.main"].tables["rows"][: len(YEARS)]
    assert rows["catch"].to_numpy() == pytest.approx(truth["catch"].to_numpy())
    assert rows.iloc[:, -1].to_numpy() == pytest.approx(truth["index"].to_numpy(), rel=0.01)


def test_a_few_undated_rows_of_a_logbook_are_reported_with_a_way_to_go_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dates = [f"{2015 + n // 50}-{n % 12 + 1:02}-{n % 27 + 1:02}" for n in range(200)]
    dates[7], dates[90] = "", "unknown"
    log = pd.DataFrame({"date": dates, "vessel": [f"V{n % 5}" for n in range(200)], "hours": 3, "catch": 10})
    log.to_csv("log.csv", index=False)
    asked = cli("init", "log.csv")
    assert "line 9" in asked.err and "2 of 200 rows" in asked.err
    assert "2 undated rows" in cli(*offered(asked)[0]).out
    assert fishkit.check("log.toml")["data.main"].tables["rows"]["catch"].sum() == 1980
