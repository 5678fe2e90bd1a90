"""Fits to catch alone: their speed, their cost for many stocks, and their errors on assessed stocks.

Name sections to run only those: `python tests/benchmarks/catch_only.py speed scaling errors`. Times are processor time.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report, seconds

import fishkit
from fishkit_plugins.catch_only.assumptions import Assumptions
from fishkit_plugins.catch_only.methods.paths import Batch
from fishkit_plugins.catch_only.methods.weighting import weighted
from fishkit_plugins.catch_only.options import CatchOnlyOptions

SHARED = Path(__file__).parents[2].parent / "shared" / "data"
QUICK = "draws = 200\nmax_tries = 10000\n"
DRAWS, BATCH = 2_000_000, 50_000


def in_numpy(catch, rng):
    """Albacore's survivors. Paths that fail are dropped each year."""
    survivors = 0
    for _ in range(DRAWS // BATCH):
        r, size = (np.exp(rng.uniform(*np.log(ends), BATCH)) for ends in ((0.2, 0.8), (41.875, 670)))
        share = rng.uniform(0.7, 1, BATCH)
        for year, taken in enumerate(catch[:-1], 1968):
            growth, error = np.exp(rng.standard_normal((2, len(r))) * [[0.1], [np.log(1.01) ** 0.5]])
            share = share + np.minimum(1, 4 * share) * r * share * (1 - share) * growth - taken * error / size
            low, high = {1978: (0.3, 0.8), 1989: (0.2, 0.6)}.get(year, (0.01, np.inf))
            alive = (share >= low) & (share <= high)
            r, size, share = r[alive], size[alive], share[alive]
        survivors += len(share)
    return survivors


def in_fishkit(assumptions, rng):
    batches = (
        Batch.of(assumptions.model, assumptions.draw(BATCH, rng), assumptions.series.catch, rng)
        for _ in range(DRAWS // BATCH)
    )
    return sum(np.isfinite(batch.screen(assumptions.allowed)).sum() for batch in batches)


def speed():
    data = pd.read_csv(SHARED / "public" / "albacore_polacheck.csv")
    series, rng = fishkit.CatchSeries(data["year"], data["catch"]), np.random.default_rng(1)
    middle = {"year": 1978, "range": [0.3, 0.8]}
    options = CatchOnlyOptions(resilience="medium", start=[0.7, 1], middle=middle, final=[0.2, 0.6])
    models = {name: fishkit.Registry().get(fishkit.GrowthModel, name) for name in ("schaefer", "fox")}
    schaefer, fox = (Assumptions.of(series, model, options) for model in models.values())

    def pace(function, draws=DRAWS):
        return draws / seconds(function, clock=time.process_time)

    theirs, ours = pace(lambda: in_numpy(series.catch, rng)), pace(lambda: in_fishkit(schaefer, rng))
    detail = f"{ours / 1e6:.1f} and {theirs / 1e6:.1f} million"
    report("Draws a second, over numpy's", ours / theirs, at_least=5, detail=detail)
    gap = in_fishkit(schaefer, rng) / in_numpy(series.catch, rng) - 1
    report("  difference in the number that survive", abs(gap), at_most=0.01)
    tried = weighted(schaefer, 20_000, 10_000, DRAWS, rng).tried
    whole = pace(lambda: weighted(schaefer, 20_000, 10_000, DRAWS, rng), tried)
    report("  when paths are also kept and resampled, as in a fit", whole / theirs)
    report("  under fox, against numpy's Schaefer", pace(lambda: in_fishkit(fox, rng)) / theirs)


def command(folder, stocks, keys=""):
    """Processor seconds and peak megabytes for simulated stocks, each with its own settings."""
    rng, names = np.random.default_rng(1), [f"stock {number}" for number in range(stocks)]
    shape = np.interp(range(40), [0, 18, 28, 39], [0.1, 1, 0.5, 0.6])
    catch = shape * rng.lognormal(0, 0.15, (stocks, 40)) * 10 ** rng.uniform(2, 5, (stocks, 1))
    rows = {"stock": np.repeat(names, 40), "year": np.tile(range(1980, 2020), stocks), "catch": catch.ravel()}
    pd.DataFrame(rows).to_csv(folder / "catch.csv", index=False)
    own = {
        "fit.main.resilience": rng.choice(["low", "medium", "high"], stocks),
        "fit.main.final": rng.choice(["moderately-fished", "heavily-fished"], stocks),
    }
    pd.DataFrame({"stock": names, **own}).to_csv(folder / "settings.csv", index=False)
    data = '[data.all]\nfile = "catch.csv"\nby = "stock"\nsettings = "settings.csv"\n'
    (folder / "run.toml").write_text(f'{data}[fit.main]\nestimator = "catch-only"\n{keys}')
    arguments = [sys.executable, "-m", "fishkit", "run", folder / "run.toml", "--json"]
    _, status, usage = os.wait4(subprocess.Popen(arguments, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0, "fishkit failed"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def scaling():
    with tempfile.TemporaryDirectory() as scratch:
        command(Path(scratch), 2)  # Fills numba's cache.
        few, megabytes = command(Path(scratch), 400)
        report("400 stocks, peak megabytes", megabytes, at_most=500, detail=f"{few:.0f} s")
        # With few draws, any cost that grows faster than the stocks stands out.
        (few, _), (many, megabytes) = (command(Path(scratch), n, QUICK) for n in (400, 4000))
    report(
        "4,000 stocks over 400, in time", many / few, at_most=11, detail=f"{many:.0f} s, {megabytes:.0f} MB"
    )


def errors():
    """Every fit is told the stock's resilience, and nothing else from `truth.csv`, but for the last."""
    rows = pd.read_csv(SHARED / "assessed" / "stocks.csv").drop(columns="index")
    truth = pd.read_csv(SHARED / "assessed" / "truth.csv", index_col="stock")
    own = {"estimator": "catch-only"}
    fits = {
        "cmsy": {"estimator": "cmsy"},
        "default_windows": own | {"default_windows": True},
        "moderately_fished_for_all": own | {"final": "moderately-fished"},
        "told_the_true_status": own,
    }
    settings = pd.DataFrame({f"fit.{name}.resilience": truth["resilience"] for name in fits})
    # This one is no method. It shows what a right answer to "how fished is it?" would be worth.
    words = list(fishkit.Depletion.choices)
    middles = np.mean([fishkit.Depletion(word) for word in words], axis=1)
    settings["fit.told_the_true_status.final"] = [
        words[abs(middles - b / 2).argmin()] for b in truth["b_bmsy"]
    ]
    data = {"file": rows, "by": "stock", "settings": settings.reset_index()}
    run = fishkit.run({"data": {"all": data}, "fit": fits})
    known = truth["msy"].dropna()
    mean = np.log(rows.groupby("stock")["catch"].mean() / known).dropna()
    scores = {"mean catch": msy_scores(mean, mean)}
    for name in fits:
        found = run[f"fit.{name}"].tables["groups"].set_index("stock")
        limits = (
            run[f"fit.{name}"]
            .tables["intervals"]
            .query("name == 'msy'")
            .set_index("stock")
            .reindex(known.index)
        )
        status, healthy = found["b_bmsy"].astype(float), truth["b_bmsy"] >= 1
        scores[name] = msy_scores(np.log(found["msy"].astype(float) / known)[known.index], mean) | {
            "covered": ((limits["lower"] <= known) & (known <= limits["upper"])).mean(),
            "right side": (status.notna() & ((status >= 1) == healthy)).mean(),
            "healthy called overfished": (status[healthy] < 1).mean(),
            "no answer": status.isna().sum(),
        }
    print(f"MSY of {len(known)} stocks, and status of {len(truth)}. No answer counts as wrong.")
    print(pd.DataFrame(scores).round(2).to_string())


def msy_scores(logs, baseline):
    """The median error factor, its bias, and a 95% bootstrap interval of that factor over mean catch's."""
    sizes, picks = (
        logs.abs().fillna(np.inf),
        np.random.default_rng(0).integers(len(logs), size=(4000, len(logs))),
    )
    gains = np.median(sizes.to_numpy()[picks], axis=1) - np.median(
        baseline[logs.index].abs().to_numpy()[picks], axis=1
    )
    lower, upper = np.exp(np.quantile(gains, [0.025, 0.975]))
    return {
        "factor": np.exp(sizes.median()),
        "bias": np.expm1(logs.median()),
        "over mean catch, lower": lower,
        "over mean catch, upper": upper,
    }


if __name__ == "__main__":
    for section in (speed, scaling, errors):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section()
