import pickle

import pytest

from fishkit import Depletion, Options, Resilience


class Beliefs(Options):
    resilience: Resilience | None = None
    final: Depletion | None = None


@pytest.mark.parametrize(
    "given", [[0.2, 0.6], (0.2, 0.6), "0.2,0.6", "0.2-0.6", " [0.2, 0.6]", ".2 to .6", "0.2 – 0.6", "20-60%"]
)
def test_a_range_is_read_however_it_is_written(given):
    assert Beliefs(final=given).final == (0.2, 0.6)


@pytest.mark.parametrize("given", ["Heavily fished", "HEAVILY_FISHED", " heavily-fished ", "heavy"])
def test_words_forgive_case_and_spacing(given):
    assert Depletion(given) == (0.15, 0.45)


@pytest.mark.parametrize(
    "given", [0.4, "0,4", [0.6, 0.2], [20, 60], [-1, 1], [0.1, 0.2, 0.3], "low", [0, True]]
)
def test_what_is_no_range_is_refused(given):
    with pytest.raises(ValueError, match="range of B/K"):
        Depletion(given)


def test_every_word_offered_is_taken_in_order():
    lows = [Depletion(word)[0] for word in Depletion.choices]
    rates = [Resilience(word).range for word in Resilience.choices]
    assert lows == sorted(lows, reverse=True)
    assert rates == sorted(rates)


def test_beliefs_survive_saving_and_sending():
    beliefs = Beliefs(resilience="Very low", final="collapsed")
    assert beliefs.model_dump(mode="json") == {"resilience": "very-low", "final": [0.01, 0.2]}
    assert pickle.loads(pickle.dumps(beliefs)) == beliefs == Beliefs(**beliefs.model_dump())
