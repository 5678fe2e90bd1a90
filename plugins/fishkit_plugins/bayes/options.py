"""The keys of a state-space fit."""

from __future__ import annotations

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fishkit import Bounds, FitOptions

_USUAL_DRAWS, _MOST_DRAWS = 2500, 400_000
# The sets of keys that can define each prior.
_FORMS: dict[str, list[tuple[str, ...]]] = {
    "lognormal": [("median", "sd_log"), ("range",)],
    "uniform": [("min", "max")],
    "log-uniform": [("min", "max")],
    "beta": [("a", "b"), ("mean", "sd")],
    "inverse-gamma": [("shape", "scale")],
}
_DEFINING = ("median", "sd_log", "range", "a", "b", "mean", "sd", "shape", "scale")


class PriorTable(Bounds):
    """A prior, which `min` and `max` truncate."""

    prior: Literal["lognormal", "uniform", "log-uniform", "beta", "inverse-gamma"] | None = Field(
        None, description="The distribution. Without one, `min` and `max` together mean log-uniform."
    )
    median: float | None = Field(None, gt=0, description="The median of a lognormal prior.")
    sd_log: float | None = Field(
        None, ge=1e-6, le=100, description="The standard deviation of a lognormal prior's logarithm."
    )
    range: list[float] | None = Field(
        None, description="A plausible range, [low, high]: the central 95% of a lognormal prior."
    )
    resilience: Literal["very-low", "low", "medium", "high"] | None = Field(
        None, description="The species' resilience class, which gives a lognormal prior for r."
    )
    a: float | None = Field(None, gt=0, description="The first shape of a beta prior.")
    b: float | None = Field(None, gt=0, description="The second shape of a beta prior.")
    mean: float | None = Field(None, gt=0, lt=1, description="The mean of a beta prior.")
    sd: float | None = Field(None, ge=1e-6, description="The standard deviation of a beta prior.")
    shape: float | None = Field(None, gt=0, description="The shape of an inverse-gamma prior.")
    scale: float | None = Field(None, gt=0, description="The scale of an inverse-gamma prior.")

    @field_validator("resilience", mode="before")
    @classmethod
    def _as_fishbase_writes_it(cls, given: Any) -> Any:
        return "-".join(given.lower().split()) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = {key for key in _DEFINING if getattr(self, key) is not None}
        if self.resilience is not None:
            if given or self.prior not in (None, "lognormal"):
                raise ValueError("resilience is a whole prior. Give it alone, or with min and max.")
        elif self.prior is not None or given:
            self._check_form(given)
        if self.range is not None and not (len(self.range) == 2 and 0 < self.range[0] < self.range[1]):
            raise ValueError("range must be two positive numbers, the smaller first, such as [0.2, 0.8].")
        if self.prior == "log-uniform" and self.min is not None and self.min <= 0:
            raise ValueError("A log-uniform prior needs a min above 0.")
        if self.mean is not None and self.sd is not None and self.sd**2 >= self.mean * (1 - self.mean):
            most = (self.mean * (1 - self.mean)) ** 0.5
            raise ValueError(f"A beta prior with this mean needs an sd below {most:.3g}.")
        return self

    def _check_form(self, given: set[str]) -> None:
        if self.prior is None and given != {"range"}:
            raise ValueError(
                f'Say which prior this is, as in prior = "lognormal". There are {", ".join(_FORMS)}.'
            )
        family = self.prior or "lognormal"
        if "uniform" in family:
            given = given | {key for key in ("min", "max") if getattr(self, key) is not None}
        if given not in map(set, _FORMS[family]):
            forms = ", or ".join(" and ".join(form) for form in _FORMS[family])
            raise ValueError(
                f"The {family} prior takes {forms}; it has {', '.join(sorted(given)) or 'none'}."
            )


class StateSpaceOptions(FitOptions):
    dynamics: Literal["continuous", "discrete"] = Field("discrete", description="This model is discrete.")
    parameters: dict[str, float | PriorTable] = Field(  # type: ignore[assignment]
        {}, description="By name: a number fixes a parameter, and a table gives its prior."
    )
    chains: int = Field(4, ge=2, le=64, description="How many independent chains to run.")
    draws: int | None = Field(
        None,
        ge=20,
        le=_MOST_DRAWS,
        description=f"The draws kept from each chain. By default {_USUAL_DRAWS:,}, and more if those do not converge.",
    )
    warmup: int = Field(700, ge=100, le=100_000, description="The draws that each chain spends on tuning.")
    target_accept: float = Field(
        0.9, ge=0.5, le=0.999, description="Nearer to 1, the sampler takes smaller steps and diverges less."
    )
    export_draws: int = Field(
        1000, ge=0, le=_MOST_DRAWS, description="The most rows in the table `draws`, spread over the chains."
    )

    @field_validator("dynamics")
    @classmethod
    def _discrete(cls, dynamics: str) -> str:
        if dynamics != "discrete":
            raise ValueError("The state-space model is discrete. Remove this key.")
        return dynamics

    @field_validator("objective", "bootstrap", "profile")
    @classmethod
    def _unused(cls, given: Any) -> Any:
        if given:
            raise ValueError(
                "A state-space fit takes its values and intervals from the posterior. Remove this key."
            )
        return given

    @property
    def length(self) -> int:
        return self.draws or _USUAL_DRAWS

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.chains * self.length > _MOST_DRAWS:
            raise ValueError(f"chains × draws may be at most {_MOST_DRAWS:,}. Lower one of them.")
        return self
