"""The extension point for an estimator."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fishkit.contracts.errors import Mistake
from fishkit.contracts.plugin import OwnOptions, Plugin
from fishkit.modelling.estimation.estimate import Estimate
from fishkit.modelling.estimation.options import FitOptions
from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.series import Array, CatchSeries

if TYPE_CHECKING:
    from fishkit.contracts.context import Context
    from fishkit.contracts.registry import Registry
    from fishkit.modelling.estimation.problem import Problem


@dataclass(frozen=True)
class Capabilities:
    """What an estimator can do, for validation, `fishkit compare` and `fishkit.testing`.

    `models` names the growth models it handles (None for any). `estimates` is false if its answer does not
    come from the data. `dynamic` is false if it gives no growth parameters. A `slow` one joins
    `fishkit compare` only with `--all`. One that `assumes_status` is told the stock's status and does not find
    it, so it gives no probabilities and is never ranked. One that fits observations `within_year` uses the
    series' `detail`, so a part of a year or an index after the last catch does it no harm. One that
    `uses_se` weighs an index by its standard errors, as `Problem` does unasked.

    `needs_index` is false if it works from catch alone. Its intervals are `calibrated` if they were widened to
    hold on real stocks; otherwise they are the model's own. Unless told which estimator to use, `assess` takes
    the one that is `recommended` for the kind of data.
    """

    models: tuple[str, ...] | None = None
    estimates: bool = True
    dynamic: bool = True
    slow: bool = False
    assumes_status: bool = False
    within_year: bool = False
    uses_se: bool = False
    needs_index: bool = True
    calibrated: bool = False
    recommended: bool = False


class Estimator(Plugin):
    """Override `estimate`. Verdicts, intervals, diagnostics and ranking then come with no more code."""

    hook_name = "fishkit_estimators"
    noun = "estimator"

    options: type[FitOptions] = FitOptions
    capabilities: Capabilities = Capabilities()

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: OwnOptions, context: Context
    ) -> Estimate:
        """Raise StepError if the data do not suit. `series` is None only if the options let `data` be absent."""
        raise NotImplementedError

    def reestimate(
        self,
        previous: Estimate,
        series: CatchSeries,
        model: GrowthModel,
        options: OwnOptions,
        context: Context,
    ) -> Estimate:
        """An accelerator for refits to like data: it may start from `previous`, and leave out its report."""
        return self.estimate(series, model, options, context)

    def mistakes(self, model: GrowthModel, options: OwnOptions) -> Iterable[Mistake]:
        """Mistakes in the keys that pydantic alone cannot see."""
        return ()

    def parameter_names(self, model: GrowthModel) -> list[str]:
        """What `parameters` may name. "sd_*" stands for "sd_NAME" for each index, and "q" brings "q_*"."""
        return [*(parameter.name for parameter in model.parameters), "B0", "B0_K", "q"]

    def check(self, series: CatchSeries, model: GrowthModel, options: OwnOptions) -> None:
        """Raise StepError, quickly, if the data do not suit, so that `fishkit compare` leaves this one out."""
        series.index()

    def comparisons(self, registry: Registry) -> Mapping[str, Mapping[str, Any]]:
        """The fits that `fishkit compare` makes with this estimator: their names and keys."""
        return {self.name: {}} if self.capabilities.estimates else {}

    def reoptimise(self, problem: Problem, point: Array, observed: Array) -> Array | None:
        """An accelerator for the bootstrap: the best point for each row of `observed`, or NaN if it fails."""
        return None
