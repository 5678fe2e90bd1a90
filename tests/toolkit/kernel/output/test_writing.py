import contextlib
import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fishkit import InputError, Outcome, Registry, Reporter, Result, Run, StepError, load
from fishkit.kernel.output.writing import check_folder, write_new, write_reports
from support import SCENARIOS, cli, words_of

RUN = Run("A run", 1, {"a.b": Outcome("ok", Result(values={"msy": 2.5}))})
OLD = {"report.html": b"old page", "tables/a.csv": b"old a", "tables/gone.csv": b"gone", "old/x.svg": b"x"}
NEW = {"report.html": b"new page", "tables/a.csv": b"new a", "figures/b.svg": b"b"}


class Fixed(Reporter):
    def __init__(self, made, name="fixed"):
        self.name, self.made = name, made

    def files(self, run):
        if isinstance(self.made, BaseException):
            raise self.made
        return self.made


class OnlyExtras(Registry):
    def all(self, point):
        return [plugin for plugin in super().all(point) if isinstance(plugin, Fixed)]


def write(folder, *made, run=RUN):
    write_reports(run, OnlyExtras([Fixed(files, f"r{n}") for n, files in enumerate(made)]), folder)


def everything(folder):
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def visible(folder):
    return {name: data for name, data in everything(folder).items() if data and "/." not in f"/{name}"}


def test_a_second_run_replaces_the_first_and_removes_what_is_stale(tmp_path):
    write(tmp_path, OLD)
    write(tmp_path, NEW)
    assert visible(tmp_path) == NEW
    assert not (tmp_path / "old").exists()


def test_files_of_others_and_edited_stale_files_stay(tmp_path):
    write(tmp_path, OLD)
    theirs = {"tables/mine.csv": b"mine", "tables/gone.csv": b"edited", ".resume/stock": b"kept"}
    (tmp_path / ".resume").mkdir()
    for name, data in theirs.items():
        (tmp_path / name).write_bytes(data)
    write(tmp_path, NEW)
    write(tmp_path, {})
    assert {name: everything(tmp_path)[name] for name in theirs} == theirs


@pytest.mark.parametrize(
    ("name", "cause"),
    [("tables/a.csv", "changed after"), ("figures/b.svg", "did not write"), ("figures", "folder")],
)
def test_a_file_of_the_users_in_the_way_stops_all_writing(tmp_path, name, cause):
    write(tmp_path, OLD)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(b"precious")
    before = everything(tmp_path)
    with pytest.raises(InputError, match=f"{Path(name).name}: .*{cause}"):
        write(tmp_path, NEW)
    assert everything(tmp_path) == before


def test_a_users_file_with_the_same_contents_stays_the_users(tmp_path):
    (tmp_path / "report.html").write_bytes(NEW["report.html"])
    write(tmp_path, NEW)
    write(tmp_path, {})
    assert visible(tmp_path) == {"report.html": NEW["report.html"]}


def test_an_old_table_that_the_run_read_is_not_removed(tmp_path):
    write(tmp_path, OLD)
    [digest] = set(json.loads((tmp_path / ".fishkit-files.json").read_text())["files"]["tables/gone.csv"])
    write(tmp_path, NEW, run=Run("", 1, {"a.b": Outcome("ok", Result(files={"gone.csv": digest}))}))
    assert visible(tmp_path) == NEW | {"tables/gone.csv": b"gone"}


@pytest.mark.parametrize("link", ["figures", "report.html"])
def test_a_link_is_not_followed_out_of_the_folder(tmp_path, link):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    out.mkdir()
    elsewhere.mkdir()
    (out / link).symlink_to(elsewhere if link == "figures" else elsewhere / "absent.html")
    if not (out / link).is_symlink():
        pytest.skip("Wine only pretends to make links")
    with pytest.raises(InputError, match=link):
        write(out, NEW)
    assert not everything(elsewhere)


def test_the_record_cannot_claim_a_file_outside_the_folder(tmp_path):
    write(tmp_path / "out", OLD)
    (tmp_path / "notes").write_bytes(OLD["report.html"])
    record = tmp_path / "out" / ".fishkit-files.json"
    record.write_text(record.read_text().replace("report.html", "../notes"))
    write(tmp_path / "out", {})
    assert (tmp_path / "notes").exists()


