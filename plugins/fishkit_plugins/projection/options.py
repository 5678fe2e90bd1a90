"""The keys of a project step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from fishkit import EffortModel, Fit, Mistake, Need, Options, Ref

_USUAL_MULTIPLIERS = [0.5, 0.75, 1.0, 1.25, 1.5]
_USUAL_RISK = 0.1
_LISTED_YEARS = 3
_MOST_DRAW_YEARS = 20_000_000
_MOST_WORK = 1_000_000_000
_MOST_SPECIES_ROWS = 1_000_000

Year = Annotated[int, Field(ge=-10_000, le=10_000)]
Catch = Annotated[float, Field(ge=0)]
# A multiplier, a catch, or a catch for each year.
Level = float | tuple[float, ...]


class Start(Options):
    year: Year = Field(description="The first year to project.")
    biomass: float = Field(gt=0, description="Biomass at the start of that year.")


class Shares(Options):
    share_of_gear: float = Field(
        gt=0, le=1, description="The fraction of the gear's catch that is this species."
    )
    gear_share: float = Field(
        1.0, gt=0, le=1, description="The fraction of this species' catch that the gear takes."
    )

    @property
    def factor(self) -> float:
        return self.share_of_gear / self.gear_share


class ProjectOptions(Options):
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The fit to run forward.")
    effort: Annotated[str | None, Ref(EffortModel)] = Field(
        None, description="The effort step to draw from. With none, F stays at the fit's recent mean."
    )
    years: int = Field(10, ge=1, le=1000, description="How many years to project.")
    multipliers: list[Annotated[float, Field(ge=0, le=1e6)]] | None = Field(
        None,
        min_length=1,
        max_length=500,
        description=f"The levels to compare, as multiples of effort. By default {_USUAL_MULTIPLIERS}.",
    )
    catches: list[Catch | Annotated[list[Catch], Field(min_length=1)]] | None = Field(
        None,
        min_length=1,
        max_length=500,
        description="The levels to compare, as catches, in place of effort. A number is taken in every year. "
        "A list has a catch for each year, and its last holds.",
    )
    draws: int = Field(1000, ge=1, le=1_000_000, description="How many futures to simulate at each level.")
    start: Start | None = Field(None, description="Where to begin. By default, where the fit's data end.")
    uncertainty: bool = Field(
        True, description="Carry the fit's uncertainty, if it has any. If false, use its best estimate."
    )
    interval: float = Field(
        0.9, ge=0.5, le=0.999, description="The share of draws between the `_lower` and `_upper` columns."
    )
    recent: int = Field(
        5, ge=1, le=10_000, description="Compare averages with this many of the last data years."
    )
    optimise: Literal["yield-below-msy", "risk"] | None = Field(
        None,
        description="Find the largest level up to which, in every year, mean yield is at most MSY, or the "
        "probability of ending the year below Bmsy is at most `risk`.",
    )
    risk: float | None = Field(
        None, ge=0, lt=1, description=f"The risk rule's limit on that probability. By default {_USUAL_RISK}."
    )
    since: Year | None = Field(
        None, description="The first year in which the rule must hold: a later one allows time to rebuild."
    )
    until: Year | None = Field(None, description="The last year in which the rule must hold.")
    conclusion: bool = Field(True, description="Whether the level found heads the report.")
    species: dict[str, Shares] = Field(
        {}, description="By name: yield and biomass are scaled by share_of_gear/gear_share."
    )

    @field_validator("multipliers", "catches")
    @classmethod
    def _distinct(cls, levels: list[Any] | None) -> list[Any] | None:
        if levels and len(set(map(_level, levels))) < len(levels):
            raise ValueError(
                "A level is listed twice. List each once. Catches by year go in a list of their own."
            )
        return levels

    @field_validator("species")
    @classmethod
    def _within_the_catch(cls, species: dict[str, Shares]) -> dict[str, Shares]:
        # Published shares are rounded, so they may add up to a little over 1.
        if (total := sum(shares.share_of_gear for shares in species.values())) > 1.01:
            raise ValueError(
                f"The values of share_of_gear add up to {total:.3g}. They can come to 1 at most."
            )
        return species

    def need(self, key: str) -> Need:
        if key == "effort":
            return "unused" if self.by_catch else "optional"
        return "required"

    @property
    def by_catch(self) -> bool:
        return self.catches is not None

    @property
    def levels(self) -> list[Level]:
        return [_level(level) for level in self.catches or self.multipliers or _USUAL_MULTIPLIERS]

    @property
    def amounts(self) -> list[float]:
        """The levels, with catches that differ by year as their mean."""
        return [
            sum(self.by_year(level)) / self.years if isinstance(level, tuple) else level
            for level in self.levels
        ]

    @property
    def planned(self) -> bool:
        """Whether some level's catch differs by year. The column `plan` then tells the levels apart."""
        return any(isinstance(level, tuple) for level in self.levels)

    def by_year(self, level: Level) -> list[float]:
        listed = level if isinstance(level, tuple) else (level,)
        return [*listed, *listed[-1:] * (self.years - len(listed))]

    def plan(self, level: Level) -> str:
        if not isinstance(level, tuple):
            return f"{level:,.10g}"
        shown = [f"{catch:,.10g}" for catch in level]
        if len(shown) <= _LISTED_YEARS:
            return " → ".join(shown)
        return f"{shown[0]} → … → {shown[-1]} (plan {self.levels.index(level) + 1})"

    @property
    def level_column(self) -> str:
        return "catch" if self.by_catch else "multiplier"

    @property
    def risk_limit(self) -> float:
        return _USUAL_RISK if self.risk is None else self.risk

    def mistakes(self) -> Iterator[Mistake]:
        """Keys that are each valid, but not together."""
        for key in ("multipliers", "effort"):
            if self.by_catch and getattr(self, key) is not None:
                message = f"A projection fixes either effort or catch. Remove `{key}` or `catches`, or use two steps."
                yield Mistake(message, key="catches")
        if any(len(self.by_year(level)) > self.years for level in self.levels):
            yield Mistake(
                f"A list has catches for more than {self.years} years. Shorten it, or raise `years`.",
                key="catches",
            )
        if self.by_catch and self.optimise == "yield-below-msy":
            message = 'With `catches`, this rule only gives back MSY. Use optimise = "risk".'
            yield Mistake(message, key="optimise")
        if self.risk is not None and self.optimise != "risk":
            yield Mistake(
                'This is the limit of the risk rule. Set optimise = "risk", or remove it.', key="risk"
            )
        for key in ("since", "until"):
            if getattr(self, key) is not None and self.optimise is None:
                yield Mistake("This limits the years of a rule. Add `optimise`, or remove it.", key=key)
        if self.since is not None and self.until is not None and self.since > self.until:
            yield Mistake("`since` is after `until`. Correct one of them.", key="since")
        if self.start is not None:
            yield from self.years_outside(self.start.year)
        yield from self._too_large()

    def years_outside(self, first: int) -> Iterator[Mistake]:
        last = first + self.years - 1
        for key in ("since", "until"):
            if (year := getattr(self, key)) is not None and not first <= year <= last:
                message = (
                    f"{year} is outside the projection, {first} to {last}. Correct it, or change `years`."
                )
                yield Mistake(message, key=key)

    def _too_large(self) -> Iterator[Mistake]:
        level_years = self.years * len(self.levels)
        for key, what, size, most in (
            ("draws", "draws × years", self.draws * self.years, _MOST_DRAW_YEARS),
            ("draws", "draws × years × levels", self.draws * level_years, _MOST_WORK),
            ("species", "species × years × levels", len(self.species) * level_years, _MOST_SPECIES_ROWS),
        ):
            if size > most:
                yield Mistake(f"{what} is {size:,}, and the limit is {most:,}. Ask for fewer.", key=key)


def _level(given: Any) -> Level:
    if not isinstance(given, list):
        return float(given)
    return tuple(map(float, given)) if len(set(given)) > 1 else float(given[0])
