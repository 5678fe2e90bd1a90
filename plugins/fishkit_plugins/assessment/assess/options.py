"""The keys of `assess`, and the fit that they ask for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, ValidationError, field_validator

from fishkit import (
    CatchSeries,
    Depletion,
    Estimator,
    FitOptions,
    GrowthModel,
    InputError,
    Mistake,
    Named,
    Options,
    PriorTable,
    Ref,
    Registry,
    Resilience,
    did_you_mean,
)
from fishkit_plugins.assessment.fits import recommended_estimator
from fishkit_plugins.assessment.harvest.advice import Caution
from fishkit_plugins.assessment.harvest.indicators import FEWEST_VALUES

# An estimator that has no key for these words may take their range as a parameter.
AS_PARAMETER = {"resilience": "r", "start": "B0_K", "final": ""}


class AssessOptions(Options):
    data: Annotated[str | None, Ref(CatchSeries)] = Field(None, description="The step that holds the series.")
    resilience: Resilience | None = Field(
        None, description="The species' resilience, as FishBase gives it. Catch alone needs it."
    )
    start: Depletion | None = Field(None, description="How fished the stock was in the first year, as B/K.")
    final: Depletion | None = Field(
        None, description="How fished it is now, if known apart from these data. Catch alone needs it."
    )
    parameters: dict[str, float | PriorTable] = Field(
        {},
        description="What else is known, as a number or as [low, high]: the growth rate `r`, or `q` for a survey "
        "that measures the stock's weight (1 if it sees all of it). With several indices, write q_COLUMN.",
    )
    caution: Caution = Field(
        "medium", description="More caution gives less catch, and less risk to the stock."
    )
    last_limit: float | None = Field(
        None, ge=0, description="The catch limit of the last year, if a limit held the catch down."
    )
    max_catch: float | None = Field(None, ge=0, description="The advice is never more than this.")
    previous: str | None = Field(
        None,
        description="An earlier assessment's folder or results.json, to explain how the advice has changed.",
    )
    screen: bool = Field(True, description="Set aside figures that look like mistakes, and incomplete years.")
    estimator: Annotated[str | None, Named(Estimator)] = Field(
        None, description="The method of estimation. By default, the one recommended for the kind of data."
    )
    estimator_options: dict[str, Any] = Field(
        {}, description='Other keys for the estimator, as in a `fit` step: { model = "fox" }.'
    )

    @field_validator("parameters", mode="before")
    @classmethod
    def _takes_ranges(cls, given: Any) -> Any:
        return {name: _as_table(value) for name, value in given.items()} if isinstance(given, dict) else given

    def changed(self, **keys: Any) -> AssessOptions:
        return self.model_copy(update=keys)

    def for_fit(self, series: CatchSeries, registry: Registry) -> FitOptions:
        """Raises InputError for a key that the estimator cannot take, since none may be ignored."""
        indexed = any(index.observed.sum() >= FEWEST_VALUES for index in series.indices)
        estimator = (
            registry.get(Estimator, self.estimator)
            if self.estimator
            else recommended_estimator(registry, indexed)
        )
        keys = {**self.estimator_options, "data": self.data, "estimator": estimator.name}
        parameters = {
            by_index_name(name, series): value.model_dump(exclude_none=True)
            if isinstance(value, Options)
            else value
            for name, value in self.parameters.items()
        }
        words = {key: value for key in AS_PARAMETER if (value := getattr(self, key)) is not None}
        keys |= {key: value for key, value in words.items() if key in estimator.options.model_fields}
        if others := [key for key in words if key not in keys]:
            allowed = estimator.parameter_names(registry.get(GrowthModel, _validated(estimator, keys).model))
            for key in others:
                if (name := AS_PARAMETER[key]) not in allowed:
                    cause, remedy = (
                        f"{estimator.name} cannot use `{key}`.",
                        "Remove this key, or `estimator`.",
                    )
                    raise InputError(Mistake(cause, key=key, code="key-unused", remedy=remedy))
                parameters.setdefault(name, _as_table(getattr(words[key], "range", words[key])))
        return _validated(estimator, keys | ({"parameters": parameters} if parameters else {}))


def by_index_name(name: str, series: CatchSeries) -> str:
    """q_COLUMN, in the user's spelling of the column, as a fit knows it."""
    if not name.startswith("q_"):
        return name
    names = {index: index.name.removeprefix("index_") for index in series.indices}
    for spelling in (str, _letters):
        for index, own in names.items():
            if spelling(name[2:]) in map(spelling, (index.label, index.name, own)):
                return "q" if len(names) == 1 else f"q_{own}"
    if name == "q_effort":
        return name
    remedy = did_you_mean(name, [f"q_{index.label}" for index in names]) if names else "Remove this key."
    cause = f"The data have no index '{name[2:]}'."
    raise InputError(Mistake(cause, key=f"parameters.{name}", code="no-such-index", remedy=remedy))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _as_table(value: Any) -> Any:
    is_range = isinstance(value, list | tuple) and len(value) == 2
    return dict(zip(("min", "max"), value, strict=True)) if is_range else value


def _validated(estimator: Estimator, keys: dict[str, Any]) -> FitOptions:
    try:
        return estimator.options.model_validate(keys)
    except ValidationError as failure:
        raise InputError(*dict.fromkeys(_refusals(failure, estimator))) from None


def _refusals(failure: ValidationError, estimator: Estimator) -> Iterator[Mistake]:
    for error in failure.errors(include_url=False):
        place = [str(part) for part in error["loc"]]
        key = ".".join(place[:2] if place[:1] == ["parameters"] else ["estimator_options", *place[:1]])
        if error["type"] == "extra_forbidden" and len(place) == 1:
            cause = f"{estimator.name} has no key '{place[0]}'."
            remedy = did_you_mean(place[0], estimator.options.model_fields)
        elif place[:1] == ["parameters"]:
            cause, remedy = f"{estimator.name} cannot take this value.", "Give a number, or [low, high]."
        else:
            cause = f"{estimator.name} cannot take this. {error['msg'].removeprefix('Value error, ').rstrip('.')}."
            remedy = f"`fishkit plugins {estimator.name}` lists its keys."
        yield Mistake(cause, key=key, code="bad-value", remedy=remedy)
