"""The closed loop: decide, fish, observe and grow, for many replicates at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import CatchSeries, Context, Evidence, Fit, HarvestRule, InputError, StepError
from fishkit_plugins.mse.candidates import PERFECT, Candidate
from fishkit_plugins.mse.procedure import ManagementProcedure
from fishkit_plugins.mse.truth import Array, TrueStocks, Truth


@dataclass(frozen=True, eq=False)
class LoopRun:
    """`biomass` has shape (years + 1, replicates), and `points` has rows of the true MSY, Bmsy and Fmsy. The other
    arrays have shape (years, replicates).

    `wanted` is the catch that the fleet set out to take: under an effort rule, what it did take, or infinity at
    the cap on F. `first_limit` is the first replicate's. `decisions` and `failed` count every replicate's.
    """

    biomass: Array
    f: Array
    catch: Array
    wanted: Array
    points: Array
    first_limit: float = np.nan
    decisions: int = 0
    failed: int = 0
    error: str = ""

    @classmethod
    def joined(cls, parts: Sequence[LoopRun]) -> LoopRun:
        if len(parts) == 1:
            return parts[0]
        names = ("biomass", "f", "catch", "wanted", "points")
        return cls(
            **{name: np.hstack([getattr(part, name) for part in parts]) for name in names},
            first_limit=parts[0].first_limit,
            decisions=sum(part.decisions for part in parts),
            failed=sum(part.failed for part in parts),
            error=next((part.error for part in parts if part.error), ""),
        )


def closed_loop(
    truth: Truth, candidate: Candidate, fit: Fit | None, context: Context, chosen: range
) -> LoopRun:
    """`fit` is the candidate's own fit to the real data, if it has one."""
    replicates = truth.replicates(chosen, keep=not candidate.fits)
    stocks = replicates.stocks
    points = np.array([stocks.msy, stocks.bmsy, stocks.fmsy])
    with np.errstate(all="ignore"):
        if candidate.options is not None:
            return _managed(replicates, list(_procedures(truth, replicates, candidate, fit, context)), points)
        f = np.broadcast_to(stocks.fmsy * (candidate.name == PERFECT), replicates.shocks.shape)
        ran = stocks.project(f=f, shocks=replicates.shocks)
        catch = ran.catch
        return LoopRun(ran.biomass, ran.f, catch, catch, points)


def fit_to(series: CatchSeries, step_id: str, context: Context) -> Fit | None:
    """One that fails may still succeed with more years."""
    try:
        fit = context.rerun(step_id, series).product(Fit)
    except (StepError, InputError):
        return None
    return fit if fit and fit.verdict != "invalid" else None


def _procedures(
    truth: Truth, replicates: TrueStocks, candidate: Candidate, fit: Fit | None, context: Context
) -> Iterator[ManagementProcedure]:
    """One for all the replicates or, if their pasts differ and the rule cannot take that, one for each."""
    keys, past, every = candidate.options, replicates.past, range(len(replicates.stocks))
    assert keys is not None

    def procedure(
        series: CatchSeries, columns: range, fit: Fit | None, context: Context, pasts: Any = None
    ) -> ManagementProcedure:
        start = Evidence.of(series, keys, fit, candidate.sets, context, pasts)
        refitter = Evidence.refitter(candidate.fit, fit, context) if candidate.refits else None
        return ManagementProcedure(candidate, start, truth.options, columns, refitter)

    if past is None:
        yield procedure(truth.series, every, fit, context)
    elif context.registry.get(HarvestRule, keys.rule).many_pasts and not candidate.fits:
        blank, pasts = past.all_records(replicates.past_observation)
        yield procedure(blank, every, None, context, pasts)
    else:
        for i, series in enumerate(past.records(replicates.past_observation)):
            own = context.branch(str(i))
            yield procedure(
                series, every[i : i + 1], fit_to(series, candidate.fit, own) if candidate.fit else None, own
            )


def _managed(replicates: TrueStocks, procedures: Sequence[ManagementProcedure], points: Array) -> LoopRun:
    stocks, most_f, (years, count) = replicates.stocks, replicates.most_f, replicates.shocks.shape
    biomass, (f, catch, wanted) = np.empty((years + 1, count)), np.empty((3, years, count))
    biomass[0], by_catch = stocks.biomass, procedures[0].rule.sets == "catch"
    before = len(replicates.observation.creep) - years
    for year in range(years):
        now = slice(year, year + 1)
        for procedure in procedures:
            wanted[year, procedure.columns] = procedure.limit_in(year)
        if year == 0:
            first_limit = float(wanted[0, 0])
        wanted[year] *= replicates.implementation[year]
        fishing = {"catch": wanted[now]} if by_catch else {"f": wanted[now] * replicates.catchability[now]}
        ran = stocks.project(**fishing, shocks=replicates.shocks[now], most_f=most_f)
        stocks, biomass[year + 1], f[now], catch[now] = ran.end, ran.end.biomass, ran.f, ran.catch
        if not by_catch:
            wanted[year] = np.where(f[year] < most_f, catch[year], np.inf)
        observed = replicates.observation.observe(ran, before + year)
        for procedure in procedures:
            procedure.record(year, observed)
    failed, error = sum(each.failed for each in procedures), max(each.error for each in procedures)
    return LoopRun(
        biomass, f, catch, wanted, points, first_limit, procedures[0].decisions * count, failed, error
    )
