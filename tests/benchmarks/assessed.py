"""The real stocks in ../shared/data/assessed, their folds, and the scores of that folder's README."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[2].parent / "shared" / "data" / "assessed"
FOLDS = 5
QUANTITIES = ["b_bmsy", "f_fmsy", "msy"]


def read():
    """Each stock's table of year, catch and index, and the truth with a `fold` that keeps a species whole."""
    if not FOLDER.exists():
        sys.exit("This needs ../shared/data/assessed, which cannot be distributed with fishkit.")
    stocks = {
        name: rows.drop(columns="stock").reset_index(drop=True)
        for name, rows in pd.read_csv(FOLDER / "stocks.csv").groupby("stock")
    }
    truth = pd.read_csv(FOLDER / "truth.csv", index_col="stock")
    truth[QUANTITIES] = truth[QUANTITIES].where(truth[QUANTITIES] > 0)
    truth["fold"] = truth["species"].rank(method="dense").astype(int) % FOLDS
    return stocks, truth


def scores(answers, truth):
    """`answers` has a row a stock, with each quantity, its `_lower` and `_upper`, and `p_overfished`.

    A stock with no answer counts as wrong, and as a probability of a half.
    """
    truth = truth.loc[answers.index]
    overfished, chance = truth["b_bmsy"] < 1, answers["p_overfished"].astype(float)
    right = answers["b_bmsy"].notna() & ((answers["b_bmsy"] < 1) == overfished)
    found = {"stocks": len(answers), "side": right.mean()}
    for name in QUANTITIES:
        known = truth[name].notna()
        with np.errstate(divide="ignore"):
            errors = np.log(answers[name].astype(float) / truth[name]).abs().fillna(np.inf)
        found[f"factor {name}"] = np.exp(errors[known].median())
    for name in QUANTITIES:
        lower, upper = (answers[f"{name}_{end}"].astype(float) for end in ("lower", "upper"))
        held = ((lower <= truth[name]) & (truth[name] <= upper))[truth[name].notna()]
        found[f"cover {name}"] = held.mean() if lower.notna().any() else np.nan
    sure = (chance - 0.5).abs() >= 0.4
    return found | {
        "span": (answers["b_bmsy_upper"].astype(float) / answers["b_bmsy_lower"].astype(float)).median(),
        "brier": ((chance.fillna(0.5) - overfished) ** 2).mean() if chance.notna().any() else np.nan,
        "sure": sure.sum(),
        "sure right": ((chance > 0.5) == overfished)[sure].mean(),
    }
