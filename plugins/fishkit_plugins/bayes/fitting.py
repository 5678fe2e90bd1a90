"""From chains to an estimate."""

from __future__ import annotations

import numpy as np

from fishkit import CatchSeries, Context, Draws, Estimate, GrowthModel, History
from fishkit_plugins.bayes.findings.report import review
from fishkit_plugins.bayes.model.choice import BY_INDEX, suffix
from fishkit_plugins.bayes.model.posterior import MOST_STATES, Posterior, states_seen
from fishkit_plugins.bayes.options import StateSpaceOptions
from fishkit_plugins.bayes.sampler.chain import McmcChain, run_chain

_LONGER = 4


def fit(series: CatchSeries, model: GrowthModel, options: StateSpaceOptions, context: Context) -> Estimate:
    posterior = Posterior.of(series, model, options)
    estimate = _sample(posterior, options, context, "Chains")
    longer = options.model_copy(
        update={"draws": _LONGER * options.length, "warmup": _LONGER * options.warmup}
    )
    affordable = longer.chains * longer.length * len(series) <= MOST_STATES
    if options.draws is None and affordable and not estimate.report.values["converged"]:
        return _sample(posterior, longer, context, "Longer chains")
    return estimate


def _sample(posterior: Posterior, options: StateSpaceOptions, context: Context, label: str) -> Estimate:
    chains = context.map(
        run_chain, [(posterior, options)] * options.chains, label, "Exploring possible stocks"
    )
    joined = McmcChain(*map(np.concatenate, zip(*chains, strict=True)))
    draws = _draws(posterior, options, joined)
    fitted, residuals, expected = {}, {}, []
    for index, (q, _) in zip(posterior.indices, posterior.index_names, strict=True):
        first, second, late = states_seen(index)
        seen = (1 - late) * draws.biomass[:, first] + late * draws.biomass[:, second]
        expected.append(draws.parameters[q][:, None] * seen)
        fitted[index.name] = np.median(expected[-1], axis=0)
        residuals[index.name] = np.log(np.where(index.observed, index.values, np.nan) / fitted[index.name])
    biomass = np.median(draws.biomass, axis=0)
    report, doubts = review(posterior, options, joined, draws, expected, context.rng)
    return Estimate(
        {name: np.median(sample) for name, sample in draws.parameters.items()},
        history=History(biomass, posterior.series.catch / biomass[:-1], biomass[:-1]),
        fitted=fitted,
        residuals=residuals,
        draws=draws,
        doubts=doubts,
        report=report,
    )


def _draws(posterior: Posterior, options: StateSpaceOptions, chain: McmcChain) -> Draws:
    series, named = posterior.series, dict(zip(posterior.priors, chain.values.T.copy(), strict=True))
    if posterior.sized_by_unfished:
        named["K"] = named["unfished"] ** named["alpha"]
    unfished = posterior.model.reference_points(named).unfished
    biomass = chain.depletion * unfished[:, None]
    # Both are the start that is expected, before the first year's process error.
    named |= {"B0_K": named["B0"] / unfished} if "B0" in named else {"B0": named["B0_K"] * unfished}
    main = series.index()
    for stem, name in zip(BY_INDEX, posterior.main_names, strict=True):
        named[stem] = named[name]
        if (own := f"{stem}_{suffix(main)}") in options.parameters:
            named[own] = named[name]
    cpue = series.cpue()
    if not np.array_equal(main.values, cpue, equal_nan=True) and (cpue > 0).any():
        named["q_effort"] = np.exp(np.log(cpue[cpue > 0] / biomass[:, :-1][:, cpue > 0]).mean(axis=1))
    return Draws(
        "posterior", named, biomass, series.catch / biomass[:, :-1], np.sqrt(named["process_variance"])
    )
