"""The `mixed` step."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fishkit import Context, Registry, Result, StepError, StepKind
from fishkit_plugins.mixed.options import MixedOptions


class MixedStep(StepKind):
    """Advises each gear's effort in a fishery of several species, and compares the options."""

    name = "mixed"
    options = MixedOptions
    gathers = True

    def extend_assessment(
        self, scenario: dict[str, Any], settings: Mapping[str, Any], registry: Registry
    ) -> dict[str, Any]:
        """Called by `fishkit assess`, so that this step follows wherever the data suit it."""
        from fishkit_plugins.mixed.detection import extended

        return extended(scenario, settings, registry, self.name)

    def check_sources(self, options: MixedOptions, context: Context) -> None:
        """The keys' names are checked before any species is assessed."""
        from fishkit_plugins.mixed.fishery import MixedFishery
        from fishkit_plugins.mixed.keys import applied
        from fishkit_plugins.mixed.species import unassessed_species

        if species := unassessed_species(context.outcome(str(options.data)).result):
            applied(MixedFishery.of(species), options)

    def run(self, options: MixedOptions, context: Context) -> Result:
        from fishkit_plugins.mixed.choices import Choices
        from fishkit_plugins.mixed.fishery import MixedFishery
        from fishkit_plugins.mixed.keys import applied
        from fishkit_plugins.mixed.report.result import result
        from fishkit_plugins.mixed.species import species_of

        fishery, policy = applied(MixedFishery.of(species_of(options, context)), options)
        if not fishery.assessed.any():
            cause = f"No species could be assessed. For {fishery.names[0]}: {fishery.species[0].reason}"
            raise StepError(cause, code="none-assessed", remedy="Add years of catch and effort.")
        if not fishery.adjustable.any():
            cause = "No gear has an effort in the last three years, so there is no effort to advise on."
            raise StepError(cause, code="no-effort", remedy="Add it, or end the data earlier with `years`.")
        return result(fishery, policy, Choices.of(fishery, policy))
