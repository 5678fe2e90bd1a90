"""Reads a table as a scenario would, with a later step that wants a series, records or nothing."""

from typing import Annotated

import pytest

import fishkit


class SeriesOptions(fishkit.Options):
    data: Annotated[str | None, fishkit.Ref(fishkit.CatchSeries)] = None


class RecordsOptions(fishkit.Options):
    data: Annotated[str | None, fishkit.Ref(fishkit.Records)] = None


class WantsSeries(fishkit.StepKind):
    name, options = "series", SeriesOptions


class WantsRecords(fishkit.StepKind):
    name, options = "records", RecordsOptions


@pytest.fixture(scope="session")
def registry():
    return fishkit.Registry([WantsSeries(), WantsRecords()])


@pytest.fixture
def read(tmp_path, registry):
    """The data step's result. Text with a line end in it, or bytes, is the content of a file."""

    def read(file, wants="series", **keys):
        if isinstance(file, bytes) or (isinstance(file, str) and "\n" in file):
            content, file = file if isinstance(file, bytes) else file.encode(), tmp_path / "table.csv"
            file.write_bytes(content)
        scenario = {"data": {"it": {"file": file, **keys}}} | ({wants: {"later": {}}} if wants else {})
        outcome = fishkit.check(scenario, plugins=registry).steps["data.it"]
        assert outcome.status == "ok", outcome.reason
        return outcome.result

    return read


@pytest.fixture
def series(read):
    return lambda file, **keys: read(file, **keys).product(fishkit.CatchSeries)


@pytest.fixture
def records(read):
    return lambda file, **keys: read(file, "records", **keys).product(fishkit.Records).frame


@pytest.fixture
def refusal(read):
    def refusal(*arguments, **keys):
        with pytest.raises(fishkit.InputError) as refused:
            read(*arguments, **keys)
        return str(refused.value)

    return refusal
