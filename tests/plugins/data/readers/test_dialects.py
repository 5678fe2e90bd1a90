"""Tables written in random dialects give back the numbers that went in."""

import csv
import io
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import fishkit
from fishkit_plugins.data import limits

HEADERS = [
    ("year", "catch", "effort"),
    ("Tahun", "Hasil tangkapan (ton)", "Upaya (trip)"),
    ("Año", "Captura (t)", "Esfuerzo"),
    ("ANO", "Produção", "Esforço [dias]"),
    ("Année", "Débarquements (t)", "Effort de pêche"),
]
ENCODINGS = [
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-be",
    "utf-16-le",
    "utf-32",
    "cp1252",
    "cp850",
    "mac_roman",
]


def written(value, places, decimal, grouping):
    whole, _, fraction = f"{value:.{places}f}".partition(".")
    mark = {"plain": "", "space": " "}.get(grouping, "," if decimal == "." else ".")
    groups = r"(?<=\d)(?=(\d\d)*\d{3}$)" if grouping == "indian" else r"(?<=\d)(?=(\d{3})+$)"
    return re.sub(groups, mark, whole) + (decimal + fraction if fraction else "")


def random_file(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    count, first = rng.integers(5, 25), rng.integers(1950, 2005)
    years = np.arange(first, first + count)
    places = pick(1, 2, 4)
    catch = (rng.lognormal(rng.uniform(2, 12), 1, count) + 1).round(places)
    effort = np.ceil(rng.lognormal(rng.uniform(4, 10), 1, count))
    effort[rng.integers(1, count - 1)] = np.nan
    decimal, grouping = pick(".", ","), pick("plain", "space", "mark", "indian")
    year = pick("{0}", "{0}-{1:02}", "{0}/{1:02}", "{0}-01-01", "31/12/{0}")
    missing = pick("NA", "-", "n/a", "...", "")
    rows = [
        [
            year.format(y, (y + 1) % 100),
            written(c, places, decimal, grouping),
            missing if np.isnan(e) else written(e, 0, decimal, grouping),
        ]
        for y, c, e in zip(years, catch, effort, strict=True)
    ]
    rows = [
        pick(*HEADERS),
        *(rows[i] for i in pick(range(count), range(count)[::-1], rng.permutation(count))),
    ]
    if pick(True, False):
        rows.append(
            [pick("Total", "Jumlah", "Promedio"), written(catch.sum(), places, decimal, grouping), "1"]
        )
    order = rng.permutation(3)
    rows = pick(rows, [[row[i] for i in order] for row in rows], list(zip(*rows, strict=True)))
    delimiter, end = pick(",", ";", "\t", "|", " "), pick("\n", "\r\n", "\r")
    title, source = (
        pick([], ["Table 2. Bream, 1950 to 2030", ""], ["# saved 2031"]),
        pick([], ["", "Source: port; 2031"]),
    )
    if delimiter == " ":
        align = pick(str.rjust, str.ljust)
        lines = ["  ".join(align(cell, 22) for cell in row) for row in rows]
    else:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)).writerows(
            rows
        )
        lines = buffer.getvalue().splitlines()
    return (end.join([*title, *lines, *source]) + pick(end, "")).encode(pick(*ENCODINGS)), [
        years,
        catch,
        effort,
    ]


def test_random_dialects_give_the_same_numbers(series):
    for seed in range(400):
        content, expected = random_file(np.random.default_rng(seed))
        found = series(content)
        assert_array_equal([found.years, found.catch, found.effort], expected, f"seed {seed}")


def test_random_damage_never_breaks_the_reader(read):
    outcomes = set()
    for seed in range(300):
        rng = np.random.default_rng(seed)
        content = bytearray(random_file(rng)[0])
        for place in rng.integers(len(content), size=3):
            content[place : place + rng.integers(8)] = (
                rng.choice(list(b'\n\t ,;."-#09x\xe9'), rng.integers(3)).astype("u1").tobytes()
            )
        try:
            read(bytes(content[: rng.integers(2 * len(content))]), ["series", "records", None][seed % 3])
            outcomes.add("read")
        except fishkit.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_another_code_page_can_be_named(records):
    assert records(
        "year,species,catch\n2000,треска,1\n".encode("cp1251"), encoding="cp1251"
    ).species.tolist() == ["треска"]


CATCHES = np.random.default_rng(1).lognormal(4, 1, 3000).round(2)


def long_file(decimal, changes):
    lines = [f"2000;V{i % 7};{written(catch, 2, decimal, 'plain')}" for i, catch in enumerate(CATCHES)]
    return "\n".join(
        ["year;vessel;catch", *(changes.get(i, line) for i, line in enumerate(lines)), "Total;;1"]
    )


@pytest.mark.parametrize("decimal", [".", ","])
@pytest.mark.parametrize(
    ("row", "catch"),
    [("2000;V1;-", np.nan), ("2000;V1;1 234", 1234), ("2000;V1;5;;a note", 5), ('2000;"V\n1";5', 5)],
)
def test_a_long_file_is_read_like_a_short_one(records, decimal, row, catch):
    frame = records(long_file(decimal, {2500: row}))
    assert_array_equal(frame.catch, [*CATCHES[:2500], catch, *CATCHES[2501:]])
    assert frame.index[-1] == 3001 + row.count("\n")


@pytest.mark.parametrize(
    "row", ["2000;V1;2x", "2000;V1;1,5", "2000;V1;inf", "2000;V1;1;5", "200;V1;1", "2000;V1;-1"]
)
def test_a_fault_deep_in_a_long_file_has_its_line(refusal, row):
    assert "line 2502" in refusal(long_file(".", {2500: row}), "records")


def test_sizes_past_the_limits_are_refused(refusal, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 10**6)
    assert "limit is 500 MB" in refusal(tmp_path / "huge.csv")
    assert "limit is 10,000,000" in refusal(b"year\n" + b"1\n" * limits.MAX_ROWS)
    assert "limit is 5,000" in refusal("year,catch" + ",x" * limits.MAX_COLUMNS + "\n2000,1\n")
