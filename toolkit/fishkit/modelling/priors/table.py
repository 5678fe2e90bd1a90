"""The keys of a prior."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from fishkit.modelling.estimation.options import Bounds
from fishkit.modelling.priors.words import Resilience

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
    """A prior as `parameters` writes it, which `min` and `max` truncate."""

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
    resilience: Resilience | None = Field(
        None, description="The species' resilience class, which gives a plausible range for r."
    )
    a: float | None = Field(None, gt=0, description="The first shape of a beta prior.")
    b: float | None = Field(None, gt=0, description="The second shape of a beta prior.")
    mean: float | None = Field(None, gt=0, lt=1, description="The mean of a beta prior.")
    sd: float | None = Field(None, ge=1e-6, description="The standard deviation of a beta prior.")
    shape: float | None = Field(None, gt=0, description="The shape of an inverse-gamma prior.")
    scale: float | None = Field(None, gt=0, description="The scale of an inverse-gamma prior.")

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
