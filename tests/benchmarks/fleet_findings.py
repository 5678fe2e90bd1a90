"""Saul & Die's findings, and each CPUE method's score, over 20 replicates at full scale.

It prints the figures of fleet.md and cpue.md in docs/how-to. Name parts to run only those: `fleet_findings.py a c`.
"""

import sys
import tomllib
from pathlib import Path

import pandas as pd
from measure import report

import fishkit

REPLICATES = 20
METHODS = ("nominal", "glm", "vessel-groups")


def fleet(**keys):
    """The abm's tables. Prints how each method scores on the piscivore."""
    steps = fishkit.run(
        {
            "seed": 1,
            "abm": {"fleet": {**keys, "replicates": REPLICATES}},
            "cpue": {method: {"method": method, "species": "piscivore"} for method in METHODS},
        }
    ).steps
    scores = pd.DataFrame({method: steps[f"cpue.{method}"].result.values for method in METHODS})
    shown = scores.loc[["correlation", "error", "hyperstability", "hyperstability_se", "replicates_scored"]]
    print({key: "listed" if isinstance(value, list) else value for key, value in keys.items()})
    print(shown.astype(float).round(3).T.to_string())
    return steps["abm.fleet"].result.tables


def contrast(what, higher, lower):
    detail = f"{higher.mean():.3f} ± {higher.sem():.3f} against {lower.mean():.3f} ± {lower.sem():.3f}"
    report(f"{what}, replicates", (higher.to_numpy() > lower.to_numpy()).sum(), at_least=19, detail=detail)


def measure(tables, species, column):
    return tables["replicates"].set_index("species").loc[species, column]


def selectivity(tables):
    """The piscivore's, by replicate, vessel and year."""
    return tables["vessels"].groupby(["replicate", "vessel", "year"])["piscivore_selectivity"]


def a():
    alike, unlike = fleet(fleet="homogeneous"), fleet(fleet="heterogeneous")
    for name, tables in (("homogeneous", alike), ("heterogeneous", unlike)):
        last = (
            tables["abundance"].query("year == 30").pivot(index="replicate", columns="species", values="end")
        )
        detail = f"fewest at the end: {last.min().to_dict()}"
        report(
            f"Both species last, {name}, replicates", (last > 0).all(axis=1).sum(), at_least=19, detail=detail
        )
    for species in ("herbivore", "piscivore"):
        spreads = (measure(tables, species, "vessel_cv") for tables in (unlike, alike))
        contrast(f"A: unlike vessels differ more in {species} CPUE", *spreads)


def b():
    fleets = [fleet(fleet=kind, effort="increasing") for kind in ("homogeneous", "heterogeneous")]
    contrast(
        "B: like vessels track the piscivore better",
        *(measure(t, "piscivore", "vessel_correlation") for t in fleets),
    )
    left = [
        measure(t, "piscivore", "last_abundance") / measure(t, "piscivore", "first_abundance") for t in fleets
    ]
    print("Median share of piscivores left:", [round(float(share.median()), 3) for share in left])


def specialists(tables):
    last = selectivity(tables).mean().xs(30, level="year")
    print(f"Vessels above 0.8: {(last > 0.8).mean():.0%}; below 0.2: {(last < 0.2).mean():.0%}")
    return (last.groupby("replicate").max() > 0.8) & (last.groupby("replicate").min() < 0.2)


def c():
    report(
        "C: specialists in each species, replicates",
        specialists(fleet(targeting="revenue")).sum(),
        at_least=19,
    )
    fleet(targeting="revenue", effort="increasing")


def d():
    for weight in (0.5, 0.2):
        tables = fleet(targeting="seasonal", revenue_weight=weight)
        by_year = selectivity(tables)
        swing = (by_year.max() - by_year.min()).groupby("replicate").mean()
        months = tables["vessels"].groupby(["replicate", "month"])["piscivore_selectivity"].mean().unstack()
        # Herbivores recruit as April starts, and piscivores as October does.
        timed = months[[10, 11, 12]].mean(axis=1) > months[[4, 5, 6]].mean(axis=1)
        both = specialists(tables).sum()
        detail = (
            f"range within a year {swing.mean():.3f} ± {swing.sem():.3f}; both kinds of specialist in {both}"
        )
        report(
            f"D: selectivity follows the seasons at revenue_weight {weight}, replicates",
            timed.sum(),
            at_least=19,
            detail=detail,
        )


def assessment():
    scenario = tomllib.loads((Path(__file__).parents[2] / "scenarios" / "fleet_assessment.toml").read_text())
    tables = fleet(**scenario["abm"]["fleet"])
    fits = scenario["fit"]
    fits |= {
        f"{name}_schaefer": {**fit, "model": "schaefer", "parameters": {"B0_K": 1.0}}
        for name, fit in fits.items()
    }
    rows = []
    for replicate, logbook in tables["logbook"].groupby("replicate"):
        true = (
            tables["abundance"]
            .query(f"replicate == {replicate} and species == 'piscivore'")["mean"]
            .to_numpy()
        )
        steps = fishkit.run(
            {"data": {"fleet": {"file": logbook}}, "cpue": scenario["cpue"], "fit": fits}
        ).steps
        for name in fits:
            fitted = steps[f"fit.{name}"].result.product(fishkit.Fit).history.exposed
            gap = fitted / fitted[0] - true / true[0]
            rows.append((name, fitted[-1] / fitted[0], true[-1] / true[0], (gap**2).mean() ** 0.5))
    depletion = pd.DataFrame(rows, columns=["fit", "final", "true final", "error over all years"])
    print(depletion.groupby("fit").agg(["mean", "sem"]).round(3).to_string())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (a, b, c, d, assessment)}
    for name in sys.argv[1:] or parts:
        parts[name]()
