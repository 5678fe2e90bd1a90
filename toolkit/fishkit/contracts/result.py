"""What a step returns: values, tables, warnings and charts, checked once."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar, get_args

import numpy as np
import pandas as pd

from fishkit.contracts.chart import Chart, Mark
from fishkit.contracts.errors import Explained, InputError, Mistake, Question, Settings

Scalar = str | int | float | bool | None
# A `Scalar`, or one of numpy's. Its type goes with its name, so users need not test it.
Value: TypeAlias = Any
T = TypeVar("T")


@dataclass(frozen=True)
class Caveat(Explained):
    """A warning: `Caveat(code, cause, remedy)`. Its `question` has any answers on offer.

    One that `leads` must be read before the answer is believed. Reports show it first, and never fold it away.
    """

    code: str
    message: str
    remedy: str = ""
    columns: Sequence[str] = ()
    question: Question | None = field(default=None, compare=False)
    leads: bool = False


class KeyFigure(NamedTuple):
    """A number of the first screen, in words: `KeyFigure("Catch for 2025", "1,230 t", "12% less than in 2024")`."""

    label: str
    text: str
    note: str = ""
    tone: Literal["good", "caution", "bad"] | None = None


@dataclass(frozen=True)
class Brief:
    """The parts of a result that belong in the short report.

    `tables` maps a table's name to the columns to show (none means all). A `conclusion` leads the
    report. `covers` names steps that this one tabulates, which the short report then only mentions.

    The first screen has a `headline` of a sentence or two (by default, the summary), up to four `figures`,
    a `confidence` or verdict in one word with its reason (`because`), and `remarks` to end on. Its
    `panels` on a page are up to four charts and three short tables.
    `caveats` lists the codes of the warnings that would bear on the answer, gravest first. The first three
    that the result has are shown; None means any.

    `labels` gives words for the name of a value, a table, a column or a "table.column", and `units` its unit.
    The unit "share" shows 0.25 as 25%.
    """

    values: Sequence[str] = ()
    tables: Mapping[str, Sequence[str]] = field(default_factory=dict)
    charts: Sequence[str] = ()
    conclusion: bool = False
    covers: Sequence[str] = ()
    headline: Sequence[str] = ()
    figures: Sequence[KeyFigure] = ()
    confidence: str | None = None
    because: str = ""
    caveats: Sequence[str] | None = None
    panels: Sequence[str] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    remarks: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name in ("headline", "panels", "caveats", "remarks"):
            if (given := getattr(self, name)) is not None:
                texts = (given,) if isinstance(given, str) else given
                object.__setattr__(self, name, tuple(map(_text, texts)))
        for name in ("labels", "units"):
            object.__setattr__(self, name, {_text(k): _text(v) for k, v in getattr(self, name).items() if v})
        # Saved results hold each figure as a list.
        object.__setattr__(self, "figures", tuple(KeyFigure(*figure) for figure in self.figures))
        for text in (self.confidence or "", self.because, *(t for f in self.figures for t in f[:3])):
            _text(text)
        if any(figure.tone not in (None, "good", "caution", "bad") for figure in self.figures):
            raise ValueError("a key figure's tone must be 'good', 'caution', 'bad' or None")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a step.

    `summary` is a few plain sentences. Without a `brief`, the short report shows everything. `files`
    maps each file read to its SHA-256. `products` are objects for later steps, and are not saved.
    A value that is not finite becomes None.
    """

    values: Mapping[str, Value] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: Sequence[Caveat] = ()
    charts: Sequence[Chart] = ()
    summary: Sequence[str] = ()
    brief: Brief | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    products: Sequence[object] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", {_text(k): scalar(v) for k, v in self.values.items()})
        object.__setattr__(self, "tables", {_text(k): _table(k, v) for k, v in self.tables.items()})
        object.__setattr__(self, "files", {_text(k): _text(v) for k, v in self.files.items()})
        for name, kind in (("warnings", Caveat), ("charts", Chart), ("summary", str), ("products", object)):
            given = getattr(self, name)
            items = (given,) if isinstance(given, str) else tuple(given)
            if not all(isinstance(item, kind) for item in items):
                raise TypeError(f"a result's {name} must each be a {kind.__name__}")
            object.__setattr__(self, name, items)
        for chart in self.charts:
            self._check_chart(chart)
        if self.brief is not None:
            self._check_brief(self.brief)

    def __repr__(self) -> str:
        parts = {
            "values": list(self.values),
            "tables": [f"{name} ({len(table):,} rows)" for name, table in self.tables.items()],
            "charts": [chart.name for chart in self.charts],
            "warnings": [warning.code for warning in self.warnings],
        }
        lines = [f"\n  {kind}: {listed(names)}" for kind, names in parts.items() if names]
        return f"<Result{' ' * bool(self.summary)}{listed(self.summary[:1])}{''.join(lines)}>"

    def product(self, kind: type[T]) -> T | None:
        """The product of this type, if the step made one."""
        return next((item for item in self.products if isinstance(item, kind)), None)

    def _check_columns(self, user: str, table: str, columns: Sequence[str]) -> None:
        if table not in self.tables:
            raise ValueError(f"{user} uses the table '{table}', which the result lacks")
        for column in columns:
            if column not in self.tables[table].columns:
                raise ValueError(f"{user} uses the column '{column}', which the table '{table}' lacks")

    def _check_chart(self, chart: Chart) -> None:
        for text in (chart.name, chart.title, chart.x_label, chart.y_label):
            _text(text)
        for layer in chart.layers:
            if layer.mark not in get_args(Mark):
                raise ValueError(f"the chart '{chart.name}' uses the unknown mark '{layer.mark}'")
            self._check_columns(f"the chart '{chart.name}'", layer.table, layer.columns)

    def _check_brief(self, brief: Brief) -> None:
        for table, columns in brief.tables.items():
            self._check_columns("the brief", table, columns)
        charts = {*brief.charts, *(set(brief.panels) - set(self.tables))} - {
            chart.name for chart in self.charts
        }
        missing = (set(brief.values) - set(self.values)) | charts
        if missing:
            raise ValueError(f"the brief names {', '.join(sorted(missing))}, which the result lacks")


@dataclass(frozen=True, eq=False)
class Split:
    """A product that makes every later step run once for each part. A part with bad data fails alone.

    `settings` gives a part its own values for later steps' dotted keys, where None keeps the scenario's. `rows` then
    has the file and line that they came from, for messages.
    """

    by: str
    parts: Mapping[str, Result | InputError]
    settings: Mapping[str, Settings] = field(default_factory=dict)
    rows: Mapping[str, Mistake] = field(default_factory=dict)


def scalar(value: object) -> Scalar:
    """A value as JSON can hold it."""
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    raise TypeError(f"a result holds numbers, text, booleans and None, not {type(value).__name__}")


def listed(names: Sequence[str]) -> str:
    """For a repr: as many as fit in a line or two."""
    return textwrap.shorten(", ".join(names), 160, placeholder=" ...")


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"a name or label in a result must be text, not {type(value).__name__}")
    return value


def _table(name: str, table: object) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"the table '{name}' must be a pandas DataFrame, not {type(table).__name__}")
    if not table.columns.is_unique:
        raise ValueError(f"the table '{name}' has two columns of one name")
    for column, dtype in zip(table.columns.tolist(), table.dtypes.tolist(), strict=True):
        _text(column)
        if dtype.kind in "cmMSV":
            raise TypeError(f"the column '{column}' of the table '{name}' must hold real numbers or text")
        if dtype == np.dtype(object):
            for cell in table[column]:
                scalar(cell)
    return table
