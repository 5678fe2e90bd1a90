"""The keys of a `cpue` step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from fishkit import Mistake, Options, Records, Ref

_METHODS_OF = {
    "factors": ("glm", "vessel-groups"),
    "bands": ("glm", "vessel-groups"),
    "groups": ("vessel-groups",),
    "standard_gear": ("fishing-power",),
    "yearly_power": ("fishing-power",),
}


class CpueOptions(Options):
    data: Annotated[str | None, Ref(Records)] = Field(
        None, description="The `data` or `abm` step that holds the logbook."
    )
    method: Literal["nominal", "glm", "vessel-groups", "fishing-power"] = Field(
        "glm", description="How effort is standardised."
    )
    species: str | None = Field(None, description="The species to index. By default, all of them together.")
    replicate: int | None = Field(
        None, description="The replicate of a simulated logbook to hand on. By default, the first."
    )
    factors: list[str] | None = Field(
        None,
        max_length=20,
        description="Columns to allow for, besides the year. By default vessel, gear, season and area, if present.",
    )
    bands: list[str] = Field(
        [],
        max_length=20,
        description="Measurements, such as depth, to cut into bands and use as further factors.",
    )
    groups: int | None = Field(
        None,
        ge=1,
        le=50,
        description="The number of vessel groups. By default, the fewest that are each alike.",
    )
    standard_gear: str | None = Field(
        None, description="The gear whose effort is the unit. By default, the one with the largest catch."
    )
    yearly_power: bool = Field(False, description="Work out each gear's fishing power afresh for each year.")
    trip: list[str] | None = Field(
        None,
        description="Columns that, with the date, vessel and gear, identify a trip. Its effort counts once.",
    )
    shared_effort: bool | None = Field(
        None,
        description="Whether a trip's species share one effort. By default, as the rows show.",
    )

    def misplaced(self) -> Iterator[Mistake]:
        """Keys that the chosen method would ignore."""
        for key, methods in _METHODS_OF.items():
            if self.method not in methods and getattr(self, key) != CpueOptions.model_fields[key].default:
                remedy = f'Remove it, or set method = "{methods[0]}".'
                yield Mistake(f"The method '{self.method}' does not use {key}. {remedy}", key=key)
