"""The extension point for a kind of step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fishkit.contracts.errors import Mistake, Settings
from fishkit.contracts.options import Options
from fishkit.contracts.plugin import OwnOptions, Plugin

if TYPE_CHECKING:
    import pandas as pd

    from fishkit.contracts.context import Context
    from fishkit.contracts.registry import Registry
    from fishkit.contracts.result import Result


@dataclass(frozen=True)
class Selector:
    """A key that picks a plugin, whose options (a subclass of the step's) then validate the step."""

    key: str
    point: type[Plugin]


class StepKind(Plugin):
    """A kind of step: the KIND of `[KIND.NAME]`.

    `provides` lists the types of product that its results hold. A `source` reads the user's files and
    refers to no other step: sources run first and under `fishkit check`, and never on a worker.

    After a source that is split into parts, a step runs once for each part. One that `gathers` runs once for
    them all, and reads them with `Context.parts`. It must report the parts that failed: the run goes on without them.
    """

    hook_name = "fishkit_steps"
    noun = "kind of step"

    options: type[Options] = Options
    selector: Selector | None = None
    provides: tuple[type, ...] = ()
    source: bool = False
    gathers: bool = False

    def mistakes(self, options: OwnOptions, registry: Registry) -> Iterable[Mistake]:
        """Mistakes in the keys that pydantic alone cannot see. Each `key` is relative to the step."""
        return ()

    def keys_to_read(self, files: Sequence[str | pd.DataFrame]) -> Settings | None:
        """For a source: the keys with which it shows how it reads these files, under `fishkit check FILE`."""
        return None

    def has_settings(self, options: OwnOptions) -> bool:
        """Whether this source's `Split` has `settings`, which may give keys that the scenario lacks."""
        return False

    def check(self, options: OwnOptions, context: Context) -> None:
        """Raise InputError if the data do not suit this step.

        Called before anything is computed, when the step refers only to sources that are not split.
        """

    def check_sources(self, options: OwnOptions, context: Context) -> None:
        """In place of `check`, for a step that refers to steps which are yet to be computed.

        Here `context.take` gives the product of the source that such a step rests on, if there is just one.
        Only a step that `gathers` is shown a source that is split.
        """

    def run(self, options: OwnOptions, context: Context) -> Result:
        raise NotImplementedError

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        """What to show when the step ran once for each group: `groups` has `by`, `status` and the values."""
        return None
