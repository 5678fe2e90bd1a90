"""Scores `assess` and every estimator against full assessments of real stocks. Name parts to run only those.

What is learnt from these stocks is learnt again for each fold, without that fold's species. The measures are those of
../shared/data/assessed/README.md.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from known_stocks import FOLDS, QUANTITIES, aged_cases, real_cases
from learn import learn, sampled, training_cases
from measure import python, report, seconds

import fishkit

CASES = list(real_cases())
REGISTRY = fishkit.Registry()
CALIBRATED = REGISTRY.get(fishkit.Estimator, "calibrated")
RELEASE = "c8eb39f"


def chosen(source, telling="whole"):
    return [case for case in CASES if (case.source, case.telling) == (source, telling)]


@cache
def learnt_without():
    samples = list(map(sampled, training_cases()))
    return [learn([each for each in samples if each[0].fold != fold]) for fold in range(FOLDS)]


def frame(series):
    return pd.DataFrame(
        {"year": series.years, "catch": series.catch} | {i.name: i.values for i in series.indices}
    )


def run(rows, kind="assess", seed=0, **keys):
    scenario = {"seed": seed, "data": {"main": {"file": rows}}, kind: {"it": keys}}
    return fishkit.run(scenario, plugins=REGISTRY).steps[f"{kind}.it"].result


def answers(cases, kind="assess", **keys):
    """A row for each case, with the truth beside the answer."""
    rows = []
    for case in cases:
        CALIBRATED.learnt = learnt_without()[case.fold]
        result = run(frame(case.series), kind, **(keys or case.keys))
        row = {
            key: result.values.get(key)
            for key in (*QUANTITIES, "p_overfished", "catch", "confidence", "verdict")
        }
        limits = (
            result.tables["intervals"].set_index("name") if "intervals" in result.tables else pd.DataFrame()
        )
        for name, true in zip(QUANTITIES, case.truth, strict=True):
            row |= {
                f"{name}_{end}": limits[end][name] if name in limits.index else None
                for end in ("lower", "upper")
            }
            row[f"{name}_true"] = true
        rows.append(row | {"group": case.group, "fold": case.fold, "last": case.series.catch[-1]})
    table = pd.DataFrame(rows)
    return table.astype(dict.fromkeys(table.columns.difference(["confidence", "verdict", "group"]), float))


def naive(table, cases):
    """The median status of the other folds' stocks, and MSY as the mean catch."""
    found = table.filter(like="_true").assign(msy=[case.series.catch.mean() for case in cases])
    for fold, rows in table.groupby("fold"):
        others = table[table["fold"] != fold]
        guess = [
            others["b_bmsy_true"].median(),
            others["f_fmsy_true"].median(),
            (others["b_bmsy_true"] < 1).mean(),
        ]
        found.loc[rows.index, ["b_bmsy", "f_fmsy", "p_overfished"]] = guess
    return found.reindex(columns=table.columns)


def scores(table):
    """A stock with no answer counts as wrong, and as a probability of a half."""
    overfished = table["b_bmsy_true"] < 1
    found = {
        "stocks": len(table),
        "status": (table["b_bmsy"].notna() & ((table["b_bmsy"] < 1) == overfished)).mean(),
        "brier": ((table["p_overfished"].fillna(0.5) - overfished) ** 2).mean(),
        "span": (table["b_bmsy_upper"] / table["b_bmsy_lower"]).median(),
    }
    for name in QUANTITIES:
        known = table[table[f"{name}_true"].notna()]
        with np.errstate(divide="ignore"):
            errors = np.log(known[name] / known[f"{name}_true"])
        found[f"factor {name}"], found[f"bias {name}"] = np.exp(
            [errors.abs().fillna(np.inf).median(), errors.median()]
        )
        found[f"cover {name}"] = (
            known[f"{name}_true"].between(known[f"{name}_lower"], known[f"{name}_upper"]).mean()
        )
    return found


def show(tables):
    rows = {label: scores(table) for label, table in tables.items() if len(table)}
    print(pd.DataFrame(rows).T.round(2).to_string(), flush=True)


def surveys():
    whole = answers(chosen("surveys"))
    low, ices = whole["confidence"] == "low", whole["group"] == "ices"
    parts = {"ICES": whole[ices], "not ICES": whole[~ices], "above low": whole[~low], "low": whole[low]}
    others = {telling: answers(chosen("surveys", telling)) for telling in ("no resilience", "last 18 years")}
    show({"surveys": whole, "naive": naive(whole, chosen("surveys"))} | parts | others)
    found = scores(whole)
    for name, most in zip(QUANTITIES, (1.45, 1.55, 1.3), strict=True):
        report(f"Coverage, {name}", found[f"cover {name}"], at_least=0.9, at_most=0.98)
        report(f"Bias, {name}", found[f"bias {name}"], at_least=0.85, at_most=1.15)
        report(f"Error factor, {name}", found[f"factor {name}"], at_most=most)
    report("Status correct", found["status"], at_least=0.72)
    report("Brier score", found["brier"], at_most=0.2)
    report("Span of B/Bmsy", found["span"], at_most=15)
    report("Share above low confidence", 1 - low.mean(), at_least=0.25)
    report("Share with a catch", whole["catch"].notna().mean(), at_least=1)
    # The rule's own constants were tuned with these stocks in view, so these shares flatter it.
    at_fmsy = {"the last catch over F/Fmsy": whole["last"] / whole["f_fmsy_true"]}
    for words, catch in (at_fmsy | {"MSY × B/Bmsy": whole["msy_true"] * whole["b_bmsy_true"]}).items():
        ratios = (whole["catch"] / catch).dropna()
        report(
            f"Advised more than {words}",
            (ratios > 1).mean(),
            at_most=0.2,
            detail=f"median {ratios.median():.2f}",
        )
        report(
            "Advised more than twice that", (ratios > 2).mean(), at_most=0.05, detail=f"{len(ratios)} stocks"
        )


