"""The extension point for an estimator."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fishkit.contracts.errors import Mistake
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.result import Caveat, Result
from fishkit.modelling.fit_options import FitOptions
from fishkit.modelling.growth import GrowthModel, ReferencePoints
from fishkit.modelling.history import Draws, History
from fishkit.modelling.series import Array, CatchSeries

if TYPE_CHECKING:
    from fishkit.contracts.context import Context
    from fishkit.contracts.registry import Registry
    from fishkit.modelling.problem import Problem


@dataclass(frozen=True, eq=False)
class Estimate:
    """What an estimator returns. Usually `parameters` is enough: the growth model's, with "q" or "B0" or both.

    With "B0" the stock's history is run forward under the catches; with "q" alone, biomass is CPUE/q.

    - `reference`: for a method that gives no growth parameters.
    - `history`: in place of the derived one.
    - `fitted` and `residuals`: arrays of shape (years,), by the name of an index, or "cpue" or "catch".
    - `draws`: a posterior sample. The fit's values are then its medians.
    - `doubts` make the verdict "doubtful", and `faults` make it "invalid".
    - `report`: more values, tables, charts and warnings for the step's result.
    - `problem` and `point`: set by `Problem.estimate`.
    """

    parameters: Mapping[str, float]
    reference: ReferencePoints | None = None
    history: History | None = None
    fitted: Mapping[str, Array] = field(default_factory=dict)
    residuals: Mapping[str, Array] = field(default_factory=dict)
    draws: Draws | None = None
    doubts: Sequence[Caveat] = ()
    faults: Sequence[Caveat] = ()
    report: Result = field(default_factory=Result)
    problem: Problem | None = None
    point: Array | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", {str(name): float(v) for name, v in self.parameters.items()})


@dataclass(frozen=True)
class Capabilities:
    """What an estimator can do, for validation, `fishkit compare` and `fishkit.testing`.

    `models` names the growth models it handles (None for any). `estimates` is false if its answer does not
    come from the data. `dynamic` is false if it gives no growth parameters. A `slow` one joins
    `fishkit compare` only with `--all`.
    """

    models: tuple[str, ...] | None = None
    estimates: bool = True
    dynamic: bool = True
    slow: bool = False


class Estimator(Plugin):
    """Override `estimate`. Verdicts, intervals, diagnostics and ranking then come with no more code."""

    hook_name = "fishkit_estimators"
    noun = "estimator"

    options: type[FitOptions] = FitOptions
    capabilities: Capabilities = Capabilities()

    def estimate(self, series: CatchSeries, model: GrowthModel, options: Any, context: Context) -> Estimate:
        """Raise StepError if the data do not suit. `series` is None only if the options let `data` be absent."""
        raise NotImplementedError

    def mistakes(self, model: GrowthModel, options: Any) -> Iterable[Mistake]:
        """Mistakes in the keys that pydantic alone cannot see."""
        return ()

    def parameter_names(self, model: GrowthModel) -> list[str]:
        """What `parameters` may name. With "q" comes "q_NAME" for each index."""
        return [*(parameter.name for parameter in model.parameters), "B0", "B0_K", "q"]

    def check(self, series: CatchSeries, model: GrowthModel, options: Any) -> None:
        """Raise StepError, quickly, if the data do not suit, so that `fishkit compare` leaves this one out."""
        series.index()

    def comparisons(self, registry: Registry) -> Mapping[str, Mapping[str, Any]]:
        """The fits that `fishkit compare` makes with this estimator: their names and keys."""
        return {self.name: {}} if self.capabilities.estimates else {}

    def reoptimise(self, problem: Problem, point: Array, observed: Array) -> Array | None:
        """An accelerator for the bootstrap: the best point for each row of `observed`, or NaN if it fails."""
        return None
