"""What a third party's estimators and steps get with no code of their own."""

from dataclasses import replace
from typing import Annotated

import numpy as np
import pytest

import fishkit
from fishkit import Draws, Estimate, Fit, History, Ref
from simulation import TRUTH, stock
from support import codes, fit_to, run_on

FITS = {
    "good": {"estimator": "given", "parameters": {"r": 0.5, "K": 1e4}},
    "doubtful": {"estimator": "given", "parameters": {"r": 5.0, "K": 1e4}},
    "invalid": {"estimator": "given", "parameters": {"r": -1.0, "K": 1e4}},
}


def reading(ref, **keys):
    class Keys(fishkit.Options):
        fit: Annotated[list[str] | str | None, ref] = None

    class Reader(fishkit.StepKind):
        name = "reader"
        options = Keys

        def run(self, options, context):
            names = options.fit if ref.many else [options.fit]
            return fishkit.Result({"seen": " ".join(context.take(name, Fit).verdict for name in names)})

    return fishkit.run({"fit": FITS, "reader": {"it": keys}}, plugins=[Reader()]).steps["reader.it"]


def test_a_step_is_refused_an_invalid_fit_and_warns_of_a_doubtful_one():
    assert "fit.invalid is invalid" in reading(Ref(Fit), fit="fit.invalid").reason
    assert codes(reading(Ref(Fit), fit="fit.doubtful").result) == {"doubtful-fit"}
    assert not reading(Ref(Fit), fit="fit.good").result.warnings


def test_a_step_of_many_fits_goes_on_without_the_invalid_ones():
    result = reading(Ref(Fit, many=True)).result
    assert result.values["seen"] == "usable doubtful"
    assert codes(result) == {"doubtful-fit", "input-left-out"}
    assert reading(Ref(Fit, many=True), fit=["fit.invalid"]).status == "failed"


def test_a_step_can_opt_out():
    result = reading(Ref(Fit, many=True, vouched=False)).result
    assert (result.values["seen"], result.warnings) == ("usable doubtful invalid", ())


def plugin(estimate, names=None):
    class Stranger(fishkit.Estimator):
        name = "stranger"

        def estimate(self, series, model, options, context):
            return estimate(series, model, options)

        def parameter_names(self, model):
            return names or super().parameter_names(model)

    return {"plugins": [Stranger()], "estimator": "stranger"}


def with_draws(method, centred=False, **keys):
    def estimate(series, model, options):
        sizes = TRUTH["K"] * np.geomspace(1, 9, 21)
        paths = [History.simulate(model, TRUTH | {"K": K}, True, catch=series.catch) for K in sizes]
        drawn = {name: np.full(21, value) for name, value in TRUTH.items()} | {"K": sizes}
        draws = Draws(
            method, drawn, np.array([p.biomass for p in paths]), np.array([p.f for p in paths]), **keys
        )
        return Estimate(TRUTH | ({"K": np.median(sizes)} if centred else {}), draws=draws)

    return fit_to(stock()[:8], **plugin(estimate))


@pytest.mark.parametrize(
    ("method", "keys", "bayesian"),
    [
        ("bootstrap", {}, False),
        ("our own", {}, False),
        ("posterior", {"posterior": False}, False),
        ("posterior", {}, True),
        ("MCMC", {}, True),
        ("our own", {"centred": True}, True),
        ("our own", {"posterior": True}, True),
    ],
)
def test_only_a_posterior_is_summarised_by_medians_and_rests_on_priors(method, keys, bayesian):
    result = with_draws(method, **keys)
    assert result.values["K"] == pytest.approx(TRUTH["K"] * (3 if bayesian else 1))
    assert any("rests on the priors" in warning.message for warning in result.warnings) == bayesian
    assert result.values["interval_method"] == method


def test_convergence_and_bounds_need_no_problem():
    def run(**said):
        made = plugin(lambda *_: Estimate(TRUTH, **said))
        return run_on(
            stock(), plugins=made["plugins"], fit={"it": {"estimator": "stranger"}}, diagnose={"it": {}}
        )

    for fine in (True, False):
        done = run(converged=fine, bounds={"r": (0.01, 2 if fine else TRUTH["r"]), "K": (0, np.inf)})
        checks = done["diagnose.it"].tables["checks"].set_index("check")["passed"]
        assert checks[["convergence", "bounds"]].tolist() == [fine, fine]
        assert codes(done["fit.it"]) & {"not-converged", "at-bound"} == (
            set() if fine else {"not-converged", "at-bound"}
        )


def test_a_stated_likelihood_joins_the_comparison_by_aic():
    def estimate(series, model, options):
        seen = History.simulate(model, TRUTH, True, catch=series.catch).exposed
        variance = np.log(series.cpue() / seen).var()
        nll = len(seen) / 2 * (np.log(2 * np.pi * variance) + 1)
        return Estimate(TRUTH, objective="index-lognormal", nll=nll, estimated=2)

    fixed = {name: TRUTH[name] for name in ("r", "K", "B0")}
    fits = {"theirs": {"estimator": "stranger"}, "ours": {"parameters": fixed}}
    run = run_on(stock(), plugins=plugin(estimate)["plugins"], fit=fits, compare={"all": {}})
    first, second = run["compare.all"].tables["ranking"]["aic"]
    assert first == pytest.approx(second)


def test_an_objective_is_used_or_the_fit_says_that_it_was_not():
    def heeding(series, model, options):
        return Estimate(TRUTH | {"r": 0.55 if options.objective == "catch-rss" else 0.5})

    keys, plain = {"objective": "catch-rss"}, Estimate(TRUTH)
    assert "objective-ignored" in codes(fit_to(stock(), **plugin(lambda *_: plain), **keys))
    assert "objective-ignored" not in codes(fit_to(stock(), **plugin(heeding), **keys))
    with pytest.raises(fishkit.StepError, match="did not keep to objective"):
        fit_to(stock(), **plugin(lambda *_: replace(plain, objective="index-lognormal")), **keys)


def test_a_parameter_can_be_named_for_each_index():
    made = plugin(lambda series, model, options: Estimate(TRUTH | options.parameters), ["sd_*"])
    assert fit_to(stock(), parameters={"sd_cpue": 0.2}, **made).values["sd_cpue"] == 0.2
    with pytest.raises(fishkit.StepError, match="Did you mean 'sd_cpue'"):
        fit_to(stock(), parameters={"sd_cpu": 0.2}, **made)
