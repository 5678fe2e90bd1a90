"""The extension point for a harvest rule."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fishkit.contracts.errors import InputError, Mistake, StepError
from fishkit.contracts.plugin import Plugin
from fishkit.modelling.harvest.evidence import Evidence
from fishkit.modelling.harvest.options import RuleOptions
from fishkit.modelling.series import Array, CatchSeries


class HarvestRule(Plugin):
    """Override `limit`: data so far in, a limit out. It then serves `advice` and `mse`.

    `needs` lists what it reads besides catch: "index", "effort" or "fit". It `sets` a limit on catch or on effort,
    by default every `interval` years.
    """

    hook_name = "fishkit_harvest_rules"
    noun = "harvest rule"

    options: type[RuleOptions] = RuleOptions
    needs: tuple[Literal["index", "effort", "fit"], ...] = ("index",)
    sets: Literal["catch", "effort"] = "catch"
    interval: int = 1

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
            problem = f"The rule '{self.name}' needs {what}, and the data have none."
            raise InputError(Mistake(f"{problem} Add that column, or choose another rule.", key="rule"))
        if options.index is not None:
            try:
                series.index(options.index)
            except StepError as error:
                raise InputError(Mistake(str(error), key="index")) from None

    def bounded(self, seen: Evidence, options: Any) -> Any:
        """Where `max_increase` and `max_decrease` apply: true or false for each replicate, or for all."""
        return True

    def explain(self, seen: Evidence, options: Any) -> str:
        """For `advice`: a phrase that says how the limit of the only replicate came about."""
        return f"by the rule {self.name}"

    def decide(self, seen: Evidence, options: RuleOptions) -> Array:
        """`limit` with the multiplier and the bounds on change: shape (replicates,), NaN where it is nonsense."""
        last = seen.last_limit
        if options.restart is not None:
            last = np.where(last == 0, options.restart, last)
            seen = replace(seen, last_limit=last)
        with np.errstate(all="ignore"):
            limit = np.multiply(self.limit(seen, options), options.multiplier, out=np.empty(len(last)))
            limit[~((limit >= 0) & (limit < np.inf))] = np.nan
            if options.max_increase is None and options.max_decrease is None:
                return limit
            least = 0 if options.max_decrease is None else last * (1 - options.max_decrease)
            most = np.inf if options.max_increase is None else last * (1 + options.max_increase)
            # Bounds neither prevent a closure nor prolong one.
            held = (limit > 0) & (last > 0) & self.bounded(seen, options)
            return np.where(held, np.clip(limit, least, most), limit)
