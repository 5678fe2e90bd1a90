"""Plain words for the short names in results, for a reader who has only the page."""

from __future__ import annotations

from collections.abc import Iterable

from fishkit_plugins.reports.content.outline import Parts

# Columns whose cells are themselves the names of quantities.
_NAMING = ("name", "quantity")
_TERMS = {
    "verdict": "Usable, doubtful (read its warnings first) or invalid (it gives no reference points).",
    "msy": "Maximum sustainable yield (MSY): the largest catch that can be taken year after year.",
    "bmsy": "The biomass that gives MSY (Bmsy).",
    "fmsy": "The fishing rate that gives MSY (Fmsy).",
    "emsy": "The effort that gives MSY.",
    "b_bmsy": "Biomass at the end of the last year, over Bmsy. Below 1, the stock is overfished.",
    "f_fmsy": "The last year's fishing rate, over Fmsy. Above 1, fishing is too heavy.",
    "r": "How fast the stock can grow.",
    "K": "Carrying capacity, which sets the size of the stock with no fishing.",
    "q": "Catchability: catch per unit effort (CPUE), or the index, for each unit of biomass.",
    "B0": "Biomass in the first year.",
    "B0_K": "Biomass in the first year, as a share of the unfished biomass.",
    "unfished": "The biomass that the stock would settle at with no fishing.",
    "mase": 'The error in predicting years left out of the fit. Below 1 beats "same as last year".',
    "process_variance": "How much the stock's growth varies from year to year.",
    "observation_variance": "How much the index strays from the stock's true size.",
    "overlap": "How much the estimate repeats its prior. Near 1, the data taught nothing.",
    "rhat": "Whether the sampler's chains agree. It should be very near 1.",
    "ess": "How many independent draws the sample is worth.",
    "divergences": "Steps at which the sampler lost its way. There should be few or none.",
    "multiplier": "Future effort is multiplied by this: 0.75 is a cut of a quarter.",
    "yield_msy": "Mean yield over MSY.",
    "final_b_bmsy": "Biomass at the end of the projection, over Bmsy.",
    "final_p_below_bmsy": "The probability that biomass ends the projection below Bmsy.",
    "rent": "Revenue less the cost of fishing.",
    "limiting": "The share of periods that a group dominates in the long run.",
    "mean_stay": "How many periods a group stays dominant, on average.",
    "mean_return": "The mean number of periods from one that a group dominates to its next.",
    "p_value": "The chance of a pattern this strong if there were no such effect.",
    "vessel_cv": "How much vessels differ in mean CPUE: its standard deviation over its mean.",
    "vessel_correlation": "How closely vessels' yearly CPUE follows true abundance. 1 is perfectly.",
    "coverage": "The share of intervals that held the true value.",
}


def explained(shown: Iterable[Parts]) -> dict[str, str]:
    """The meaning of each known name that these values and tables use."""
    used: set[object] = set()
    for parts in shown:
        used.update(parts.values)
        for table in parts.tables.values():
            used.update(table.columns, *(table[column].unique() for column in _NAMING if column in table))
    return {name: meaning for name, meaning in _TERMS.items() if name in used}
