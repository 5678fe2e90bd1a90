"""The extension point for an operating model, and the fishery that a `population` step makes of one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from fishkit.contracts.errors import Mistake
from fishkit.contracts.options import Need, Options, Ref
from fishkit.contracts.plugin import Plugin
from fishkit.modelling.operating.observation import IndexModel, ObservationModel, Observed
from fishkit.modelling.operating.population import Population, Trajectory
from fishkit.modelling.operating.random_numbers import RandomNumbers
from fishkit.modelling.series import Array, CatchSeries, Index

# The effort that fishes a simulated stock at Fmsy. It only sets the units.
_EFFORT_AT_FMSY = 1000

Span = float | list[float]


def within(least: float, most: float, whole: bool = False) -> AfterValidator:
    """Annotates a key that is a number, or a range [low, high] from which each replicate draws its own."""

    def checked(given: Span | None) -> Span | None:
        ends = [] if given is None else given if isinstance(given, list) else [given]
        if isinstance(given, list) and (len(ends) != 2 or ends[0] > ends[1]):
            raise ValueError("Give one number, or a range as [low, high].")
        for end in ends:
            if not least <= end <= most or (whole and end % 1):
                kind = "a whole number " * whole
                raise ValueError(f"This should be {kind}from {least:g} to {most:g}; it is {end:g}.")
        return given

    return AfterValidator(checked)


class PopulationOptions(Options):
    """The keys that every operating model has: its past, and its records. [low, high] varies between replicates."""

    within: ClassVar = staticmethod(within)

    model: str = Field("age-structured", description="The operating model.")
    unfished: float | None = Field(
        None,
        gt=0,
        description="The unfished biomass. By default 10,000 or, with `data`, what `b_bmsy` implies.",
    )
    f_fmsy: list[Annotated[float, Field(ge=0, le=100)]] | None = Field(
        None, min_length=3, max_length=500, description="A stated past: F/Fmsy in each year of the fishery."
    )
    data: Annotated[str | None, Ref(CatchSeries)] = Field(None, description="Or, a past of your own catches.")
    b_bmsy: Annotated[Span | None, within(0.05, 3)] = Field(
        None, description="With `data`: B/Bmsy after the last catch. By default [0.5, 1.5]."
    )
    peak_f_fmsy: Annotated[Span | None, within(0, 20)] = Field(
        None, description="In the default past, the F/Fmsy to which fishing rose. By default [0.5, 1.8]."
    )
    years: Annotated[Span | None, within(3, 200, whole=True)] = Field(
        None, description="In the default past, the length of the record. By default [15, 35]."
    )
    unrecorded_years: Annotated[Span | None, within(0, 200, whole=True)] = Field(
        None,
        description="The years of fishing before the record. By default [5, 20] in the default past, else 0.",
    )
    last_year: int | None = Field(
        None, ge=1000, le=9000, description="Without `data`, the record's last year. By default 2025."
    )
    observation_error: Annotated[Span, within(0, 3)] = Field(
        [0.1, 0.3], description="The standard deviation of the ln index around the truth."
    )
    index_every: int = Field(
        1,
        ge=1,
        le=10,
        description="Above 1, the index is a survey made once in so many years, with no effort.",
    )
    index_missing: float = Field(
        0.0, ge=0, le=0.9, description="The chance that any value of the index is lost."
    )

    def need(self, key: str) -> Need:
        return "unused"


class OperatingModel(Plugin):
    """Override `unfished`. The `population` step gives it a past, and it then serves `trial` and `mse`."""

    hook_name = "fishkit_operating_models"
    noun = "operating model"
    options: type[PopulationOptions] = PopulationOptions

    def unfished(self, options: Any, biomass: Array, random: RandomNumbers) -> Population:
        """Replicates at their unfished equilibrium, `biomass`, which has shape (replicates,).

        Take anything that varies between them from `random`.
        """
        raise NotImplementedError

    def mistakes(self, options: Any) -> Iterable[Mistake]:
        """Keys that are each valid, but not together."""
        return ()

    def typical(self, options: Any) -> dict[str, Population]:
        """For the step's report: one typical unfished stock of each kind that the replicates take in turn."""
        return {self.name: self.unfished(options, np.ones(1), RandomNumbers(0, range(1)))}


@dataclass(frozen=True, eq=False)
class SimulatedPast:
    """Replicates from before their fishery began. Each has records of only its last `recorded` years."""

    options: PopulationOptions
    random: RandomNumbers
    years: NDArray[np.int64]
    trajectory: Trajectory
    recorded: NDArray[np.int64]

    @property
    def stocks(self) -> Population:
        """As they are after the last year."""
        return self.trajectory.end

    def observation_model(
        self,
        future: int = 0,
        observation_error: float | None = None,
        effort_creep: float = 0.0,
        **more: Any,
    ) -> ObservationModel:
        """For these years and `future` more. `more` has any other fields of the model, such as `hyperstability`."""
        options, random = self.options, self.random
        since = np.arange(1 - len(self.years), future + 1)
        sd = options.observation_error if observation_error is None else observation_error
        survey = options.index_every > 1
        index = IndexModel(
            Index("survey" if survey else "cpue", np.empty(0), survey=survey),
            self.stocks.fmsy / _EFFORT_AT_FMSY,
            random.between("observation error", sd),
            IndexModel.gaps(random, since, options.index_every, options.index_missing),
        )
        creep, anchor = (1 + effort_creep) ** since.astype(float), self.stocks.msy / self.stocks.fmsy
        return replace(ObservationModel([index], None if survey else index, random, creep, anchor), **more)

    def records(self, model: ObservationModel | None = None) -> list[CatchSeries]:
        """What each replicate's fishery wrote down."""
        model = model or self.observation_model()
        observed = model.observe(self.trajectory)
        return [model.series(observed, self.years[-count:], i) for i, count in enumerate(self.recorded)]

    def all_records(self, model: ObservationModel) -> tuple[CatchSeries, Observed]:
        """A blank series of the years and kinds of index, and the records side by side, NaN before each begins."""
        observed = model.observe(self.trajectory)
        kept = np.where(np.arange(len(self.years), 0, -1)[:, None] <= self.recorded, 1.0, np.nan)
        return model.series(observed.times(np.nan), self.years, 0), observed.times(kept)


class Fishery:
    """The product of a `population` step. `kinds` names the stocks that the replicates take in turn."""

    kinds: tuple[str, ...]
    options: PopulationOptions

    def unfished(self, random: RandomNumbers) -> Population:
        """The replicates before any fishing, to be given a past of your own."""
        raise NotImplementedError

    def simulate(self, random: RandomNumbers, process_sd: float | None = None) -> SimulatedPast:
        """The replicates through the step's past, with its own process error or else this."""
        raise NotImplementedError
