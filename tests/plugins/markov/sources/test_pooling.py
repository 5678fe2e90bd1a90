"""One chain from several ports or sequences."""

import numpy as np
import pandas as pd
import pytest

from support import codes

STICKY, RESTLESS = [[0.8, 0.2], [0.3, 0.7]], [[0.3, 0.7], [0.6, 0.4]]
# The second port begins in the year after the first ends, which must not join them.
PORTS = pd.DataFrame({"port": list("xxxyyyy"), "year": range(2001, 2008), "state": list("AABAABA")})


def counts(result):
    table = result.tables["transitions"].query("count > 0")
    return dict(zip(table["from"] + table["to"], table["count"], strict=True))


def layouts():
    wide = PORTS.assign(A=np.where(PORTS["state"] == "A", 9.0, 1.0), B=5.0).drop(columns="state")
    long = wide.melt(["port", "year"], var_name="species", value_name="catch")
    return [PORTS, PORTS.sample(frac=1, random_state=0), PORTS.drop(columns="year"), wide, long]


@pytest.mark.parametrize("table", layouts())
def test_transitions_are_counted_within_each_port_and_added(markov, table):
    result = markov(table.reset_index(drop=True), pool="Port")
    assert counts(result) == {"AA": 2, "AB": 2, "BA": 1}
    assert result.values["missing"] == 0
    forecast = result.tables["forecast"].query("steps == 1 and state == 'A'")
    assert dict(zip(forecast["sequence"], forecast["probability"], strict=True)) == {"x": 1, "y": 0.5}


@pytest.mark.parametrize(
    "given", [[list("AAB"), list("AABA")], {"x": list("AAB"), "y": list("AABA"), "z": []}]
)
def test_sequences_are_pooled(markov, given):
    assert counts(markov(sequence=given)) == {"AA": 2, "AB": 2, "BA": 1}


def test_gaps_and_ties_are_placed(markov):
    table = "port,year,cod,hake\nx,2001,2,1\nx,2002,1,1\ny,2001,1,2\ny,2002,2,1\ny,2004,2,1\n"
    said = {warning.code: warning.message for warning in markov(table, pool="port").warnings}
    assert "2002 (x)" in said["ties"]
    assert "2003 (y)" in said["missing-periods"]


def test_ports_that_differ_or_move_in_step_are_found(markov, walk):
    rng = np.random.default_rng(0)
    one, two, other = walk(rng, 300, STICKY), walk(rng, 300, STICKY), walk(rng, 300, RESTLESS)
    doubts = {"sequences-differ", "sequences-in-step"}
    assert not codes(markov(sequence=[one, two])) & doubts
    assert codes(markov(sequence=[one, other])) & doubts == {"sequences-differ"}
    copies = markov(sequence=[one] * 4)
    assert "2.0 times as wide" in next(w.message for w in copies.warnings if w.code == "sequences-in-step")


def test_seasons_and_eras_pool_too(markov, walk):
    rng, keys = np.random.default_rng(0), {"analyser": "seasonal", "period": "quarter", "first_year": 2001}
    keys |= {"states": [0, 1], "eras": 2005, "draws": 200}
    paths = [walk(rng, length, STICKY) for length in (41, 30)]
    pooled, *alone = (
        markov(sequence=given, **keys).tables["era_transitions"]["count"] for given in (paths, *paths)
    )
    assert pooled.tolist() == sum(alone).tolist()


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        (PORTS, {"pool": "prot"}, "Did you mean 'port'"),
        (PORTS, {"pool": "state", "column": "state"}, "holds the states"),
        (PORTS.assign(year=2001), {"pool": "port"}, "also on line"),
        (PORTS.assign(year=[2001, 2002, 2003, 2001, 2002, 2003, 2004]), {}, "`pool`"),
        (PORTS.assign(port=[None, *"xxyyyy"]), {"pool": "port"}, "no sequence"),
        (None, {"sequence": [["A"], ["B"]]}, "no transition"),
        (None, {"sequence": {"x": ["A"], "y": ["A", "C"]}, "states": ["A"]}, "Item 2 (y)"),
        (None, {"sequence": ["A", "B"], "pool": "port"}, "does not apply"),
    ],
)
def test_check_names_what_is_wrong(refusal, table, keys, words):
    assert words in refusal(table, **keys)
