"""Scores `assess` and every estimator against full assessments of real stocks. Name parts to run only those.

What is learnt from these stocks is learnt again for each fold, without that fold's species.
"""

import sys
import time
from functools import cache

import numpy as np
import pandas as pd
from assessed import FOLDS, QUANTITIES, read, scores
from learn import learn, sampled_cases, word_for
from measure import report

import fishkit

STOCKS, TRUTH = read()
REGISTRY = fishkit.Registry()
CALIBRATED = REGISTRY.get(fishkit.Estimator, "calibrated")


@cache
def learnt_without():
    cases = list(sampled_cases(STOCKS, TRUTH))
    return [learn([case for case in cases if TRUTH["fold"][case.name] != fold]) for fold in range(FOLDS)]


def answer(name, kind, keys, years=None):
    if kind == "assess" or keys["estimator"] == CALIBRATED.name:
        CALIBRATED.learnt = learnt_without()[TRUTH["fold"][name]]
    rows = STOCKS[name].tail(years) if years else STOCKS[name]
    started = time.process_time()
    run = fishkit.run({"data": {"main": {"file": rows}}, kind: {"it": keys}}, plugins=REGISTRY)
    result = run.steps[f"{kind}.it"].result
    found = {key: result.values.get(key) for key in (*QUANTITIES, "p_overfished", "verdict", "confidence")}
    found |= {key: result.values.get(key) for key in ("catch", "basis")}
    limits = result.tables["intervals"].set_index("name") if "intervals" in result.tables else pd.DataFrame()
    for quantity in QUANTITIES:
        for end in ("lower", "upper"):
            found[f"{quantity}_{end}"] = limits[end][quantity] if quantity in limits.index else np.nan
    return found | {"seconds": time.process_time() - started}


def answers(kind, keys_of, years=None, names=TRUTH.index):
    table = pd.DataFrame({name: answer(name, kind, keys_of(name), years) for name in names}).T
    return table.astype(dict.fromkeys([*QUANTITIES, "catch", "seconds"], float))


def show(tables):
    rows = {label: scores(table, TRUTH) for label, table in tables.items() if len(table)}
    print(pd.DataFrame(rows).T.round(3).to_string(), flush=True)


def with_resilience(name):
    return {"resilience": TRUTH["resilience"][name]}


def with_start(name):
    return with_resilience(name) | {"start": word_for(TRUTH["first_b_bmsy"][name])}


def assess():
    whole = answers("assess", with_resilience)
    show(
        {"assess": whole}
        | {f"  {level}": whole[whole["confidence"] == level] for level in ("high", "medium", "low")}
        | {
            "without resilience": answers("assess", lambda name: {}),
            "last 15 years": answers("assess", with_resilience, 15),
            "start stated": answers("assess", with_start, names=TRUTH["first_b_bmsy"].dropna().index),
        }
    )
    found = scores(whole, TRUTH)
    report("Share with an answer", whole["b_bmsy"].notna().mean(), at_least=1)
    report("Right side of Bmsy", found["side"], at_least=0.78)
    for name, most in zip(QUANTITIES, (1.35, 1.6, 1.2), strict=True):
        report(f"Error factor, {name}", found[f"factor {name}"], at_most=most)
        report(f"Coverage, {name}", found[f"cover {name}"], at_least=0.9, at_most=0.98)
    report("Brier score", found["brier"], at_most=0.18)
    report("Span of B/Bmsy", found["span"], at_most=12)
    report("Calls at 90% that are right", found["sure right"], at_least=0.9)
    report("Share of low confidence", (whole["confidence"] == "low").mean(), at_least=0.25, at_most=0.75)
    # The last catch over its F/Fmsy is about what fishing at Fmsy would take.
    at_fmsy = pd.Series({name: rows["catch"].iloc[-1] for name, rows in STOCKS.items()}) / TRUTH["f_fmsy"]
    for basis, ratios in (whole["catch"] / at_fmsy).dropna().groupby(whole["basis"]):
        print(
            f"Catch from the {basis}, {len(ratios)} stocks: median {ratios.median():.2f} of the catch at Fmsy, "
            f"above it for {(ratios > 1).mean():.0%}, and over twice it for {(ratios > 2).mean():.0%}"
        )


def estimators():
    for estimator in REGISTRY.all(fishkit.Estimator):
        for label, keys in estimator.comparisons(REGISTRY).items():
            table = answers("fit", lambda name, keys=keys | {"estimator": estimator.name}: keys)
            show({label: table} | {f"  {v}": table[table["verdict"] == v] for v in ("usable", "doubtful")})


def speed():
    names = TRUTH.index[::6]
    timed = [("assess", with_resilience), ("fit", lambda name: {"estimator": "state-space"})]
    ours, theirs = (answers(kind, keys_of, names=names)["seconds"].iloc[1:].mean() for kind, keys_of in timed)
    report(
        "Time a stock over state-space's", ours / theirs, at_most=1, detail=f"{ours:.2f} s, {theirs:.2f} s"
    )


def fast_stocks():
    """Simulated, since the assessed stocks are mostly slow and their series long."""
    truth = {"estimator": "given", "parameters": {"r": 1.0, "K": 1000, "q": 0.001, "B0_K": 0.7}}
    for shape, efforts in {"rising": (200, 800), "steady": (350, 350), "falling": (800, 250)}.items():
        scenario = {
            "fit": {"truth": truth},
            "effort": {"it": {"generator": "values", "values": np.linspace(*efforts, 12).tolist()}},
            "assess": {"unstated": {}, "high": {"resilience": "high"}},
            "trial": {
                "it": {
                    "truth": "fit.truth",
                    "years": 12,
                    "replicates": 50,
                    "observation_error": 0.3,
                    "process_error": 0.2,
                }
            },
        }
        print(shape, fishkit.run(scenario)["trial.it"].tables["performance"].round(2).to_string(), sep="\n")


if __name__ == "__main__":
    for part in (assess, estimators, speed, fast_stocks):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
