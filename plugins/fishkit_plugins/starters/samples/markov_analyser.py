"""A fishkit Markov analyser. Put your own analysis in `analyse`."""

import pandas as pd
from pydantic import Field

import fishkit


class Keys(fishkit.MarkovOptions):
    pseudocount: float = Field(0.5, gt=0, description="What is added to the count of every transition.")


class SampleMarkovAnalyser(fishkit.MarkovAnalyser):
    """Transition probabilities that leave some chance of a change not yet seen."""

    name = "sample"
    options = Keys

    def analyse(
        self, history: fishkit.StateHistory, options: Keys, context: fishkit.Context
    ) -> fishkit.Result:
        # These counts leave out transitions across a missing period.
        if (counts := history.counts) is None:
            raise fishkit.StepError("This needs counts, not probabilities. Give data or a sequence.")
        weights = counts + options.pseudocount
        pairs = pd.MultiIndex.from_product([history.states] * 2, names=["from", "to"]).to_frame(index=False)
        table = pairs.assign(
            count=counts.ravel(), probability=(weights / weights.sum(axis=1, keepdims=True)).ravel()
        )
        cells = fishkit.Layer("heatmap", "transitions", "to", "from", value="probability")
        chart = fishkit.Chart("transitions", "Transition probabilities", "To", "From", [cells])
        return fishkit.Result(tables={"transitions": table}, charts=[chart])


@fishkit.hook
def fishkit_markov_analysers() -> list[fishkit.MarkovAnalyser]:
    return [SampleMarkovAnalyser()]
