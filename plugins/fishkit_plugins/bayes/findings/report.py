"""The estimator's own values, tables, charts, warnings and doubts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishkit import (
    Brief,
    Caveat,
    Chart,
    Draws,
    Layer,
    Result,
    left_out_warnings,
    percent_text,
    process_errors,
)
from fishkit_plugins.bayes.findings.predictive import predictive_check
from fishkit_plugins.bayes.findings.prior_posterior import density_table, prior_table, prior_warnings
from fishkit_plugins.bayes.model.posterior import Posterior
from fishkit_plugins.bayes.model.states import FLOOR
from fishkit_plugins.bayes.options import StateSpaceOptions
from fishkit_plugins.bayes.sampler.chain import McmcChain
from fishkit_plugins.bayes.sampler.convergence import diagnose

_MOST_RHAT = 1.01
_LEAST_ESS = 400
_MOST_DIVERGENT = 0.001
_MOST_COLLAPSED = 0.05
_MOST_SUMMARISED = 2000


def review(
    posterior: Posterior,
    options: StateSpaceOptions,
    chain: McmcChain,
    draws: Draws,
    expected: Sequence[Any],
    rng: np.random.Generator,
) -> tuple[Result, list[Caveat]]:
    """The report and the doubts. `chain` is every chain, end to end."""
    samples = draws.quantities(posterior.model)
    sampler = _sampler_table(posterior, samples, options.chains)
    values = {
        "rhat": sampler["rhat"].max(),
        "ess": sampler[["ess_bulk", "ess_tail"]].min().min(),
        "divergences": chain.diverged.sum(),
    }
    unconverged = list(_sampler_doubts(values, options))
    intervals, checks, misfits = predictive_check(posterior, draws, expected, options.level, rng)
    doubts, warnings = prior_warnings(posterior, samples)
    tables = {
        "priors": prior_table(posterior, samples, options.level),
        "densities": density_table(posterior, samples),
        "sampler": sampler,
        "predictive": intervals,
        "predictive_checks": checks,
        "process_errors": _process_errors(posterior, draws, options.level),
        "draws": _draw_table(samples, options),
    }
    report = Result(
        values | {"converged": not unconverged},
        tables,
        [*warnings, *misfits, *left_out_warnings(posterior.series)],
        list(_charts(posterior, options.level)),
        brief=Brief(list(values), {"priors": ["name", "prior", "source", "overlap"]}),
    )
    return report, [*unconverged, *doubts, *_collapses(chain)]


def _process_errors(posterior: Posterior, draws: Draws, level: float) -> pd.DataFrame:
    kept = slice(None, None, -(-len(draws) // _MOST_SUMMARISED))
    values = {name: sample[kept] for name, sample in draws.parameters.items()}
    floor = FLOOR * posterior.model.reference_points(values).unfished[:, None]
    thinned = Draws(draws.method, values, draws.biomass[kept], draws.f[kept])
    return process_errors(posterior.series, posterior.model, thinned, floor, level)


def _sampler_table(posterior: Posterior, samples: Mapping[str, Any], chains: int) -> pd.DataFrame:
    derived = [name for name in ("msy", "b_bmsy", "f_fmsy") if np.ptp(samples[name]) > 0]
    rows = [
        {"name": name, **diagnose(samples[name].reshape(chains, -1))} for name in posterior.free + derived
    ]
    return pd.DataFrame(rows, columns=["name", "rhat", "ess_bulk", "ess_tail"])


def _sampler_doubts(values: Mapping[str, Any], options: StateSpaceOptions) -> Iterator[Caveat]:
    length, count = options.length, options.chains * options.length
    if values["rhat"] > _MOST_RHAT:
        yield Caveat(
            "not-converged",
            f"The chains disagree (R-hat is {values['rhat']:.3f}; up to {_MOST_RHAT} is accepted).",
            f"Narrow the priors, or raise `draws` above {length:,}.",
        )
    if values["ess"] < _LEAST_ESS:
        yield Caveat(
            "few-effective-draws",
            f"The chains are worth only {values['ess']:.0f} independent draws, and intervals need "
            f"{_LEAST_ESS}.",
            f"Raise `draws` above {length:,}.",
        )
    if values["divergences"] > _MOST_DIVERGENT * count:
        yield Caveat(
            "divergences",
            f"{values['divergences']:,} of {count:,} draws diverged, so part of the posterior may be "
            "missing.",
            "Set target_accept = 0.99, or narrow the priors.",
        )


def _collapses(chain: McmcChain) -> Iterator[Caveat]:
    if (share := 1 - chain.linked[:, :-1].all(axis=1).mean()) > _MOST_COLLAPSED:
        yield Caveat(
            "stock-collapses",
            f"In {percent_text(share)} of the draws the stock cannot supply some year's catch.",
            "Check the catches, and whether the priors make the stock too small.",
        )


def _draw_table(samples: Mapping[str, Any], options: StateSpaceOptions) -> pd.DataFrame:
    total = options.chains * options.length
    rows = np.linspace(0, total, min(options.export_draws, total), endpoint=False).astype(int)
    places = {"chain": rows // options.length + 1, "draw": rows % options.length + 1}
    return pd.DataFrame(places | {name: sample[rows] for name, sample in samples.items()})


def _charts(posterior: Posterior, level: float) -> Iterator[Chart]:
    minor = {name for names in posterior.index_names if names != posterior.main_names for name in names}
    for name in posterior.free:
        if name not in minor:
            layers = [
                Layer("line", "densities", "value", curve, where={"name": name}, label=curve.title())
                for curve in ("prior", "posterior")
            ]
            title = f"Prior and posterior of {name}"
            yield Chart(f"prior_{name}", title, name, "Relative probability", layers, from_zero=True)
    for position, index in enumerate(posterior.indices, 1):
        rows, label = {"series": index.name}, f"{100 * level:g}% predictive interval"
        layers = [
            Layer("band", "predictive", "year", "lower", upper="upper", where=rows, label=label),
            Layer("points", "predictive", "year", "observed", where=rows, label="Observed"),
        ]
        title, axis = f"Predictive check of {index.name}", posterior.series.label(index.name, index.name)
        yield Chart(f"predictive_{position}", title, "Year", axis, layers, from_zero=True)
