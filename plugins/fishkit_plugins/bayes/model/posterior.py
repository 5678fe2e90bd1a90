"""A series, a growth model and priors, arranged for the compiled density."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, GrowthModel, Index, Prior, StepError, years_text
from fishkit_plugins.bayes.model.choice import choose
from fishkit_plugins.bayes.model.layout import OBSERVATION, PARAMETER, POINT, STATE, CompiledPosterior
from fishkit_plugins.bayes.options import StateSpaceOptions

MOST_STATES = 20_000_000


def states_seen(index: Index) -> tuple[Any, Any, float]:
    """For each year, the two states that the index lies between, and the weight of the second."""
    years, late = np.arange(len(index.values)), index.fraction or 0.0
    return years + (late == 1), years + (late > 0), late


def squared_errors(index: Index) -> Any:
    return np.zeros(len(index.values)) if index.se is None else np.nan_to_num(index.se) ** 2


@dataclass(frozen=True, eq=False)
class Posterior:
    """`indices` are those with observations. `priors` are in the order of `CompiledPosterior.parameters`."""

    series: CatchSeries
    indices: Sequence[Index]
    model: GrowthModel
    priors: Mapping[str, Prior]

    @classmethod
    def of(cls, series: CatchSeries, model: GrowthModel, options: StateSpaceOptions) -> Posterior:
        """Raises StepError if the data do not suit."""
        if not series.index().observed.any():
            raise StepError(
                "No index has a value above zero, so there is nothing to fit.",
                code="no-index",
                remedy="Check the data.",
            )
        if not series.require(series.catch, "catch").any():
            raise StepError(
                "Every catch is zero, so nothing shows the stock's size.",
                code="no-catch",
                remedy="Check the catch column.",
            )
        if options.chains * options.length * len(series) > MOST_STATES:
            raise StepError(
                f"chains × draws × years may be at most {MOST_STATES:,}.",
                code="too-large",
                remedy="Lower `draws`.",
            )
        indices = [index for index in series.indices if index.observed.any()]
        posterior = cls(series, indices, model, choose(series, indices, model, options.parameters))
        for index, (_, variance) in zip(indices, posterior.index_names, strict=True):
            exact = index.observed & (posterior.priors[variance].upper + squared_errors(index) == 0)
            if exact.any():
                raise StepError(
                    f"With {variance} fixed at 0, '{index.name}' needs a standard error above 0 in "
                    f"{years_text(series.years[exact])}.",
                    code="bad-value",
                    remedy="Add them, or let the variance be estimated.",
                )
        return posterior

    @property
    def free(self) -> list[str]:
        return [name for name, prior in self.priors.items() if prior.free]

    @property
    def index_names(self) -> list[tuple[str, str]]:
        """The names of each index's q and variance."""
        names = list(self.priors)[-2 * len(self.indices) :]
        return list(zip(names, names[len(self.indices) :], strict=False))

    @property
    def main_names(self) -> tuple[str, str]:
        """Those of the default index."""
        return self.index_names[self.indices.index(self.series.index())]

    @property
    def size_at(self) -> int:
        return [parameter.kind for parameter in self.model.parameters].index("biomass")

    @property
    def rate_at(self) -> int:
        """The position of a positive growth rate, or -1."""
        rates = (i for i, p in enumerate(self.model.parameters) if p.kind == "rate" and p.floor == 0)
        return next(rates, -1)

    @property
    def sized_by_unfished(self) -> bool:
        """Whether unfished biomass stands in for a K that is a power of it."""
        return self.model.power_law is not None and "unfished" in self.priors

    def task(self) -> CompiledPosterior:
        """With a guide that does not look ahead yet."""
        model, power = self.model, self.model.power_law
        if power and self.sized_by_unfished:
            model = copy.copy(model)
            model.power_law = power = replace(power, k_is_power=False)
        states = np.zeros(len(self.series) + 1, STATE)
        states["catch"][:-1] = self.series.catch
        observations = np.concatenate([_observations(i, index) for i, index in enumerate(self.indices)])
        return CompiledPosterior(
            model.law,
            power is not None,
            power is not None and power.exponent is None,
            power is not None and power.rate_times_alpha,
            power is not None and power.k_is_power,
            self.rate_at,
            self.size_at,
            np.zeros(len(model.parameters)),
            np.zeros(1),
            self._parameters(),
            states,
            observations,
            np.zeros(3 * len(self.series), POINT),
        )

    def _parameters(self) -> Any:
        records, free = np.zeros(len(self.priors), PARAMETER), self.free
        by_name = dict(zip(self.priors, records, strict=True))
        for name, prior in self.priors.items():
            record = by_name[name]
            record["slot"], record["origin"] = free.index(name) if prior.free else -1, prior.origin
            with np.errstate(all="ignore"):
                record["lower"], record["upper"] = np.log(
                    np.subtract([prior.lower, prior.upper], prior.origin)
                )
            if not prior.free:
                record["log"], record["value"] = record["lower"], prior.lower
            for term, number in prior.terms.items():
                record[term] = number
        if "B0" in by_name:
            by_name["B0"]["anchor"] = 1.0
        observed = sum(index.observed.sum() for index in self.indices)
        for index, (q, _) in zip(self.indices, self.index_names, strict=True):
            by_name[q]["anchor"], by_name[q]["share"] = -1.0, index.observed.sum() / observed
        return records


def _observations(position: int, index: Index) -> Any:
    seen = index.observed
    records = np.zeros(seen.sum(), OBSERVATION)
    records["index"], records["log"] = position, np.log(index.values[seen])
    first, second, records["late"] = states_seen(index)
    records["first"], records["second"] = first[seen], second[seen]
    records["se_squared"] = squared_errors(index)[seen]
    return records
