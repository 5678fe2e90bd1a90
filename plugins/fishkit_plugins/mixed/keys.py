"""Applies the keys that name species and gears."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit import InputError, Mistake, did_you_mean
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.options import BOUNDS, MixedOptions
from fishkit_plugins.mixed.species import ONE_STOCK, Array


@dataclass(frozen=True, eq=False)
class Policy:
    """The keys as arrays. A gear with no recorded effort has both bounds at 1."""

    options: MixedOptions
    lower: Array
    upper: Array
    protected: NDArray[np.bool_]
    stated: Array | None


def applied(fishery: MixedFishery, options: MixedOptions) -> tuple[MixedFishery, Policy]:
    """Raises every mistake in the keys together."""
    keys, count = _Keys(fishery, options), len(fishery.gears)
    fishery = replace(
        fishery,
        price=keys.over("price", "species", fishery.price),
        cost=keys.over("cost", "gear", fishery.cost),
        boats=keys.over("boats", "gear", fishery.boats),
    )
    bounds = keys.over("bounds", "gear", np.tile(BOUNDS, (count, 1)))
    stated = keys.over("multipliers", "gear", np.ones(count))
    protected = fishery.assessed.copy()
    protected[
        [place for name in options.unprotected for place in keys.place("unprotected", "species", name)]
    ] = False
    for key in ("cost", "boats"):
        if isinstance(getattr(options, key), float | int) and fishery.adjustable.sum() > 1:
            example = f"{key} = {{ {_toml_key(fishery.gears[0])} = {getattr(options, key):g} }}"
            keys.refuse(
                key, "by-gear", f"Each gear needs its own `{key}`.", f"Write {example}, and add the others."
            )
    if isinstance(options.multipliers, dict):
        for name in np.array(fishery.gears)[np.isnan(fishery.effort) & (stated != 1)]:
            cause = f"'{name}' has no recorded effort in the last three years, so its multiplier stays 1."
            keys.refuse("multipliers", "no-effort", cause, "Remove it here, or add its effort to the data.")
    if not fishery.priced and options.cost is not None:
        keys.refuse("cost", "no-prices", "Costs are of no use without prices.", "Give `price` too.")
    if not fishery.costed and "max-profit" in (options.options or ()):
        keys.refuse("options", "no-costs", "`max-profit` needs prices and costs.", "Give `price` and `cost`.")
    if keys.mistakes:
        raise InputError(*keys.mistakes)
    lower, upper, stated = (np.where(fishery.adjustable, values, 1.0) for values in (*bounds.T, stated))
    return fishery, Policy(options, lower, upper, protected, None if options.multipliers is None else stated)


class _Keys:
    def __init__(self, fishery: MixedFishery, options: MixedOptions) -> None:
        self.names: Mapping[str, Sequence[str]] = {"species": fishery.names, "gear": fishery.gears}
        self.options = options
        self.mistakes: list[Mistake] = []

    def over(self, key: str, kind: str, values: Array) -> Array:
        """`values`, whose first axis is by species or gear, with what the key says of all or of some."""
        given: Any = getattr(self.options, key)
        values = values.copy()
        if isinstance(given, dict):
            for name, value in given.items():
                values[self.place(f"{key}.{_toml_key(name)}", kind, name)] = value
        elif given is not None:
            values[:] = given
        return values

    def place(self, key: str, kind: str, name: str) -> list[int]:
        names = self.names[kind]
        found = [i for i, own in enumerate(names) if own == name] or [
            i for i, own in enumerate(names) if _loosely(own) == _loosely(name)
        ]
        if not found and kind == "species" and names == [ONE_STOCK]:
            found = [0] * (len(getattr(self.options, key.partition(".")[0])) == 1)
        if not found:
            self.refuse(
                key, f"unknown-{kind}", f"The data have no {kind} '{name}'.", did_you_mean(name, names)
            )
        return found

    def refuse(self, key: str, code: str, cause: str, remedy: str) -> None:
        self.mistakes.append(Mistake(cause, key=key, code=code, remedy=remedy))


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _toml_key(name: str) -> str:
    return name if name.isidentifier() and name.isascii() else json.dumps(name, ensure_ascii=False)
