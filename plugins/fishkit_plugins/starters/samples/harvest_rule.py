"""A fishkit harvest rule. Put your own in `limit`."""

from typing import Any

from pydantic import Field

import fishkit


class Keys(fishkit.RuleOptions):
    gain: float = Field(0.5, ge=0, description="The share of the index's change that the limit follows.")


class SampleHarvestRule(fishkit.HarvestRule):
    """The last limit, moved by the latest index against the three years before."""

    name = "sample"
    options = Keys
    needs = ("index",)

    def limit(self, seen: fishkit.Evidence, options: Keys) -> Any:
        # Arrays are (years, replicates). A missing year gives NaN, and the last limit then stands.
        change = seen.index[-1] / seen.index[-4:-1].mean(axis=0)
        return seen.last_limit * change**options.gain


@fishkit.hook
def fishkit_harvest_rules() -> list[fishkit.HarvestRule]:
    return [SampleHarvestRule()]
