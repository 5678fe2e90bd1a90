import pytest

from fishkit import InputError
from fishkit.kernel.scenario.toml_text import MAX_BYTES, parse, read_text

TEXT = 'title = "Año “bueno”"\n[data.a]\nfile = "a.csv"\n'


@pytest.fixture
def load(tmp_path):
    def load(content, name="scenario.toml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return parse(read_text(tmp_path / name), name)

    return load


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_and_line_end(load, encoding, end, caplog):
    assert load(TEXT.replace("\n", end).encode(encoding)) == {
        "title": "Año “bueno”",
        "data": {"a": {"file": "a.csv"}},
    }
    assert ("not UTF-8" in caplog.text) == (encoding == "cp1252")


def test_one_stray_byte_spoils_nothing_else(load):
    assert load(TEXT.encode() + b"# caf\xe9\n")["title"] == "Año “bueno”"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r'file = "C:\Users\me\catch.csv"', "forward slashes"),
        (r'file = "data\new.csv"', "forward slashes"),
        (r'file = ["a.csv", "data\tuna.xlsx"]', "forward slashes"),
        ("file = “catch.csv”", "curly quotes"),
        ('file = "catch.csv”', "curly quotes"),
        ("file = catch.csv  # the fisher’s", "in quotes"),
        ('file = "catch.csv', "Close the quotation"),
        ("seed =\xa01", "special space"),
        ("r = 0,5", "decimal point"),
        ("r = .5", "zero before"),
        ("polish = True", "small letters"),
        ("title = 'again'", "once"),
        ("```", "Remove it"),
    ],
)
def test_a_slip_gets_its_line_and_its_remedy(load, line, words):
    with pytest.raises(InputError, match=f"scenario.toml, line 2: .*{words}"):
        load(f'title = "A"\n{line}\n')


@pytest.mark.parametrize(
    "line", [r'file = "data\\new.csv"', r"file = 'data\new.csv'  # not " + r'"data\new.csv"']
)
def test_a_backslash_written_properly_is_kept(load, line):
    assert load(line) == {"file": r"data\new.csv"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\x03\x04\0\0", "not a text file"),
        (b"#" * (MAX_BYTES + 1), "2 MB"),
        (b"a = " + b"[" * 5000, "nested"),
    ],
    ids=["binary", "huge", "deep"],
)
def test_what_cannot_be_a_scenario_is_refused(load, content, words):
    with pytest.raises(InputError, match=words):
        load(content)


def test_a_data_file_given_as_a_scenario_points_to_compare(load):
    with pytest.raises(InputError, match="fishkit compare"):
        load("year,catch\n2000,1\n", "catch.csv")
