import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import codes


def column(cells, delimiter=";"):
    return f"year{delimiter}catch\n" + "".join(
        f'{2000 + i}{delimiter}"{cell}"\n' for i, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["12,34,567", "1,234"], [1234567, 1234]),
        (["1 234,5", "1\xa0234", "1\u202f234"], [1234.5, 1234, 1234]),
        (["1'234.5", "'12", "7*"], [1234.5, 12, 7]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1234.567", "1.234"], [1234.567, 1.234]),
        (["1,5E+03", ",5", "+2"], [1500, 0.5, 2]),
    ],
)
def test_one_telling_number_settles_its_column(read, cells, expected):
    result = read(column(cells))
    assert result.tables["rows"].catch.tolist() == expected and not result.warnings


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1,234", "2,345"], ",", [1234, 2345]),
        (["1,234", "2,345"], ";", [1.234, 2.345]),
        (["1.234", "666"], ";", [1234, 666]),
        (["1.234", "666"], ",", [1.234, 666]),
        (["1,234", "666"], "\t", [1234, 666]),
    ],
)
def test_an_open_reading_is_a_warning(read, cells, delimiter, expected):
    result = read(column(cells, delimiter))
    assert result.tables["rows"].catch.tolist() == expected and codes(result) == {"ambiguous-number"}


@pytest.mark.parametrize(
    "cell", ["12,5", "1,23.4", "1.2.3", "12 5", "<5", "5 t", "inf", "1e999", "1_000", "#REF!", "-3", "nil"]
)
def test_a_cell_unlike_its_column_is_refused(refusal, cell):
    assert f"line 3, column 'catch': '{cell}'" in refusal(column(["1.5", cell, "2.25"]))


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "-", "–", "...", "NaN", "#N/A", "#DIV/0!", "s/d", "-999"])
def test_a_missing_mark_is_not_zero(series, cell):
    assert_array_equal(series(column(["0", cell, "2"])).catch, [0, np.nan, 2])


def test_a_stated_mark_is_held_to(refusal):
    assert "'1.5' is not a number" in refusal(column(["1.5", "2.5"]), decimal=",")
    assert "'1 234' is not a number" in refusal(column(["1 234", "2"]), thousands="")
    assert "same mark" in refusal(column(["1"]), decimal=",", thousands=",")


def test_many_bad_cells_make_a_short_message(refusal):
    message = refusal(column(["x"] * 40))
    assert message.count("\n") == 10 and "40 cells" in message
