"""Learns the calibrated estimator's constants from stocks whose status is known, and writes its learnt.json.

Each stock is sampled once, under the constants' starting values. Other priors then only reweigh those samples.
The constants are those under which the true B/Bmsy, F/Fmsy and MSY are most probable.
"""

import json
from dataclasses import asdict, astuple, replace

import numpy as np
from known_stocks import aged_cases, real_cases, schaefer_cases
from scipy.optimize import minimize

from fishkit import Depletion, Resilience
from fishkit_plugins.calibrated.discrepancy import Signs, calibrated_answer
from fishkit_plugins.calibrated.learnt import FILE, DiscrepancyConstants, Learnt, PriorConstants
from fishkit_plugins.calibrated.model.kalman import Filtered
from fishkit_plugins.calibrated.model.knowledge import Knowledge
from fishkit_plugins.calibrated.model.posterior import Posterior, Sets, own_answer
from fishkit_plugins.calibrated.model.priors import learnt_log_prior
from fishkit_plugins.calibrated.model.sampler import normalised
from fishkit_plugins.calibrated.model.stock import Features, Stock

SETS = 256
# The weight of a case, by its source: told whole, and told in another way. Real indices count most.
WEIGHTS = {
    "surveys": (1.0, 0.25),
    "assessed": (0.6, 0.12),
    "population": (0.2, 0.2),
    "schaefer": (0.15, 0.15),
}
# F/Fmsy repeats much of what B/Bmsy says.
BY_QUANTITY = np.array([1.0, 0.5, 1.0])
# How far a constant may be expected to move from its starting value.
LEEWAY = 0.6
# Intervals hold less often on new stocks than on those that they were fitted to.
COVERAGE = 0.94


def training_cases():
    aged = [*aged_cases(1, 300, years=[10, 35]), *aged_cases(3, 150, managed_years=10)]
    return [*real_cases(), *aged, *schaefer_cases(5, 120)]


def sampled(case):
    words = {key: (Resilience if key == "resilience" else Depletion)(word) for key, word in case.keys.items()}
    stock = Stock.of(case.series, Knowledge(**words))
    with np.errstate(all="ignore"):
        posterior = Posterior.of(stock, PriorConstants())
    return case, stock, posterior.resampled(SETS), Signs.of(posterior)


class Agreement:
    """The truths against the cases' answers. Arrays have a row for each case."""

    def __init__(self, samples):
        cases, stocks, sets, signs = zip(*samples, strict=True)
        filtered, fmsy, msy = (np.array([each[i] for each in sets], np.float32) for i in (1, 2, 3))
        self.sets = Sets(None, Filtered(*filtered.swapaxes(0, 1).copy()), fmsy, msy)
        self.features = Features(*np.array([stock.features for stock in stocks], np.float32).T[:, :, None])
        self.signs = Signs(*np.transpose(signs))
        with np.errstate(all="ignore"):
            b_bmsy, f_fmsy, msy = np.array([case.truth for case in cases]).T
            last, unit = np.array([(stock.record.catch[-1], stock.unit) for stock in stocks]).T
            self.truth = np.log([b_bmsy, last / f_fmsy, msy / unit]).T
        known = np.isfinite(self.truth)
        self.truth[~known] = 0
        self.weights = np.outer([WEIGHTS[c.source][c.telling != "whole"] for c in cases], BY_QUANTITY) * known
        self.real = np.array([case.source in ("surveys", "assessed") for case in cases])
        self.sampled_under = self.log_prior(PriorConstants())

    def log_prior(self, priors):
        sets = self.sets
        return learnt_log_prior(
            priors, self.features, sets.fmsy, sets.msy, sets.filtered.mean, sets.filtered.instability
        )

    def own(self, priors):
        return own_answer(self.sets, normalised(self.log_prior(priors) - self.sampled_under))

    def errors(self, own, constants):
        """In sds, and those sds."""
        found = calibrated_answer(own, self.signs, constants)
        mean, sd = np.transpose([found.status, found.catch_at_fmsy, found.msy], (1, 2, 0))
        return (self.truth - mean) / sd, sd

    def surprise(self, own, constants):
        # Student's t with 6 degrees of freedom, so that one wild assessment cannot set a constant.
        errors, sd = self.errors(own, constants)
        return (self.weights * (np.log(sd) + 3.5 * np.log1p(errors**2 / 6))).sum()

    def coverage(self, own, constants):
        """Of each quantity's 95% interval, on the real stocks."""
        held = np.abs(self.errors(own, constants)[0]) < 1.96
        return np.average(held[self.real], axis=0, weights=self.weights[self.real])


def likeliest(start, kept_near, surprise, **options):
    """Constants of the same class as `start`."""
    kind, near = type(start), np.array(astuple(kept_near))

    def cost(x):
        return surprise(kind(*x.tolist())) + ((x - near) ** 2).sum() / (2 * LEEWAY**2)

    limits = [(0.05, None) if name.endswith("_sd") else (None, None) for name in asdict(start)]
    found = minimize(cost, astuple(start), method="L-BFGS-B", bounds=limits, options=options)
    return kind(*found.x.round(2).tolist())


def learn(samples):
    agreement, priors, constants = Agreement(samples), PriorConstants(), DiscrepancyConstants()

    def with_priors(priors, constants):
        own = agreement.own(priors)
        return own, likeliest(constants, DiscrepancyConstants(), lambda tried: agreement.surprise(own, tried))

    own, constants = with_priors(priors, constants)
    for _ in range(2):
        priors = likeliest(
            priors,
            PriorConstants(),
            lambda tried, constants=constants: agreement.surprise(agreement.own(tried), constants),
            maxiter=8,
            eps=1e-3,
        )
        own, constants = with_priors(priors, constants)
    # Real errors have long tails, so each sd is widened until its intervals hold about as claimed.
    for column, name in enumerate(("status_sd", "catch_sd", "msy_sd")):
        while agreement.coverage(own, constants)[column] < COVERAGE:
            constants = replace(constants, **{name: round(getattr(constants, name) + 0.01, 2)})
    return Learnt(priors, constants)


if __name__ == "__main__":
    text = json.dumps(asdict(learn(list(map(sampled, training_cases())))), indent=2)
    FILE.write_text(text + "\n", encoding="utf-8")
    print(text)
