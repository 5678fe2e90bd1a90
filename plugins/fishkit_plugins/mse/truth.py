"""The operating model of one case: its true stocks, and the errors that every rule meets alike."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    Fishery,
    Fit,
    IndexModel,
    ObservationModel,
    Population,
    RandomNumbers,
    SimulatedPast,
    StepError,
    Stocks,
)
from fishkit_plugins.mse.options import PROCESS_ERROR, MseOptions

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class TrueStocks:
    """Some replicates as the rule takes over. The arrays have shape (years, replicates).

    `implementation` turns a limit into what the fleet does, and `catchability` its effort into F. With a simulated
    `past`, the observation model's years begin with that past's.
    """

    stocks: Population
    most_f: Array | float
    shocks: Array
    implementation: Array
    catchability: Array
    observation: ObservationModel
    past: SimulatedPast | None = None

    @property
    def past_observation(self) -> ObservationModel:
        """Under-reporting begins with the limits. If it had always been so, it would only change the units."""
        return replace(self.observation, reporting=1.0)


@dataclass(frozen=True, eq=False)
class Truth:
    """`series` is the real data or, for a population, the record of its first replicate."""

    options: MseOptions
    seed: int
    series: CatchSeries
    source: Fit | Fishery
    versions: Stocks | None = None
    indices: tuple[list[IndexModel], IndexModel | None] = ([], None)
    _made: dict[range, TrueStocks] = field(default_factory=dict)

    @classmethod
    def of(cls, options: MseOptions, context: Context) -> tuple[Truth, list[Caveat]]:
        # The label is the released one, so that a seed gives the futures that it gave before.
        name, seed = options.truth_id, int(context.branch("luck").rng.integers(2**63))
        if not options.is_simulated(context.registry):
            return cls._of_fit(context.take(name, Fit), options, seed, context)
        fishery = context.take(name, Fishery)
        first = _simulated(fishery, options, RandomNumbers(seed, range(1)))
        assert first.past is not None
        return cls(options, seed, first.past.records(first.past_observation)[0], fishery), []

    @classmethod
    def _of_fit(
        cls, fit: Fit, options: MseOptions, seed: int, context: Context
    ) -> tuple[Truth, list[Caveat]]:
        name = options.truth_id
        if not fit.dynamic:
            cause = f"{name} has no growth curve, so nothing can be simulated from it."
            raise StepError(cause, code="no-dynamics", remedy="Use another fit.")
        versions, caveats = Stocks.sample(fit, name, context.branch("stocks").rng)
        if fit.series is None or not np.isfinite(versions.biomass).all():
            cause = f"{name} has no biomass at the end of its data to start from."
            raise StepError(cause, code="no-biomass", remedy="Use `assess`, or a fit to data.")
        _check_lag(options.lag, len(fit.series))
        if options.recruitment != 1:
            versions = versions.with_recruitment(options.recruitment)
        if options.process_error is not None or not versions.process_sd.any():
            sd = PROCESS_ERROR if options.process_error is None else options.process_error
            versions = replace(versions, process_sd=np.full(len(versions), sd))
        indices, cpue = IndexModel.all_of(
            fit, versions.draw if versions.method else None, options.observation_error
        )
        if indices and not (versions.q > 0).all():
            versions = replace(
                versions, q=(cpue or indices[list(fit.series.indices).index(fit.series.index())]).q
            )
        return cls(options, seed, fit.series, fit, versions, (indices, cpue)), caveats

    @property
    def fit(self) -> Fit | None:
        return self.source if isinstance(self.source, Fit) else None

    @property
    def kinds(self) -> tuple[str, ...]:
        """The life histories that the replicates take in turn."""
        return () if isinstance(self.source, Fit) else self.source.kinds

    @property
    def years(self) -> NDArray[np.int64]:
        return self.series.years[-1] + 1 + np.arange(self.options.years)

    def replicates(self, chosen: range, keep: bool = False) -> TrueStocks:
        """With `keep`, the next rule to be run in this process finds them made."""
        made, random = self._made.get(chosen), RandomNumbers(self.seed, chosen)
        if made is None:
            made = (
                _simulated(self.source, self.options, random)
                if isinstance(self.source, Fishery)
                else self._drawn(random)
            )
        if keep:
            self._made[chosen] = made
        return made

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": {}}

    def _drawn(self, random: RandomNumbers) -> TrueStocks:
        """The replicates take the fit's draws in turn."""
        assert self.versions is not None
        options, (indices, cpue) = self.options, self.indices
        own = np.arange(random.replicates.start, random.replicates.stop) % len(self.versions)
        stocks, since = self.versions[own], np.arange(1, options.years + 1)
        collected = IndexModel.gaps(random, since, options.index_every or 1, options.index_missing or 0)
        observation = ObservationModel(
            [replace(index, q=index.q[own], collected=collected) for index in indices],
            cpue and replace(cpue, q=cpue.q[own], collected=collected if cpue in indices else True),
            random,
            (1 + options.effort_creep) ** since.astype(float),
            # This joins the simulated index to the real one, whatever the hyperstability.
            stocks.biomass,
            **_biases(options),
        )
        shocks = random.errors("process", options.years, stocks.process_sd, options.autocorrelation or 0)
        catchability = stocks.q * observation.creep[:, None]
        return TrueStocks(
            stocks, self.versions.most_f, shocks, _implementation(options, random), catchability, observation
        )


def _simulated(fishery: Fishery, options: MseOptions, random: RandomNumbers) -> TrueStocks:
    past = fishery.simulate(random)
    _check_lag(options.lag, past.recorded.min())
    gaps = {key: getattr(options, key) for key in ("index_every", "index_missing")}
    past = replace(
        past, options=past.options.model_copy(update={k: v for k, v in gaps.items() if v is not None})
    )
    # With this anchor, the last year's effort gives the last year's F, whatever the hyperstability.
    observation = past.observation_model(
        options.years,
        options.observation_error,
        options.effort_creep,
        anchor=past.trajectory.exposed[-1],
        **_biases(options),
    )
    stocks, before = past.stocks, len(past.years)
    sd = stocks.process_sd if options.process_error is None else options.process_error
    rho = stocks.autocorrelation if options.autocorrelation is None else options.autocorrelation
    # The same run of good or bad years goes on.
    shocks = random.errors("process", before + options.years, sd, rho)[before:]
    if options.recruitment != 1:
        stocks = stocks.with_recruitment(options.recruitment)
    catchability = observation.indices[0].q * observation.creep[before:, None]
    return TrueStocks(
        stocks, stocks.most_f, shocks, _implementation(options, random), catchability, observation, past
    )


def _check_lag(lag: int, recorded: int) -> None:
    if lag > recorded:
        raise StepError(
            f"A lag of {lag} years leaves none of the data.", code="lag-too-long", remedy="Lower `lag`."
        )


def _biases(options: MseOptions) -> dict[str, float]:
    return {key: getattr(options, key) for key in ("hyperstability", "catch_error", "reporting")}


def _implementation(options: MseOptions, random: RandomNumbers) -> Array:
    return options.overage * random.errors("implementation", options.years, options.implementation_error)
