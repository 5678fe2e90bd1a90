from support import cli, words_of


def test_compare_asks_for_two_things_and_ranks_nothing(tmp_path):
    data = tmp_path / "landings.csv"
    data.write_text("year,catch\n" + "".join(f"{2000 + i},{100 - abs(i - 10) * 5}\n" for i in range(20)))
    words = ["compare", data]
    for answer in ("resilience=medium", "final=heavily-fished"):
        refusal = cli(*words)
        assert refusal.status == 2
        words = words_of(next(line for line in refusal.err.splitlines() if line.endswith(answer)))[1:]
    compared = cli(*words, "--json").steps["compare.all"]
    assert compared["values"]["best"] is None
    assert "assumed" in compared["summary"][0]
    assert all(row["status_assumed"] and row["rank"] is None for row in compared["tables"]["ranking"])
