"""Matches a step's keys to a logbook's columns and names, and refuses what does not match."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from fishkit import InputError, Mistake, Question, Records, did_you_mean, list_text
from fishkit_plugins.cpue.logbook.levels import label
from fishkit_plugins.cpue.options import CpueOptions
from fishkit_plugins.cpue.wording import folded

_OWN_ROLES = ("catch", "effort", "species", "replicate")
_RATES = ("cpue", "index")
_SEASONS = ("season", "month", "quarter")
_PLACES = ("area", "zone", "region", "ground", "stratum", "strata")
_OF_A_TRIP = ("year", *_SEASONS, "vessel", "gear", *_PLACES, "port", "week")
_TRIP_NAME = re.compile(r"(trip|set|haul|tow|station|date|day)[.-]?(id|no|number)?")
_POSITION = re.compile(r"(start)?(lat|latitude|lon|long|longitude)")
_NO_AMOUNT = re.compile(
    r"depth|profond|profund|temp|sst|price|prix|precio|value|valeur|valor|length|id$|code$"
)
_NAME_IT = "Add it, or name it with `columns` in the data step."
_MEANINGS = {"catch": "the catch", "effort": "the effort", "cpue": "the catch rate"}


@dataclass(frozen=True)
class Columns:
    """What the keys mean in this logbook.

    `trip` holds every column that tells one trip from another, and `guessed` those of them that only their
    header suggests. `rate` is the column of catch rates, where catch or effort is absent. `area` is the column
    whose levels each have their own trend. `tows` marks a survey, whose catch is not the fishery's.
    """

    species: str | None
    factors: list[str]
    bands: list[str]
    unused: list[str]
    trip: list[str]
    guessed: list[str]
    names_trips: bool
    standard_gear: str | None
    rate: str | None
    area: str | None
    tows: bool

    @property
    def allows_for_season(self) -> bool:
        return any(folded(name) in _SEASONS for name in self.factors)

    @property
    def places(self) -> list[str]:
        return [name for name in self.factors if folded(name) in _PLACES]


def resolve(options: CpueOptions, records: Records) -> Columns:
    frame = records.frame
    rate = _rate(options, records)
    bands = [find_column(name, frame, "bands") for name in options.bands]
    for name in bands:
        if frame[name].dtype.kind not in "iuf":
            raise InputError(
                Mistake(
                    f"'{name}' is not all numbers.",
                    key="bands",
                    code="unsuitable-column",
                    remedy="List it under factors.",
                )
            )
    area = _area(options, records)
    if area in bands:
        raise InputError(
            Mistake(
                "Areas cannot be cut into bands here.",
                key="area",
                code="unsuitable-column",
                remedy="Add a column that names each record's stratum.",
            )
        )
    factors = [n for n in dict.fromkeys([*_factors(options, records), *bands]) if n not in ("year", area)]
    if rate in factors:
        raise InputError(
            Mistake(
                f"'{rate}' is the catch rate, and cannot be a factor.",
                key="factors",
                code="unsuitable-column",
                remedy="Remove it.",
            )
        )
    given = [
        *(find_column(name, frame, "trip") for name in options.trip or ()),
        *factors,
        *filter(None, [area]),
    ]
    free = list(frame.columns) if options.trip is None else []
    names = [name for name in free if _TRIP_NAME.fullmatch(folded(name))]
    known = [name for name in frame.columns if folded(name) in _OF_A_TRIP]
    trip = list(
        dict.fromkeys([*known, *names, *filter(lambda n: _POSITION.fullmatch(folded(n)), free), *given])
    )
    sure = ("year", *_SEASONS, "date", "vessel", "gear", *map(folded, given))
    standard = options.standard_gear and match(
        options.standard_gear, frame[factors[0]].dropna().unique(), factors[0], "standard_gear"
    )
    spoken_for = (*_OWN_ROLES, *sure, *map(folded, (*names, *records.roles, rate, options.area_sizes)))
    return Columns(
        _species(options, frame),
        factors,
        bands,
        [name for name in frame.columns if folded(name) not in spoken_for and options.factors is None],
        trip,
        [name for name in trip if folded(name) not in sure and options.trip is None],
        bool(names),
        standard,
        rate,
        area,
        records.roles.get("effort") == "swept_area",
    )


def find_column(name: str, frame: pd.DataFrame, key: str) -> str:
    if folded(name) in _OWN_ROLES:
        raise InputError(
            Mistake(
                f"'{name}' has a role of its own, and cannot be listed here.",
                key=key,
                code="unsuitable-column",
                remedy="Remove it.",
            )
        )
    return match(name, frame.columns, "column", key)


def match(wanted: str, among: Iterable[object], noun: str, key: str) -> str:
    names = [label(name) for name in among]
    alike = [name for name in names if folded(name) == folded(wanted)]
    if not alike:
        raise InputError(
            Mistake(
                f"The logbook has no {noun} '{wanted}'.",
                key=key,
                code="no-such-name",
                remedy=did_you_mean(wanted, names),
            )
        )
    return wanted if wanted in alike else alike[0]


def _rate(options: CpueOptions, records: Records) -> str | None:
    """Refuses a logbook that has neither catch with effort nor one catch rate, or that its method cannot use."""
    frame = records.frame
    by_groups = ["vessel", "species"] if options.method == "vessel-groups" else []
    lacking = [name for name in ("catch", "effort") if name not in frame]
    rates = [name for name in frame.columns if lacking and records.roles.get(name, name) in _RATES]
    if len(rates) > 1:
        cause, remedy = (
            f"{list_text(map(repr, rates))} could each be the catch rate.",
            "Name one in the data step's `columns`.",
        )
        raise InputError(_asking(cause, remedy, "cpue", rates, options, records))
    missing = [name for name in ("year", *([] if rates else lacking), *by_groups) if name not in frame]
    if not missing:
        return rates[0] if rates else None
    unused = [name for name in frame.columns if name not in (*_OWN_ROLES, *_OF_A_TRIP, "date")]
    cause = (
        f"The method '{options.method}' needs a column of {' and of '.join(missing)}"
        f"{', or else a catch rate' * (missing == lacking)}."
        + f" Not used: {list_text(map(repr, unused))}."
        * bool(unused)
    )
    role = "cpue" if missing == ["catch", "effort"] else missing[0]
    numbers = [
        name
        for name in unused
        if frame[name].dtype.kind in "iuf"
        and records.roles.get(name, "aside") == "aside"
        and not (
            _POSITION.fullmatch(folded(name)) or _NO_AMOUNT.search(folded(name)) or (frame[name] < 0).any()
        )
    ]
    raise InputError(_asking(cause, _NAME_IT, role, numbers if role in _MEANINGS else [], options, records))


def _asking(
    cause: str, remedy: str, role: str, names: list[str], options: CpueOptions, records: Records
) -> Mistake:
    mistake = Mistake(cause, records.file, code=f"which-{role}", remedy=remedy, columns=names)
    if not names or not str(options.data).startswith("data."):
        return mistake
    choices = {name: {f".{options.data}.columns.{role}": name} for name in names}
    question = Question(f"Which column is {_MEANINGS[role]}?", choices, code=mistake.code, columns=names)
    return replace(mistake, question=question)


def _area(options: CpueOptions, records: Records) -> str | None:
    if options.area is not None:
        if (name := find_column(options.area, records.frame, "area")) == "year":
            raise InputError(
                Mistake(
                    "The year is no area.",
                    key="area",
                    code="unsuitable-column",
                    remedy="Name the column of areas.",
                )
            )
        return name
    if options.area_sizes is None:
        return None
    places = _categories(_PLACES, records)
    if len(places) != 1:
        found = f"{list_text(map(repr, places))} could each hold" if places else "No column is known to hold"
        raise InputError(
            Mistake(
                f"{found} the areas.",
                key="area_sizes",
                code="unsuitable-column",
                remedy='Name one: area = "…".',
            )
        )
    return places[0]


def _factors(options: CpueOptions, records: Records) -> list[str]:
    frame = records.frame
    if options.method == "nominal":
        return []
    if options.method == "fishing-power":
        if not (units := [name for name in ("gear", "vessel") if name in frame]):
            raise InputError(
                records.mistake(
                    "The method 'fishing-power' needs a column of gear, or else of vessel.",
                    code="unsuitable-column",
                    remedy="Add it, or name it with `columns` in the data step.",
                )
            )
        return units[:1]
    season = [name for name in _categories(_SEASONS, records) if _recurs(name, frame)][:1]
    if options.factors is None:
        # Other places lie within the areas or hold them, and so would be tied to their trends.
        places = _PLACES if options.area is None and options.area_sizes is None else ()
        return [*_categories(("vessel", "gear", *places), records), *season]
    return [
        season[0] if name == "season" and season else find_column(name, frame, "factors")
        for name in options.factors
    ]


def _categories(names: Iterable[str], records: Records) -> list[str]:
    """The columns of these names whose values are labels. An `area` of 0.122, 0.104, 0.131 is a measurement."""
    present = {folded(name): name for name in records.frame.columns if name not in records.roles}
    return [present[n] for n in names if n in present and not _is_measurement(records.frame[present[n]])]


def _is_measurement(column: pd.Series) -> bool:
    if column.dtype.kind != "f":
        return False
    values = column.dropna().unique()
    return bool((values % 1 != 0).any() and len(values) > max(5, 2 * column.count() ** 0.5))


def _recurs(season: str, frame: pd.DataFrame) -> bool:
    """Whether levels come round again, as the wet season does and the season of 2010/11 does not."""
    if folded(season) != "season":
        return True
    spans, count = frame.groupby(season, observed=True)["year"].nunique(), frame["year"].nunique()
    return bool(count < 3 or spans.max() > 2 or not count - 1 <= len(spans) <= count + 1)


def _species(options: CpueOptions, frame: pd.DataFrame) -> str | None:
    if options.species is not None and "species" not in frame:
        raise InputError(
            Mistake(
                "The logbook has no column of species.",
                key="species",
                code="no-such-column",
                remedy="Remove this key, or name the column in the data step.",
            )
        )
    names = list(frame["species"].dropna().unique()) if "species" in frame else []
    if options.species is not None:
        return match(options.species, names, "species", "species")
    return label(names[0]) if len(names) == 1 else None
