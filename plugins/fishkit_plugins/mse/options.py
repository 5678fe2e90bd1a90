"""The keys of an mse step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, model_validator

from fishkit import Fit, Mistake, Need, Options, Ref, did_you_mean

BASE = "base"
PROCESS_ERROR, OBSERVATION_ERROR = 0.1, 0.2
_USUAL_RISK = 0.05
_USUAL_STRESS: dict[str, dict[str, Any]] = {
    "creep": {"effort_creep": 0.02},
    "hyperstability": {"hyperstability": 0.5},
    "overage": {"overage": 1.2},
    "lag": {"lag": 2},
    "autocorrelation": {"autocorrelation": 0.5},
}

Sd = Annotated[float, Field(ge=0, le=3)]
Lag = Annotated[int, Field(ge=1, le=10)]
Interval = Annotated[int, Field(ge=1, le=50)]
Factor = Annotated[float, Field(gt=0, le=5)]
Creep = Annotated[float, Field(ge=-0.5, le=0.5)]
Correlation = Annotated[float, Field(ge=-0.99, le=0.99)]
Risk = Annotated[float, Field(gt=0, lt=1)]


class Stress(Options):
    """What a case changes. Each key means what it does in the step."""

    fit: str | None = Field(None, description="Another fit as the truth.")
    lag: Lag | None = None
    interval: Interval | None = None
    process_error: Sd | None = None
    autocorrelation: Correlation | None = None
    observation_error: Sd | None = None
    catch_error: Sd | None = None
    implementation_error: Sd | None = None
    overage: Factor | None = None
    reporting: Factor | None = None
    effort_creep: Creep | None = None
    hyperstability: Factor | None = None


class Tune(Options):
    rule: str | list[str] | None = Field(None, description="Which of `rules` to tune. By default all.")
    risk: Risk | None = Field(None, description="The risk to aim at. By default the step's.")


class MseOptions(Options):
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The fit whose draws are the true stocks.")
    rules: dict[str, dict[str, Any]] | list[str] | None = Field(
        None,
        min_length=1,
        max_length=100,
        description="By a name of your own: a table with `rule`, that rule's keys and any `interval`. "
        "Or a list of rules. By default, the common rules that need no fit and suit the data.",
    )
    years: int = Field(30, ge=2, le=200, description="How many years to simulate.")
    replicates: int = Field(1000, ge=1, le=100_000, description="How many futures each rule meets.")
    risk: Risk | None = Field(
        None,
        description="The highest acceptable chance, in any year, of biomass below 0.3 Bmsy. "
        f"By default {_USUAL_RISK}.",
    )
    lag: Lag = Field(1, description="A limit for a year uses the data up to this many years before it.")
    interval: Interval | None = Field(
        None, description="The years between decisions. By default each rule's own: 1, and 2 for ices-rb."
    )
    process_error: Sd | None = Field(
        None,
        description="The standard deviation of yearly shocks to ln biomass. "
        f"By default the fit's, or else {PROCESS_ERROR}.",
    )
    autocorrelation: Correlation = Field(
        0.0, description="The correlation of one year's shock with the next."
    )
    observation_error: Sd | None = Field(
        None,
        description="The standard deviation of each ln index around the truth. "
        f"By default the scatter around the fit, or else {OBSERVATION_ERROR}.",
    )
    catch_error: Sd = Field(0.0, description="The standard deviation of ln recorded catch.")
    implementation_error: Sd = Field(0.1, description="The standard deviation of ln catch around the limit.")
    overage: Factor = Field(1.0, description="The mean catch, as a multiple of the limit.")
    reporting: Factor = Field(1.0, description="The mean recorded catch, as a multiple of the true one.")
    effort_creep: Creep = Field(0.0, description="The unrecorded yearly rise in catchability: 0.02 is 2%.")
    hyperstability: Factor = Field(
        1.0, description="β in index ∝ biomass^β. Below 1, the index falls more slowly than the stock."
    )
    stress: dict[str, Stress] | list[str] = Field(
        {},
        max_length=30,
        description=f"Cases to rerun, each a table of changed keys by name, or a list from {', '.join(_USUAL_STRESS)}.",
    )
    tune: Tune | list[str] | None = Field(
        None, description="The rules whose `multiplier` to find, so that their risk is at the limit."
    )
    refits: Annotated[list[str] | None, Ref(Fit, many=True, template=True)] = Field(
        None, description="Filled in from `rules`: the fit steps that they repeat."
    )
    truths: Annotated[list[str] | None, Ref(Fit, many=True)] = Field(
        None, description="Filled in from `stress`: the other fits that serve as the truth."
    )

    @model_validator(mode="before")
    @classmethod
    def _with_inner_references(cls, keys: Any) -> Any:
        """The kernel looks for references only among a step's own keys."""
        if not isinstance(keys, dict):
            return keys

        def named(tables: Any) -> list[str] | None:
            fits = (
                [t.get("fit") for t in tables.values() if isinstance(t, dict)]
                if isinstance(tables, dict)
                else []
            )
            return list(dict.fromkeys(fit for fit in fits if isinstance(fit, str))) or None

        return keys | {"refits": named(keys.get("rules")), "truths": named(keys.get("stress"))}

    def need(self, key: str) -> Need:
        return "required" if key == "fit" else "unused"

    @property
    def tuning(self) -> Tune | None:
        return Tune(rule=self.tune) if isinstance(self.tune, list) else self.tune

    @property
    def risk_limit(self) -> float:
        return self.risk or (self.tuning and self.tuning.risk) or _USUAL_RISK

    @property
    def changes(self) -> dict[str, dict[str, Any]]:
        """What each stress case changes. A usual case needs only its name."""
        tables = self.stress if isinstance(self.stress, dict) else dict.fromkeys(self.stress, Stress())
        found = {
            name: t.model_dump(exclude_none=True) or _USUAL_STRESS.get(name, {}) for name, t in tables.items()
        }
        if found.get("lag") is _USUAL_STRESS["lag"]:
            found["lag"] = {"lag": self.lag + 1}
        return found

    @property
    def cases(self) -> dict[str, MseOptions]:
        return {BASE: self} | {name: self.model_copy(update=keys) for name, keys in self.changes.items()}

    def stress_mistakes(self) -> Iterator[Mistake]:
        for name, keys in self.changes.items():
            if name == BASE:
                yield Mistake(f"'{BASE}' names the case with no stress. Choose another name.", key="stress")
            elif not keys:
                remedy = f"{did_you_mean(name, _USUAL_STRESS)} Or say what it changes: {name} = {{ overage = 1.3 }}."
                yield Mistake(f"The case '{name}' changes nothing. {remedy}", key="stress")
