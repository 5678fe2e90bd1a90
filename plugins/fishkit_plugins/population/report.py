"""A population's reference points and a sample of its pasts, as a step's result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fishkit import (
    Brief,
    Caveat,
    Chart,
    Context,
    Guide,
    InputError,
    Layer,
    Mistake,
    Population,
    RandomNumbers,
    Result,
    SimulatedPast,
    number_text,
    quantiles,
)
from fishkit_plugins.population.histories import STATUS, SimulatedFishery, supplied

_SAMPLE = 200
# The catches or the status are impossible if more than this share of the replicates cannot meet them.
_MOST_UNMET = 0.5
# No real fishery is managed at an Fmsy this high.
_UNLIMITED_F = 19
_LABELS = {"bmsy_b0": "Bmsy/B0", "msy_b0": "MSY/B0", "overfished": "Replicates that end overfished"}


def report(fishery: SimulatedFishery, typical: Mapping[str, Population], context: Context) -> Result:
    points = {
        name: {"fmsy": each.fmsy.item(), "bmsy_b0": (each.bmsy / each.biomass).item()}
        | {"msy_b0": (each.msy / each.biomass).item()}
        for name, each in typical.items()
    }
    past = fishery.simulate(RandomNumbers.of(context.rng, _SAMPLE))
    status = past.trajectory.biomass[1:] / past.stocks.bmsy
    overfished = float(np.mean(status[-1] < 1))
    warnings = [*_unmet(fishery, past)]
    if (share := np.mean(past.stocks.fmsy > _UNLIMITED_F)) > 0:
        cause = f"In {share:.0%} of the replicates the yield never stops rising with F, so Fmsy means little."
        warnings.append(Caveat("fmsy-unlimited", cause, "Lower `steepness`, or raise `steps_per_year`."))
    lower, median, upper = quantiles(status, (0.05, 0.5, 0.95))
    tables = {
        "reference_points": pd.DataFrame([{"stock": name} | row for name, row in points.items()]),
        "past": pd.DataFrame(
            {"year": past.years, "b_bmsy": median, "b_bmsy_lower": lower, "b_bmsy_upper": upper}
        ),
    }
    layers = [
        Layer("band", "past", "year", "b_bmsy_lower", "b_bmsy_upper", label="90% of replicates"),
        Layer("line", "past", "year", "b_bmsy", label="Median"),
    ]
    chart = Chart(
        "past", "The simulated stock's past", "Year", "B/Bmsy", layers, [Guide("y", 1, "Bmsy")], True
    )
    first = next(iter(points.values()))
    summary = [
        f"This stock is simulated. Of {_SAMPLE} replicates, {overfished:.0%} end their past below Bmsy."
    ]
    if len(points) == 1:
        summary.append(
            f"Fmsy is {number_text(first['fmsy'])} a year, and Bmsy is {first['bmsy_b0']:.0%} of the unfished biomass."
        )
    brief = Brief(
        tables={"reference_points": ["stock", *first]} if len(points) > 1 else {},
        charts=["past"],
        labels=_LABELS,
        units={"overfished": "share"},
    )
    values = (first if len(points) == 1 else dict.fromkeys(first, np.nan)) | {"overfished": overfished}
    return Result(values, tables, warnings, [chart], summary, brief, products=[fishery])


def _unmet(fishery: SimulatedFishery, past: SimulatedPast) -> Iterator[Caveat]:
    options, stocks = fishery.options, past.stocks
    if fishery.series is None:
        return
    if options.unfished:
        unmet, key = ~supplied(past.trajectory, fishery.catches(past.random)), "unfished"
        what = f"a stock with `unfished` = {number_text(options.unfished)} could not have given these catches"
        remedy = "Raise `unfished`, or remove it so that fishkit finds the size."
    else:
        low, high = np.broadcast_to(options.b_bmsy or STATUS, 2)
        status = stocks.biomass / stocks.bmsy
        unmet, key = (status < 0.99 * low) | (status > 1.01 * high), "b_bmsy"
        what = "no stock could have given these catches and ended at the stated `b_bmsy`"
        remedy = (
            f"Those replicates end near {number_text(np.median(status[unmet]) if unmet.any() else 1)} Bmsy. "
        )
        remedy += "Widen `b_bmsy`, or check the catches."
    cause = f"In {unmet.mean():.0%} of the replicates, {what}."
    if unmet.mean() > _MOST_UNMET:
        raise InputError(Mistake(cause, key=key, code="catches-impossible", remedy=remedy))
    if unmet.any():
        yield Caveat("catches-impossible", cause, remedy)
