import pytest

from support import SCENARIOS, cli

NAMES = sorted(path.stem for path in SCENARIOS.glob("*.toml"))


def test_every_example_is_listed():
    listed = cli("examples").out
    assert all(f"\n{name} " in f"\n{listed}" for name in NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_a_copied_example_has_all_that_it_needs(name):
    assert cli("examples", name).status == 0
    finished = cli("check", f"{name}.toml")
    assert finished.status == 0, finished.err


def test_an_edited_file_stops_the_whole_copy(here):
    (here / "banten_bay.toml").write_text("mine")
    assert cli("examples", "banten_bay").status == 2
    assert [path.read_text() for path in here.iterdir()] == ["mine"]


def test_examples_that_share_their_data_can_share_a_folder():
    assert [cli("examples", name).status for name in ("banten_bay", "banten_bay_priors")] == [0, 0]


def test_a_misspelt_name_gets_a_suggestion():
    assert "Did you mean 'karnataka'?" in cli("examples", "karnatka").err
