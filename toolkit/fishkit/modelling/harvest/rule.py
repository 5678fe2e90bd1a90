"""The extension point for a harvest rule."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fishkit.contracts.errors import InputError, Mistake, StepError
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.result import Result
from fishkit.modelling.harvest.evidence import Evidence
from fishkit.modelling.harvest.options import RuleOptions
from fishkit.modelling.series import Array, CatchSeries


class HarvestRule(Plugin):
    """Override `limit`: data so far in, a limit out. It then serves `advice` and `mse`.

    `needs` lists what it reads besides catch: "index", "effort" or "fit". It `sets` a limit on catch or on effort,
    by default every `interval` years.

    One that `assesses` fits a model of its own at each decision, and so is slow: `mse` divides it among the workers,
    and by default gives it fewer replicates. Where each replicate has its own past, a rule is called for one at a
    time, unless it has `many_pasts`: it then reads `seen.past_records`, not `seen.past`, and early years may be NaN.
    """

    hook_name = "fishkit_harvest_rules"
    noun = "harvest rule"

    options: type[RuleOptions] = RuleOptions
    needs: tuple[Literal["index", "effort", "fit"], ...] = ("index",)
    sets: Literal["catch", "effort"] = "catch"
    interval: int = 1
    assesses: bool = False
    many_pasts: bool = False

    def limit(self, seen: Evidence, options: Any) -> Any:
        """A limit for each replicate, or one for all. Give NaN where there is none: the last then stands.

        Work along the first axis of `seen`'s arrays, so that no replicate's limit depends on another's data.
        """
        raise NotImplementedError

    def check(self, series: CatchSeries, options: Any) -> None:
        """Raise InputError if the stock lacks data that the rule needs. Call this one too, if you override it."""
        lacking = {
            "index": None if series.indices else "an index of abundance, or effort",
            "effort": None if series.effort is not None else "effort",
        }
        if what := next(filter(None, map(lacking.get, self.needs)), None):
            cause = f"The rule '{self.name}' needs {what}, and the data have none."
            remedy = "Add that column, or choose another rule."
            raise InputError(Mistake(cause, key="rule", code="rule-lacks-data", remedy=remedy))
        if options.index is not None:
            try:
                series.index(options.index)
            except StepError as error:
                raise InputError(
                    Mistake(error.cause, key="index", code=error.code, remedy=error.remedy)
                ) from None

    def bounded(self, seen: Evidence, options: Any) -> Any:
        """Where `max_increase` and `max_decrease` apply: true or false for each replicate, or for all."""
        return True

    def explain(self, seen: Evidence, options: Any) -> str:
        """For `advice`: a phrase that says how the limit of the only replicate came about."""
        return f"by the rule {self.name}"

    def describe(self, seen: Evidence, options: Any) -> Result:
        """For `advice`: further values, sentences and warnings about the limit of the only replicate."""
        return Result()

    def decide(self, seen: Evidence, options: RuleOptions) -> Array:
        """`limit` with the multiplier and the bounds: shape (replicates,), NaN where it is nonsense."""
        last = seen.last_limit
        if options.restart is not None:
            last = np.where(last == 0, options.restart, last)
            seen = replace(seen, last_limit=last)
        with np.errstate(all="ignore"):
            limit = np.multiply(self.limit(seen, options), options.multiplier, out=np.empty(len(last)))
            limit[~((limit >= 0) & (limit < np.inf))] = np.nan
            if options.max_increase is not None or options.max_decrease is not None:
                least = 0 if options.max_decrease is None else last * (1 - options.max_decrease)
                most = np.inf if options.max_increase is None else last * (1 + options.max_increase)
                # Bounds neither prevent a closure nor prolong one.
                held = (limit > 0) & (last > 0) & self.bounded(seen, options)
                limit = np.where(held, np.clip(limit, least, most), limit)
            if options.max_catch is None:
                return limit
            return np.minimum(limit, options.max_catch / (1.0 if self.sets == "catch" else _catch_rate(seen)))


def _catch_rate(seen: Evidence) -> Array:
    """Each replicate's latest catch per unit effort, which turns a ceiling on catch into one on effort."""
    rates = seen.index if seen.effort is None else seen.catch / seen.effort
    latest = np.argmax(((rates > 0) & (rates < np.inf))[::-1], axis=0)
    return rates[-1 - latest, np.arange(rates.shape[1])]
