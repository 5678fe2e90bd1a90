"""Stocks whose status is known, real or simulated, each told in several ways."""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import fishkit
from fishkit import CatchSeries, Depletion, Fishery, Index, RandomNumbers

DATA = Path(__file__).parents[2].parent / "shared" / "data"
FOLDS = 5
QUANTITIES = ["b_bmsy", "f_fmsy", "msy"]
# What a user might say of each life history. FishBase's classes for such species differ.
RESILIENCE = {
    "prawn": ["high"],
    "sardine": ["high", "high", "medium"],
    "bream": ["high", "medium"],
    "snapper": ["low", "medium"],
    "grouper": ["low", "medium"],
}


class Case(NamedTuple):
    """`keys` are what the user says. `truth` has the QUANTITIES, NaN if unknown. A species has one fold."""

    source: str
    telling: str
    name: str
    group: str
    fold: int
    series: CatchSeries
    keys: dict
    truth: np.ndarray


def real_cases():
    """From `surveys`, whose indices are real, and `assessed`, whose indices are simulated."""
    if not (DATA / "surveys").exists():
        sys.exit("This needs ../shared/data/surveys and assessed, which cannot be distributed with fishkit.")
    truths = {
        source: pd.read_csv(DATA / source / "truth.csv", index_col="stock")
        for source in ("surveys", "assessed")
    }
    species = sorted({name for truth in truths.values() for name in truth["species"]})
    earlier = pd.read_csv(DATA / "surveys" / "truth_series.csv").set_index(["stock", "year"])["b_bmsy"]
    for source, truths_by_stock in truths.items():
        for name, rows in pd.read_csv(DATA / source / "stocks.csv").groupby("stock"):
            known = truths_by_stock.loc[name]
            truth = np.array([value if value > 0 else np.nan for value in known[QUANTITIES]])
            told = {"resilience": known["resilience"]} if isinstance(known["resilience"], str) else {}
            tellings = [("whole", rows, told, truth), ("no resilience", rows, {}, truth)]
            tellings.append(("last 18 years", rows.tail(18), told, truth))
            if known["first_b_bmsy"] > 0:
                tellings.append(
                    ("start stated", rows, told | {"start": word_for(known["first_b_bmsy"])}, truth)
                )
            for years in (5, 10, 15) if source == "surveys" else ():
                kept = rows.iloc[:-years]
                if len(kept) >= 15 and (kept.filter(like="index") > 0).sum().max() >= 10:
                    status = earlier.get((name, kept["year"].iloc[-1]), np.nan)
                    tellings.append(("ended earlier", kept, told, np.array([status, np.nan, truth[2]])))
            for telling, kept, keys, true in tellings:
                indices = [Index(column, values) for column, values in kept.filter(like="index").items()]
                if indices := [index for index in indices if index.observed.sum() >= 5]:
                    series = CatchSeries(kept["year"], kept["catch"], indices=indices)
                    fold = species.index(known["species"]) % FOLDS
                    yield Case(source, telling, name, known.get("group", ""), fold, series, keys, true)


def word_for(b_bmsy):
    """What someone who knew the first status might say, taking Bmsy as 40% of unfished."""
    return min(Depletion.choices, key=lambda word: abs(np.mean(Depletion(word)) - 0.4 * b_bmsy))


def fishery(**keys):
    """The five life histories in turn, with their parameters varied."""
    keys = {"life_history": list(RESILIENCE), "vary": 0.2, "steepness": [0.6, 0.9]} | keys
    return fishkit.run({"population": {"it": keys}})["population.it"].product(Fishery)


def aged_cases(seed, count, managed_years=0, **keys):
    """From `population`. With `managed_years`, a rule on the index then sets the catch, more or less boldly."""
    rng, source = np.random.default_rng(seed), fishery(**keys)
    past = source.simulate(RandomNumbers(seed, range(count)))
    observer, ran = past.observation_model(future=managed_years), past.trajectory
    seen = observer.observe(ran)
    catch, index = seen.catch, seen.indices["cpue"]
    first = len(catch) - past.recorded
    recorded = np.arange(len(catch))[:, None] >= first
    rate = (
        rng.uniform(0.6, 1.0, count) * catch.sum(axis=0, where=recorded) / index.sum(axis=0, where=recorded)
    )
    trigger = 0.7 * index.mean(axis=0, where=recorded)
    shocks = ran.end.shocks(RandomNumbers(seed + 1, range(count)), managed_years)
    for year in range(managed_years):
        limit = rate * index[-1] * np.minimum(index[-1] / trigger, 1) * rng.lognormal(0, 0.1, count)
        ran = ran.end.project(catch=[limit], shocks=shocks[year : year + 1], most_f=ran.end.most_f)
        seen = observer.observe(ran, len(catch))
        catch, index = np.vstack([catch, seen.catch]), np.vstack([index, seen.indices["cpue"]])
    truths = np.column_stack([ran.end.biomass / ran.end.bmsy, ran.f[-1] / ran.end.fmsy, ran.end.msy])
    for i in range(count):
        kind, own = source.kinds[i % len(source.kinds)], np.s_[first[i] :, i]
        series = CatchSeries(
            np.arange(len(catch[own])) + 1980, catch[own], indices=[Index("cpue", index[own])]
        )
        told = {"resilience": rng.choice(RESILIENCE[kind])} if i % 2 else {}
        telling = "managed" if managed_years else "whole"
        yield Case("population", telling, f"{seed}.{i}", kind, i // 10 % FOLDS, series, told, truths[i])


def schaefer_cases(seed, count):
    """Stocks that obey the textbook, so that what is learnt does not spoil an answer that the data do give."""
    rng = np.random.default_rng(seed)
    for i in range(count):
        r, years, peak = np.exp(rng.uniform(-1.9, 0.1)), rng.integers(12, 41), rng.uniform(0.5, 2.2)
        time = np.linspace(0, 1, years + rng.choice([0, 0, 10]))
        shape = np.interp(
            time, [0, rng.uniform(0.3, 0.8), 1], [0.15, peak, peak * rng.choice([1, rng.uniform(0.3, 0.9)])]
        )
        f, process_sd, biomass, catch = (
            r / 2 * shape * rng.lognormal(0, 0.08, len(time)),
            rng.choice([0, 0.05, 0.1]),
            1.0,
            [],
        )
        for rate in f:
            grown = r * biomass * np.expm1(r - rate) / (r - rate)
            catch.append(rate / r * np.log1p(grown))
            biomass *= np.exp(r - rate) / (1 + grown) * rng.lognormal(0, process_sd)
        index = (catch / f)[-years:] * rng.lognormal(0, rng.uniform(0.05, 0.25), years)
        series = CatchSeries(np.arange(years) + 1980, catch[-years:], indices=[Index("cpue", index)])
        told = {"resilience": "low" if r < 0.25 else "medium" if r < 0.7 else "high"} if i % 2 else {}
        truth = np.array([2 * biomass, 2 * f[-1] / r, r / 4])
        yield Case("schaefer", "whole", f"{seed}.{i}", "", i // 2 % FOLDS, series, told, truth)
