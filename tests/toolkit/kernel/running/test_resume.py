"""With an output folder, finished groups are not computed again."""

from pathlib import Path

import pytest

import fishkit

TOY = Path(__file__).parents[1] / "toy_plugin.py"


class Study:
    def __init__(self, folder):
        self.data, self.log, self.plugin, self.out = (folder / n for n in ("data", "log", "toy.py", "out"))
        self.data.write_text("a 1\nb 2\nc 300")
        self.plugin.write_text(TOY.read_text())
        self.scenario = {"bag": {"x": {"file": self.data}}, "total": {"t": {"draws": 1, "log": self.log}}}

    def run(self, extra=(), **keywords):
        """The results as JSON, and how many groups were computed."""
        self.log.write_text("")
        finished = fishkit.run(self.scenario, plugins=[self.plugin, *extra], **{"out": self.out} | keywords)
        return finished.to_json(), len(self.log.read_text().split())


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr("fishkit.kernel.running.api.write_reports", lambda *_: None)
    return Study(tmp_path)


def test_an_interrupted_run_resumes_and_gives_the_same_results(study):
    def interrupt(label, done, total):
        if (label, done) == ("Groups", 2):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study.run(progress=interrupt)
    fresh, _ = study.run(out=None)
    assert study.run() == (fresh, 1)
    assert study.run() == (fresh, 0)


def test_only_a_part_whose_data_changed_is_computed_again(study):
    study.run()
    study.data.write_text("b 2.5\na 1\nc 300")
    assert study.run() == (study.run(out=None)[0], 1)
    assert len(list((study.out / ".resume").iterdir())) == 3


@pytest.mark.parametrize("settings", [{"seed": 1}, {"total.t.times": 2}])
def test_another_seed_or_option_computes_everything_again(study, settings):
    study.run()
    assert study.run(settings=settings)[1] == 3


def test_a_longer_sweep_computes_only_its_new_points(study):
    study.run(settings={"sweep.total.t.times": [1, 2]})
    longer = {"sweep.total.t.times": [1, 2, 3]}
    assert study.run(settings=longer) == (study.run(settings=longer, out=None)[0], 3)


def test_an_edited_plugin_file_computes_everything_again(study):
    study.run()
    study.plugin.write_text(TOY.read_text().replace("options.times *", "2 * options.times *"))
    assert study.run()[1] == 3


def test_a_plugin_object_is_never_trusted_to_be_unchanged(study):
    class Idle(fishkit.StepKind):
        name = "idle"

    assert [study.run([Idle()])[1] for _ in range(2)] == [3, 3]


def test_a_damaged_file_is_computed_again(study):
    fresh, _ = study.run()
    cut, altered, _ = (study.out / ".resume").iterdir()
    cut.write_bytes(cut.read_bytes()[:-20])
    altered.write_bytes(altered.read_bytes().replace(b'"noise": 0.', b'"noise": 9.'))
    assert study.run() == (fresh, 2)
