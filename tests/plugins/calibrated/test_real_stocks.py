"""Part of tests/benchmarks/real_stocks.py: each real stock is judged by constants learnt without its species."""

from pathlib import Path

import numpy as np
import pytest

from support import shared


@pytest.fixture(scope="module")
def errors_and_sds():
    shared("surveys/stocks.csv")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
        from known_stocks import FOLDS
        from learn import Agreement, learn, sampled, training_cases
    samples, found = list(map(sampled, training_cases())), []
    scored = [each for each in samples if (each[0].source, each[0].telling) == ("surveys", "whole")]
    for fold in range(FOLDS):
        learnt = learn([each for each in samples if each[0].fold != fold])
        held_out = Agreement([each for each in scored if each[0].fold == fold])
        errors, sds = held_out.errors(held_out.own(learnt.priors), learnt.discrepancy)
        found.append(np.where(held_out.weights > 0, [errors * sds, sds], np.nan))
    return np.concatenate(found, axis=1)


def test_intervals_hold_the_assessed_truth_on_real_indices(errors_and_sds):
    errors, sds = errors_and_sds
    coverage = (np.abs(errors) < 1.96 * sds).sum(axis=0) / np.isfinite(errors).sum(axis=0)
    assert (coverage >= 0.9).all()
    assert np.exp(2 * 1.96 * np.median(sds[:, 0])) < 15


def test_the_answers_are_not_optimistic_on_real_indices(errors_and_sds):
    assert np.exp(np.nanmedian(errors_and_sds[0], axis=0)) == pytest.approx([1, 1, 1], abs=0.15)
