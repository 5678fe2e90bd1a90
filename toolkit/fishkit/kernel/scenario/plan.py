"""Turns a scenario into ordered, validated steps, or reports all its mistakes together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from fishkit.contracts.errors import InputError, describe, did_you_mean, mistake
from fishkit.contracts.options import Options, Ref
from fishkit.contracts.plugin import Named
from fishkit.contracts.registry import Registry
from fishkit.contracts.step import StepKind
from fishkit.kernel.scenario import references
from fishkit.kernel.scenario.document import Scenario
from fishkit.kernel.scenario.step import Step, annotated
from fishkit.kernel.scenario.toml_text import KeyPath
from fishkit.kernel.scenario.validation import Faults, validate

FORMAT = 1
MAX_STEPS = 1000


class Header(Options):
    """The keys above the first step."""

    title: str | None = Field(None, description="Shown at the top of every report.")
    seed: int = Field(0, ge=0, description="Every random number derives from this and the step's id.")
    format: int = Field(FORMAT, description="The version of the scenario format.")
    sweep: dict[str, Any] = Field(
        {},
        description='Keys to vary, each with a list of values, such as "KIND.NAME.KEY" = [1, 2] or seed = [1, 2]. '
        "The scenario runs for every combination, and the results are tabulated together.",
    )

    @field_validator("format")
    @classmethod
    def _known(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(
                f"This fishkit reads format {FORMAT}, not {version}. Upgrade fishkit, or correct it."
            )
        return version


@dataclass(frozen=True)
class Plan:
    """`running` leaves out the templates that lack inputs of their own.

    `borrowed` are keys that the scenario leaves to a table of settings, and `steps` took from one of its rows.
    """

    scenario: Scenario
    title: str
    seed: int
    steps: Mapping[str, Step]
    running: Sequence[Step]
    borrowed: Sequence[KeyPath] = ()

    def resolved(self) -> dict[str, Any]:
        """The scenario with every default and reference written out."""
        document: dict[str, Any] = {"title": self.title, "seed": self.seed, "format": FORMAT}
        for step in self.steps.values():
            keys = step.options.model_dump(mode="json", by_alias=True, exclude_none=True)
            document.setdefault(step.kind, {})[step.name] = keys
        for kind, name, key, *_ in self.borrowed:
            written = self.scenario.document[kind][name]
            document[kind][name].pop(key, None)
            document[kind][name] |= {key: written[key]} if key in written else {}
        return document


def make_plan(scenario: Scenario, registry: Registry) -> Plan:
    document = scenario.document
    header, faults = validate(Header, {k: v for k, v in document.items() if k in Header.model_fields})
    tables = _step_tables(document, registry, faults)
    if len(tables) > MAX_STEPS:
        problem = mistake("too-large", f"A scenario may have {MAX_STEPS} steps at most.", "Split it.")
        raise InputError(scenario.mistake((), problem))
    if not tables and not faults:
        remedy = "Add a [KIND.NAME] table, or see `fishkit examples`."
        faults.append(((), mistake("missing-step", "This scenario has no steps.", remedy)))
    declared = {".".join(path): kind for path, (kind, _) in tables.items()}
    steps: dict[str, Step] = {}
    lacking: Faults = []
    # TOML gathers steps by kind; the lines give back the order they were written in.
    for path in sorted(tables, key=lambda path: scenario.lines.get(path, len(scenario.lines) + 10**9)):
        kind, table = tables[path]
        if kind and (step := _validated_step(kind, path[1], table, registry, declared, faults, lacking)):
            steps[step.id] = step
    idle = references.templates(steps) & {".".join(path[:2]) for path, _ in lacking}
    faults += [(path, message) for path, message in lacking if ".".join(path[:2]) not in idle]
    ordered, cycle = references.order(steps)
    if header is None or faults or cycle:
        mistakes = dict.fromkeys(scenario.mistake(*fault) for fault in faults + cycle)
        raise InputError(*sorted(mistakes, key=lambda each: each.line or 0))
    title = header.title or (Path(scenario.file).stem if scenario.file else "Scenario")
    running = [step for step in ordered if step.id not in idle]
    return Plan(scenario, title, header.seed, {step.id: step for step in ordered}, running)


def _step_tables(
    document: Mapping[str, Any], registry: Registry, faults: Faults
) -> dict[tuple[str, str], tuple[StepKind | None, dict[str, Any]]]:
    kinds = {kind.name: kind for kind in registry.all(StepKind)}
    tables: dict[tuple[str, str], tuple[StepKind | None, dict[str, Any]]] = {}
    for word, named in document.items():
        if word in Header.model_fields:
            continue
        kind = kinds.get(word)
        if kind is None:
            what = "kind of step" if isinstance(named, dict) else "key"
            remedy = did_you_mean(word, [*kinds, *Header.model_fields])
            faults.append(((word,), mistake("unknown-key", f"Unknown {what} '{word}'.", remedy)))
        elif not (isinstance(named, dict) and named and all(isinstance(t, dict) for t in named.values())):
            remedy = f"Head it [{word}.NAME], such as [{word}.main]."
            faults.append(((word,), mistake("unnamed-step", "A step needs a name.", remedy)))
            tables[word, ""] = (None, {})
            continue
        for name, table in named.items() if isinstance(named, dict) else ():
            tables[word, name] = (kind, table)
    return tables


def _validated_step(
    kind: StepKind,
    name: str,
    table: dict[str, Any],
    registry: Registry,
    declared: Mapping[str, StepKind | None],
    faults: Faults,
    lacking: Faults,
) -> Step | None:
    own: Faults = []
    step = None
    try:
        model, keys = _options_model(kind, table, registry, own)
        for key, named in annotated(model, Named):
            if isinstance(keys.get(key), str):
                _look_up(registry, named.point, keys[key], key, own)
        options, invalid = validate(model, keys)
        own += invalid
        # Even an invalid step has its references checked, so that all mistakes show at once.
        checked = options or _references_only(model, keys)
        step, wrong, unfilled = references.resolve(
            Step(kind.name, name, checked), declared, registry.all(StepKind)
        )
        faults += wrong
        lacking += unfilled
        if not own:
            for found in kind.mistakes(step.options, registry):
                place = tuple(found.key.split(".")) if found.key else ()
                own.append(
                    (place, replace(found, question=found.question and found.question.within(step.id)))
                )
    except InputError as error:
        own += [((), found) for found in error.mistakes]
    except Exception as error:
        cause = f"A plugin failed while checking this step ({describe(error)})."
        own.append(((), mistake("plugin-broke", cause, "Tell its author.")))
    faults += [((kind.name, name, *key), message) for key, message in own]
    return step


def _options_model(
    kind: StepKind, table: dict[str, Any], registry: Registry, faults: Faults
) -> tuple[type[Options], dict[str, Any]]:
    if kind.selector is None:
        return kind.options, table
    key = kind.selector.key
    choice = table.get(key, kind.options.model_fields[key].default)
    plugin = _look_up(registry, kind.selector.point, choice, key, faults) if isinstance(choice, str) else None
    if plugin:
        return plugin.options, table | {key: plugin.name}
    # Without the plugin, a key can be called unknown only if no plugin has it.
    models = [other.options for other in registry.all(kind.selector.point) if other.options]
    theirs = {name for model in models for name in model.model_fields} - set(kind.options.model_fields)
    return kind.options, {name: value for name, value in table.items() if name not in theirs}


def _look_up(registry: Registry, point: type, name: str, key: str, faults: Faults) -> Any:
    try:
        return registry.get(point, name)
    except InputError as error:
        faults.append(((key,), error.mistakes[0]))
        return None


def _references_only(model: type[Options], table: Mapping[str, Any]) -> Options:
    """The references that an invalid step spells out, and no others."""

    class Explicit(model):  # type: ignore[valid-type,misc]
        def need(self, key: str) -> Any:
            return "unused"

    held = {key: table.get(key) for key, _ in annotated(model, Ref)}
    return Explicit.model_construct(**{key: ids if _is_ids(ids) else None for key, ids in held.items()})


def _is_ids(value: object) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and all(isinstance(i, str) for i in value))