@pytest.mark.parametrize(
    "made",
    [
        *({name: b"x"} for name in ("../x", "a/../../x", "a\\..\\x", "C:x", "", ".resume/x", "a//b")),
        *({name: b"x"} for name in ("REPORT.html", "tables", "report.html/x")),
        {"text.txt": "not bytes"},
        {"pieces.txt": ["not bytes"]},
        None,
        RuntimeError("no"),
        SystemExit(3),
    ],
    ids=repr,
)
def test_a_broken_reporter_is_named_and_the_others_still_write(tmp_path, caplog, made):
    write(tmp_path / "out", NEW, made, {"last.txt": b"last"})
    assert visible(tmp_path) == {f"out/{name}": data for name, data in (NEW | {"last.txt": b"last"}).items()}
    assert "The reporter 'r1' from Python broke" in caplog.text


def test_a_file_given_in_pieces_is_written_and_later_replaced(tmp_path):
    write(tmp_path, {"big.csv": iter([b"a,", b"b"])})
    assert visible(tmp_path) == {"big.csv": b"a,b"}
    write(tmp_path, {"big.csv": iter([b"c"])})
    assert visible(tmp_path) == {"big.csv": b"c"}


@pytest.mark.parametrize("midway", [False, True])
def test_a_built_in_reporter_that_fails_leaves_the_earlier_run_whole(tmp_path, monkeypatch, midway):
    def pieces():
        yield b"{"
        raise MemoryError

    def files(self, run):
        return {"results.json": pieces() if midway else b"".join(pieces())}

    (tmp_path / "saved.json").write_text(RUN.to_json())
    command = ("report", tmp_path / "saved.json", "--out", tmp_path / "out")
    assert cli(*command).status == 0
    before = everything(tmp_path)
    monkeypatch.setattr(type(Registry().get(Reporter, "results")), "files", files)
    finished = cli(*command)
    assert (finished.status, everything(tmp_path)) == (1, before)
    assert "'results' from fishkit ran out of memory, so no file was written or changed" in finished.err


def test_a_built_in_console_report_that_fails_is_no_success(tmp_path, monkeypatch):
    (tmp_path / "saved.json").write_text(RUN.to_json())
    monkeypatch.setattr(type(Registry().get(Reporter, "console")), "console", lambda *_: 1 / 0)
    assert cli("report", tmp_path / "saved.json").status == 1


def test_a_reporter_cannot_give_an_absolute_path(tmp_path, caplog):
    write(tmp_path / "out", {str(tmp_path / "x"): b"x"})
    assert not visible(tmp_path)
    assert "not a plain path" in caplog.text


@pytest.mark.parametrize("trouble", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("owner", "operation"), [(Path, "write_bytes"), (os, "replace")])
@pytest.mark.parametrize("when", range(5))
def test_a_failure_at_any_point_leaves_the_earlier_run_whole(
    tmp_path, monkeypatch, trouble, owner, operation, when
):
    write(tmp_path, OLD)
    before, real, calls = everything(tmp_path), getattr(owner, operation), iter(range(99))

    def failing(*arguments):
        if next(calls) == when:
            raise trouble
        return real(*arguments)

    monkeypatch.setattr(owner, operation, failing)
    with pytest.raises(StepError if isinstance(trouble, OSError) else KeyboardInterrupt):
        write(tmp_path, NEW)
    assert everything(tmp_path) == before


def test_a_reporter_that_meets_a_full_disk_costs_no_earlier_file(tmp_path):
    write(tmp_path, OLD)
    with pytest.raises(StepError, match="Free some space"):
        write(tmp_path, NEW, OSError(errno.ENOSPC, "No space left on device"))
    assert visible(tmp_path) == OLD


def test_ctrl_c_while_files_move_waits_until_all_have(tmp_path, monkeypatch):
    write(tmp_path, OLD)
    real = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), real(*paths)))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, NEW)
    signal.signal(signal.SIGINT, earlier)
    assert visible(tmp_path) == NEW


