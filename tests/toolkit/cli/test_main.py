import json
import subprocess
import sys

import pytest

import fishkit
from support import SCENARIOS, cli

BANTEN = SCENARIOS / "data" / "banten_bay_2000_2010.csv"


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text(f"title = 'T'\nseed = 1\n[data.d]\nfile = '{BANTEN}'\n[fit.cyp]\nestimator = 'ols-cyp'\n")
    return path


def test_json_has_the_documented_shape(scenario):
    finished = cli("run", scenario, "--json")
    document = json.loads(finished.out)
    assert (document["format"], document["title"], document["seed"]) == (1, "T", 1)
    assert document["versions"]["fishkit"] == fishkit.__version__
    step = finished.steps["fit.cyp"]
    assert (step["status"], step["values"]["nll"]) == ("ok", None)
    assert step["values"]["msy"] == pytest.approx(128.26, abs=0.005)
    assert step["tables"]["trajectory"][0]["year"] == 2000
    assert set(step["warnings"][0]) >= {"code", "message", "cause", "remedy", "columns", "question"}


def test_set_takes_toml_values_and_bare_text(scenario):
    settings = ["--set", "fit.cyp.model=alpha-gompertz", "--set", "fit.cyp.parameters={ alpha = 2 }"]
    assert cli("run", scenario, "--json", *settings).steps["fit.cyp"]["values"]["alpha"] == 2


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--set", "data.d.years=[2000, 2001]"], 1),
        (["--set", "data.d.file=absent.csv"], 2),
        (["--set", "nonsense"], 2),
        (["--set", "a b=1"], 2),
        (["--plugin", "absent.py"], 2),
        (["--no-such-flag"], 2),
    ],
)
def test_exit_status_tells_a_failed_step_from_wrong_input(scenario, arguments, status):
    finished = cli("run", scenario, "--json", *arguments)
    assert finished.status == status
    assert finished.err and "Traceback" not in finished.err
    if "--no-such-flag" not in arguments:
        document = json.loads(finished.out)
        assert (bool(document["steps"]), "errors" in document) == (status == 1, status == 2)


def test_check_reads_the_data_and_computes_nothing(scenario):
    assert list(cli("check", scenario, "--json").steps) == ["data.d"]


def test_help_imports_no_heavy_library():
    code = "import sys, fishkit.cli.main as c\ntry: c.main(['--help'])\nfinally: print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "compare" in words
    assert not {"numpy", "pandas", "numba", "scipy", "pydantic"} & set(words)


def test_version():
    assert cli("--version").out.strip() == f"fishkit {fishkit.__version__}"


@pytest.mark.parametrize("command", ["run", "compare", "report", "init"])
def test_a_commands_help_is_plain_text(command):
    """Old versions of typer break with a new click, or show their markup."""
    shown = cli(command, "--help")
    assert shown.status == 0 and "[required]" in shown.out and "\\[" not in shown.out


def test_no_backtick_is_printed_but_the_users_own(tmp_path):
    (empty := tmp_path / "`a`.toml").write_text("")
    assert "`a`.toml: This scenario has no steps" in (refusal := cli("run", empty).err)
    assert "see fishkit examples." in refusal
    for arguments in (["--help"], ["plugins"], ["plugins", "saul-die"], ["plugins", "data"]):
        assert "`" not in cli(*arguments).out


def test_help_begins_with_assess_and_shows_no_python_types():
    assert cli("--help").out.partition("Commands:")[2].split()[0] == "assess"
    shown = cli("assess", "--help").out
    assert "--resilience" in shown and not set("<>{}") & set(shown)


def test_check_tells_a_data_file_from_a_scenario_of_any_name(scenario):
    shown = cli("check", BANTEN, "--set", "data.main.years=[2003, 2010]")
    assert shown.status == 0 and "2003–2010" in shown.out and "is valid" not in shown.out
    assert list(cli("check", scenario.rename(scenario.with_suffix(".txt")), "--json").steps) == ["data.d"]


def test_a_question_that_stops_every_stock_is_offered_as_commands(tmp_path):
    rows = [f"{stock},{2000 + year},{10 + year * 7 % 11}" for stock in ("hake", "ling") for year in range(15)]
    (path := tmp_path / "two.csv").write_text("\n".join(["stock,year,catch", *rows]))
    refused = cli("assess", path, "--set", "data.main.by=stock")
    assert refused.status == 2 and "--set assess.main.resilience=low" in refused.err
    columns = cli("check", path, "--set", "data.main.by=stock", "--json").steps["data.main"]["tables"][
        "columns"
    ]
    assert [row["column"] for row in columns] == ["stock", "year", "catch"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_check_explains_a_broken_scenario_of_any_name(tmp_path, encoding):
    (path := tmp_path / "plan.txt").write_text(
        "[data.a]\r\nfile = landings.csv", encoding=encoding, newline=""
    )
    assert "Put text in quotes" in cli("check", path).err
