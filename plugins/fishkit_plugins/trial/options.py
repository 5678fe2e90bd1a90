"""The keys of a trial."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from fishkit import (
    CatchSeries,
    EffortModel,
    Fishery,
    Fit,
    IndexModel,
    Mistake,
    Need,
    Options,
    Ref,
    TrueAbundance,
)

REPLICATES = 100
_MOST_REFITS = 500_000
_OF_A_HISTORY = ("effort", "years", "first_year")
_OF_A_STOCK = (
    *_OF_A_HISTORY,
    "observation_error",
    "catch_error",
    "process_error",
    "effort_creep",
    "hyperstability",
)


class TrialOptions(Options):
    truth: Annotated[str | None, Ref((Fit, Fishery, TrueAbundance), vouched=False)] = Field(
        None, description="The fit, population or agent-based model that the data are simulated from."
    )
    fits: Annotated[list[str] | None, Ref(Fit, many=True, template=True)] = Field(
        None, description="The fits to repeat on every data set. By default all but the truth."
    )
    replicates: int | None = Field(
        None,
        ge=1,
        le=100_000,
        description=f"How many data sets. By default {REPLICATES}, or all of an agent-based model's.",
    )
    effort: Annotated[str | None, Ref(EffortModel)] = Field(
        None, description="An effort step to draw each history from, in place of the truth's own."
    )
    years: int | None = Field(
        None, ge=3, le=1000, description="How many years of `effort` to draw. By default the truth's own."
    )
    first_year: int | None = Field(
        None, ge=0, le=9999, description="The first year of drawn effort. By default the truth's, or 1."
    )
    observation_error: float | None = Field(
        None,
        ge=0,
        le=3,
        description="The standard deviation of ln CPUE, and of each ln index, around the truth. "
        f"By default a population's, or the scatter around a fit, or else {IndexModel.USUAL_SD}.",
    )
    catch_error: float = Field(0.0, ge=0, le=3, description="The standard deviation of ln recorded catch.")
    process_error: float | None = Field(
        None,
        ge=0,
        le=3,
        description="The standard deviation of yearly shocks to ln biomass or, with ages, to ln recruitment. "
        "By default the truth's, if it has any.",
    )
    effort_creep: float = Field(
        0.0, ge=-0.5, le=0.5, description="The unrecorded yearly rise in catchability: 0.02 is 2% a year."
    )
    hyperstability: float = Field(
        1.0, gt=0, le=5, description="β in CPUE ∝ biomass^β. Below 1, CPUE falls more slowly than the stock."
    )
    cpue: Annotated[str | None, Ref(CatchSeries, template=True)] = Field(
        None, description="With an agent-based truth: the step that turns each logbook into a series."
    )

    @property
    def on_logbooks(self) -> bool:
        return self.cpue is not None or str(self.truth).startswith("abm.")

    def need(self, key: str) -> Need:
        # An effort step made for a projection must not replace the real history unasked.
        optional = {"effort": self.years is not None and not self._unused[0], "cpue": self.on_logbooks}
        return "required" if optional.get(key, True) else "unused"

    @property
    def _unused(self) -> tuple[tuple[str, ...], str, str]:
        """The keys that this kind of truth has no use for, with the cause and the remedy."""
        if self.on_logbooks:
            return _OF_A_STOCK, "An agent-based truth makes its own effort and errors.", "Remove this key."
        if str(self.truth).startswith("population."):
            remedy = f"Remove this key, and give `years`, `f_fmsy` or `data` in [{self.truth}]."
            return _OF_A_HISTORY, "A population has a history of its own.", remedy
        if self.effort is None and self.years is None:
            return ("first_year",), "This dates drawn effort.", "Add `effort`, or remove this key."
        return (), "", ""

    def misplaced(self) -> Iterator[Mistake]:
        keys, cause, remedy = self._unused
        for key in keys:
            if getattr(self, key) != type(self).model_fields[key].default:
                yield Mistake(cause, key=key, code="key-unused", remedy=remedy)
        if (self.replicates or REPLICATES) * len(self.fits or ()) > _MOST_REFITS:
            cause = f"replicates × fits may be at most {_MOST_REFITS:,}."
            yield Mistake(cause, key="replicates", code="too-large", remedy="Lower one.")
