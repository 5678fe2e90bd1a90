"""Learns the calibrated estimator's constants from the assessed stocks, and writes its learnt.json.

Each stock is sampled once for each way of telling it, under the priors' starting values. Other priors then only
reweigh those draws. The constants are those under which the full assessments are most probable.
"""

import json
from dataclasses import asdict, astuple, dataclass, replace

import numpy as np
from assessed import QUANTITIES, read
from scipy.optimize import minimize
from scipy.special import ndtr

from fishkit import CatchSeries, Depletion, Index, Resilience
from fishkit_plugins.calibrated import miss
from fishkit_plugins.calibrated.learnt import FILE, Centres, Learnt, Miss
from fishkit_plugins.calibrated.posterior import Posterior
from fishkit_plugins.calibrated.priors import Belief
from fishkit_plugins.calibrated.stock import Stock

DRAWS = 1000
# How far each of the centres may be expected to move from its starting value.
LEEWAY = np.array([0.3, 0.2, 0.2, 0.3, 0.4, 0.4])
# The ways of telling a stock, and their weights. Users' series are often short, and few know the start.
TELLINGS = {"whole": 0.5, "no resilience": 0.5, "last 15 years": 0.3, "start stated": 0.3}
# F/Fmsy repeats much of what B/Bmsy says.
WEIGHTS = np.array([1.0, 0.5, 1.0])
# Intervals hold less often on new stocks than on those that they were fitted to.
COVERAGE = 0.955


@dataclass
class Case:
    name: str
    telling: str
    stock: Stock
    points: np.ndarray
    prior: np.ndarray
    answers: np.ndarray  # ln of B/Bmsy, F/Fmsy and MSY for each draw
    signs: miss.Signs
    truth: np.ndarray


def word_for(b_bmsy):
    """What someone who knew the first status might say, taking Bmsy as 40% of unfished."""
    return min(Depletion.choices, key=lambda word: abs(np.mean(Depletion(word)) - 0.4 * b_bmsy))


def sampled_cases(stocks, truth):
    for name, rows in stocks.items():
        known = truth.loc[name]
        for telling in TELLINGS:
            if telling == "start stated" and np.isnan(known["first_b_bmsy"]):
                continue
            kept = rows.tail(15) if telling == "last 15 years" else rows
            stock = Stock.of(
                CatchSeries(kept["year"], kept["catch"], indices=[Index("index", kept["index"])]),
                None if telling == "no resilience" else Resilience(known["resilience"]),
                Depletion(word_for(known["first_b_bmsy"])) if telling == "start stated" else None,
            )
            belief = Belief.of(stock, Centres())
            found = Posterior.of(stock, belief, DRAWS, np.random.default_rng(0))
            pressure = np.log(max(kept["catch"].iloc[-1], 1e-9)) - found.msy - found.status[:, -2]
            answers = np.column_stack([found.status[:, -1], pressure, found.msy])
            true = np.log(known[QUANTITIES].to_numpy(dtype=float))
            prior = belief.log_density(found.points)
            yield Case(name, telling, stock, found.points, prior, answers, miss.signs(found), true)


def moments(cases, centres):
    """The mean and covariance of each case's answers under these priors."""
    means, covariances = [], []
    for case in cases:
        weights = np.exp(Belief.of(case.stock, centres).log_density(case.points) - case.prior)
        weights /= weights.sum()
        means.append(weights @ case.answers)
        gaps = case.answers - means[-1]
        covariances.append(gaps.T * weights @ gaps)
    return np.array(means), np.array(covariances)


class Agreement:
    """The truths against the cases' answers, each taken as a mixture of two normal distributions."""

    def __init__(self, cases):
        self.truth = np.array([case.truth for case in cases])
        self.signs = miss.Signs(*np.transpose([case.signs for case in cases]))
        self.weights = np.outer([TELLINGS[case.telling] for case in cases], WEIGHTS) * np.isfinite(self.truth)

    def parts(self, means, covariances, constants):
        """For each case of `miss`: its chance, the truth's gap from its mean, and its sd."""
        chance = miss.hidden_chance(self.signs, constants)[:, None]
        usual, hidden = miss.status_centres(means[:, 0], covariances[:, 0, 0] ** 0.5, constants)
        for share, centre, kept, sd in (
            (1 - chance, usual, 1, constants.status_sd),
            (chance, hidden, 0, constants.hidden_sd),
        ):
            mixing = np.array([[kept, 0, 0], [1 - kept, 1, 0], [0, 0, 1]])
            added = np.array([sd**2, (sd + constants.msy_sd) ** 2, constants.msy_sd**2])
            gaps = self.truth - means - np.outer(centre - means[:, 0], [1, -1, 0])
            yield share, gaps, np.sqrt(np.einsum("ij,sjk,ik->si", mixing, covariances, mixing) + added)

    def surprise(self, *stated):
        # Student's t with 10 degrees of freedom, so that one wild assessment cannot set a constant.
        density = sum(
            share * (1 + (gaps / sd) ** 2 / 8) ** -5.5 / sd for share, gaps, sd in self.parts(*stated)
        )
        return -np.nansum(self.weights * np.log(density))

    def coverage(self, *stated):
        """Of each quantity's 95% interval."""
        below = sum(share * ndtr(gaps / sd) for share, gaps, sd in self.parts(*stated))
        return np.average(np.abs(below - 0.5) < 0.475, axis=0, weights=self.weights)


def likeliest_miss(agreement, found):
    def cost(x):
        # A mild pull towards no effect keeps the signs' coefficients from chasing noise.
        return agreement.surprise(*found, Miss(*x)) + 0.05 * x[-4:] @ x[-4:]

    limits = [(0.05, None) if name.endswith("_sd") else (None, None) for name in asdict(Miss())]
    return Miss(*minimize(cost, astuple(Miss()), bounds=limits).x.round(2).tolist())


def learn(cases):
    agreement, start = Agreement(cases), np.array(astuple(Centres()))
    first = likeliest_miss(agreement, moments(cases, Centres()))

    def cost(moves):
        return (
            agreement.surprise(*moments(cases, Centres(*(start + LEEWAY * moves))), first) + moves @ moves / 2
        )

    moved = minimize(cost, np.zeros(len(start)), method="L-BFGS-B", options={"maxiter": 5}).x
    centres = Centres(*(start + LEEWAY * moved).round(2).tolist())
    found = moments(cases, centres)
    constants = likeliest_miss(agreement, found)
    # Real misses have long tails, so each sd is widened until the intervals that it sets hold about as claimed.
    for name, columns in (("status_sd", [0]), ("msy_sd", [1, 2])):
        while agreement.coverage(*found, constants)[columns].mean() < COVERAGE:
            constants = replace(constants, **{name: round(getattr(constants, name) + 0.01, 2)})
    return Learnt(centres, constants)


if __name__ == "__main__":
    text = json.dumps(asdict(learn(list(sampled_cases(*read())))), indent=2)
    FILE.write_text(text + "\n", encoding="utf-8")
    print(text)
