"""What `parameters` may name, and the mistakes in it that need no data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from fishkit import GrowthModel, Mistake, PriorTable

Given = Mapping[str, float | PriorTable]

ERRORS = ("process", "fishing", "catch", "effort", "observation")
BY_INDEX = ("q", "observation_variance", "observation_sd", "observation_ratio")


def parameter_names(model: GrowthModel) -> list[str]:
    growth = [parameter.name for parameter in model.parameters]
    errors = [f"{error}_{form}" for error in ERRORS for form in ("variance", "sd")]
    others = ["m", "B0", "B0_K", "q", "q_effort", "observation_ratio", "catch_ratio"]
    return [*growth, *(["n"] if "alpha" in growth else []), *others, *errors, *(f"{s}_*" for s in BY_INDEX)]


def is_limited(entry: float | PriorTable | None) -> bool:
    """Whether it is fixed or has limits, so that the search must take it as one of its coordinates."""
    if isinstance(entry, PriorTable):
        return entry.min is not None or entry.max is not None or entry.prior == "beta"
    return entry is not None


def mistakes(given: Given) -> Iterator[Mistake]:
    for name, entry in given.items():
        key = f"parameters.{name}"
        twin = "alpha" if name == "n" else name.replace("_sd", "_variance", 1)
        if twin != name and twin in given:
            yield Mistake(
                f"{name} and {twin} say the same thing.", key=key, code="bad-value", remedy="Remove one."
            )
        rivals = ["r"] if name == "m" else [name.replace("_ratio", form, 1) for form in ("_sd", "_variance")]
        for rival in rivals:
            if rival != name and is_limited(entry) and is_limited(given.get(rival)):
                problem = f"Only one of {name} and {rival} can be fixed or have limits."
                yield Mistake(problem, key=key, code="bad-value", remedy="Give the other a prior.")
