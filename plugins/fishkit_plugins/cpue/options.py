"""The keys of a `cpue` step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from fishkit import CatchSeries, Mistake, Need, Options, Records, Ref

_METHODS_OF = {
    "factors": ("glm", "vessel-groups"),
    "bands": ("glm", "vessel-groups"),
    "area": ("glm",),
    "area_sizes": ("glm",),
    "groups": ("vessel-groups",),
    "standard_gear": ("fishing-power",),
    "yearly_power": ("fishing-power",),
}


class CpueOptions(Options):
    data: Annotated[str | None, Ref(Records)] = Field(
        None, description="The `data` or `abm` step that holds the logbook or the survey's tows."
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
    area: str | None = Field(
        None,
        description="The column of areas or strata. Each gets its own trend, and the index is their weighted mean.",
    )
    area_sizes: dict[str, Annotated[float, Field(ge=0)]] | str | None = Field(
        None,
        description='The weight of each area: { north = 1200, south = 300 }, a column of sizes, or "equal".',
    )
    total_catch: Annotated[str | None, Ref(CatchSeries)] = Field(
        None, description="The step that holds the fishery's whole catch, if these records are only a sample."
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

    def need(self, key: str) -> Need:
        return "unused" if key == "total_catch" else "required"

    def misplaced(self) -> Iterator[Mistake]:
        """Keys that the chosen method would ignore."""
        for key, methods in _METHODS_OF.items():
            if self.method not in methods and getattr(self, key) != CpueOptions.model_fields[key].default:
                yield Mistake(
                    f"The method '{self.method}' does not use {key}.",
                    key=key,
                    code="key-unused",
                    remedy=f'Remove it, or set method = "{methods[0]}".',
                )
