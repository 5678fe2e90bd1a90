"""The extension point for a model of fishing effort."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fishkit.contracts.options import Options, Ref
from fishkit.contracts.plugin import OwnOptions, Plugin
from fishkit.contracts.result import Caveat, Result
from fishkit.modelling.series import Array, CatchSeries

if TYPE_CHECKING:
    from fishkit.contracts.context import Context


class EffortOptions(Options):
    """The keys that every generator has. Override `need` if yours can do without `data`."""

    data: Annotated[str | None, Ref(CatchSeries)] = Field(
        None, description="The step that holds past effort."
    )
    generator: str = Field("constant", description="The model of effort.")


class EffortModel:
    """The product of an effort step: a subclass gives `expected`, and `sd` if effort varies around it.

    It must pickle, so define the subclass at the top of a module. In a dataclass, list `sd` last.
    """

    sd: float = 0.0

    def expected(self, years: NDArray[np.int64]) -> Array:
        """Effort without noise in these consecutive years, past or future: shape (years,)."""
        raise NotImplementedError

    def noise(self, years: NDArray[np.int64], draws: int, rng: np.random.Generator) -> Array:
        """Departures from `expected`, shape (draws, years). By default normal, and independent by year."""
        # The second half mirrors the first, which all but removes sampling error from means.
        half = rng.normal(0, self.sd, ((draws + 1) // 2, len(years)))
        return np.concatenate([half, -half])[:draws]

    def draw(self, years: NDArray[np.int64], draws: int, rng: np.random.Generator) -> Array:
        """Effort in these consecutive years, never negative: shape (draws, years)."""
        return np.maximum(self.expected(years) + self.noise(years, draws, rng), 0.0)

    def fitted(self, series: CatchSeries) -> Array:
        """What to show beside observed effort, shape (years,). NaN where the model says nothing."""
        return np.maximum(self.expected(series.years), 0.0)

    def caveats(self, years: NDArray[np.int64]) -> Iterable[Caveat]:
        """Warnings for a step that draws effort in these years."""
        return ()

    def report(self) -> Result:
        """More values, tables, charts, warnings and sentences for the effort step's result."""
        return Result()


class EffortGenerator(Plugin):
    """Override `generate`. The step adds `mean`, `sd`, a forecast, and a chart of effort against the model."""

    hook_name = "fishkit_effort_generators"
    noun = "effort generator"
    options: type[EffortOptions] = EffortOptions

    def generate(self, series: CatchSeries, options: OwnOptions, context: Context) -> EffortModel:
        """Past effort is `series.fishing_effort()`, NaN where missing. Raise StepError if it does not suit.

        `series` is None only if the options let `data` be absent.
        """
        raise NotImplementedError

    def check(self, series: CatchSeries, options: OwnOptions) -> None:
        """Raise InputError, quickly, if the keys do not suit the data. Always called before `generate`."""