def test_the_next_run_recovers_from_a_process_killed_while_files_move(tmp_path):
    write(tmp_path, OLD)
    script = f"""
import os, pathlib
from fishkit.kernel.output.folder import OutputFolder
real, calls = os.replace, iter(range(99))
os.replace = lambda *paths: os._exit(9) if next(calls) == 2 else real(*paths)
OutputFolder(pathlib.Path({str(tmp_path)!r})).replace({NEW!r}, ())
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert visible(tmp_path) == {"report.html": b"new page", "tables/a.csv": b"old a"}
    check_folder(tmp_path)
    write(tmp_path, OLD)
    assert visible(tmp_path) == OLD
    assert not (tmp_path / ".fishkit-staging").exists()


@contextlib.contextmanager
def open_in_excel(path):
    """On Windows, the lock that Excel takes. Elsewhere, the error that it causes."""
    if sys.platform == "win32":
        import _winapi

        access, share_reading = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE, 1
        handle = _winapi.CreateFile(str(path), access, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0)
        yield
        _winapi.CloseHandle(handle)
        return
    real = os.replace

    def replace(source, target):
        if Path(target) == path:
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        real(source, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", replace)
        yield


def test_a_workbook_open_in_excel_is_named_and_neither_run_is_lost(tmp_path):
    out = tmp_path / "my report"
    command = ("run", SCENARIOS / "karnataka.toml", "--out", out)
    assert cli(*command, "--set", "title=Old").status == 0
    old = visible(out)
    with open_in_excel(out / "tables.xlsx"):
        first, second = (cli(*command, "--set", f"title={title}") for title in ("New", "Newer"))
    assert (first.status, second.status) == (2, 2)
    assert "Close tables.xlsx" in first.err
    assert {name: data for name, data in visible(out).items() if not name.startswith("new-run")} == old
    assert [load(out / name).title for name in (".", "new-run", "new-run-2")] == ["Old", "New", "Newer"]
    assert cli(*words_of(second.err.splitlines()[-1])[1:]).status == 0
    assert load(out).title == "Newer"
    assert not (out / ".fishkit-staging").exists()


def test_a_folder_without_permission_is_refused_at_the_first_try(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied", path)

    with monkeypatch.context() as patch, pytest.raises(InputError) as refused:
        patch.setattr(os, "open", denied)
        check_folder(tmp_path / "out")
    assert (refused.value.mistakes[0].code, len(tries)) == ("cannot-write", 1)


def test_checking_a_new_folder_creates_nothing(tmp_path):
    check_folder(tmp_path / "a" / "b")
    assert not everything(tmp_path)


@pytest.mark.parametrize(
    ("file", "out", "message"),
    [
        ("out", "out", "not a folder"),
        ("out", "out/deeper", "not a folder"),
        ("results.json", ".", "did not write"),
        ("tables/a.csv", ".", "changed after"),
        (".fishkit-files.json", ".", "damaged"),
    ],
)
def test_an_unusable_folder_is_found_before_computing(tmp_path, file, out, message):
    write(tmp_path, OLD)
    (tmp_path / file).write_text("mine")
    with pytest.raises(InputError, match=message):
        check_folder(tmp_path / out)


def test_a_copied_results_file_can_be_reported_into_its_own_folder(tmp_path):
    saved = json.dumps(json.loads(RUN.to_json()), indent=2)
    (tmp_path / "results.json").write_text(saved)
    for _ in range(2):
        assert cli("report", tmp_path / "results.json", "--out", tmp_path).status == 0
    assert (tmp_path / "results.json").read_text() == saved
    assert (tmp_path / "report.html").exists()


def test_new_files_are_all_written_or_none(tmp_path):
    (tmp_path / "taken").write_bytes(b"mine")
    for obstacle in ("taken", "taken/below"):
        with pytest.raises(InputError, match="taken"):
            write_new({str(tmp_path / "deep/first"): b"1", str(tmp_path / obstacle): b"2"})
        assert everything(tmp_path) == {"taken": b"mine"}
    write_new({str(tmp_path / "deep/first"): b"1", str(tmp_path / "taken"): b"mine"})
    assert visible(tmp_path) == {"deep/first": b"1", "taken": b"mine"}
