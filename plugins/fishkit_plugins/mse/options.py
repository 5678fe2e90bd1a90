"""The keys of an mse step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from pydantic import Field, model_validator

from fishkit import (
    LIMIT_B_BMSY,
    Fishery,
    Fit,
    IndexModel,
    Mistake,
    Need,
    Options,
    Ref,
    Registry,
    StepKind,
    did_you_mean,
)

BASE = "base"
PROCESS_ERROR = 0.1
REPLICATES, SLOW_REPLICATES = 1000, 100
_USUAL_RISK = 0.05


class UsualStress(NamedTuple):
    """`neutral` is the value at which the first of its `keys` does no harm."""

    words: str
    keys: dict[str, Any]
    neutral: float = 1

    def applies(self, keys: dict[str, Any]) -> bool:
        """Whether these keys go the same way, by any amount."""
        key, usual = next(iter(self.keys.items()))
        return keys.get(key) is not None and (keys[key] - self.neutral) * (usual - self.neutral) > 0


USUAL_STRESS = {
    "creep": UsualStress("effort creep", {"effort_creep": 0.02}, 0),
    "hyperstability": UsualStress("hyperstability", {"hyperstability": 0.5}),
    "overage": UsualStress("catches above the limit", {"overage": 1.2}),
    "unreported": UsualStress("unreported catch", {"reporting": 0.8, "overage": 1.25}),
    "recruitment": UsualStress("a fall in recruitment", {"recruitment": 0.7}),
    "autocorrelation": UsualStress("runs of bad years", {"autocorrelation": 0.5}, 0),
    "lag": UsualStress("late data", {"lag": 2}),
    "gaps": UsualStress("gaps in the index", {"index_every": 2}),
}
# Recruitment is usually autocorrelated already, so it needs more to be a stress.
_RUNS_OF_RECRUITMENT = 0.8

Sd = Annotated[float, Field(ge=0, le=3)]
Lag = Annotated[int, Field(ge=1, le=10)]
Interval = Annotated[int, Field(ge=1, le=50)]
Factor = Annotated[float, Field(gt=0, le=5)]
Creep = Annotated[float, Field(ge=-0.5, le=0.5)]
Correlation = Annotated[float, Field(ge=-0.99, le=0.99)]
Share = Annotated[float, Field(ge=0, le=0.9)]
Risk = Annotated[float, Field(gt=0, lt=1)]


class Stress(Options):
    """What a case changes. Each key means what it does in the step."""

    truth: str | None = Field(None, description="Another fit or population as the truth.")
    fit: str | None = Field(None, description="The same as `truth`.")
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
    recruitment: Factor | None = None
    index_every: Lag | None = None
    index_missing: Share | None = None


class Tune(Options):
    rule: str | list[str] | None = Field(None, description="Which of `rules` to tune. By default all.")
    risk: Risk | None = Field(None, description="The risk to aim at. By default the step's.")


class MseOptions(Options):
    truth: Annotated[str | None, Ref((Fit, Fishery))] = Field(
        None, description="The true stocks: a population, or a fit, whose draws they are."
    )
    fit: Annotated[str | None, Ref((Fit, Fishery))] = Field(None, description="The same as `truth`.")
    rules: dict[str, dict[str, Any]] | list[str] | None = Field(
        None,
        min_length=1,
        max_length=100,
        description="By a name of your own: a table with `rule`, that rule's keys and any `interval`. "
        "Or a list of rules. By default, assess-advice and the common rules that need no fit, if they suit the data.",
    )
    years: int = Field(30, ge=2, le=200, description="How many years to simulate.")
    replicates: int | None = Field(
        None,
        ge=1,
        le=100_000,
        description=f"How many futures each rule meets. By default {REPLICATES:,}, and the first {SLOW_REPLICATES} "
        "for a rule that must fit each one by itself.",
    )
    risk: Risk | None = Field(
        None,
        description=f"The highest acceptable chance, in any year, of biomass below {LIMIT_B_BMSY} Bmsy. "
        f"By default {_USUAL_RISK}.",
    )
    lag: Lag = Field(1, description="A limit for a year uses the data up to this many years before it.")
    interval: Interval | None = Field(
        None, description="The years between decisions. By default each rule's own: 1, and 2 for ices-rb."
    )
    process_error: Sd | None = Field(
        None,
        description="The standard deviation of yearly shocks to ln biomass or, with ages, to ln recruitment. "
        f"By default the truth's, or else {PROCESS_ERROR}.",
    )
    autocorrelation: Correlation | None = Field(
        None,
        description="The correlation of one year's shock with the next. By default a population's, or else 0.",
    )
    recruitment: Factor = Field(
        1.0, description="With a population: what future recruitment is multiplied by."
    )
    observation_error: Sd | None = Field(
        None,
        description="The standard deviation of each ln index around the truth. "
        f"By default a population's, or the scatter around the fit, or else {IndexModel.USUAL_SD}.",
    )
    index_every: Lag | None = Field(
        None, description="The index has a value once in so many years. By default a population's, or else 1."
    )
    index_missing: Share | None = Field(
        None,
        description="The chance that a value of the index is lost. By default a population's, or else 0.",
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
        description=f"Cases to rerun, each a table of changed keys by name, or a list from {', '.join(USUAL_STRESS)}.",
    )
    tune: Tune | list[str] | None = Field(
        None, description="The rules whose `multiplier` to find, so that their risk is at the limit."
    )
    refits: Annotated[list[str] | None, Ref(Fit, many=True, template=True)] = Field(
        None, description="Filled in from `rules`: the fit steps that they repeat."
    )
    truths: Annotated[list[str] | None, Ref((Fit, Fishery), many=True)] = Field(
        None, description="Filled in from `stress`: the other steps that serve as the truth."
    )

    @model_validator(mode="before")
    @classmethod
    def _with_inner_references(cls, keys: Any) -> Any:
        """The kernel looks for references only among a step's own keys."""
        if not isinstance(keys, dict):
            return keys

        def named(tables: Any) -> list[str] | None:
            fits = (
                [t.get("truth") or t.get("fit") for t in tables.values() if isinstance(t, dict)]
                if isinstance(tables, dict)
                else []
            )
            return list(dict.fromkeys(fit for fit in fits if isinstance(fit, str))) or None

        return keys | {"refits": named(keys.get("rules")), "truths": named(keys.get("stress"))}

    def need(self, key: str) -> Need:
        if key == "refits" and self.truth:
            return "optional"
        return "required" if key == "truth" and self.fit is None else "unused"

    @property
    def truth_id(self) -> str:
        return str(self.truth or self.fit)

    def is_simulated(self, registry: Registry) -> bool:
        """Whether the truth is a population, whose replicates each have their own past."""
        kind = self.truth_id.partition(".")[0]
        return kind in registry.names(StepKind) and Fishery in registry.get(StepKind, kind).provides

    @property
    def tuning(self) -> Tune | None:
        return Tune(rule=self.tune) if isinstance(self.tune, list) else self.tune

    @property
    def risk_limit(self) -> float:
        return self.risk or (self.tuning and self.tuning.risk) or _USUAL_RISK

    def changes(self, simulated: bool = False) -> dict[str, dict[str, Any]]:
        """What each stress case changes. A usual case needs only its name."""
        usual = {name: stress.keys for name, stress in USUAL_STRESS.items()} | {"lag": {"lag": self.lag + 1}}
        if simulated:
            usual["autocorrelation"] = {"autocorrelation": _RUNS_OF_RECRUITMENT}
        tables = self.stress if isinstance(self.stress, dict) else dict.fromkeys(self.stress, Stress())
        return {name: t.model_dump(exclude_none=True) or usual.get(name, {}) for name, t in tables.items()}

    def changed(self, keys: dict[str, Any]) -> MseOptions:
        return self.model_copy(update=keys | {"truth": keys.get("truth") or keys.get("fit") or self.truth_id})

    def mistakes(self) -> Iterator[Mistake]:
        if self.truth and self.fit and self.truth != self.fit:
            remedy = "Remove it. To choose the fit that a rule repeats, put `fit` in that rule's table."
            yield Mistake("`fit` is another name for `truth`.", key="fit", code="two-truths", remedy=remedy)
        for name, keys in self.changes().items():
            if name == BASE:
                cause = f"'{BASE}' names the case with no stress."
                yield Mistake(cause, key="stress", code="name-reserved", remedy="Choose another name.")
            elif not keys:
                remedy = f"{did_you_mean(name, USUAL_STRESS)} Or say what it changes: {name} = {{ overage = 1.3 }}."
                yield Mistake(
                    f"The case '{name}' changes nothing.", key="stress", code="empty-stress", remedy=remedy
                )
