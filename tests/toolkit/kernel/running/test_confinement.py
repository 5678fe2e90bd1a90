from pathlib import Path

import pytest

import fishkit

TOY = Path(__file__).parent.parent / "toy_plugin.py"


def run(file="bag.txt", times=1.0, seed=0, log=None):
    steps = {
        "bag": {"a": {"file": file}},
        "total": {"a": {"of": "bag.a", "draws": 1, "log": log}},
        "grand": {"a": {"of": "total.a", "times": times}},
    }
    return fishkit.run({"seed": seed, **steps}, plugins=[TOY])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "given").mkdir()
    for path in (tmp_path / "given" / "bag.txt", tmp_path / "other.txt"):
        path.write_text("x 1 2\ny 4")
    return tmp_path / "given"


def test_only_files_in_the_folder_are_read(folder):
    with fishkit.confined(folder):
        assert run()["grand.a"].values["total"] == run(folder / "bag.txt")["grand.a"].values["total"] == 7
        for name in ("../other.txt", folder.parent / "other.txt"):
            with pytest.raises(fishkit.InputError) as refusal:
                run(name)
            assert refusal.value.mistakes[0].code == "file-not-given"
    assert run(folder.parent / "other.txt")["grand.a"].values["total"] == 7


def test_only_changed_steps_run_again(folder):
    log = folder / "log"
    with fishkit.confined(folder, kept={}):
        for keys, calls, total in (({}, 2, 7), ({"times": 2.0}, 2, 14), ({"seed": 1}, 4, 7)):
            finished = run(log=log, **keys)
            assert (len(log.read_text().split()), finished["grand.a"].values["total"]) == (calls, total)
        again = run(log=log, seed=1)
    fresh = run(folder / "bag.txt", seed=1)
    assert again["total.a"].tables["draws"].equals(fresh["total.a"].tables["draws"])
