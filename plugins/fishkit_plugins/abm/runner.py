"""The default runner."""

from __future__ import annotations

from fishkit import AbmRunner, Chart, Context, Layer, Replicate
from fishkit_plugins.abm.options import SaulDieOptions


class SaulDie(AbmRunner):
    """Herbivores, piscivores and vessels that meet on a grid, after Saul & Die."""

    name = "saul-die"
    options = SaulDieOptions

    def simulate(self, options: SaulDieOptions, context: Context) -> Replicate:
        from fishkit_plugins.abm.simulation import simulate

        return simulate(options, context.rng)

    def charts(self, options: SaulDieOptions) -> list[Chart]:
        charts = []
        if options.targeting != "fixed":
            layer = Layer(
                "line", "vessels", "time", "piscivore_selectivity", by="vessel", where={"replicate": 1}
            )
            title = "Each vessel's targeting, replicate 1"
            charts.append(
                Chart(
                    "selectivity",
                    title,
                    "Years from the start",
                    "Piscivore selectivity",
                    [layer],
                    from_zero=True,
                )
            )
        if options.effort == "increasing":
            layer = Layer(
                "points", "vessel_cpue", "peak", "cpue", where={"replicate": 1, "species": "piscivore"}
            )
            title = "Vessels' CPUE against piscivore abundance, replicate 1"
            charts.append(
                Chart(
                    "tracking",
                    title,
                    "The year's peak abundance",
                    "Catch per unit effort",
                    [layer],
                    from_zero=True,
                )
            )
        for number, time in enumerate(sorted(set(options.snapshots)), 1):
            layer = Layer("points", "snapshots", "x", "y", by="agent", where={"replicate": 1, "time": time})
            title = f"Fish and vessels after {time:g} years, replicate 1"
            charts.append(
                Chart(f"snapshot_{number}", title, "Cell across the grid", "Cell up the grid", [layer])
            )
        return charts
