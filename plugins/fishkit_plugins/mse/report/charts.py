"""An evaluation's figures."""

from __future__ import annotations

from collections.abc import Sequence

from fishkit import LIMIT_B_BMSY, Chart, Guide, Layer
from fishkit_plugins.mse.evaluation import Evaluation
from fishkit_plugins.mse.options import BASE
from fishkit_plugins.mse.report.standings import Standing

# Fans are drawn for the first rules in the ranking. The tables hold the rest.
_MOST_FANS = 6


def charts(found: Evaluation, ranked: Sequence[Standing]) -> list[Chart]:
    def against(name: str, title: str, label: str, guides: list[Guide]) -> Chart:
        layers = [Layer("points", "ranking", name, "yield", text="rule")]
        return Chart(f"yield_{name}", title, label, "Mean catch over MSY", layers, guides, from_zero=True)

    limit = [Guide("x", found.truth.options.risk_limit, "Risk limit")]
    shaded = [Layer("heatmap", "shading", "measure", "rule", value="score", text="shown")]
    made = [
        against(
            "risk", "Yield against risk", f"Highest yearly risk of being below {LIMIT_B_BMSY:g} Bmsy", limit
        ),
        Chart("shaded", "Rules by measures: darker is better", "Measure", "Rule", shaded),
        against("variation", "Yield against yearly change", "Yearly change in catch, as a share", []),
    ]
    fit = found.truth.fit
    fans = {
        "b_bmsy": ("Stock size", "B/Bmsy", [Guide("y", 1, "Bmsy"), Guide("y", LIMIT_B_BMSY, "Limit")]),
        "catch": (
            "Catch",
            found.truth.series.label("Catch"),
            [Guide("y", fit.values["msy"], "MSY")] if fit else [],
        ),
        "f_fmsy": ("Fishing", "F/Fmsy", [Guide("y", 1, "Fmsy")]),
    }
    for place, row in enumerate(ranked[:_MOST_FANS], 1):
        for name, (title, label, guides) in fans.items():
            where = {"rule": row.rule, "case": BASE}
            layers = [
                Layer(
                    "band",
                    "years",
                    "year",
                    f"{name}_lower",
                    f"{name}_upper",
                    where=where,
                    label="90% of futures",
                ),
                Layer(
                    "paths",
                    "paths",
                    "year",
                    name,
                    by="replicate",
                    where={"rule": row.rule},
                    label="Single futures",
                ),
                Layer("line", "years", "year", name, where=where, label="Median"),
            ]
            made.append(
                Chart(f"{name}_{place}", f"{title} under {row.rule}", "Year", label, layers, guides, True)
            )
    return made
