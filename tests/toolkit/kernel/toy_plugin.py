"""Kinds of step that know nothing of fish, for the tests of groups and workers. Loaded as a plugin file."""

import os
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import pandas as pd

import fishkit
from fishkit import Caveat, InputError, Options, Ref, Result, Split, StepError, StepKind


@dataclass(frozen=True)
class Numbers:
    values: tuple


class BagOptions(Options):
    numbers: list[float] = [1.0, 2.0]  # noqa: RUF012
    parts: dict[str, list[float]] | None = None
    file: str | None = None
    by: str = "name"


class Bag(StepKind):
    """Numbers, whole or in parts. A part with none is bad data."""

    name, options, provides, source = "bag", BagOptions, (Numbers,), True

    def run(self, options, context):
        parts = options.parts
        if options.file:
            lines = map(str.split, context.locate(options.file).read_text().splitlines())
            parts = {name: [float(word) for word in words] for name, *words in lines}
        if parts is None:
            return _bag(options.numbers)
        parts = {
            name: _bag(part) if part else InputError(f"{name} is empty.") for name, part in parts.items()
        }
        return Result(products=[Split(options.by, parts)])


def _bag(numbers):
    table = pd.DataFrame({"number": numbers})
    return Result({"count": len(numbers)}, {"rows": table}, products=[Numbers(tuple(numbers))])


class TotalOptions(Options):
    of: Annotated[str | None, Ref(Numbers)] = None
    also: Annotated[str | None, Ref(Numbers)] = None
    times: float = 1.0
    extra: dict[str, float] = {}  # noqa: RUF012
    draws: int = 2
    pause: float = 0.0
    log: str | None = None
    fault: str | None = None

    def need(self, key):
        return "unused" if key == "also" else "required"


class Total(StepKind):
    """Adds numbers up, and draws random ones. Each draw leaves its process's id in the file `log`."""

    name, options, provides = "total", TotalOptions, (Numbers,)

    def check(self, options, context):
        if 13 in context.take(options.of, Numbers).values:
            raise InputError("Thirteen is unlucky.")

    def run(self, options, context):
        numbers = [n for i in (options.of, options.also) if i for n in context.take(i, Numbers).values]
        total = options.times * sum(numbers) + sum(options.extra.values())
        if total < 0:
            raise StepError("The total is negative.")
        draws = context.map(partial(_draw, options), range(options.draws), "Draws")
        table = pd.DataFrame({"draw": range(len(draws)), "value": draws, "kind": "uniform", "low": True})
        warnings = [Caveat("large", f"{total:g} is large.")] if total > 100 else []
        values = {"total": total, "noise": context.rng.random()}
        return Result(values, {"draws": table}, warnings, products=[Numbers((total,))])


def _draw(options, context, position):
    print("A plugin that prints.")  # noqa: T201
    if options.log:
        with Path(options.log).open("a") as log:
            log.write(f"{os.getpid()}\n")
    if options.fault == "crash":
        os._exit(1)
    if options.fault == "error" and position:
        time.sleep(0.3 if position == 1 else 0)
        raise StepError(f"Draw {position} went wrong.")
    time.sleep(options.pause)
    return context.rng.random()


class TwiceOptions(Options):
    template: Annotated[str | None, Ref(Numbers, template=True)] = None


class Twice(StepKind):
    """Reruns a step on numbers of its own."""

    name, options = "twice", TwiceOptions

    def run(self, options, context):
        return Result(context.rerun(options.template, Numbers((2.0, 2.0))).values)


class GrandOptions(Options):
    of: Annotated[str | None, Ref(Numbers)] = None
    times: float = 1.0


class Grand(StepKind):
    """Adds up the numbers of every part."""

    name, options, provides, gathers = "grand", GrandOptions, (Numbers,), True

    def run(self, options, context):
        parts = context.parts(options.of)
        good = [part.result.product(Numbers) for part in parts.values() if part.status == "ok"]
        total = options.times * sum(sum(numbers.values) for numbers in good)
        reasons = {name: part.reason for name, part in parts.items() if part.status != "ok"}
        return Result({"total": total, **reasons}, products=[Numbers((total,))])


@fishkit.hook
def fishkit_steps():
    return [Bag(), Total(), Twice(), Grand()]