def assessed():
    whole = answers(chosen("assessed"))
    show(
        {
            "assessed": whole,
            "naive": naive(whole, chosen("assessed")),
            "start": answers(chosen("assessed", "start stated")),
        }
    )
    ratios = (whole["catch"] * whole["f_fmsy_true"] / whole["last"]).dropna()
    print(
        f"Advised more than the catch at Fmsy: {(ratios > 1).mean():.0%}; twice that: {(ratios > 2).mean():.0%}"
    )


def simulated():
    short = aged_cases(101, 150, years=[10, 15], observation_error=[0.3, 0.4])
    show({"usual": answers(aged_cases(100, 150)), "short and noisy": answers(short)})


def estimators():
    names = ("mle", "continuous-time", "ols-cyp")
    show({name: answers(chosen("surveys"), "fit", estimator=name) for name in names})


def steadiness():
    moves = []
    for case in chosen("surveys"):
        rows = frame(case.series)
        nudged, column = rows.copy(), case.series.index().name
        nudged.loc[rows[column].last_valid_index(), column] *= 1.01
        usual, *others = (
            run(r, seed=seed, **case.keys).values for r, seed in ((rows, 0), (rows, 1), (nudged, 0))
        )
        moves.append(
            [
                [(other[k] + 1e-9) / (usual[k] + 1e-9) - 1 for k in ("b_bmsy", "msy", "catch")]
                for other in others
            ]
        )
    by_seed, by_index = np.swapaxes(moves, 0, 1)
    report("Most that another seed moves B/Bmsy, MSY or the catch", np.abs(by_seed).max(), at_most=0.03)
    report("Most that 1% more in the last index raises the catch", by_index[:, 2].max(), at_most=0.04)
    report("Most that it lowers it", -by_index[:, 2].min(), at_most=0.04)


TIMED = """
import json, sys, time, pandas, fishkit
registry, tables = fishkit.Registry(), [pandas.DataFrame(each) for each in json.load(sys.stdin)]
def work(tables):
    started = time.process_time()
    for rows in tables:
        assert fishkit.run({"data": {"d": {"file": rows}}, "assess": {"a": {}}}, plugins=registry)["assess.a"].values
    return (time.process_time() - started) / len(tables)
print(work(tables[:2]) and work(tables))
"""


def speed():
    from closed_loop import ADVICE, follow

    tables = json.dumps([frame(case.series).to_dict("list") for case in chosen("surveys")[::3]]).encode()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "-q", Path(__file__).parents[2], folder], check=True)
        subprocess.run(["git", "-C", folder, "checkout", "-q", RELEASE], check=True)
        python(
            "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", f"{folder}/site", folder
        )
        before = float(
            python("-c", TIMED, input=tables, env=os.environ | {"PYTHONPATH": f"{folder}/site"}).stdout
        )
    now = float(python("-c", TIMED, input=tables).stdout)
    report(
        f"Speed of assess over {RELEASE}'s", before / now, at_least=5, detail=f"{now:.2f} s, {before:.2f} s"
    )
    follow({"advice": ADVICE}, 1)
    loop = seconds(lambda: follow({"advice": ADVICE}, 100, interval=1), 1, time.process_time)
    report(
        f"100 replicates of 20 yearly decisions, in runs of {RELEASE}'s assess", loop / before, at_most=200
    )

    def cost(years, indices):
        rng = np.random.default_rng(0)
        stock = np.exp(np.cumsum(rng.normal(0, 0.05, years)))
        seen = {f"index_{i}": stock * rng.lognormal(0, 0.2, years) for i in range(indices)}
        rows = pd.DataFrame(
            {"year": 1900 + np.arange(years), "catch": stock * rng.lognormal(4, 0.1, years)} | seen
        )
        return seconds(lambda: run(rows), 3, time.process_time)

    report("Time for 4 times the years", cost(120, 1) / cost(30, 1), at_most=4)
    report("Time for 4 times the indices", cost(30, 8) / cost(30, 2), at_most=4)


if __name__ == "__main__":
    for part in (surveys, assessed, simulated, estimators, steadiness, speed):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
