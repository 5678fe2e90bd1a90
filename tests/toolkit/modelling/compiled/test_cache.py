"""Each `load` runs the files afresh, as a new process would, so only the disk can spare a compilation."""

import logging
import math
import os
import subprocess
import sys
from types import ModuleType

import numba
import pytest

import fishkit
from fishkit.modelling.compiled import cache, progress

BASE = """
import enum, typing, numba, numpy as np, fishkit
from numba.extending import overload
SCALE, TABLE = 2.0, np.array([1.0, 5.0])
class Pair(typing.NamedTuple):
    low: float
    high: float
class Mode(enum.IntEnum):
    FAST = 3
@numba.njit
def plain(x): return x + 10
def stub(x): pass
@overload(stub)
def _stub(x): return lambda x: x + 100
@fishkit.compiled
def inner(x, shift=0.25): return SCALE * x + shift
"""
CALLER = """
import fishkit, base
from base import inner
@fishkit.compiled
def outer(x, pair):
    return inner(x) + base.TABLE[1] + base.plain(x) + base.stub(x) + base.Mode.FAST.value + pair.low
@fishkit.compiled
def apart(x): return -x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    cache._warn_once.cache_clear()

    def load(**sources):
        for name, source in sources.items():
            path = tmp_path / f"{name}.py"
            path.write_text(source)
            os.utime(path, (0, 0))
            monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
            exec(compile(source, str(path), "exec"), vars(module))
        return module

    return load


def outer(module):
    return module.outer(1.0, module.base.Pair(1000.0, 2000.0))


def compilations(function):
    return sum(function.stats.cache_misses.values())


def test_a_change_to_anything_used_recompiles_only_its_users(load):
    source, expected = BASE, 2.25 + 5 + 11 + 101 + 3 + 1000
    first = load(base=source, caller=CALLER)
    assert (outer(first), first.apart(1.0)) == (expected, -1)
    for old, new, change in [
        ("SCALE * x", "SCALE * x * 3", 4),
        ("= 2.0,", "= 3.0,", 3),
        ("0.25", "0.75", 0.5),
        ("5.0]", "6.0]", 1),
        ("x + 10\n", "x + 20\n", 10),
        ("x + 100", "x + 200", 100),
        ("FAST = 3", "FAST = 4", 1),
        ("low: float\n    high", "high: float\n    low", 1000),
    ]:
        source, expected = source.replace(old, new), expected + change
        module = load(base=source, caller=CALLER)
        assert outer(module) == expected, new
        assert (module.apart(1.0), compilations(module.apart)) == (-1, 0)
    same = load(base=f"# A comment.\n{source}\nUNUSED = 1", caller=CALLER)
    assert (outer(same), compilations(same.outer)) == (expected, 0)


SMALL = "import fishkit\n@fishkit.compiled\ndef double(x): return 2 * x\n"


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:300] + bytes(200) + b[500:]],
    ids=["empty", "cut short", "overwritten"],
)
def test_a_damaged_cache_is_mended(load, tmp_path, damage):
    load(small=SMALL).double(1)
    files = list((tmp_path / "__pycache__").iterdir())
    for path in files:
        path.write_bytes(damage(path.read_bytes()))
    for expected in (1, 0):
        module = load(small=SMALL)
        assert (module.double(4), compilations(module.double)) == (8, expected)


def test_a_cache_that_cannot_be_written_costs_only_time(load, tmp_path, caplog):
    load(small=SMALL).double(1)
    for path in list((tmp_path / "__pycache__").iterdir()):
        path.unlink()
        path.mkdir()
    assert [load(small=SMALL).double(4) for _ in range(2)] == [8, 8]
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1


def test_a_plugin_file_and_a_plain_import_of_it_do_not_share_code(load, tmp_path):
    (tmp_path / "small.py").write_text(SMALL)
    as_plugin = fishkit.Registry([tmp_path / "small.py"]).extras[0].load()
    assert as_plugin.double(1) == 2
    del sys.modules[as_plugin.__name__]
    imported = load(small=SMALL)
    assert (imported.double(4), compilations(imported.double)) == (8, 1)


def test_closures_of_one_function_keep_their_own_values(load):
    source = "import fishkit\ndef times(n): return fishkit.compiled(lambda x: n * x)\n"
    for expected in (1, 0):
        made = [load(maker=source).times(n) for n in (2, 3)]
        assert [(each(5), compilations(each)) for each in made] == [(10, expected), (15, expected)]


def test_a_constant_changed_after_compiling_does_not_spoil_the_cache(load):
    source = (
        "import fishkit\nN = 1\nf = fishkit.compiled(lambda: N)\n@fishkit.compiled\ndef g(): return f()\n"
    )
    module = load(patched=source)
    module.f()
    module.N = 2
    assert module.g() == 1
    assert load(patched=source.replace("N = 1", "N = 2")).g() == 2


def test_compiling_is_announced_with_its_progress_and_a_cached_run_is_silent(load, caplog, monkeypatch):
    monkeypatch.setattr(progress, "_EVERY_SECONDS", -math.inf)
    caplog.set_level(logging.INFO, "fishkit")
    source = f"{SMALL}@fishkit.compiled\ndef quadruple(x): return double(double(x))\n"
    load(small=source).quadruple(1)
    assert "Preparing a calculation" in caplog.text
    assert "0 of 2 parts" in caplog.text and "1 of 2 parts" in caplog.text
    caplog.clear()
    again = load(small=source)
    assert (again.double(1), again.quadruple(1), caplog.text) == (2, 4, "")


def test_another_librarys_cache_survives_two_processes_filling_it(tmp_path):
    """numba keeps a gufunc and its wrapper in two files, and aborts unless both processes named it alike."""
    (tmp_path / "library.py").write_text(
        "import fishkit, numba\n"
        "fishkit.compiled(lambda: 1)()\n"
        "@numba.guvectorize('f8[:], f8[:]', '(n)->(n)', cache=True)\n"
        "def doubled(x, out): out[:] = 2 * x\n"
        "print(doubled([1.5]))\n"
    )
    command, environment = [sys.executable, "library.py"], os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    (index,) = tmp_path.rglob("library.doubled*.nbi")
    index.unlink()
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True) == "[3.]\n"


def test_plain_numba_serves_if_its_private_names_move():
    program = (
        "import numba.core.caching, fishkit\n"
        "numba.njit(lambda: 1)()\n"  # numba's own modules take the name first.
        "del numba.core.caching.NullCache\n"
        "sum_of = lambda x, y: x + y\n"
        "compiled = fishkit.compiled(sum_of)\n"
        "print(compiled(1, 2), len(compiled.signatures))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout == "3 1\n"
    assert "cannot save compiled code" in done.stderr
