"""Each gear's effort, cost and boats by year. They are for all its species, and count once."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Question, count_text, list_text, number_text
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.gears.entries import FISHING
from fishkit_plugins.data.notes import Notes, lines_text, names_text, quoted, refusal

GEAR_YEAR = ["fishery", "gear", "year"]
_ROUNDING = 1e-6


def efforts_differ(entries: pd.DataFrame) -> pd.Series:
    """The rows whose gear has another effort on another species' row."""
    effort = entries.groupby(FISHING)["effort"]
    return (effort.transform("max") > effort.transform("min") * (1 + _ROUNDING)) & entries["effort"].notna()


def yearly_effort(entries: pd.DataFrame, species_effort: str | None, notes: Notes) -> pd.DataFrame:
    """Indexed by `GEAR_YEAR`, with `effort`, `cost` and `boats`. `species_effort` is the key of that name."""
    _refuse_two_units(entries)
    if species_effort != "parts":
        entries = _with_slips_settled(entries, species_effort, notes)
    grouped = entries.groupby(FISHING)
    periods = grouped[["effort", "cost", "boats"]].median()
    if species_effort == "parts":
        periods["effort"] = grouped["effort"].sum(min_count=1)
        notes.how.append("each gear's effort summed over its species")
    fished = grouped["catch"].sum() > 0
    _refuse_catch_without_effort(entries, periods.index[fished & (periods["effort"] == 0)])
    years = periods.groupby(GEAR_YEAR)
    # Twelve months of catch over eleven of effort would be a false catch rate.
    whole = ~(fished & periods["effort"].isna()).groupby(GEAR_YEAR).any()
    effort = years["effort"].sum(min_count=1).where(whole)
    cost = (periods["cost"] * periods["effort"]).groupby(GEAR_YEAR).sum(min_count=1)
    cost /= periods["effort"].where(periods["cost"].notna()).groupby(GEAR_YEAR).sum()
    # The same boats fish in every month, but each place has its own.
    places = entries.groupby([*GEAR_YEAR, "place"])["boats"].max()
    return pd.DataFrame({"effort": effort, "cost": cost, "boats": places.groupby(GEAR_YEAR).sum(min_count=1)})


def _with_slips_settled(entries: pd.DataFrame, species_effort: str | None, notes: Notes) -> pd.DataFrame:
    differing = entries[efforts_differ(entries)]
    if differing.empty:
        return entries
    groups = differing.groupby(FISHING)
    first = next(iter(groups))[1].sort_values("line")
    odd = first.iloc[first["effort"].map(first["effort"].value_counts()).argmin()]
    values = list_text(map(number_text, sorted(set(first["effort"]))), 3)
    cause = (
        f"In {odd['year']}, {quoted(odd['gear'])} has different efforts on its species' rows: {values} "
        f"({lines_text(first['line'].tolist())})."
    )
    cause += f" This happens {count_text(groups.ngroups, 'time')}." * (groups.ngroups > 1)
    if species_effort is None:
        choices = {
            "a slip: use the value that most rows have": {"species_effort": "whole"},
            "parts: add them up": {"species_effort": "parts"},
        }
        if 2 * len(differing) > entries["effort"].notna().sum():
            choices = dict(reversed(choices.items()))
        raise refusal(
            "efforts-differ",
            cause,
            'If this is a slip, correct it. If they are parts of the gear\'s effort, set species_effort = "parts".',
            odd["file"],
            line=int(odd["line"]),
            question=Question(
                "Are they parts of the gear's effort, or a slip?", choices, code="parts-or-slip"
            ),
        )
    notes.warn("efforts-differ", cause, "The value that most rows have was used, or else the middle one.")
    usual = groups["effort"].transform(lambda values: values.mode().median())
    return entries.assign(effort=usual.reindex(entries.index).fillna(entries["effort"]))


def _refuse_two_units(entries: pd.DataFrame) -> None:
    stated = entries[(entries["unit"] != "") & entries["effort"].notna()]
    firsts = stated.drop_duplicates(["fishery", "gear", "unit"])
    firsts = firsts.assign(bare=[fold(unit).rstrip("s") for unit in firsts["unit"]])
    for _, rows in firsts.drop_duplicates(["fishery", "gear", "bare"]).groupby(["fishery", "gear"]):
        if len(rows) > 1:
            raise refusal(
                "mixed-units",
                f"The effort of {quoted(rows['gear'].iloc[0])} is in {names_text(rows['unit'])}.",
                "Convert it to one unit, or give the gear another name for each.",
                rows["file"].iloc[1],
                line=int(rows["line"].iloc[1]),
            )


def _refuse_catch_without_effort(entries: pd.DataFrame, periods: pd.Index) -> None:
    if len(periods):
        rows = entries[np.asarray(pd.MultiIndex.from_frame(entries[FISHING]).isin(periods))]
        row = rows[rows["effort"] == 0].iloc[0]
        cause = f"In {row['year']}, {quoted(row['gear'])} has a catch but zero effort."
        remedy = "Correct it, or leave the effort blank if it is unknown."
        raise refusal("zero-effort", cause, remedy, row["file"], line=int(row["line"]))
