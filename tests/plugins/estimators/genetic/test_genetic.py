from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishkit
from fishkit_plugins.estimators.genetic.evolution import ONE_POINT, TWO_POINT, UNIFORM, breed
from support import SCENARIOS, shared

REGISTRY = fishkit.Registry()
TAMIL_NADU = SCENARIOS / "data" / "tamil_nadu.csv"


@cache
def series_in(path):
    return fishkit.run({"data": {"d": {"file": str(path)}}}, plugins=REGISTRY)["data.d"].product(
        fishkit.CatchSeries
    )


def estimate(series=None, seed=0, estimator="ga", **keys):
    plugin = REGISTRY.get(fishkit.Estimator, estimator)
    options = plugin.options(**keys)
    model = REGISTRY.get(fishkit.GrowthModel, options.model)
    return plugin.estimate(series or series_in(TAMIL_NADU), model, options, fishkit.Context(REGISTRY, seed))


def simulated(seed):
    rng = np.random.default_rng(seed)
    effort = (0.1 + np.sin(np.linspace(0, 2.7, 25))) * rng.lognormal(0, 0.1, 25)
    r, K = rng.uniform(0.2, 1.5), 10 ** rng.uniform(0, 8)
    model = REGISTRY.get(fishkit.GrowthModel, "schaefer")
    history = fishkit.History.simulate(model, {"r": r, "K": K, "B0": 0.9 * K}, True, f=0.7 * r * effort)
    return fishkit.CatchSeries(np.arange(1990, 2015), history.catch * rng.lognormal(0, 0.1, 25), effort)


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("albacore_polacheck", 123.9044),
        ("abalone_tasmania", 25_526.67),
        ("prawn_northern_australia", 1.372494e8),
    ],
)
def test_polished_runs_reach_the_least_rss_for_19_of_20_seeds(name, least):
    reports = [estimate(series_in(shared(f"public/{name}.csv")), seed).report for seed in range(20)]
    assert_allclose([report.values["rss"] for report in reports], least, rtol=1e-3)
    # The runs alone, without the polish's other starts.
    assert sum(report.tables["runs"]["polished_rss"].min() < 1.001 * least for report in reports) >= 19


def test_it_recovers_tamil_nadus_parameters():
    found = estimate().parameters
    assert_allclose(
        [found[n] for n in ("B0", "K", "r", "q")], [197369.24, 474003.06, 1.268522, 4.028e-6], rtol=1e-4
    )


@pytest.mark.parametrize("objective", ["catch-rss", "catch-lognormal", "index-lognormal"])
@pytest.mark.parametrize(("seed", "model"), list(enumerate(["schaefer", "fox", "alpha-verhulst"])))
def test_its_runs_reach_the_same_optimum_as_mle(objective, seed, model):
    keys = {"objective": objective, "model": model, "dynamics": "discrete"}
    ours, theirs = (estimate(simulated(seed), estimator=name, **keys).report for name in ("ga", "mle"))
    name = "rss" if objective == "catch-rss" else "nll"
    assert ours.tables["runs"][f"polished_{name}"].min() == pytest.approx(theirs.values[name], rel=1e-4)


def test_the_published_form_is_one_run_that_never_worsens_and_admits_stalling():
    found = estimate(polish=False, regression_start=False)
    history = found.report.tables["convergence"]
    assert set(history["run"]) == {1} and history["rss"].is_monotonic_decreasing
    assert history["rss"].iloc[-1] == pytest.approx(found.report.values["rss"])
    assert history["rss"].iloc[-1] < history["rss"].iloc[0]
    assert [doubt.code for doubt in found.doubts] == ["ga-stalled"]


def test_the_regression_gives_a_first_individual():
    seeded, random = (
        estimate(polish=False, generations=1, regression_start=on).report for on in (True, False)
    )
    assert seeded.values["regression_start"] and not random.values["regression_start"]
    assert seeded.tables["convergence"]["rss"][0] < random.tables["convergence"]["rss"][0] / 10


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"generations": 3}, "generations"),
        ({"mutation": 0.0, "crossover": 0.0, "precision": 0.0}, "identical"),
        ({"stop_when_identical": False, "precision": 0.5}, "precision"),
    ],
)
def test_it_says_why_it_stopped(keys, reason):
    assert estimate(polish=False, **keys).report.values["stop_reason"] == reason


def test_genes_decode_linearly_between_the_users_limits():
    parameters = {"r": {"min": 1.0, "max": 1.7}, "K": 474003.06, "q": 4.028e-6, "B0": 197369.24}
    found = estimate(polish=False, bits=3, parameters=parameters).parameters
    assert (found["r"], found["K"]) == (pytest.approx(1.3), 474003.06)


def test_the_seed_alone_decides_the_run():
    first, again, other = (estimate(seed=seed, polish=False).parameters for seed in (1, 1, 2))
    assert first == again != other


def test_too_much_work_is_refused():
    with pytest.raises(ValueError, match="the limit is"):
        estimate(population=100_000, generations=100_000)


def bred(genes, costs, survivors=0, crossover=0.0, kind=UNIFORM, mutation=0.0):
    """The next generation, for two observations, so that fitness is exp(−cost)."""
    children, known = np.empty((len(genes) + 1, genes.shape[1]), np.int64), np.empty(len(genes) + 1)
    breeding = (8, survivors, crossover, np.array([kind]), mutation)
    breed(genes, np.array(costs, dtype=float), 2, breeding, np.random.default_rng(0), children, known)
    return children[:-1]


def bits_of(genes):
    return np.unpackbits(genes.astype(np.uint8), axis=1).astype(int)


def test_the_fittest_survive_and_parents_are_drawn_in_proportion_to_fitness():
    kinds = np.random.default_rng(1).permutation(np.arange(9000) % 3)
    children = bred(kinds[:, None].copy(), -np.log([1, 3, 6])[kinds], survivors=1800)[:, 0]
    assert (children[:1800] == 2).all()
    assert_allclose(np.bincount(children[1800:]) / 7200, [0.1, 0.3, 0.6], atol=0.02)


def test_a_mutation_flips_one_bit_anywhere():
    flipped = bits_of(bred(np.zeros((20_000, 3), np.int64), np.zeros(20_000), mutation=0.05))
    assert flipped.sum(axis=1).max() == 1 and flipped.any(axis=0).all()
    assert flipped.sum() == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize(("kind", "joins"), [(ONE_POINT, 1), (TWO_POINT, 2), (UNIFORM, 11.5)])
def test_crossover_exchanges_bits_at_its_number_of_cuts(kind, joins):
    genes = np.tile([[0] * 3, [255] * 3], (4000, 1))
    children = bits_of(bred(genes, np.zeros(8000), crossover=0.6, kind=kind))
    cuts = np.abs(np.diff(children))
    crossed = cuts.any(axis=1)
    # Half of the pairs are alike, and show nothing.
    assert crossed.mean() == pytest.approx(0.3, abs=0.025)
    assert cuts[crossed].sum(axis=1).mean() == pytest.approx(joins, rel=0.02) and cuts.any(axis=0).all()
    assert (children[::2] + children[1::2] == 1)[crossed[::2]].all()
