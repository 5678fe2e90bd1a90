"""The extension point for an analysis of a sequence of states."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fishkit.contracts.options import Need, Options, Ref
from fishkit.contracts.plugin import OwnOptions, Plugin
from fishkit.modelling.records import Records

if TYPE_CHECKING:
    from fishkit.contracts.context import Context
    from fishkit.contracts.result import Result

Integers = NDArray[np.int64]
States = list[str | int | None]
Steps = Annotated[int, Field(ge=1, le=10**9)]


class MarkovOptions(Options):
    """The keys that say what the states are. Subclass this to give an analyser keys of its own."""

    analyser: str = Field("dominance", description="The method of analysis.")
    data: Annotated[str | None, Ref(Records)] = Field(
        None, description="The step that holds landings by period and species, or a column of states."
    )
    sequence: States | list[States] | dict[str, States] | None = Field(
        None,
        repr=False,
        description='In place of data: the state of each period, with "" for a missing one. Several are pooled.',
    )
    matrix: list[list[float]] | None = Field(
        None, description="In place of data: probabilities or counts, a row for each state that is left."
    )
    states: list[str | int] | None = Field(
        None, description="The states, in order. With landings, only these species or groups are compared."
    )
    steps: Steps | Annotated[list[Steps], Field(min_length=1)] | None = Field(
        None,
        description="How many periods to look ahead: n for 1 to n, or a list. By default 4, or 12 months.",
    )
    column: str | None = Field(None, description="The column of states, if it is not called `state`.")
    pool: str | None = Field(
        None,
        description="A column, such as the port, whose values each have a sequence. One chain serves them all.",
    )
    groups: dict[str, Annotated[list[str], Field(min_length=1)]] = Field(
        {}, description="By the name of a group, the species whose landings are pooled in it."
    )
    period: Literal["year", "quarter", "month"] | None = Field(
        None, description="What to sum landings over, or what one state of a `sequence` lasts."
    )
    first_year: int | None = Field(None, ge=0, le=9999, description="The year in which a `sequence` begins.")
    ties: Literal["previous", "first", "missing"] = Field(
        "previous",
        description="Who wins a tie: the previous period's winner if it is among them, the first by `states` "
        "or the alphabet, or nobody.",
    )
    blanks: Literal["zero", "missing"] = Field(
        "zero",
        description="Whether a blank among the landings is nothing landed, or makes its period missing.",
    )

    def need(self, key: str) -> Need:
        return "required" if self.sequence is None and self.matrix is None else "unused"


def _nothing() -> Integers:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class StateHistory:
    """The state of each period that has one.

    `codes` are positions in `states`, and `periods` ascend; both have shape (observed,). A period is numbered
    year × `per_year` + season, with seasons from 0, so a missing one leaves a jump. `unit` is "year",
    "quarter", "month", or "period" if there are no dates. Where the user gave a `matrix`, it holds integer
    counts or float probabilities, and there are no periods.

    Where several `sequences` are pooled, as of ports, they follow one another: `sequence_codes` gives each
    period's place among them, and periods ascend within each. `runs` and `counts` never join two.
    """

    states: tuple[str, ...]
    codes: Integers = field(default_factory=_nothing)
    periods: Integers = field(default_factory=_nothing)
    unit: str = "period"
    matrix: NDArray[Any] | None = None
    sequences: tuple[str, ...] = ()
    sequence_codes: Integers = field(default_factory=_nothing)

    def __post_init__(self) -> None:
        if not self.sequences:
            object.__setattr__(self, "sequence_codes", np.zeros(len(self.codes), np.int64))

    @property
    def per_year(self) -> int:
        return {"quarter": 4, "month": 12}.get(self.unit, 1)

    def runs(self, length: int = 2) -> Integers:
        """The positions at which `length` periods follow one another with none missing."""
        last = self.periods[length - 1 :]
        together = self.sequence_codes[length - 1 :] == self.sequence_codes[: len(last)]
        return np.flatnonzero(together & (last - self.periods[: len(last)] == length - 1))

    @cached_property
    def counts(self) -> Integers | None:
        """Transitions by (from, to), none of them across a gap. None if the user gave probabilities."""
        if self.matrix is not None:
            return self.matrix if self.matrix.dtype.kind == "i" else None
        size, at = len(self.states), self.runs()
        return np.bincount(self.codes[at] * size + self.codes[at + 1], minlength=size**2).reshape(size, size)

    @cached_property
    def probabilities(self) -> NDArray[np.float64]:
        """By (from, to). The row of a state that no period follows is NaN."""
        weights = np.asarray(self.counts if self.matrix is None else self.matrix)
        totals = weights.sum(axis=1, keepdims=True)
        return weights / np.where(totals > 0, totals, np.nan)

    def label(self, period: int) -> str:
        """A period as people write it: 1961, 1961 Q3, 1961-07 or period 12."""
        year, season = divmod(int(period), self.per_year)
        forms = {"year": f"{year}", "quarter": f"{year} Q{season + 1}", "month": f"{year}-{season + 1:02}"}
        return forms.get(self.unit, f"period {period}")


class MarkovAnalyser(Plugin):
    """Override `analyse`. The step finds the states, and adds the calendar and its warnings about the data."""

    hook_name = "fishkit_markov_analysers"
    noun = "Markov analyser"

    options: type[MarkovOptions] = MarkovOptions

    def analyse(self, history: StateHistory, options: OwnOptions, context: Context) -> Result:
        """The history holds at least one transition. Raise StepError if it does not suit."""
        raise NotImplementedError

    def check(self, history: StateHistory, options: OwnOptions) -> None:
        """Raise InputError, quickly, if the keys do not suit this history, so that `fishkit check` says so."""
