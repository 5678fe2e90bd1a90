"""Effort as a sum of cycles (Sathianandan & Jayasankar 2009)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fishkit import (
    Brief,
    CatchSeries,
    Caveat,
    Chart,
    Context,
    EffortGenerator,
    EffortModel,
    InputError,
    Layer,
    Mistake,
    Need,
    Options,
    Result,
    count_text,
    number_text,
)
from fishkit_plugins.effort.past import Array, NoisyOptions, Year, Years, known_effort, regress

_USUAL_HARMONICS = 3
_ENOUGH_FREEDOM = 5


class Term(Options):
    frequency: float = Field(gt=0, le=0.5, description="Cycles a year.")
    sine: float = Field(0.0, description="The coefficient of sin(2π·frequency·t).")
    cosine: float = Field(0.0, description="The coefficient of cos(2π·frequency·t).")


class SpectralOptions(NoisyOptions):
    harmonics: int | None = Field(
        None,
        ge=1,
        description=f"How many of the strongest cycles to keep. By default {_USUAL_HARMONICS}, or fewer "
        "for a short series.",
    )
    terms: list[Term] | None = Field(
        None, max_length=1000, description="The cycles, in place of fitted ones."
    )
    mean: float | None = Field(
        None, ge=0, description="The constant term. By default it comes from the data."
    )
    origin: Year | None = Field(None, description="The year with t = 1. By default the first in the data.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.terms is not None and self.harmonics is not None:
            raise ValueError("`terms` states the cycles and `harmonics` takes them from data. Remove one.")
        return self

    def need(self, key: str) -> Need:
        if self.terms is None:
            return "required"
        return "optional" if self.mean is None or self.origin is None else "unused"


@dataclass(frozen=True, eq=False)
class Cycles(EffortModel):
    """`terms` is as `_terms` makes it. `periodogram` and `freedom` are None unless the terms were fitted."""

    mean: float
    terms: pd.DataFrame
    origin: int
    sd: float
    periodogram: pd.DataFrame | None = None
    freedom: int | None = None

    def expected(self, years: Years) -> Array:
        coefficients = np.concatenate([[self.mean], self.terms["sine"], self.terms["cosine"]])
        return _design(self.terms["frequency"].to_numpy(), years - self.origin + 1) @ coefficients

    def report(self) -> Result:
        tables, charts = {"terms": self.terms}, []
        if self.periodogram is not None:
            tables["periodogram"] = self.periodogram
            layers = [Layer("bars", "periodogram", "period", "amplitude")]
            charts = [Chart("periodogram", "Cycles in effort", "Period (years)", "Amplitude", layers)]
        sentence = (
            f"Effort follows {count_text(len(self.terms), 'cycle')} around a mean of "
            f"{number_text(self.mean)}, with t = 1 in {self.origin}."
        )
        values = {"mean": self.mean, "residual_variance": self.sd**2, "residual_df": self.freedom}
        brief = Brief(tables={"terms": ("frequency", "period", "sine", "cosine")})
        return Result(values, tables, list(self._warnings()), charts, sentence, brief)

    def _warnings(self) -> Iterator[Caveat]:
        yield Caveat(
            "spectral-repeats-past",
            "A spectral forecast repeats the past: after the last year it replays the first, and any trend "
            "is lost.",
            'Compare with generator = "constant" or "trend".',
        )
        if self.freedom is not None and self.freedom < _ENOUGH_FREEDOM:
            yield Caveat(
                "few-residual-df",
                f"The harmonics leave {self.freedom} residual degrees of freedom, so they fit noise as well "
                "as cycles and `sd` is too small.",
                "Keep fewer `harmonics`.",
            )


class Spectral(EffortGenerator):
    """Effort repeats the strongest cycles in its past, or cycles that you state."""

    name = "spectral"
    options = SpectralOptions

    def check(self, series: CatchSeries | None, options: SpectralOptions) -> None:
        if series is None:
            lacking = [key for key in ("mean", "origin") if getattr(options, key) is None]
            if lacking:
                message = f"With `terms` and no data, add `{'` and `'.join(lacking)}`."
                raise InputError(Mistake(message, key="terms", code="missing-key"))
        elif options.harmonics is not None:
            count = len(known_effort(series, 3)[0])
            if options.harmonics > count // 2:
                message = f"{count} years of effort hold at most {count // 2} harmonics."
                raise InputError(Mistake(message, key="harmonics", code="too-large", remedy="Ask for fewer."))

    def generate(self, series: CatchSeries, options: SpectralOptions, context: Context) -> EffortModel:
        origin = int(series.years[0]) if options.origin is None else options.origin
        if options.terms is not None:
            stated = np.array([[t.frequency, t.sine, t.cosine] for t in options.terms]).reshape(-1, 3)
            mean = float(known_effort(series, 1)[1].mean()) if options.mean is None else options.mean
            return Cycles(mean, _terms(*stated.T), origin, options.sd_or(0.0))
        years, effort = known_effort(series, 4)
        t = years - origin + 1
        periodogram = _periodogram(t, effort)
        kept = options.harmonics or min(_USUAL_HARMONICS, max((len(t) - 1 - _ENOUGH_FREEDOM) // 2, 1))
        frequencies = periodogram.nlargest(kept, "amplitude")["frequency"].to_numpy()
        # Missing years make the harmonics overlap, so those kept are fitted again together.
        coefficients, sd, freedom = regress(_design(frequencies, t), effort)
        terms = _terms(frequencies, *coefficients[1:].reshape(2, -1))
        mean = coefficients[0] if options.mean is None else options.mean
        return Cycles(mean, terms, origin, options.sd_or(sd), periodogram, freedom)


def _design(frequencies: Array, t: Years) -> Array:
    angles = 2 * np.pi * np.outer(t, frequencies)
    # At half a cycle a year the sine is zero in every year, but for rounding.
    return np.column_stack([np.ones(len(t)), np.sin(angles) * (frequencies < 0.5), np.cos(angles)])


def _terms(frequency: Array, sine: Array, cosine: Array) -> pd.DataFrame:
    columns = {"frequency": frequency, "period": 1 / frequency, "sine": sine, "cosine": cosine}
    return pd.DataFrame(columns | {"amplitude": np.hypot(sine, cosine)})


def _periodogram(t: Years, effort: Array) -> pd.DataFrame:
    """Each Fourier frequency fitted alone, which with no year missing is the Fourier transform."""
    span = t[-1] - t[0] + 1
    frequencies = np.arange(1, span // 2 + 1) / span
    alone = np.array([regress(_design(frequency, t), effort)[0][1:] for frequency in frequencies])
    table = _terms(frequencies, *alone.T)
    return table.assign(periodogram=len(t) / 2 * table["amplitude"])
