"""The keys that every harvest rule has."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from fishkit.contracts.options import Need, Options, Ref
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.series import CatchSeries


class RuleOptions(Options):
    """Subclass this to give a rule keys of its own, or other defaults."""

    fit: Annotated[str | None, Ref(Fit, vouched=False)] = Field(
        None, description="The fit to advise from. In `mse`, the fit step that the rule repeats."
    )
    data: Annotated[str | None, Ref(CatchSeries)] = Field(
        None, description="The series to advise from, for a rule that needs no fit."
    )
    rule: str = Field("precautionary", description="The harvest rule.")
    index: str | None = Field(None, description="The index that the rule follows. By default the longest.")
    multiplier: float = Field(1.0, ge=0, le=1000, description="Multiplies the rule's limit at each decision.")
    max_increase: float | None = Field(
        None, ge=0, description="The most that the limit may rise at one decision: 0.2 is 20%."
    )
    max_decrease: float | None = Field(
        None, ge=0, le=1, description="The most that it may fall, unless the rule closes the fishery."
    )
    max_catch: float | None = Field(
        None, ge=0, description="The limit never allows a larger catch than this, whatever the rule gives."
    )
    last_limit: float | None = Field(
        None, ge=0, description="The limit now in force, which changes start from. By default the last catch."
    )
    restart: float | None = Field(
        None, gt=0, description="What stands for the last limit after a closure, so that fishing can resume."
    )
    intermediate_catch: float | None = Field(
        None, ge=0, description="The catch expected in the year after the data. Advice is then for the next."
    )

    def need(self, key: str) -> Need:
        return "required" if key == "data" and self.fit is None else "unused"
