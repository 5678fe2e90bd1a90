"""Whether the catches that `advice` withholds are the wrong ones, on fully assessed stocks.

The assessment's catch at Fmsy is taken as the last catch over its F/Fmsy.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from measure import report

import fishkit

ASSESSED = Path(__file__).parents[3] / "shared" / "data" / "assessed"
FITS = {"schaefer": {}, "fox": {"model": "fox"}, "regression": {"estimator": "ols-cyp"}}
REGISTRY = fishkit.Registry()
RULE = REGISTRY.get(fishkit.HarvestRule, "precautionary")


def outcomes():
    """For each fit: whether its catch was withheld, and that catch over the assessment's."""
    stocks, truth = pd.read_csv(ASSESSED / "stocks.csv"), pd.read_csv(ASSESSED / "truth.csv", index_col=0)
    for name, rows in stocks.groupby(stocks.columns[0]):
        last, pressure = rows["catch"].iloc[-1], truth["f_fmsy"][name]
        if not (last > 0 and pressure > 0):
            continue
        steps = {"fit": FITS, "advice": {key: {"fit": f"fit.{key}"} for key in FITS}}
        run = fishkit.run(
            {"data": {"d": {"file": rows[["year", "catch", "index"]]}}, **steps}, plugins=REGISTRY
        )
        for key in (key for key in FITS if run.steps[f"advice.{key}"].status == "ok"):
            fit, options = run[f"fit.{key}"].product(fishkit.Fit), RULE.options()
            catch = RULE.decide(fishkit.Evidence.of(fit.series, options, fit), options).item()
            yield run[f"advice.{key}"].values["catch"] is None, catch * pressure / last


withheld, ratio = np.transpose(list(outcomes()))
withheld, wrong = withheld.astype(bool), (ratio > 3) | (ratio < 1 / 5)
detail = f"{withheld.sum()} of {len(ratio)} catches were withheld"
report(
    "withheld catches over 3 times or under a fifth of the assessment's", wrong[withheld].mean(), at_least=0.5
)
report("advised catches that are as wrong", wrong[~withheld].mean(), at_most=0.2, detail=detail)
