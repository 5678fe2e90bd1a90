import pandas as pd
import pytest

import fishkit
from support import SCENARIOS, cli

BANTEN = SCENARIOS / "data" / "banten_bay_2000_2010.csv"


def test_assess_takes_the_keys_of_both_steps_as_the_command_line_does():
    run = fishkit.assess(pd.read_csv(BANTEN), effort_creep=0.05, resilience="low")
    typed = cli("assess", BANTEN, "--set", "data.main.effort_creep=0.05", "--resilience", "low", "--json")
    assert run["assess.main"].values == pytest.approx(typed.steps["assess.main"]["values"])
    assert (
        run["assess.main"].values["msy"]
        != fishkit.assess(BANTEN, resilience="low")["assess.main"].values["msy"]
    )
    answer = " ".join(run["assess.main"].brief.headline[0].split()[:4])
    assert all(answer in shown for shown in (str(run), repr(run), run._repr_html_()))


def test_assess_ignores_no_key():
    with pytest.raises(fishkit.InputError, match="Did you mean 'effort_creep'"):
        fishkit.assess(BANTEN, efort_creep=0.02)


def test_assess_gives_the_answers_to_a_question_as_python():
    frame = pd.DataFrame({"year": range(2000, 2020), "catch": [10 + year * 7 % 11 for year in range(20)]})
    with pytest.raises(fishkit.InputError) as refusal:
        fishkit.assess(frame)
    assert "settings={'assess.main." in "".join(refusal.value.__notes__)
