"""What a release offered keeps working. Each folder here was written by that release: never edit one."""

import gzip
import json
import math
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import fishkit
from support import cli

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/surface.json"))


@pytest.fixture(scope="module")
def now():
    return runpy.run_path(HERE / "surface.py")["describe"](lambda *words: cli(*words).out)


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def then(release):
    return json.loads((release / "surface.json").read_bytes())


@pytest.fixture
def saved(release):
    return gzip.decompress((release / "results.json.gz").read_bytes())


def accepts(new, old):
    """Whether every call that fitted the old arguments fits the new."""
    before, after = (text.partition("*")[0].replace("=", "").split() for text in (old, new))
    old, new = old.split(), new.split()
    kept = all(word in new or f"{word}=" in new for word in old if word != "*")
    return after[: len(before)] == before and kept and all(w in old or w[-1] in "=*" for w in new)


def takes(new, old):
    """Whether every value that the key took is still taken."""
    types = {*new.get("types", ()), *(["integer"] if "number" in new.get("types", ()) else [])}
    free = {"string": str, "integer": int, "number": float}
    chosen = [c for c in old.get("choices", ()) if not any(isinstance(c, free.get(t, ())) for t in types)]

    def limit(facts, side, sign):
        at = facts.get(side.lower(), facts.get(f"exclusive{side}"))
        return (math.inf if at is None else sign * at, f"exclusive{side}" not in facts)

    return (
        set(old.get("types", ())) <= types
        and set(chosen) <= set(new.get("choices", ()))
        and set(new.get("required", ())) <= set(old.get("required", ()))
        and all(limit(new, *side) >= limit(old, *side) for side in (("Minimum", -1), ("Maximum", 1)))
    )


def within(old, new):
    """Whether the new JSON says all that the old did."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and within(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(within, old, new))
    return old == new


def test_the_comparisons_notice_a_break():
    assert accepts("a b= c= * d=", "a b * c=")
    assert not any(accepts(new, "a b=") for new in ("a", "b= a=", "a b", "a * b=", "a b= * c", "a c= b="))
    old = {"types": ["integer"], "choices": ["all"], "minimum": 0, "maximum": 9}
    assert takes({"types": ["number", "string"], "minimum": -1}, old)
    for change in (
        {"maximum": 8},
        {"exclusiveMinimum": 0},
        {"choices": []},
        {"types": []},
        {"required": ["x"]},
    ):
        assert not takes(old | change, old)


def test_python_names_and_their_arguments_remain(then, now):
    old, new = then["python"], now["python"]
    assert [name for name in old if name not in new] == []
    assert {name: new[name] for name in old if old[name] and not accepts(new[name] or "", old[name])} == {}


@pytest.mark.parametrize("part", ["plugins", "flags"])
def test_plugins_commands_and_flags_remain(then, now, part):
    assert set(then[part]) - set(now[part]) == set()


def test_keys_take_what_they_took(then, now):
    old, new = dict(then["keys"]), now["keys"]
    # It listed "continuous", but always refused it.
    old["fit.state-space.dynamics"] = {"choices": ["discrete"]}
    # Advice's rules have become plugins, so each of them must take the keys that the step took.
    for rule in old.pop("advice.advice.rule", {}).get("choices", ()):
        own = {key: facts for key, facts in then["keys"].items() if key.startswith("advice.advice")}
        old = {key: facts for key, facts in old.items() if key not in own}
        old |= {key.replace("advice.advice", f"advice.{rule}"): facts for key, facts in own.items()}
        old[f"advice.{rule}.rule"] = {"choices": [rule]}
        old[f"advice.{rule}"] = {"types": ["object"], "required": [] if rule == "precautionary" else ["rule"]}
    assert {key: new.get(key) for key in old if key not in new or not takes(new[key], old[key])} == {}


def test_saved_results_open_whole_and_can_be_reported(saved, tmp_path):
    (tmp_path / "results.json").write_bytes(saved)
    assert within(json.loads(saved), json.loads(fishkit.load(tmp_path).to_json()))
    shown = cli("report", tmp_path, "--detail")
    assert (shown.status, shown.err) == (0, "")
    assert all(step_id in shown.out for step_id in json.loads(saved)["steps"])


def test_a_released_scenario_gives_every_value_table_and_column(release, saved):
    def names(steps):
        values = {(i, step["status"], name) for i, step in steps.items() for name in step["values"]}
        return values | {
            (i, t, c) for i, step in steps.items() for t, cs in step["columns"].items() for c in cs
        }

    old, new = json.loads(saved)["steps"], cli("run", release / "every_step.toml", "--json").steps
    assert names(old) - names(new) == set()
    for step_id in ("fit.mle", "fit.schnute"):
        assert new[step_id]["values"]["msy"] == pytest.approx(old[step_id]["values"]["msy"], rel=1e-6)


def test_the_script_of_an_editable_install_of_the_first_release_starts():
    script = "from fishkit.kernel.cli import main; main(['--version'])"
    assert fishkit.__version__ in subprocess.check_output([sys.executable, "-c", script], text=True)


def test_a_context_made_by_hand_maps_and_branches():
    context = fishkit.Context(fishkit.Registry(), 4, "fit.a")
    drawn = context.map(lambda own, scale: scale * own.rng.random(), [1, 10], "Draws")
    assert drawn == [context.branch("Draws 0").rng.random(), 10 * context.branch("Draws 1").rng.random()]
