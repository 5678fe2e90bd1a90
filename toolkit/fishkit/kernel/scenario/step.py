"""One validated step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from fishkit.contracts.options import Options, Ref
from fishkit.contracts.plugin import Named, Plugin
from fishkit.contracts.registry import Registry
from fishkit.contracts.step import StepKind
from fishkit.kernel.scenario.toml_text import KeyPath

A = TypeVar("A")


@dataclass(frozen=True)
class Step:
    """It names its kind rather than holding it, so that a worker looks the plugin up for itself."""

    kind: str
    name: str
    options: Options

    @property
    def id(self) -> str:
        return f"{self.kind}.{self.name}"

    @property
    def path(self) -> KeyPath:
        return (self.kind, self.name)

    def references(self) -> Iterator[tuple[str, Ref, list[str]]]:
        """Each key that refers to steps, with the ids it holds."""
        for key, ref in annotated(type(self.options), Ref):
            held = getattr(self.options, key)
            yield key, ref, [] if held is None else [held] if isinstance(held, str) else list(held)

    @property
    def needs(self) -> list[str]:
        """Every step that this one refers to."""
        return list(dict.fromkeys(step_id for _, _, ids in self.references() for step_id in ids))

    @cached_property
    def inputs(self) -> list[str]:
        """The steps whose results this one uses."""
        return list(dict.fromkeys(i for _, ref, ids in self.references() if not ref.template for i in ids))

    def is_source(self, registry: Registry) -> bool:
        return registry.get(StepKind, self.kind).source

    def gathers(self, registry: Registry) -> bool:
        return registry.get(StepKind, self.kind).gathers

    def plugins(self, registry: Registry) -> Iterator[tuple[type[Plugin], Plugin]]:
        """Every plugin that this step names, with its extension point."""
        kind = registry.get(StepKind, self.kind)
        yield StepKind, kind
        if kind.selector:
            yield kind.selector.point, self.plugin(registry)
        for key, named in annotated(type(self.options), Named):
            if isinstance(name := getattr(self.options, key), str):
                yield named.point, registry.get(named.point, name)

    def plugin(self, registry: Registry) -> Plugin:
        """The plugin that does the work: the selected one, or else the kind of step."""
        kind = registry.get(StepKind, self.kind)
        if kind.selector is None:
            return kind
        return registry.get(kind.selector.point, getattr(self.options, kind.selector.key))


def annotated(model: type[Options], marker: type[A]) -> Iterator[tuple[str, A]]:
    """The keys of a model that carry an annotation of this type."""
    for key, field in model.model_fields.items():
        yield from ((key, note) for note in field.metadata if isinstance(note, marker))
