import pytest

import fishkit
from support import SCENARIOS, cli

ESTIMATOR = """
import fishkit

class Mine(fishkit.Estimator):
    name = {name!r}
    def estimate(self, series, model, options, context):
        print("chatter")
        return fishkit.Estimate({{"r": 0.4, "K": 20000, "q": 1e-4}})

@fishkit.hook
def fishkit_estimators():
    return [Mine()]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays a package out as an installer would."""
    monkeypatch.syspath_prepend(tmp_path)

    def install(package, source):
        module = f"{package}_{tmp_path.name}"
        (tmp_path / f"{module}.py").write_text(source)
        info = tmp_path / f"{package}-1.2.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[fishkit]\nsame-name = {module}\n")

    return install


def test_two_entry_points_of_one_name_both_load(install):
    install("first", ESTIMATOR.format(name="one"))
    install("second", ESTIMATOR.format(name="two"))
    registry = fishkit.Registry()
    assert registry.provider(registry.get(fishkit.Estimator, "one")).name == "first"
    assert registry.provider(registry.get(fishkit.Estimator, "two")).name == "second"
    assert not registry.problems


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("import no_such_library", "no_such_library"),
        ("raise SystemExit(1)", "failed to load"),
        ("x = (", "SyntaxError"),
        ("x = 1", "registers nothing"),
        (ESTIMATOR.format(name="mle"), "'mle', which 'fishkit' has taken"),
        (ESTIMATOR.format(name="x").replace("[Mine()]", "[Mine]"), "not an instance"),
        (ESTIMATOR.format(name="x").replace("[Mine()]", "1 / 0"), "ZeroDivisionError"),
        (
            ESTIMATOR.format(name="x").replace("fishkit_estimators", "fishkit_estimator"),
            "'fishkit_estimators'?",
        ),
        (ESTIMATOR.format(name=None), "needs a name"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_work(install, source, said):
    install("aardvark", source)
    registry = fishkit.Registry()
    assert registry.provider(registry.get(fishkit.Estimator, "mle")).name == "fishkit"
    (problem,) = registry.problems
    assert "'aardvark'" in problem
    assert said in problem


def test_a_plugin_file_joins_a_run_and_its_printing_leaves_the_json_whole(tmp_path):
    (tmp_path / "mine.py").write_text(ESTIMATOR.format(name="mine"))
    arguments = ["--plugin", tmp_path / "mine.py", "--set", "fit.cyp.estimator=mine", "--json"]
    finished = cli("run", SCENARIOS / "simulated_stock.toml", *arguments)
    assert finished.steps["fit.cyp"]["values"]["msy"] == pytest.approx(2000)
    assert "chatter" in finished.err


def test_a_broken_command_leaves_the_others(install):
    command = "import fishkit\nclass C(fishkit.Command):\n name='odd'\n def call(self, registry, x: 'Missing'): pass\n"
    install("oddity", f"{command}@fishkit.hook\ndef fishkit_commands(): return [C()]")
    finished = cli("--help")
    assert (finished.status, "compare" in finished.out, "oddity" in finished.err) == (0, True, True)
