"""Follows `assess-advice` for 20 years on stocks with ages, deciding every second year. Name parts to run only those.

Risk is the share of years 11 to 20 below 0.3 Bmsy, and yield the mean catch over MSY. The seeds, and the life
histories of `others`, played no part in learning or tuning.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from known_stocks import RESILIENCE, fishery, word_for
from measure import report

import fishkit

USUAL = {"life_history": list(RESILIENCE), "vary": 0.2, "steepness": [0.6, 0.9]}
# Invented, to lie between and beyond the five.
OTHERS = {
    "anchovy-like": {"linf": 10, "k": 1.5, "m": 1.9, "l50": 6.8},
    "mackerel-like": {"linf": 30, "k": 0.7, "m": 0.9, "l50": 19},
    "croaker-like": {"linf": 55, "k": 0.3, "m": 0.45, "l50": 30},
    "slow": {"linf": 100, "k": 0.08, "m": 0.1, "l50": 60},
}
FROM_DATA = [
    "two-over-three",
    "index-ratio",
    "islope",
    "itarget",
    "ices-rb",
    "ices-chr",
    "constant-catch",
    "one-line",
]
FROM_FITS = ["precautionary", "ices-spict", "hockey-stick"]
NEEDED = {"ices-chr": {"reference_years": list(range(2011, 2026))}}
STRESSES = ["creep", "hyperstability", "unreported", "recruitment", "overage", "gaps"]
ADVICE = {"rule": "assess-advice"}


class OneLine(fishkit.HarvestRule):
    """The latest index times the mean catch over the mean index, reduced below 70% of the mean index."""

    name = "one-line"
    many_pasts = True

    def limit(self, seen, options):
        latest = seen.index[-1] / np.nanmean(seen.index, axis=0)
        return np.nanmean(seen.catch, axis=0) * latest * np.minimum(latest / 0.7, 1)


class Untold(fishkit.HarvestRule):
    """The advice for a user who never gives `last_limit`."""

    name, needs, assesses = "untold", (), True

    def limit(self, seen, options):
        rule = REGISTRY.get(fishkit.HarvestRule, "assess-advice")
        return rule.limit(replace(seen, limited=False), rule.options())


REGISTRY = fishkit.Registry([OneLine(), Untold()])


def follow(rules, replicates, population=USUAL, **keys):
    mse = {
        "truth": "population.it",
        "years": 20,
        "interval": 2,
        "replicates": replicates,
        "rules": rules,
    } | keys
    run = fishkit.run({"seed": 2031, "population": {"it": population}, "mse": {"it": mse}}, plugins=REGISTRY)
    return run["mse.it"].tables["long_run"].set_index(["case", "rule", "life_history"])


def show(table):
    print(table.round(3).to_string(), flush=True)


def overall(table):
    return table.xs("all", level="life_history")


def yield_at(risk, table, name):
    """The most that any multiple of a rule yields within this risk, between the multiples that were tried."""
    own = table[table.index.str.startswith(f"{name} ×")].sort_values("late_risk")
    return np.interp(risk, own["late_risk"], own["mean_yield"].cummax(), left=0)


def score():
    ours = follow({"advice": ADVICE}, 1000)
    show(ours)
    own = ours.loc["base", "advice"]
    risk, caught = own.loc["all", ["late_risk", "mean_yield"]]
    report("Risk", risk, at_most=0.05)
    report("Yield over MSY", caught, at_least=0.78)
    report("Highest risk of a life history", own["late_risk"].max(), at_most=0.12)
    for names, multiples, count in (
        (FROM_DATA, np.arange(0.2, 2.3, 0.05), 1000),
        (FROM_FITS, (0.3, 0.5, 0.7, 1), 100),
    ):
        for name in names:
            rules = {
                f"{name} ×{m:.2f}": {"rule": name, "multiplier": float(m), **NEEDED.get(name, {})}
                for m in multiples
            }
            table = overall(follow(rules, count)).loc["base"]
            best, plain = yield_at(risk, table, name), table.loc[f"{name} ×1.00"]
            detail = f"{best:.2f}; unscaled, risk {plain.late_risk:.3f} and yield {plain.mean_yield:.2f}"
            report(f"Yield less that of {name}", caught - best, at_least=0, detail=detail)


def caution():
    rules = {level: ADVICE | {"caution": level} for level in ("low", "high")}
    show(overall(follow(rules | {"untold": {}, "yearly": ADVICE | {"interval": 1}}, 500)))


def stresses():
    show(overall(follow({"advice": ADVICE}, 300, stress=STRESSES)))


def others():
    varied = {"vary": 0.2, "steepness": [0.6, 0.9]}
    rules = {"advice": ADVICE, "one-line": {"multiplier": 0.8}}
    found = {name: overall(follow(rules, 100, keys | varied)).loc["base"] for name, keys in OTHERS.items()}
    show(pd.concat(found))


def catch_alone():
    """`assess` decides every fourth year. The user knows the depletion to the nearest word, at first or always."""
    count, source = 100, fishery()
    random = fishkit.RandomNumbers(2031, range(count))
    past = source.simulate(random)
    shocks, slips = (
        past.stocks.shocks(fishkit.RandomNumbers(2032, range(count)), 20),
        random.errors("limit", 20, 0.1),
    )

    def advised(catch, kind, b_bmsy):
        rows = pd.DataFrame({"year": 1980 + np.arange(len(catch)), "catch": catch})
        told = {"resilience": RESILIENCE[kind][0], "final": word_for(b_bmsy)}
        scenario = {"data": {"it": {"file": rows}}, "assess": {"it": told}}
        return (
            fishkit.run(scenario, plugins=REGISTRY).steps["assess.it"].result.values.get("catch", catch[-1])
        )

    for label, informed in (("first word kept", False), ("true word each time", True)):
        stocks, status, catches = (
            past.stocks,
            [past.stocks.biomass / past.stocks.bmsy],
            [s.catch for s in past.records()],
        )
        for year in range(20):
            if year % 4 == 0:
                told = status[-1 if informed else 0]
                limit = np.array([advised(c, source.kinds[i % 5], told[i]) for i, c in enumerate(catches)])
            ran = stocks.project(catch=[limit * slips[year]], shocks=shocks[[year]], most_f=stocks.most_f)
            stocks, catches = ran.end, list(map(np.append, catches, ran.catch[0]))
            status.append(stocks.biomass / stocks.bmsy)
        risk, caught = (
            np.mean(np.array(status[11:]) < 0.3, axis=0),
            np.mean([c[-20:] for c in catches], axis=1) / stocks.msy,
        )
        by_kind = risk.reshape(-1, 5).mean(axis=0).round(2)
        print(
            f"Catch alone, {label}: risk {risk.mean():.2f} {by_kind}, yield {caught.mean():.2f}", flush=True
        )


if __name__ == "__main__":
    for part in (score, caution, stresses, others, catch_alone):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
