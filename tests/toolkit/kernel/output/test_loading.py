"""Large results are written and read in pieces, and come out the same."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import fishkit
from fishkit import Outcome, Result, Run
from fishkit.contracts import saved
from fishkit.kernel.output import json_stream, loading


def run_with(**tables):
    return Run(
        'A "run"', 12345, {"a.b": Outcome("ok", Result({"tables": 1.5e-7}, tables))}, scenario={"x": {}}
    )


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr(saved, "_CELLS_A_CHUNK", 7)
    monkeypatch.setattr(loading, "_WHOLE_BYTES", 0)
    monkeypatch.setattr(loading, "_ROWS_A_BATCH", 2)


AWKWARD = pd.DataFrame(
    {
        "year": [1, 2, 3, 4, 5],
        "late": pd.array([None, None, 3, 4, None], dtype="Int64"),
        "catch": [np.nan, np.nan, 2.5e-9, 3.0, 4.0],
        "name": ["}, {", "]", None, 'é"', "மீன்"],
        "kept": [True, False, True, True, False],
    }
)


@pytest.mark.parametrize("piece", [1, 2, 3, 5, 64, 200, 10_000])
@pytest.mark.parametrize("indent", [None, 2])
def test_pieces_of_any_size_give_the_same_run(tmp_path, request, monkeypatch, piece, indent):
    run = run_with(rows=AWKWARD, empty=AWKWARD[:0], more=AWKWARD[:3])
    text = run.to_json()
    assert text == json.dumps(json.loads(text))
    (tmp_path / "results.json").write_text(json.dumps(json.loads(text), indent=indent))
    whole = fishkit.load(tmp_path)
    request.getfixturevalue("in_pieces")
    monkeypatch.setattr(json_stream, "_PIECE", piece)
    again = fishkit.load(tmp_path)
    assert run.to_json() == again.to_json() == text
    pd.testing.assert_frame_equal(again["a.b"].tables["rows"], whole["a.b"].tables["rows"])


def test_a_large_file_that_is_cut_short_is_refused(tmp_path, in_pieces):
    text = run_with(rows=AWKWARD).to_json()
    for end in range(1, len(text), 13):
        (tmp_path / "results.json").write_text(text[:end])
        with pytest.raises(fishkit.InputError, match="not whole JSON"):
            fishkit.load(tmp_path)


def test_writing_takes_less_memory_than_the_text(monkeypatch):
    monkeypatch.setattr(saved, "_CELLS_A_CHUNK", 1000)
    run = run_with(rows=pd.DataFrame({"catch": np.random.default_rng(1).random(50_000)}))
    tracemalloc.start()
    size = sum(map(len, run.json_chunks()))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < size / 2
