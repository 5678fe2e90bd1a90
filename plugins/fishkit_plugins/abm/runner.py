"""The default runner."""

from __future__ import annotations

from collections.abc import Iterator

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
        return list(_charts(options))


def _charts(options: SaulDieOptions) -> Iterator[Chart]:
    first: dict[str, str | float] = {"replicate": 1}
    if options.targeting != "fixed":
        layer = Layer("line", "vessels", "time", "piscivore_selectivity", by="vessel", where=first)
        title, x_label = "Each vessel's targeting, replicate 1", "Years from the start"
        yield Chart("selectivity", title, x_label, "Piscivore selectivity", [layer], from_zero=True)
    if options.effort == "increasing":
        layer = Layer("points", "vessel_cpue", "peak", "cpue", where=first | {"species": "piscivore"})
        title, x_label = "Vessels' CPUE against piscivore abundance, replicate 1", "The year's peak abundance"
        yield Chart("tracking", title, x_label, "Catch per unit effort", [layer], from_zero=True)
    for number, time in enumerate(sorted(set(options.snapshots)), 1):
        layer = Layer("points", "snapshots", "x", "y", by="agent", where=first | {"time": time})
        title = f"Fish and vessels after {time:g} years, replicate 1"
        yield Chart(f"snapshot_{number}", title, "Cell across the grid", "Cell up the grid", [layer])
