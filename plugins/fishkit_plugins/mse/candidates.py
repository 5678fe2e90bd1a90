"""The rules on trial, read from the `rules` key and checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from fishkit import CatchSeries, HarvestRule, InputError, Mistake, Registry, RuleOptions, did_you_mean
from fishkit_plugins.mse.options import REPLICATES, SLOW_REPLICATES, MseOptions

NO_FISHING, PERFECT = YARDSTICKS = ("no-fishing", "perfect-fmsy")
_USUAL_RULES = (
    "assess-advice",
    "constant-catch",
    "constant-effort",
    "two-over-three",
    "islope",
    "itarget",
    "ices-rb",
)
_ADVICE_KEYS = ("data", "intermediate_catch")
# The most runs that tuning one rule takes.
TUNING_RUNS = 25
_MOST_REPLICATE_YEARS = 5_000_000
_MOST_WORK = 2_000_000_000
_MOST_REFITS = 10_000_000


@dataclass(frozen=True)
class Candidate:
    """A yardstick has no `options`: it is no rule, since it is told the truth.

    It meets the first `replicates` of the futures. If it `refits`, it repeats the step `fit`, or with None the default
    one. If it `assesses`, it is only shown that step's fit to the past.
    """

    name: str
    replicates: int
    options: RuleOptions | None = None
    interval: int | None = None
    refits: bool = False
    assesses: bool = False
    fit: str | None = None
    sets: str = "catch"

    @property
    def fits(self) -> bool:
        return self.refits or self.assesses

    def with_multiplier(self, multiplier: float) -> Candidate:
        assert self.options is not None
        options = self.options.model_copy(update={"multiplier": multiplier})
        return replace(self, name=f"{self.name} (tuned)", options=options)


def read_candidates(
    options: MseOptions, registry: Registry, series: CatchSeries | None = None
) -> list[Candidate]:
    """Raises every mistake together. With a `series`, the rules are also checked against it."""
    given = options.rules or _USUAL_RULES
    tables = given if isinstance(given, dict) else {name: {} for name in given}
    candidates, mistakes = [], []
    for name, table in tables.items():
        try:
            candidate = _candidate(name, table, options, registry)
            if series is not None and candidate.options is not None:
                registry.get(HarvestRule, candidate.options.rule).check(series, candidate.options)
            candidates.append(candidate)
        except InputError as error:
            place = f"rules.{name}" if isinstance(given, dict) else "rules"
            for each in error.mistakes if options.rules else ():
                key = f"{place}.{each.key}" if each.key in table else place
                mistakes.append(replace(each, key=key))
    if mistakes := mistakes or [*_tuning_mistakes(options, candidates), *_too_large(options, candidates)]:
        raise InputError(*mistakes)
    return candidates


def to_tune(options: MseOptions, candidates: Sequence[Candidate]) -> list[str]:
    if (tuning := options.tuning) is None:
        return []
    if tuning.rule is None:
        return [candidate.name for candidate in candidates if options.rules or not candidate.assesses]
    return [tuning.rule] if isinstance(tuning.rule, str) else list(dict.fromkeys(tuning.rule))


def _candidate(name: str, table: dict[str, Any], options: MseOptions, registry: Registry) -> Candidate:
    if name in YARDSTICKS or name.endswith(" (tuned)"):
        cause = f"The name '{name}' is kept for a row that mse adds itself."
        raise InputError(Mistake(cause, code="name-reserved", remedy="Remove it, or choose another."))
    keys = dict(table)
    interval = keys.pop("interval", None)
    if interval is not None and (type(interval) is not int or interval < 1):
        raise InputError(Mistake("This should be a whole number of years, 1 or more.", key="interval"))
    try:
        rule = registry.get(HarvestRule, str(keys.get("rule", name)))
    except InputError as error:
        first, more = error.mistakes[0], "" if "rule" in keys else 'Or name it with rule = "...".'
        raise InputError(
            Mistake(first.cause, key="rule", code=first.code, remedy=f"{first.remedy} {more}".strip())
        ) from None
    refits, simulated = "fit" in rule.needs, options.is_simulated(registry)
    for key in (*_ADVICE_KEYS, *(() if refits or rule.assesses else ("fit",))):
        if key in keys:
            cause = f"In mse, '{rule.name}' has no use for `{key}`."
            raise InputError(Mistake(cause, key=key, code="key-unused", remedy="Remove it."))
    try:
        own = rule.options.model_validate(keys | {"rule": rule.name})
    except ValidationError as error:
        raise InputError(*(_worded(each, rule) for each in error.errors())) from None
    fit = own.fit or (None if simulated else options.truth_id)
    if refits and fit is None and options.refits:
        fit, *others = options.refits
        if others:
            cause = f"The rule '{rule.name}' repeats a fit step, and there are several."
            raise InputError(Mistake(cause, code="which-fit", remedy=f'Add fit = "{fit}" to its table.'))
    count = options.replicates or REPLICATES
    if (rule.assesses or (refits and simulated)) and not (options.replicates and options.rules):
        count = min(count, SLOW_REPLICATES)
    return Candidate(name, count, own, interval, refits, rule.assesses, fit, rule.sets)


def _worded(error: Any, rule: HarvestRule) -> Mistake:
    key = str(error["loc"][0]) if error["loc"] else None
    if error["type"] == "extra_forbidden":
        known = [name for name in (*rule.options.model_fields, "interval") if name not in _ADVICE_KEYS]
        return Mistake(f"Unknown key '{key}'. {did_you_mean(str(key), known)}", key=key)
    if error["type"] == "value_error":
        return Mistake(str(error["ctx"]["error"]), key=key)
    if error["type"] == "missing":
        return Mistake(f"The key '{key}' is needed. Add it.")
    return Mistake(
        f"{error['msg'].replace('Input should', 'This should')}; it is {error['input']!r}.", key=key
    )


def _tuning_mistakes(options: MseOptions, candidates: Sequence[Candidate]) -> Iterator[Mistake]:
    names = [candidate.name for candidate in candidates]
    for name in to_tune(options, candidates):
        if name not in names:
            cause = f"'{name}' is not among the `rules` tested."
            yield Mistake(cause, key="tune", code="unknown-rule", remedy=did_you_mean(name, names))


def _too_large(options: MseOptions, candidates: Sequence[Candidate]) -> Iterator[Mistake]:
    tuned, cases = to_tune(options, candidates), 1 + len(options.stress)
    work = [
        (each.fits, each.replicates * options.years * (cases + (cases + TUNING_RUNS) * (each.name in tuned)))
        for each in candidates
        if options.rules or not each.assesses
    ]
    size = (options.replicates or REPLICATES) * options.years
    for what, amount, most in (
        ("replicates × years", size, _MOST_REPLICATE_YEARS),
        ("replicates × years × rules × cases", sum(count for _, count in work), _MOST_WORK),
        ("The number of refits", sum(count for fits, count in work if fits), _MOST_REFITS),
    ):
        if amount > most:
            tuning = f", counting {TUNING_RUNS} runs for each tuned rule" if tuned and amount > size else ""
            cause = f"{what} is {amount:,}{tuning}, and the limit is {most:,}."
            yield Mistake(cause, key="replicates", code="too-large", remedy="Ask for fewer.")
            return
