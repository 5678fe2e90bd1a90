"""The keys of a step, and the annotations that tell the kernel what a key refers to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict

Need = Literal["required", "optional", "unused"]


class Options(BaseModel):
    """Base of a step's keys, and of tables inside them. Give each field a `description`."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    def need(self, key: str) -> Need:
        """What to do about the reference `key` when the scenario leaves it out.

        The kernel fills it with the only step that fits, unless it is "unused". Having none
        to fill it with is a mistake only if it is "required".
        """
        return "required"

    def table_cells(self) -> int:
        """About how many cells the step's tables will hold, if that may be millions and the keys tell.

        The kernel adds these up, and refuses a run that cannot fit in memory before computing anything.
        """
        return 0


@dataclass(frozen=True)
class Ref:
    """Annotates a key that holds a step's id: `data: Annotated[str | None, Ref(CatchSeries)] = None`.

    `wants` is the type of product to be taken from that step, or a tuple of alternatives. With `many`
    the key is a list, defaults to every step that fits, and the step runs if any of them succeeded.

    A `template` is a step that this one only gives to `Context.rerun`. Its own result is not needed, and
    it may lack inputs of its own, in which case it does not run by itself.

    A product may have a method `vouch(step_id)`, as a fit does. If that raises StepError, this step is refused
    the product: it fails or, with `many`, goes on without it. The warnings that it returns join this step's,
    unless the step gives its own of the same code. A step that judges such products sets `vouched` to false.
    """

    wants: type | tuple[type, ...]
    many: bool = False
    template: bool = False
    vouched: bool = True

    @property
    def types(self) -> tuple[type, ...]:
        return self.wants if isinstance(self.wants, tuple) else (self.wants,)
